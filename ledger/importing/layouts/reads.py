"""A meter reader's sheet."""

from events.messages import msg
from ledger.commands import Command, Estimate, Read
from ledger.files import cells
from ledger.files.columns import Column
from ledger.importing.layouts.base import ACCOUNT, NAME_TO_CHECK, Layout, Values, command

_STATUS = cells.one_of(
    {
        "read": "read 実測 実検針 通常 通常検針 定例 定例検針 正常 検針 検針済 検針済み 済 完了 "
        "自動検針 遠隔 遠隔検針 actual OK",
        "estimated": "estimated 推定 推定検針 認定 認定検針 estimate",
        "unread": "unread 不在 未検針 未 留守 検針不能 検針不可 不能 未実施 入室不可",
    }
)


def _readings(*whens: str) -> str:
    words = ("指針", "指針値", "指示数", "指示値", "指針数", "指数", "検針値", "メーター指針")
    return " ".join(when + word for when in whens for word in words)


def _unread(values: Values) -> str | None:
    says_nothing = not values.keys() & {"status", "reading"} and not values.get("usage")
    if values.get("status") != "unread" and not says_nothing:
        return None
    return msg(
        "The meter of account {account} was not read.",
        code="row-without-reading",
        account=values["account"],
    )


def _read(values: Values) -> list[Command]:
    return [command(Estimate if values.get("status") == "estimated" else Read, values)]


LAYOUT = Layout(
    (
        ACCOUNT,
        Column(
            "on",
            "date 検針日 日付 年月日 read_date reading_date 検針年月日 検針日付 検針日時 "
            "今回検針日 今月検針日 当月検針日",
            cells.day,
            True,
            about="2026/5/10",
            parts=("年", "月", "日"),
            joined_by="/",
        ),
        Column(
            "reading",
            f"reading {_readings('', '今回', '今月', '当月')} meter_reading current_reading",
            cells.number,
            True,
        ),
        Column("meter", "meter メーター", cells.code, about="複数あるときだけ"),
        Column("month", "month 検針月", cells.month, about="検針日の月と違うときだけ"),
        Column("rollover_digits", "rollover_digits 桁数", cells.number, about="一周したときだけ"),
        Column("confirmed", "confirmed 確認済 確認済み", cells.flag, about="はい, いいえ"),
        Column(
            "status",
            "status 検針区分 検針状況 検針状態 検針結果 検針種別 検針方法",
            _STATUS,
            about="実測, 推定, 不在",
        ),
        Column(
            "previous",
            f"previous_reading {_readings('前回', '前月', '先月')} last_reading",
            cells.number,
            in_template=False,
        ),
        Column(
            "usage",
            "usage 使用量 ご使用量 ガス使用量 今回使用量 今月使用量 当月使用量",
            cells.number,
            in_template=False,
        ),
        NAME_TO_CHECK,
    ),
    _read,
    _unread,
    harmless="前回検針日 前回使用量 前月使用量 前年使用量 前年同月使用量 前々回指針",
)
