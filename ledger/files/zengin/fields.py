"""Every field of every record: to read Zengin from CSV, and to name a field that has shifted."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, TypeVar

from events.errors import Refused
from events.messages import msg, placed
from events.values import shown
from ledger.files.cells import Cell
from ledger.files.sheets import Sheet
from ledger.files.zengin.records import WIDTHS, Group, Record, groups, split

T = TypeVar("T")

# After the first byte. N is digits, n is digits or spaces, and C is text.
_DATED = (
    "N2種別コード n1コード区分 n6作成日 n6勘定日自 n6勘定日至 n4銀行コード C15銀行名 n3支店コード "
    "C15支店名"
)
_LAYOUTS = {
    "91": {
        "1": "N2種別コード n1コード区分 N10委託者コード C40委託者名 N4引落日 n4取引銀行番号 "
        "C15取引銀行名 n3取引支店番号 C15取引支店名 n1預金種目 n7口座番号 C17ダミー",
        "2": "n4引落銀行番号 C15引落銀行名 n3引落支店番号 C15引落支店名 C4ダミー n1預金種目 "
        "n7口座番号 C30預金者名 N10引落金額 n1新規コード n20顧客番号 N1振替結果コード C8ダミー",
        "8": "n6合計件数 n12合計金額 n6振替済件数 n12振替済金額 n6振替不能件数 n12振替不能金額 "
        "C65ダミー",
        "9": "C119ダミー",
    },
    "01": {
        "1": f"{_DATED} n1預金種目 N7口座番号 C40口座名 C93ダミー",
        "2": "n6照会番号 N6勘定日 n6起算日 N10金額 n10うち他店券金額 n10振込依頼人コード "
        "C48振込依頼人名 C15仕向銀行名 C15仕向店名 n1取消区分 C20EDI情報 C52ダミー",
        "8": "N6振込合計件数 N12振込合計金額 n6取消合計件数 n12取消合計金額 C163ダミー",
        "9": "C199ダミー",
    },
    "03": {
        "1": f"{_DATED} n3ダミー N1預金種目 N10口座番号 C40口座名 n1貸越区分 n1通帳証書区分 "
        "n14取引前残高 C71ダミー",
        "2": "n8照会番号 N6勘定日 n6預入払出日 N1入払区分 n2取引区分 N12取引金額 n12うち他店券金額 "
        "n6交換呈示日 n6不渡返還日 n1手形小切手区分 n7手形小切手番号 n3僚店番号 "
        "n10振込依頼人コード C48振込依頼人名 C15仕向銀行名 C15仕向店名 C20摘要内容 C20EDI情報 "
        "C1ダミー",
        "8": "N6入金件数 N13入金額合計 N6出金件数 N13出金額合計 n1貸越区分 n14取引後残高 "
        "n7データレコード件数 C139ダミー",
        "9": "n10レコード総件数 n5口座数 C184ダミー",
    },
}


class _Field(NamedTuple):
    kind: str
    width: int
    name: str


def _fields(kind: str, record: str) -> list[_Field]:
    listed = re.findall(r"([NnC])([0-9]+)(\S+)", _LAYOUTS[kind].get(record, ""))
    return [_Field(form, int(width), name) for form, width, name in listed]


def read_groups(data: bytes, kind: str, read: Callable[[Group], Iterable[T]]) -> list[T]:
    try:
        return [each for group in groups(data, kind) for each in read(group)]
    except Refused as refusal:
        # A record whose fields have shifted shows only as a wrong length or total.
        if refusal.code in ("zengin-wrong-length", "zengin-totals-differ"):
            for record in split(data, WIDTHS[kind]):
                _check_digits(record, kind)
        raise


def _check_digits(record: Record, kind: str) -> None:
    offset = 1
    for form, width, name in _fields(kind, record.data[:1].decode("latin-1")):
        if form != "C":
            (record.number if form == "N" else record.optional)(offset, width, name)
        offset += width


def from_csv(sheets: list[Sheet]) -> bytes | None:
    """The fixed-width file that a table with a cell for each field stands for, if it is one."""
    for sheet in sheets:
        first = [str(cell) for cell in next(sheet.rows(), [])]
        if re.match(r"1,[0-9]{1,2},[01]?,[0-9]+,", ",".join(first)) and len(first) > 10:
            kind = first[1].zfill(2)
            if kind not in _LAYOUTS:
                return f"1{kind}0{0:010}".encode()
            rows = (row for row in sheet.rows() if any(row))
            return b"\n".join(_packed(number, row, kind) for number, row in enumerate(rows, 1))
    return None


def _packed(number: int, row: list[Cell], kind: str) -> bytes:
    first, *given = map(str, row)
    fields = _fields(kind, first)
    if any(given[len(fields) :]) and fields:
        message = msg("it has more cells than its record has fields.", code="zengin-extra-cells")
        raise Refused(placed(msg("Record {number}", number=number), message))
    packed = b"".join(_cells(number, fields, given))
    return (first.encode("cp932", "replace")[:20] + packed).ljust(WIDTHS[kind])


def _cells(number: int, fields: list[_Field], given: list[str]) -> Iterator[bytes]:
    for (form, width, name), cell in zip(fields, given, strict=False):
        data = cell.encode("cp932", "replace")
        # A spreadsheet drops leading zeros.
        data = data.zfill(width) if form != "C" and data.isdigit() else data.ljust(width)
        if len(data) > width or (form != "C" and data.strip() and not data.isdigit()):
            message = msg(
                "{value} does not fit the field {name}.",
                code="zengin-cell-misfits",
                value=shown(cell),
                name=name,
            )
            raise Refused(placed(msg("Record {number}", number=number), message))
        yield data
