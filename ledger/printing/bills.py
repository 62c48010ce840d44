"""An invoice as a page: a qualified invoice (適格請求書) where the retailer is registered."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from events.errors import Refused
from events.invoices import InvoiceIssued, InvoiceReissued, RatedPeriod
from events.messages import msg
from ledger.explain.lines import lines_of
from ledger.formatting import exact, percent
from ledger.printing import page
from ledger.printing.page import AsIssued, Bar, Page, Pair, Section, day, span, yen
from ledger.printing.slips import how_to_pay, last_debit, other_arrears
from projections.account.plates import plate_on
from projections.account.state import Account
from projections.billing.bills import Bill, bills_in
from projections.billing.owed import customer_on
from projections.contracts.timeline import Timeline
from projections.dates import DAY, add_months, days_from, month_of
from projections.money.allocation import allocate
from projections.rating.charge import price
from projections.rating.sources import rate_sources, resourced

_TITLES = {
    "gas": "ガス料金請求書",
    "correction": "ガス料金請求書（訂正）",
    "cancellation": "ガス料金請求書（取消）",
    "late-fee": "遅延料金請求書",
    "back-billing": "ガス料金精算書",
    "repayment": "ご返金分の請求書",
    "other-charges": "請求書",
}
_ITEMS = {
    "late-fee": "都市ガス料金の遅延分",
    "repayment": "取り消されたご入金からのご返金分",
    "other-charges": "ガス料金以外のご請求（内訳のとおり）",
}
_UNTAXED = {"exempt": "（非課税）", "untaxed": "（不課税）"}
_CHART_MONTHS = 13


def bill_page(issued: AsIssued, invoice: InvoiceIssued) -> Page:
    """A reissue has the invoice's amounts, and the names and what is left to pay of its own day."""
    account, again_on = issued.account, None
    if isinstance(issued.stored.event, InvoiceReissued):
        again_on = issued.stored.event.on
    if invoice.kind == "opening":
        raise Refused(
            msg(
                "{invoice} was billed before the ledger, so it has no bill to print.",
                code="billed-before-ledger",
                invoice=invoice.number,
            )
        )
    bills = bills_in(each for each in account.invoices if each.number <= invoice.number)
    standings = allocate(account).standings
    # A reduction of a bill that is still unpaid asks for the rest, on that bill's terms.
    payable = bills[invoice.bill].first if invoice.total <= 0 else invoice
    to_pay = sum(each.unpaid for each in standings if each.debt.invoice == payable.number)
    is_charge_paid = not any(
        each.unpaid
        for each in standings
        if (each.debt.kind, each.debt.invoice) == ("charge", invoice.number)
    )
    late_fee = 0 if is_charge_paid else (invoice.late_charge or invoice.charge) - invoice.charge
    usages = _usages(account, bills) if _is_current(issued, invoice) else {}
    paying, slip = how_to_pay(issued, payable, to_pay)
    return Page(
        title=("ガス料金減額のお知らせ" if invoice.forgoes else _TITLES[invoice.kind])
        + "（再発行）" * bool(again_on),
        badge=page.badge(issued, [invoice.total]),
        facts=[
            *_month_billed(invoice),
            ("発行日", day(invoice.on)),
            *([("再発行日", day(again_on))] if again_on else []),
            ("請求書番号", invoice.number),
        ],
        parties=page.parties(issued),
        lead=_reissued(invoice, bills) if again_on else _lead(invoice, bills),
        amount=("ご請求金額（税込）", yen(invoice.total))
        if invoice.total >= 0
        else ("減額（税込）", yen(-invoice.total)),
        terms=[
            *_terms(issued, invoice, payable, to_pay, late_fee),
            *other_arrears(issued, standings, {payable.number}, to_pay),
        ],
        sections=[
            Section("ご使用内容", list(_supply(issued, invoice, usages))),
            Section(
                "料金内訳", list(_charges(issued, invoice, bills)), ("合計", yen(invoice.total))
            ),
        ],
        table=[page.TAX_HEADER, *(page.tax_rows([invoice]) or [page.NO_TAX])],
        chart=_chart(usages, invoice),
        notes=list(_notes(issued, invoice)),
        how_to_pay=[*paying, *(last_debit(issued) if _is_current(issued, invoice) else ())],
        slip=slip,
    )


