"""A month's journal as vouchers (振替伝票): one for each day and kind of business.

The ledger is the subsidiary book with each customer's entries, so the main books need only sums.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from events.base import Event
from events.invoices import InvoiceIssued
from events.payments import CreditRefunded, WriteOffReversed, WrittenOff
from ledger.audit.reports import Scope, postings
from ledger.files.journals import Side, Voucher
from ledger.queries.moment import Moment
from ledger.words import percent

_HELD_AS = {"cash": "cash", "store": "agent", "card": "agent"}
_UNTAXED = ("receivables", "customer-credit", "suspense", "opening-balances")


def vouchers(moment: Moment, scope: Scope) -> Iterator[Voucher]:
    amounts: defaultdict[tuple[date, str], Counter[tuple[str, str, str]]] = defaultdict(Counter)
    taxes: defaultdict[tuple[date, str], Counter[tuple[str, str, str]]] = defaultdict(Counter)
    for stored, posted_on, _, entry in postings(moment, scope):
        # What was carried over is in the retailer's books already.
        if entry["opening-balances"] and not any(entry[n] for n in entry if n not in _UNTAXED):
            continue
        voucher = posted_on, _business(stored.event)
        for side in _sides(stored.event, entry, moment):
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
    return "ガス料金 入金" if (event.yen or 0) > 0 else "ガス料金 入金取消"


def _sides(event: Event, entry: dict[str, int], moment: Moment) -> Iterator[Side]:
    """A debit is positive, as in the entry. Tax goes with the amount that it is in."""
    for heading in _UNTAXED:
        yield Side(heading, "untaxed", "", entry[heading], 0)
    held_as = _HELD_AS.get(getattr(event, "method", None) or "", "bank")
    yield Side(held_as, "untaxed", "", entry["cash"], 0)
    tax = entry["consumption-tax"]
    if isinstance(event, WrittenOff | WriteOffReversed):
        sign, tax_class = (1, "bad-debt") if isinstance(event, WrittenOff) else (-1, "recovered")
        untaxed = sign * event.untaxed
        yield Side("bad-debts", "untaxed", "", untaxed, 0)
        rate = percent(event.tax_rate)
        yield Side("bad-debts", tax_class, rate, sign * event.amount - untaxed, tax)
    elif isinstance(event, InvoiceIssued):
        yield from _earnings(event, moment.catalog.published_tariffs[event.tariff_version].tax.rate)


def _earnings(invoice: InvoiceIssued, rate: Decimal) -> Iterator[Side]:
    def taxed(heading: str, at: Decimal, amount: int, tax: int) -> Side:
        return Side(heading, "taxed" if amount >= 0 else "returned", percent(at), -amount, -tax)

    charge, charge_tax = (0, 0) if invoice.carried_over else (invoice.charge, invoice.tax)
    yield taxed("sales", rate, charge, charge_tax)
    for line in invoice.taxes:
        fees, fees_tax = line.taxable, line.tax
        if line.rate == rate:
            fees, fees_tax = fees - charge, fees_tax - charge_tax
        if fees:
            yield taxed("late-charges", line.rate, fees, fees_tax)
        else:  # A yen of rounding in the stated tax stays with the charge.
            yield taxed("sales", rate, charge, fees_tax)._replace(amount=0)
    interest = sum(fee.amount for fee in invoice.fees if fee.invoice and fee.tax_rate is None)
    yield Side("interest", "exempt", "", -interest, 0)
