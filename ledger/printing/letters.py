"""Reminders (督促状), notices of a supply stop (供給停止予告) and receipts (領収書) as pages."""

from collections import Counter
from decimal import Decimal

from events.collection import ReminderSent
from events.invoices import TaxLine
from events.payments import PaymentAssigned
from events.stops import StopNoticeSent
from ledger.files.stores import USUAL_STAMP_FROM_YEN
from ledger.formatting import percent
from ledger.printing import page
from ledger.printing.page import AsIssued, Page, day, yen
from projections.dates import DAY
from projections.money.allocation import allocate
from projections.rating.rounding import tax_within

_METHODS = {
    "cash": "現金", "transfer": "お振込", "debit": "口座振替", "store": "払込票",
    "card": "クレジットカード",
}  # fmt: skip


def _invoices(issued: AsIssued, amounts: dict[str, int], heading: str) -> list[list[str]]:
    rows = [["請求書番号", "検針日", "お支払期限", heading]]
    for invoice in issued.account.invoices:
        if invoice.number in amounts:
            due = invoice.due and issued.extended(invoice.number, invoice.due)
            days = [day(each) if each else "—" for each in (invoice.period_end, due)]
            days[1] += "（延長後）" * (due != invoice.due)
            rows.append([invoice.number, *days, yen(amounts[invoice.number])])
    return rows


def reminder_page(issued: AsIssued) -> Page:
    reminder = issued.stored.event
    assert isinstance(reminder, ReminderSent)
    soonest = min(reminder.invoices, key=lambda each: issued.extended(each, reminder.pay_by))
    fees = (
        f"本日のお支払いの場合、遅収加算額・延滞利息は{yen(reminder.fees)}です。"
        "後日ご請求いたします。"
    )
    return Page(
        title="ガス料金お支払いのお願い",
        badge="督促状",
        facts=[("発行日", day(reminder.on))],
        parties=page.parties(issued),
        lead="下記のガス料金のご入金を確認できておりません。期日までにお支払いくださいますようお願いいたします。",
        amount=("未納額（税込）", yen(reminder.yen)),
        terms=[page.deadline(issued, soonest, "お支払期日", reminder.pay_by)],
        table=_invoices(issued, reminder.invoices, "未納額"),
        notes=[
            *[fees] * bool(reminder.fees),
            "本状と行き違いでお支払い済みの場合は、ご容赦ください。",
        ],
        how_to_pay=page.how_to_transfer(issued),
    )


def stop_notice_page(issued: AsIssued) -> Page:
    notice = issued.stored.event
    assert isinstance(notice, StopNoticeSent)
    stop_on = day(notice.stop_on)
    asked = "先にお知らせした" if notice.final else "督促状でお知らせした"
    return Page(
        title="ガス供給停止のお知らせ",
        badge="供給停止予告（最終）" if notice.final else "供給停止予告",
        facts=[("発行日", day(notice.on))],
        parties=page.parties(issued),
        lead=f"{asked}下記のガス料金のご入金を確認できておりません。"
        f"期日までにお支払いがない場合は、{stop_on}以降、ガスの供給を停止いたします。",
        amount=("未納額（税込）", yen(notice.yen)),
        terms=[("お支払期日", day(notice.stop_on - DAY)), ("供給停止予定日", f"{stop_on}以降")],
        table=_invoices(issued, notice.invoices, "未納額"),
        notes=[
            "供給を停止した場合は、お支払いを確認したうえで再開いたします。",
            "お支払いが難しいご事情がある場合は、期日までにご相談ください。",
            "遅収加算額・延滞利息が生じる場合は、後日ご請求いたします。",
            "本状と行き違いでお支払い済みの場合は、ご容赦ください。",
        ],
        how_to_pay=page.how_to_transfer(issued),
    )


def _settled(issued: AsIssued, payment: str) -> tuple[Counter[str], list[TaxLine]]:
    """What a payment went to by invoice, and the tax within that."""
    covered, by_rate = Counter[str](), Counter[tuple[str, Decimal]]()
    for standing in allocate(issued.account).standings:
        debt = standing.debt
        rate = issued.catalog.published_tariffs[debt.tariff_version].tax.rate
        if amount := sum(part.amount for part in standing.parts if part.payment.id == payment):
            covered[debt.invoice] += amount
            if taxed_at := rate if debt.kind == "charge" else debt.fee_tax_rate:
                by_rate[debt.invoice, taxed_at] += amount
    # An invoice that is paid whole has the tax that it stated, however its tariff rounds.
    stated = {
        (e.number, t.rate, t.taxable): t.tax for e in issued.account.invoices for t in e.taxes
    }
    return covered, [
        TaxLine(rate=at, taxable=part, tax=stated.get((number, at, part), tax_within(part, at)))
        for (number, at), part in by_rate.items()
    ]


def receipt_page(issued: AsIssued, *other_shares: AsIssued) -> Page:
    paid = issued.stored.event
    assert isinstance(paid, PaymentAssigned)
    table, taxes = _invoices(issued, {}, "充当額"), Counter[Decimal]()
    total = rest = sum(each.stored.event.yen or 0 for each in (issued, *other_shares))
    for share in (issued, *other_shares):
        covered, lines = _settled(share, paid.payment)
        table += _invoices(share, covered, "充当額")[1:]
        rest -= covered.total()
        for line in lines:
            taxes[line.rate] += line.tax
    if rest:
        table.append(["前受金", "—", "—", yen(rest)])
    # Tax that is stated is no part of the amount that stamp duty goes by, and a card bears none.
    stamp_from = issued.catalog.collection(issued.account.retailer).stamp_from_yen
    needs_stamp = total - taxes.total() >= (stamp_from or USUAL_STAMP_FROM_YEN)
    return Page(
        title="領収書",
        facts=[
            ("発行日", day(max(paid.on, issued.stored.recorded_on))),
            ("領収番号", paid.payment),
        ],
        parties=page.parties(issued),
        lead="ガス料金として、下記の金額を領収いたしました。",
        amount=("領収金額（税込）", yen(total)),
        terms=[
            *((f"うち消費税等（{percent(rate)}）", yen(tax)) for rate, tax in taxes.items()),
            ("領収日", day(paid.on)),
            *([("お支払方法", _METHODS[paid.method])] if paid.method else []),
        ],
        table=table,
        notes=[
            "税率ごとの金額と消費税額は、各請求書に記載しています。",
            *["前受金の消費税等は、充当する請求書に記載します。"] * bool(rest),
        ],
        boxes=["収入印紙"] * (needs_stamp and paid.method != "card"),
    )