def _month_billed(invoice: InvoiceIssued) -> Iterator[Pair]:
    if rated := invoice.one_period:
        yield "ご請求月", f"{rated.inputs.cycle[:4]}年{int(rated.inputs.cycle[5:])}月分"


def _is_current(issued: AsIssued, invoice: InvoiceIssued) -> bool:
    """Whether other months' usage and the next read are its reader's business."""
    return invoice.kind == "gas" and not issued.to_former_holder


def _lead(invoice: InvoiceIssued, bills: dict[str, Bill]) -> str:
    if not invoice.corrects:
        return "いつもガスをご利用いただき、ありがとうございます。下記のとおりご請求いたします。"
    if invoice.forgoes:
        return (
            f"請求書 {invoice.forgoes} でご請求したガス料金のうち{yen(-invoice.charge)}は、"
            "当社の負担とし、お支払いをいただかないことといたしました。"
        )
    named = []
    for first in (bills[number].first for number in invoice.replaces or [invoice.corrects]):
        supplied = f"、{day(first.period_end)}検針分" if first.period_end else ""
        named.append(f"{first.number}（{day(first.on)}発行{supplied}）")
    verb = {"correction": "を訂正いたします", "cancellation": "を取り消します"}
    return f"請求書 {'、'.join(named)}{verb.get(invoice.kind, 'に代えてご請求いたします')}。"


def _reissued(invoice: InvoiceIssued, bills: dict[str, Bill]) -> str:
    return (
        f"請求書 {invoice.number}（{day(invoice.on)}発行）の記載事項を修正し、再発行いたします。"
        "金額に変更はなく、重ねてのご請求ではありません。"
    ) + (_lead(invoice, bills) if invoice.corrects else "")


def _terms(
    issued: AsIssued, invoice: InvoiceIssued, payable: InvoiceIssued, to_pay: int, late_fee: int
) -> Iterator[Pair]:
    if to_pay < invoice.total:
        is_corrected = any(each.corrects == invoice.number for each in issued.account.invoices)
        why = "ご入金済み・その後の訂正" if is_corrected else "ご入金済み・前受金の充当"
        yield why, yen(to_pay - invoice.total)
        yield "今回のお支払額", yen(to_pay)
    elif to_pay and payable is not invoice:
        yield "訂正後のお支払額", yen(to_pay)
    if to_pay and payable.early_until:
        yield page.deadline(issued, payable.number, "早収期限", payable.early_until)
    if late_fee:
        yield "早収期限後のお支払額（遅収料金）", yen(to_pay + late_fee)
    if to_pay and payable.due:
        yield page.deadline(issued, payable.number, "お支払期限", payable.due)


def _usages(account: Account, bills: dict[str, Bill]) -> dict[str, Decimal]:
    """By the month of the read."""
    carried = (each for each in account.meter_entries if each.kind == "carried")
    usages = {
        m.cycle: m.previous_usage for m in carried if m.cycle and m.previous_usage is not None
    }
    for bill in bills.values():
        if bill.is_live_gas:
            inputs = bill.rated[0].inputs
            usages[inputs.cycle] = usages.get(inputs.cycle, 0) + inputs.usage
    return usages


def _m3(usage: Decimal | int | None) -> str:
    return "—" if usage is None else f"{usage:,} m³"


