"""A month's journal as vouchers (振替伝票): one for each day and kind of business.

The ledger is the subsidiary book with each customer's entries, so the main books need only sums.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal

from events.base import Event
from events.invoices import InvoiceIssued, TaxLine
from events.payments import CreditRefunded, RefundReversed, WriteOffReversed, WrittenOff
from ledger.audit.holdings import holding
from ledger.audit.reports import Scope, postings
from ledger.files.journals import Side, Voucher
from ledger.formatting import percent
from ledger.queries.moment import Moment
from projections.catalog import Catalog
from projections.rating.rounding import tax_within

_UNTAXED = ("receivables", "customer-credit", "suspense", "opening-balances")


def vouchers(moment: Moment, scope: Scope) -> Iterator[Voucher]:
    amounts: defaultdict[tuple[date, str], Counter[tuple[str, str, str]]] = defaultdict(Counter)
    taxes: defaultdict[tuple[date, str], Counter[tuple[str, str, str]]] = defaultdict(Counter)
    for stored, posted_on, _, entry in postings(moment, scope):
        # What was carried over is in the retailer's books already.
        if entry["opening-balances"] and not any(entry[n] for n in entry if n not in _UNTAXED):
            continue
        voucher = posted_on, _business(stored.event)
        for side in sides_of(stored.event, entry, moment.catalog):
            amounts[voucher][side[:3]] += side.amount
            taxes[voucher][side[:3]] += side.tax
    for voucher, sums in amounts.items():
        sides = [Side(*key, yen, taxes[voucher][key]) for key, yen in sorted(sums.items())]
        debits = [side for side in sides if side.amount > 0]
        credits = [s._replace(amount=-s.amount, tax=-s.tax) for s in sides if s.amount < 0]
        if debits:
            yield Voucher(*voucher, debits, credits)


def _business(event: Event) -> str:
    match event:
        case InvoiceIssued():
            return "ガス料金 請求" if event.total >= 0 else "ガス料金 減額訂正"
        case WrittenOff():
            return "ガス料金 貸倒れ"
        case WriteOffReversed():
            return "ガス料金 貸倒れの戻し"
        case CreditRefunded():
            return "ガス料金 返金"
        case RefundReversed():
            return "ガス料金 返金取消"
    return "ガス料金 入金" if (event.yen or 0) > 0 else "ガス料金 入金取消"


def sides_of(event: Event, entry: dict[str, int], catalog: Catalog) -> Iterator[Side]:
    """A debit is positive, as in the entry. Tax goes with the amount that it is in."""
    for heading in _UNTAXED:
        yield Side(heading, "untaxed", "", entry[heading], 0)
    held_as = holding(getattr(event, "method", None)).removesuffix("-on-hand")
    yield Side(held_as, "untaxed", "", entry["cash"], 0)
    tax = entry["consumption-tax"]
    if isinstance(event, WrittenOff | WriteOffReversed):
        sign, tax_class = (1, "bad-debt") if isinstance(event, WrittenOff) else (-1, "recovered")
        untaxed = sign * event.untaxed
        yield Side("bad-debts", "untaxed", "", untaxed, 0)
        rate = percent(event.tax_rate)
        yield Side("bad-debts", tax_class, rate, sign * event.amount - untaxed, tax)
    elif isinstance(event, InvoiceIssued):
        rate_then = catalog.published_tariffs[event.tariff_version].tax.rate
        yield from _with_amounts([*_earnings(event, rate_then), *_items(event)])


def _taxed(heading: str, at: Decimal, amount: int, tax: int) -> Side:
    return Side(heading, "taxed" if amount >= 0 else "returned", percent(at), -amount, -tax)


def _items(invoice: InvoiceIssued) -> Iterator[Side]:
    """The last at each rate takes the yen that come of rounding tax once for the whole bill."""
    lines = invoice.items or ()
    for each in (each for each in lines if each.tax_rate is None):
        # Interest that is paid out is no sale, and must not lower the exempt ones.
        tax_class = "untaxed" if each.heading == "interest-paid" else each.tax
        yield Side(each.heading, tax_class, "", -each.amount, 0)
    taxes = {line.rate: line.of_items for line in invoice.taxes if line.of_items}
    for rate in dict.fromkeys([*taxes, *(each.tax_rate for each in lines if each.tax_rate)]):
        amounts = [(each.heading, each.amount) for each in lines if each.tax_rate == rate]
        *others, (heading, amount) = amounts or [("other-items", 0)]
        sides = [_taxed(name, rate, yen, tax_within(yen, rate)) for name, yen in others]
        yield from sides
        yield _taxed(heading, rate, amount, taxes.get(rate, 0) + sum(side.tax for side in sides))


def _without_items(invoice: InvoiceIssued) -> dict[Decimal, TaxLine]:
    taxable = Counter({line.rate: line.taxable for line in invoice.taxes})
    tax = {line.rate: line.tax - (line.of_items or 0) for line in invoice.taxes}
    for line in invoice.items or ():
        if line.tax_rate is not None:
            taxable[line.tax_rate] -= line.amount
    return {at: TaxLine(rate=at, taxable=yen, tax=tax.get(at, 0)) for at, yen in taxable.items()}


def _earnings(invoice: InvoiceIssued, rate: Decimal) -> Iterator[Side]:
    fees = Counter[Decimal | None]()
    for fee in invoice.fees:
        fees[fee.tax_rate] += fee.amount if fee.invoice else 0
    stated = _without_items(invoice)
    charge_tax = 0 if invoice.carried_over else invoice.tax
    # After a change of rate, a correction returns the sale at one and books it at the other.
    for at in [*(each for each in {*stated, *fees} - {rate} if each is not None), rate]:
        line = stated.get(at, TaxLine(rate=at, taxable=0, tax=0))
        sales = line.taxable - fees[at]
        sales_tax = charge_tax if at == rate else sales and line.tax - tax_within(fees[at], at)
        charge_tax -= sales_tax
        yield _taxed("sales", at, sales, sales_tax)
        yield _taxed("late-charges", at, fees[at], line.tax - sales_tax)
    yield Side("interest", "exempt", "", -fees[None], 0)


def _with_amounts(sides: Iterable[Side]) -> Iterator[Side]:
    """Rounding can leave a yen of tax on no amount, which a file can only show as two lines."""
    for side in sides:
        if side.amount or not side.tax:
            yield side
        else:
            yield side._replace(amount=side.tax, tax_class="taxed" if side.tax < 0 else "returned")
            yield Side(side.heading, "untaxed", "", -side.tax, 0)
