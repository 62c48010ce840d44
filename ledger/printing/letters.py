"""Reminders (督促状) and receipts (領収書) as pages."""

from events.collection import ReminderSent
from events.payments import PaymentAssigned
from ledger.printing import page
from ledger.printing.page import AsIssued, Page, day, yen
from projections.money.allocation import allocate

_METHODS = {
    "cash": "現金", "transfer": "お振込", "debit": "口座振替", "store": "払込票", "card": "カード",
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


def receipt_page(issued: AsIssued) -> Page:
    paid = issued.stored.event
    assert isinstance(paid, PaymentAssigned)
    covered: dict[str, int] = {}
    for standing in allocate(issued.account).standings:
        for part in standing.parts:
            if part.payment.id == paid.payment:
                number = standing.debt.invoice
                covered[number] = covered.get(number, 0) + part.amount
    table = _invoices(issued, covered, "充当額")
    if rest := paid.amount - sum(covered.values()):
        table.append(["前受金", "—", "—", yen(rest)])
    return Page(
        title="領収書",
        facts=[
            ("発行日", day(max(paid.on, issued.stored.recorded_on))),
            ("領収番号", paid.payment),
        ],
        parties=page.parties(issued),
        lead="ガス料金として、下記の金額を領収いたしました。",
        amount=("領収金額（税込）", yen(paid.amount)),
        terms=[
            ("領収日", day(paid.on)),
            *([("お支払方法", _METHODS[paid.method])] if paid.method else []),
        ],
        table=table,
        notes=["税率ごとの金額と消費税額は、各請求書に記載しています。"],
    )