def _supply(issued: AsIssued, invoice: InvoiceIssued, usages: dict[str, Decimal]) -> Iterator[Pair]:
    rated = invoice.one_period
    yield (
        "品名",
        _ITEMS.get("other-charges" if invoice.items and not invoice.period_end else invoice.kind)
        or page.product(issued, invoice),
    )
    yield "ご契約", page.contract(issued, invoice)
    if issued.holder and issued.holder.address:
        yield "ご使用場所", page.on_two_lines(issued.holder.address)
    if issued.holder and issued.holder.supply_point:
        yield "供給地点特定番号", issued.holder.supply_point
    if (first := invoice.period_start) and (last := invoice.period_end):
        yield "ご使用期間", f"{span(first, last)}（{days_from(first, last)}日間）"
    if rated is None:
        return
    plates = (
        plate_on(issued.account, dial.meter, on)
        for dial in rated.dials
        for on in (rated.inputs.start, rated.inputs.end)
    )
    if serials := dict.fromkeys(each.serial for each in plates if each and each.serial):
        yield "メーター番号", "、".join(serials)
    for dial in rated.dials:
        meter = f"（メーター {dial.meter}）" if len({d.meter for d in rated.dials}) > 1 else ""
        yield f"前回指針 → 今回指針{meter}", f"{dial.previous:,} → {dial.current:,}"
        if dial.error and not rated.agreed:
            yield "メーターの誤差による補正", page.meter_error(dial.error)
    basis = "（協定）" if rated.agreed else "（推定）" * (rated.estimate == "estimated")
    yield f"ご使用量{basis}", _m3(rated.inputs.usage)
    if _is_current(issued, invoice):
        cycle, timeline = rated.inputs.cycle, Timeline(issued.account, issued.catalog)
        before = [usages.get(add_months(cycle, -months)) for months in (1, 12)]
        yield "前月 / 前年同月", " / ".join(map(_m3, before))
        if issued.stored.event == invoice and timeline.contract_on(rated.inputs.end + DAY):
            next_read = timeline.calendar.read_date(
                timeline.calendar.cycle_of(rated.inputs.end + DAY)
            )
            yield "次回検針予定日", day(next_read)
            if next_rate := _next_unit_rate(issued, rated, next_read, timeline):
                yield "来月の単位料金（同じご使用量で）", f"{yen(next_rate)}/m³"


def _next_unit_rate(
    issued: AsIssued, rated: RatedPeriod, end: date, timeline: Timeline
) -> Decimal | None:
    catalog, start = issued.catalog, rated.inputs.end + DAY
    contract = timeline.contract_on(end)
    version = contract and catalog.version_pricing(
        contract.tariff, start, end, contract.start, contract.supply_since
    )
    if not contract or not version:
        return None
    changes = {
        "plan": contract.plan, "start": start, "end": end, "cycle": month_of(end),
        "period_kind": "regular", "interrupted_days": 0,
    }  # fmt: skip
    since, customer = (contract.start, contract.supply_since), customer_on(issued.account, end)
    try:
        sources = rate_sources(version, catalog, start, end, month_of(end), since)
        inputs = resourced(
            rated.inputs.model_copy(update=changes), version, sources, catalog, customer
        )
        return price(version.tariff, inputs, catalog.published_tariffs).unit_rate
    except Refused:
        return None


