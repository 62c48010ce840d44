"""A table's columns: what each is called, and which strangers could change the money."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from events.kana import folded
from ledger.files.cells import Cell


@dataclass(frozen=True, eq=False)
class Column:
    field: str
    names: str
    """Told apart by spaces: the English one, the Japanese one, and any others."""
    read: Callable[[Cell], Any]
    required: bool = False
    is_summed: bool = False
    about: str = ""
    unless: str = ""
    """Fields, any of which makes it no longer required."""
    needs_value: bool | None = None
    """Whether each row must fill it, where that is not as `required` says."""
    beside: str = ""
    """A field without whose column these names mean something else."""
    parts: tuple[str, ...] = ()
    """The names of the columns that it may be split into, in order."""
    joined_by: str = " "
    needs_every_part: bool = True
    in_template: bool = True

    @property
    def label(self) -> str:
        return "{} ({})".format(*self.names.split())


@dataclass(frozen=True)
class Choices:
    """What the user has said about a file."""

    sheet: str | None = None
    columns: Mapping[str, str | None] = field(default_factory=dict)
    """For a title or a column's letter: the name of what it holds, or None to ignore it."""


# Anything else in brackets, such as 千円 or 前回, makes it another column.
_UNIT = re.compile(
    r"[(\[](円|税込|円/T|円/トン|M3|YEN|JPY|必須|任意|半角|全角|漢字|カナ|和暦|西暦|[0-9]+桁"
    r"|[YMD/.-]{6,10})[)\]]"
)


def _any_of(words: str) -> str:
    return "|".join(map(folded, words.split()))


_MATTERS = re.compile(
    _any_of(
        "結果 状態 状況 ステータス 区分 種別 種類 種目 科目 フラグ 可否 成否 判定 有無 取消 "
        "キャンセル 返金 返品 訂正 削除 無効 除外 エラー 不能 済$ 額 残 未収 未納 未払 滞納 前受 "
        "預 入金$ 出金$ 繰越 金$ 料$ 代$ 割引 値引 単価 税 円 通貨 価格 指針 指示 指数 検針値 "
        "使用量 今回 今月 当月 乗率 交換 取替 推定 認定 解約 閉栓 休止 停止 終了 廃止 期限 口座 "
        "プラン LNG LPG result status state$ outcome type$ kind flag success fail error cancel "
        "refund void amount total balance fee charge price tax discount credit debit currency "
        "paid reading usage estimate"
    )
)
_HARMLESS = re.compile(
    _any_of(
        "(地区|地域|建物|住居|顧客|お客様|お客さま|用途|カード|担当|業種|電話)(区分|種別|種類) "
        "料金メニュー 料金プラン 契約種別 .{0,2}(担当|担当者|者名|備考|メモ) 年代 世代 検[満定].*"
    )
)
ALARMING = re.compile(
    _any_of(
        "(?<![A-Z])NG(?![A-Z]) 失敗 エラー 不能 否認 不承認 限度額 残高不足 資金不足 期限切れ "
        "未入金 未決済 未収納 取消 取り消 キャンセル 返金 組戻 不渡 無効 削除 重複 推定 "
        "^認定(検針)?$ ^不在$ ^×$ ^(メーター)?(交換|取替)$ 未検針 解約 閉栓 ^FAIL ^DECLINED "
        "^CANCEL ^REFUND ^VOID ^ERROR ^ESTIMATE ^[¥\\\\][0-9,]+$ ^[0-9,]+円$"
    )
)
"""In a cell of a column that is not read, folded."""


@lru_cache(maxsize=4096)
def key(title: str) -> str:
    """Without a unit in brackets, or the marks that people add."""
    return re.sub(r"[^\w-]|_|(?<![ア-ン])-", "", _UNIT.sub("", folded(title[:100])))


def could_matter(title: str) -> bool:
    """Whether a column of this title could change what is owed or paid."""
    is_in_yen = "(円)" in folded(title)
    return is_in_yen or bool(_MATTERS.search(key(title)) and not _HARMLESS.fullmatch(key(title)))
