"""A table of the accounts that get more time to pay, as after a disaster."""

from ledger.commands import ExtendDeadline
from ledger.files import cells
from ledger.files.columns import Column
from ledger.importing.layouts.base import ACCOUNT, NAME_TO_CHECK, Layout, command

LAYOUT = Layout(
    (
        ACCOUNT,
        Column("on", "date 受付日 決定日 日付", cells.day, True),
        Column("until", "until 延長後の期限 延長後期限 延長期限", cells.day, True),
        Column(
            "invoice", "invoice 請求書番号 請求番号", cells.digits(16), about="空欄なら未収のすべて"
        ),
        Column("reason", "reason 理由 延長理由", cells.text, True),
        NAME_TO_CHECK,
    ),
    lambda values: [command(ExtendDeadline, values)],
)
