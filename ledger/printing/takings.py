"""A day's takings (入金日計表) as a page."""

from events.catalog import Retailer
from ledger.audit.takings import Takings
from ledger.printing.page import Page, Parties, Section, day, yen

_METHODS = {
    "cash": "現金", "card": "カード", "transfer": "振込", "debit": "口座振替",
    "store": "コンビニ収納", "not-stated": "方法の記録なし",
}  # fmt: skip
_HEADINGS = {"cash-on-hand": "現金", "bank": "普通預金", "agent": "未収入金"}


def takings_page(taken: Takings, retailer: Retailer, position: int) -> Page:
    total = yen(taken.total)
    by_method = [(f"{_METHODS[e.method]}　{e.entries:,}件", yen(e.net)) for e in taken.by_method]
    journal = [(_HEADINGS[each.heading], yen(each.net)) for each in taken.journal]
    rows = [
        [_METHODS[e.method], e.clerk or "", f"{e.entries:,}件"]
        + [yen(each) for each in (e.received, e.paid_out, e.net)]
        for e in taken.by_clerk
    ]
    return Page(
        title="入金日計表",
        facts=[("計上日", day(taken.on)), ("記録位置", f"{position:,}")],
        parties=Parties(
            account="", address="", name="", issuer=[retailer.name], is_former_holder=False
        ),
        lead="この日に計上した入金と、その取消・返金です。",
        amount=("差引合計", total),
        terms=[("うち現金", yen(taken.journal[0].net))],
        sections=[
            Section("入金方法別", by_method, ("合計", total)),
            Section("仕訳の勘定科目別", journal, ("合計", total)),
        ],
        table=[["入金方法", "担当者", "件数", "入金額", "取消・返金", "差引"], *rows],
        notes=["締め済みの月の日付で記録した入金は、締め後の最初の日に計上します。"],
        boxes=["担当", "確認"],
    )
