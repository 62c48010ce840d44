"""A payer's statement for several premises (合算請求書) as a page."""

from datetime import date

from ledger.collecting.payers import JointLine, JointStatement
from ledger.formatting import exact
from ledger.printing import page
from ledger.printing.page import AsIssued, Listing, Page, day, yen


def _row(line: JointLine) -> list[str]:
    read_on, due = (
        f"{e.year}/{e.month}/{e.day}" if e else "—" for e in (line.period_end, line.due)
    )
    usage = "—" if line.usage is None else f"{exact(line.usage)} m³"
    where = f"{line.address or '—'}\n請求書番号 {line.number}" if line.number else line.address
    return [where or "—", line.account, read_on, usage, due, yen(line.unpaid)]


def _soonest(name: str, days: list[date]) -> list[tuple[str, str]]:
    return [(name + "（最も早いもの）" * bool(days[1:]), day(each)) for each in days[:1]]


def joint_page(payer: AsIssued, statement: JointStatement) -> Page:
    lines, total = statement.lines, yen(statement.unpaid)
    days = sorted({each.due for each in lines if each.due})
    early = sorted(
        {e.early_until for e in lines if e.early_until and e.early_until >= statement.on}
    )
    if not statement.unpaid:
        how_to_pay = ["今回のお支払いは不要です。"]
    elif payer.account.debit.mandate:
        how_to_pay = ["ご指定の口座から、まとめて振替いたします。"]
    else:
        how_to_pay = page.how_to_transfer(payer)
    header = ["ご使用場所", "お客さま番号", "検針日", "ご使用量", "お支払期限", "お支払額"]
    return Page(
        title="ガス料金 合算請求書",
        facts=[("発行日", day(statement.on))],
        parties=page.parties(payer),
        lead="下記のご使用場所のガス料金を、まとめてご請求いたします。",
        amount=("お支払額の合計（税込）", total),
        terms=[
            ("ご使用場所", f"{len({each.account for each in lines})}か所"),
            *_soonest("早収期限", early),
            *_soonest("お支払期限", days),
        ],
        listing=Listing([header, *map(_row, lines)], ["合計", "", "", "", "", total]),
        notes=[
            "発行日の時点でお支払いが済んでいない金額です。",
            "税率ごとの金額と消費税額は、各請求書に記載しています。本書は適格請求書ではありません。",
            *["早収期限を過ぎると遅収料金となり、差額は後日ご請求いたします。"] * bool(early),
        ],
        how_to_pay=how_to_pay,
    )
