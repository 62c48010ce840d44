"""All that one run corrected on an account, as one statement: as billed, as it should be."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from events.invoices import InvoiceIssued
from ledger.formatting import percent
from ledger.printing import page
from ledger.printing.page import AsIssued, Listing, Page, Pair, day, span, yen
from ledger.printing.slips import how_to_pay, other_arrears
from projections.billing.bills import Bill, bills_in
from projections.billing.items import net_of
from projections.money.allocation import Standing, allocate

_HEADER = [
    "ご使用期間／請求書番号", "ご使用量（m³）", "ご請求済みの額", "正しい額", "差額（税込）",
    "うち消費税等",
]  # fmt: skip


def statement_page(issued: AsIssued, invoices: Sequence[InvoiceIssued]) -> Page:
    """`issued` is as it stood after the last of them."""
    bills = bills_in(issued.account.invoices)
    periods = _by_period(invoices)
    papers = {paper.number for each in invoices for paper in bills[each.bill].invoices}
    standings = [each for each in allocate(issued.account).standings if each.unpaid]
    unpaid = [each for each in standings if each.debt.invoice in papers]
    total, to_pay = sum(each.total for each in invoices), sum(each.unpaid for each in unpaid)
    asking = {each.debt.invoice for each in unpaid}
    # The slip names one invoice, and what is left of its money goes to the oldest.
    payable = max(
        (each for each in issued.account.invoices if each.number in asking),
        key=lambda each: (issued.extended(each.number, each.due or date.min), each.number),
        default=invoices[-1],
    )
    paying, slip = how_to_pay(issued, payable, to_pay)
    rows = [_row(each, bills) for each in periods]
    before = sum(_billed_before(each, bills) for each in periods)
    tax = sum(line.tax for each in invoices for line in each.taxes)
    return Page(
        title="ガス料金訂正明細書",
        badge=page.badge(issued, [each.total for each in invoices]),
        facts=[("発行日", day(invoices[0].on)), ("品名", page.product(issued, invoices[-1]))],
        parties=page.parties(issued),
        lead=f"ご請求済みのガス料金を、下記のとおり訂正いたします（{len(periods)}件）。"
        + "".join(dict.fromkeys(_causes(issued, periods, bills))),
        amount=("追加のご請求額（税込）", yen(total))
        if total > 0
        else ("減額（税込）" if total else "差額（税込）", yen(-total)),
        terms=[
            *_terms(issued, total, unpaid),
            *other_arrears(issued, standings, papers, to_pay),
        ],
        listing=Listing(
            [_HEADER, *rows], ["合計", "", yen(before), yen(before + total), yen(total), yen(tax)]
        ),
        table=_taxes(invoices),
        notes=list(_notes(issued, invoices, unpaid)),
        how_to_pay=paying,
        slip=slip,
    )


def _by_period(invoices: Sequence[InvoiceIssued]) -> list[list[InvoiceIssued]]:
    """A cancellation and a replacement for the same days come to one correction."""
    periods: dict[tuple[date, date], list[InvoiceIssued]] = {}
    for each in invoices:
        days = each.period_start or each.period_end or each.on, each.period_end or each.on
        periods.setdefault(days, []).append(each)
    return [periods[days] for days in sorted(periods)]


def _earlier(invoices: list[InvoiceIssued], bills: dict[str, Bill]) -> list[InvoiceIssued]:
    amended = dict.fromkeys(each.bill for each in invoices)
    return [e for bill in amended for e in bills[bill].invoices if e.number < invoices[0].number]


def _billed_before(invoices: list[InvoiceIssued], bills: dict[str, Bill]) -> int:
    return sum(each.total for each in _earlier(invoices, bills))


def _causes(
    issued: AsIssued, periods: list[list[InvoiceIssued]], bills: dict[str, Bill]
) -> Iterator[str]:
    """From what was priced. Staff's reasons are written for the log, not for the customer."""
    for invoices in periods:
        priced = [each for each in _earlier(invoices, bills) if each.one_period]
        if not priced or not (new := invoices[-1].one_period):
            continue
        [old] = priced[-1].rated
        was, now = (page.contract(issued, each) for each in (priced[-1], invoices[-1]))
        if was != now:
            yield f"ご契約は「{was}」ではなく「{now}」として計算し直しました。"
        if new.agreed and not old.agreed:
            yield "ご使用量は、お客さまとの協議により定めました。"
        elif errors := {d.error for d in new.dials if d.error} - {d.error for d in old.dials}:
            yield f"メーターに{page.meter_error(max(errors))}があったため、ご使用量を補正しました。"
        elif old.inputs.usage != new.inputs.usage:
            yield "ご使用量を訂正しました。"
        elif was == now and old.unit_rate != new.unit_rate:
            yield "単位料金を訂正しました。"
        if old.inputs.discounts != new.inputs.discounts:
            yield "割引の適用を訂正しました。"
        if was == now and old.inputs.quantities != new.inputs.quantities:
            yield "契約量を訂正しました。"


