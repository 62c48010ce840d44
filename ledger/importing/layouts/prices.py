"""A table of three-month average fuel prices."""

from ledger.commands import PublishPrices
from ledger.files import cells
from ledger.files.columns import Column
from ledger.importing.layouts.base import Layout, command


def _fuel(field: str, names: str) -> Column:
    longer = (name + end for name in names.split() for end in ("平均価格", "価格", "平均"))
    return Column(field, " ".join([field, names, *longer]), cells.yen, about="円/t")


LAYOUT = Layout(
    (
        Column(
            "window",
            "window 算定開始月 開始月 対象期間 算定期間 平均期間 期間",
            cells.window,
            True,
            about="3か月の最初の月",
        ),
        _fuel("lng", "LNG 液化天然ガス"),
        _fuel("lpg", "LPG 液化石油ガス"),
        _fuel("propane", "プロパン"),
        _fuel("butane", "ブタン"),
        Column("reason", "reason 訂正理由 理由", cells.text, about="公表済みの価格を直すときだけ"),
        Column("confirmed", "confirmed 確認済 確認済み", cells.flag, about="はい, いいえ"),
    ),
    lambda values: [command(PublishPrices, values)],
)
