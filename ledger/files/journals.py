"""Journals (仕訳) as 弥生会計, freee and マネーフォワード take them in."""

import csv
import io
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date
from itertools import zip_longest
from typing import NamedTuple

from events.catalog import Software
from ledger.files.output import as_text_cell
from projections.money.journal_names import sub_account_of, usual_names

_NONE = "-"  # A name cannot be empty, so this takes a sub-account away.


class Side(NamedTuple):
    """`amount` includes `tax`."""

    heading: str
    tax_class: str
    rate: str
    amount: int
    tax: int


class Voucher(NamedTuple):
    on: date
    about: str
    debits: list[Side]
    credits: list[Side]


class _Named(NamedTuple):
    heading: str = ""
    tax_class: str = ""
    amount: int | str = ""
    tax: int | str = ""
    sub_account: str = ""


class _Line(NamedTuple):
    voucher: int
    on: str
    about: str
    debit: _Named
    credit: _Named
    is_first: bool
    is_last: bool


def journal_file(
    software: Software, names: Mapping[str, str], vouchers: Iterable[Voucher]
) -> bytes:
    header, row, encoding = _FORMATS[software]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerows([header] if header else [])
    writer.writerows(map(row, _lines(vouchers, usual_names(software) | dict(names))))
    return text.getvalue().encode(encoding)


def _lines(vouchers: Iterable[Voucher], names: dict[str, str]) -> Iterator[_Line]:
    def named(side: Side | None) -> _Named:
        if side is None:
            return _Named()
        tax_class = names[side.tax_class].replace("{rate}", side.rate)
        heading, sub_account = names[side.heading], names[sub_account_of(side.heading)]
        return _Named(
            as_text_cell(heading), as_text_cell(tax_class), side.amount, side.tax,
            "" if sub_account == _NONE else as_text_cell(sub_account),
        )  # fmt: skip

    for number, voucher in enumerate(vouchers, start=1):
        pairs = list(zip_longest(voucher.debits, voucher.credits))
        for index, (debit, credit) in enumerate(pairs, start=1):
            sides, ends = (named(debit), named(credit)), (index == 1, index == len(pairs))
            yield _Line(number, f"{voucher.on:%Y/%m/%d}", voucher.about, *sides, *ends)


def _yayoi(line: _Line) -> list[object]:
    def side(named: _Named) -> list[object]:
        return [
            named.heading,
            named.sub_account,
            "",
            named.tax_class or "対象外",
            named.amount or 0,
            named.tax or 0,
        ]

    flag = f"21{line.is_first:d}{line.is_last:d}"
    start = [flag, line.voucher, "", line.on]
    return [
        *start,
        *side(line.debit),
        *side(line.credit),
        line.about,
        "",
        "",
        3,
        "",
        "",
        0,
        0,
        "no",
    ]


def _freee(line: _Line) -> list[object]:
    def side(named: _Named) -> list[object]:
        return [
            named.heading,
            "",
            named.sub_account,
            *[""] * 8,
            named.amount,
            named.tax_class,
            named.tax,
        ]

    return [
        "[明細行]",
        line.on,
        line.voucher,
        "",
        *side(line.debit),
        *side(line.credit),
        line.about,
    ]


def _moneyforward(line: _Line) -> list[object]:
    def side(named: _Named) -> list[object]:
        return [
            named.heading,
            named.sub_account,
            "",
            "",
            named.tax_class,
            "",
            named.amount,
            named.tax,
        ]

    return [line.voucher, line.on, *side(line.debit), *side(line.credit), line.about, *[""] * 8]


def _header(before: str, of_a_side: str, after: str) -> list[str]:
    sides = [side + name for side in ("借方", "貸方") for name in of_a_side.split()]
    return [*before.split(), *sides, *after.split()]


_FORMATS: dict[Software, tuple[list[str] | None, Callable[[_Line], list[object]], str]] = {
    "yayoi": (None, _yayoi, "cp932"),
    "freee": (
        _header(
            "[表題行] 日付 伝票番号 決算整理仕訳",
            "勘定科目 科目コード 補助科目 取引先 取引先コード 部門 品目 メモタグ "
            "セグメント1 セグメント2 セグメント3 金額 税区分 税額",
            "摘要",
        ),
        _freee,
        "utf-8-sig",
    ),
    "moneyforward": (
        _header(
            "取引No 取引日",
            "勘定科目 補助科目 部門 取引先 税区分 インボイス 金額(円) 税額",
            "摘要 仕訳メモ タグ MF仕訳タイプ 決算整理仕訳 作成日時 作成者 最終更新日時 最終更新者",
        ),
        _moneyforward,
        "utf-8-sig",
    ),
}
