"""Paying at convenience stores: the slip's GS1-128 digits, and the agents' result files."""

import re
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from events.errors import Refused
from events.messages import commas, msg
from events.payments import Channel, NoticeKind
from ledger.files import cells, workbooks
from ledger.files.cells import Cell
from ledger.files.columns import Column
from ledger.files.sheets import Sheet
from ledger.files.tables import Row, Table
from ledger.files.text import as_text
from ledger.files.zengin import records

MOST_YEN = 300_000
USUAL_STAMP_FROM_YEN = 50_000
_KINDS: dict[str, tuple[Channel, NoticeKind]] = {
    "01": ("store", "payment"),
    "02": ("store", "payment"),
    "81": ("store", "payment"),
    "03": ("store", "cancellation"),
    "12": ("postal", "payment"),
    "22": ("postal", "correction"),
}


class StoreRow(NamedTuple):
    channel: Channel
    kind: NoticeKind
    on: date
    amount: int
    barcode: str
    reference: str
    """The same in every row about one payment."""

    @property
    def issuer(self) -> str:
        return self.barcode[2:13]

    @property
    def invoice(self) -> str:
        return self.barcode[13:29]


def check_digit(digits: str) -> str:
    return str(-(3 * sum(map(int, digits[::-2])) + sum(map(int, digits[-2::-2]))) % 10)


def barcode(issuer: str, invoice: str, pay_by: date, needs_stamp: bool, amount: int) -> str:
    digits = f"91{issuer}{invoice}0{pay_by:%y%m%d}{needs_stamp:d}{amount:06}"
    return digits + check_digit(digits)


def _barcode(cell: cells.Cell) -> str:
    digits = cells.code(cell).removeprefix("EAN")
    if not re.fullmatch("91[0-9]{42}", digits):
        raise ValueError(msg("it is not a barcode of 44 digits that begins with 91"))
    if digits[-1] != check_digit(digits[:-1]):
        raise ValueError(msg("the check digit of {digits} is wrong", digits=digits))
    return digits


def _kind(cell: cells.Cell) -> tuple[Channel, NoticeKind]:
    if (code := cells.digits(2)(cell)) not in _KINDS:
        raise ValueError(
            msg("{given} is not one of {kinds}", given=code, kinds=commas(sorted(_KINDS)))
        )
    return _KINDS[code]


COLUMNS = (
    Column("kind", "kind 種別", _kind, required=True),
    Column("on", "date 収納日", cells.day, required=True),
    Column("time", "time 収納時刻", cells.digits(4), required=True),
    Column("barcode", "barcode バーコード情報", _barcode, required=True),
    Column("amount", "amount 金額", cells.yen, required=True),
    Column("chain", "chain コンビニ本部コード", cells.digits(3)),
    Column("store", "store コンビニ店舗コード", cells.digits(7)),
)
HARMLESS = "ユーザー使用欄1 ユーザー使用欄2 印紙フラグ コンビニ名 振込日 データ作成日"
_WIDTH = 120
# The offset and width of each of the columns. The amount is only within the barcode.
_PLACES = ((1, 2), (3, 8), (11, 4), (16, 44), (53, 6), (99, 3), (63, 7))


def check_text(data: bytes, name: str) -> None:
    """Names what goes wrong with a download from 電算システム."""
    text = "" if workbooks.is_workbook(data) else as_text(data, name).read()
    if text.lower().startswith("error"):
        raise Refused(
            msg(
                "{name} is the agent's error reply, not a data file. Download it again.",
                code="store-error-reply",
                name=name,
            )
        )
    barcodes = re.findall("EAN(91[0-9]{42})", text)
    if barcodes and "\ufffd" in text:
        wrong = sum(digits[-1] != check_digit(digits[:-1]) for digits in barcodes)
        raise Refused(
            msg(
                "The text of {name} is damaged by a change of encoding, and {wrong:,} of its "
                "{count:,} barcodes have a wrong check digit. Download it again.",
                code="store-file-garbled",
                name=name,
                wrong=wrong,
                count=len(barcodes),
            )
        )


def is_fixed_width(data: bytes) -> bool:
    return bool(re.match(rb"1[^,\r\n]{8,119}[ \t]{0,20}[\r\n]*2[0-9]{14}.91[0-9]{42}", data))


def fixed_width(data: bytes) -> Sheet:
    """The stores' common file of 120-byte records, as a table with a row for each record."""
    found = records.split(data, _WIDTH)
    kinds = b"".join(each.data[:1] for each in found)
    if not re.fullmatch(b"(12*8)+9", kinds):
        raise Refused(
            msg(
                "It is cut off, or its records are not a header, data, a trailer and an end.",
                code="store-file-cut-off",
            )
        )
    rows: list[list[Cell]] = [[column.names.split()[1] for column in COLUMNS]]
    for each in found[1:]:
        cut: list[Cell] = [each.text(*place) for place in _PLACES if each.data.startswith(b"2")]
        rows.append(cut)
    return Sheet("", lambda: rows)


def results(table: Table) -> Iterator[tuple[int, StoreRow | Refused]]:
    for row in table:
        yield from ((row.number, problem) for problem in row.problems)
        if not row.problems:
            yield row.number, _result(row)


def _result(row: Row) -> StoreRow | Refused:
    given = row.values
    digits, amount = given["barcode"], int(given["barcode"][37:43])
    if given["amount"] != amount or not amount:
        return Refused(
            msg(
                "it is {stated:,}, and the barcode has {amount:,}",
                code="amount-differs-from-barcode",
                stated=given["amount"],
                amount=amount,
            ),
            "amount",
        )
    where = f"{given.get('chain', '')}-{given.get('store', '')}"
    reference = f"{digits} {given['on']:%Y%m%d}{given['time']} {where}"
    channel, kind = given["kind"]
    return StoreRow(channel, kind, given["on"], amount, digits, reference)