def _charges(issued: AsIssued, invoice: InvoiceIssued, bills: dict[str, Bill]) -> Iterator[Pair]:
    if rated := invoice.one_period:
        yield from _working(issued, rated)
    is_gas = bills[invoice.bill].first.kind != "other-charges"
    if invoice.kind in ("correction", "cancellation") and is_gas:
        now = bills[invoice.corrects or ""].charge
        if not rated:
            yield "訂正後のガス料金", yen(now + (invoice.forgone or 0))
        yield "ご請求済みのガス料金", yen(invoice.charge - now)
    elif invoice.kind == "back-billing":
        general = sum(each.charge for each in invoice.rated)
        yield f"一般料金による額（{len(invoice.rated)}か月分）", yen(general)
        yield "ご請求済みのガス料金", yen(invoice.charge + (invoice.forgone or 0) - general)
    elif invoice.kind == "repayment":
        yield "ご返金済みの額", yen(invoice.charge)
    if invoice.forgone:
        yield "当社負担による減額", yen(-invoice.forgone)
    for line in invoice.fees:
        late = next((each for each in issued.account.invoices if each.number == line.invoice), None)
        of = f"（{day(late.period_end)}検針分）" if late and late.period_end else ""
        yield ("延滞利息" if line.tax_rate is None else "遅収加算額") + of, yen(line.amount)
    rates = {each.rate for each in invoice.taxes}
    for item in invoice.items or ():
        rate = f"（{percent(item.tax_rate)}対象）" if item.tax_rate and len(rates) > 1 else ""
        yield item.description + _UNTAXED.get(item.tax, rate), yen(item.amount)


def _working(issued: AsIssued, rated: RatedPeriod) -> Iterator[Pair]:
    inputs, tariffs = rated.inputs, issued.catalog.published_tariffs
    tariff = tariffs[inputs.tariff_version]
    for _, line in lines_of(tariff, inputs, price(tariff, inputs, tariffs)):
        yield from line.printed


def _chart(usages: dict[str, Decimal], invoice: InvoiceIssued) -> list[Bar]:
    if not usages:
        return []
    months = [add_months(invoice.rated[0].inputs.cycle, n) for n in range(1 - _CHART_MONTHS, 1)]
    most = max(usages.get(month, 0) for month in months) or 1
    return [
        Bar(
            f"{int(m[5:])}月",
            f"{usages[m]:,}" if m in usages else "",
            int(100 * usages.get(m, 0) // most),
        )
        for m in months
    ]


def _notes(issued: AsIssued, invoice: InvoiceIssued) -> Iterator[str]:
    terms = issued.catalog.published_tariffs[invoice.tariff_version].payment
    when = page.when_fees_are_billed(terms)
    if invoice.total < 0 and invoice.kind in ("gas", "other-charges"):
        yield "差し引ききれない額は、ほかのご請求に充当またはご返金いたします。"
    elif invoice.total < 0:
        yield page.REDUCTION_NOTE
    if invoice.corrects and (overdue := _asked_by_earlier_days(issued, invoice)):
        yield f"このうち{yen(overdue)}は以前にご請求した分で、その際の期限が引き続き適用されます。"
    if invoice.deadline and issued.extended(invoice.number, invoice.deadline) > invoice.deadline:
        yield f"当初の期限（{day(invoice.deadline)}）を延長しています。"
    is_dated_anew = invoice.kind == "gas" and invoice.counted_from != invoice.period_end
    if is_dated_anew and terms.counted_from == "period-end" and not invoice.corrects:
        yield "請求書の発行が遅れましたことをお詫びいたします。期限は発行日から数えています。"
    if invoice.late_charge:
        yield f"早収期限を過ぎてのお支払いは遅収料金となり、その差額を{when}。"
    elif terms.interest and invoice.charge > 0 and invoice.kind != "repayment":
        yield page.interest_note(terms)
    if invoice.kind == "gas" and invoice.subsidy:
        yield f"政府の支援により、{exact(invoice.subsidy)}円（税込）を値引きしています。"
    if invoice.rated and invoice.rated[0].estimate == "estimated":
        yield "検針ができなかったため推定のご使用量です。次回の検針で精算いたします。"


def _asked_by_earlier_days(issued: AsIssued, invoice: InvoiceIssued) -> int:
    """What is unpaid of it, and keeps a deadline from before its own."""
    return sum(
        each.unpaid
        for each in allocate(issued.account).standings
        if each.debt.invoice == invoice.number
        and issued.extended(invoice.number, each.debt.terms.deadline)
        < (invoice.deadline or date.min)
    )