def _row(invoices: list[InvoiceIssued], bills: dict[str, Bill]) -> list[str]:
    """A cell's lines after its first are small print."""
    first, last, earlier = invoices[0], invoices[-1], _earlier(invoices, bills)
    before, change = _billed_before(invoices, bills), sum(each.total for each in invoices)
    if first.period_start and first.period_end:
        period = span(first.period_start, first.period_end)
    else:
        period = f"{day(first.period_end)}検針分" if first.period_end else "遅延料金"
        period = "ガス料金以外" if first.items and not first.period_end else period
    originals = dict.fromkeys(n for each in invoices for n in each.replaces or [each.bill])
    numbers = f"{'、'.join(originals)} → {'、'.join(each.number for each in invoices)}"
    fees = sum(each.carried_fees for each in invoices)
    rated, items = last.one_period, net_of(e for each in invoices for e in each.items or ())
    return [
        f"{period}\n{numbers}",
        _usage(earlier, invoices),
        yen(before) if earlier else "—",
        yen(before + change)
        + ("\n取消" if last.kind == "cancellation" else "")
        + (f"\n{yen(rated.unit_rate)}/m³" if rated else "")
        + (f"\n当社負担 {yen(-last.forgone)}" if last.forgone else ""),
        yen(change)
        + (f"\n遅延分 {yen(fees)}" if fees else "")
        + "".join(f"\n{each.description} {yen(each.amount)}" for each in items),
        _tax(invoices),
    ]


def _usage(earlier: list[InvoiceIssued], invoices: list[InvoiceIssued]) -> str:
    if all(each.usage is None for each in (*earlier, *invoices)):
        return "—"
    before = sum(each.usage or 0 for each in earlier)
    after = before + sum(each.usage or 0 for each in invoices)
    if not earlier or before == after:
        return f"{after:,}"
    return f"{before:,} → " + ("—" if invoices[-1].kind == "cancellation" else f"{after:,}")


def _tax(invoices: Sequence[InvoiceIssued]) -> str:
    by_rate = Counter[Decimal]()
    for line in (line for each in invoices for line in each.taxes):
        by_rate[line.rate] += line.tax
    if len(by_rate) == 1:
        return f"{yen(by_rate.total())}\n{percent(next(iter(by_rate)))}"
    each_rate = (f"{percent(rate)} {yen(tax)}" for rate, tax in by_rate.items())
    return "\n".join([yen(by_rate.total()), *each_rate]) if by_rate else "—"


def _taxes(invoices: Sequence[InvoiceIssued]) -> list[list[str]]:
    """What is charged and what is given back are stated apart, as the buyer books them."""
    rows = [page.TAX_HEADER]
    for name, is_return in (("ご請求分", False), ("返還分", True)):
        some = [each for each in invoices if (each.total < 0) == is_return]
        rows += [[f"{name}　{what}", *rest] for what, *rest in page.tax_rows(some)]
    return rows if rows[1:] else [*rows, page.NO_TAX]


def _terms(issued: AsIssued, total: int, unpaid: list[Standing]) -> Iterator[Pair]:
    to_pay, today = sum(each.unpaid for each in unpaid), issued.stored.event.on
    if to_pay < total:
        yield "ご入金済み・前受金の充当", yen(to_pay - total)
    elif to_pay > total > 0:
        yield "ご請求済みの額のうち未納分", yen(to_pay - total)
    if to_pay:
        yield "訂正後のお支払額", yen(to_pay)
    elif total < 0 and issued.account.balance < 0 and not issued.to_former_holder:
        yield "お預かりしている額", yen(-issued.account.balance)
    by_terms = Counter[tuple[date, date]]()
    for each in unpaid:
        number, terms = each.debt.invoice, each.debt.terms
        if today <= (deadline := issued.extended(number, terms.deadline)) < date.max:
            by_terms[deadline, issued.extended(number, terms.due)] += each.unpaid
    if past := to_pay - by_terms.total():
        yield "うち期限を過ぎている額", yen(past)
    for (deadline, due), amount in sorted(by_terms.items()):
        of = "" if amount == to_pay else f"うち{yen(amount)}の"
        if deadline < due:
            yield f"{of}早収期限", day(deadline)
        yield f"{of}お支払期限", day(due)


def _notes(
    issued: AsIssued, invoices: Sequence[InvoiceIssued], unpaid: list[Standing]
) -> Iterator[str]:
    yield "請求書番号は、元の請求書 → 今回の訂正の順です。消費税等は請求書ごとに計算しています。"
    if any(each.total < 0 for each in invoices):
        yield page.REDUCTION_NOTE
    elif any(each.debt.first_asked_on < invoices[0].on for each in unpaid):
        yield "未納分を含むご請求です。これらの月の以前の払込票はお使いにならないでください。"
    if unpaid:
        yield "以前にご請求した分には、その際の期限が引き続き適用されます。"
        terms = issued.catalog.published_tariffs[invoices[-1].tariff_version].payment
        if terms.late_charge:
            rate = percent(terms.late_charge.rate)
            yield f"早収期限を過ぎてのお支払いは、{rate}増しの遅収料金となります。"
        elif terms.interest:
            yield page.interest_note(terms)
