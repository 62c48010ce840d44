"""What staff's tables have in common."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from ledger.commands import Command
from ledger.commands.parsing import parse
from ledger.files import cells
from ledger.files.columns import Column

Values = dict[str, Any]


class Layout(NamedTuple):
    columns: tuple[Column, ...]
    commands: Callable[[Values], Iterable[Command]]
    passed_over: Callable[[Values], str | None] = lambda _: None
    """Why a row tells of nothing to record, if it does not. Such a row may have blanks."""
    harmless: str = ""
    """The titles of columns that such a table often has, and that are not needed."""


def command(model: type[Command], values: Values, **more: object) -> Command:
    return parse(model, {n: v for n, v in values.items() if n in model.model_fields} | more)


def _with(starts: str, ends: str) -> str:
    return " ".join(start + end for start in starts.split() for end in ends.split())


_CUSTOMER = "お客さま お客様 御客様 顧客 需要家 得意先 使用者"
ACCOUNT = Column(
    "account",
    f"account {_with(_CUSTOMER, '番号 No コード CD')} account_number account_no account_id "
    "customer_number customer_no",
    cells.code,
    required=True,
)
NAME = Column(
    "name",
    f"name 氏名 お名前 名前 名称 契約者名 契約者氏名 {_with(_CUSTOMER, '名 氏名')} customer_name",
    cells.text,
    required=True,
    parts=("姓 苗字 名字 last_name family_name", "名 first_name given_name"),
)
NAME_TO_CHECK = replace(NAME, required=False, in_template=False)
