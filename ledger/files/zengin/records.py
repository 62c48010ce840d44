"""What every Zengin file has: groups of a header, data and a trailer, and then an end record."""

import codecs
import re
from datetime import date
from typing import NamedTuple

from events.errors import Refused
from events.messages import aside, msg, placed, word
from events.values import is_control, shown
from ledger.files.text import encoding_of

WIDTHS = {"91": 120, "01": 200, "03": 200}
_OTHER_TYPES = {
    "21": msg("総合振込, outgoing transfers"),
    "11": msg("給与振込, salaries"),
    "12": msg("賞与振込, bonuses"),
    "04": msg("残高通知, balances"),
}
_BEFORE_REIWA = 2018


class Record(NamedTuple):
    line: int
    data: bytes
    length: int
    """As it was written, before it was padded."""

    def problem(self, message: str) -> Refused:
        return Refused(placed(msg("Record {number}", number=self.line), message))

    def text(self, offset: int, width: int) -> str:
        """Bytes are sliced before they are decoded, since fields are counted in bytes."""
        text = self.data[offset : offset + width].decode("cp932", "replace")
        if re.search("[\uf8f0-\uf8f3\ufffd]", text) or any(map(is_control, text)):
            raise self.problem(
                msg(
                    "bytes {first} to {last} are not text in Shift JIS.",
                    code="zengin-not-text",
                    first=offset + 1,
                    last=offset + width,
                )
            )
        return text.strip()

    def optional(self, offset: int, width: int, name: str) -> int | None:
        return self.number(offset, width, name) if self.text(offset, width) else None

    def number(self, offset: int, width: int, name: str) -> int:
        field = self.data[offset : offset + width]
        if not field.isdigit():
            raise self.problem(
                msg(
                    "{name} is {value}, not {width} digits.",
                    code="zengin-not-digits",
                    name=name,
                    value=shown(self.text(offset, width)),
                    width=width,
                )
            )
        return int(field)

    def code(self, offset: int, width: int) -> str | None:
        """A number that may be left out, without its leading zeros."""
        return self.text(offset, width).lstrip("0") or None

    def day(self, offset: int, name: str) -> date:
        """The year is of the Reiwa era."""
        year, month_and_day = divmod(self.number(offset, 6, name), 10_000)
        try:
            return date(_BEFORE_REIWA + year if year else 0, *divmod(month_and_day, 100))
        except ValueError:
            raise self.problem(
                msg(
                    "{name} is {value}, which is not a date.",
                    code="zengin-invalid-date",
                    name=name,
                    value=self.text(offset, 6),
                )
            ) from None


class Group(NamedTuple):
    header: Record
    data: list[Record]
    trailer: Record


def single_bytes(data: bytes) -> bytes:
    """Undoes what an editor does on saving: a byte-order mark, or another encoding."""
    data = data.removeprefix(codecs.BOM_UTF8)
    encoding = encoding_of(data)
    if encoding.startswith(("utf-16", "utf-32")) or re.search(b"\xef[\xbd\xbe]", data):
        try:
            return data.decode(encoding).encode("cp932")
        except UnicodeError:
            pass
    return data


def type_of(data: bytes) -> str | None:
    """None where it is not a Zengin file at all."""
    if re.match(b"\xf1[\xf0-\xf9]{3}|1[0-9]{2}1[0-9]{10}", data):
        raise Refused(
            msg("It is in EBCDIC (コード区分 1). Ask the bank for JIS.", code="zengin-in-ebcdic")
        )
    if not re.match(rb"\s*1[0-9]{2}[0 ][0-9 ]{10}", data):
        return None
    kind = data.lstrip()[1:3].decode()
    if kind not in WIDTHS:
        named = aside(kind, _OTHER_TYPES[kind]) if kind in _OTHER_TYPES else kind
        raise Refused(
            msg(
                "It is a Zengin file of type {named}, not of type 01, 03 or 91.",
                code="zengin-other-type",
                named=named,
            )
        )
    return kind


def groups(data: bytes, kind: str) -> list[Group]:
    found: list[Group] = []
    header, rows, has_ended = None, list[Record](), False
    records = split(data, WIDTHS[kind])
    for record in records:
        match record.data[:1], header:
            case b"1", None:
                if record.data[1:4] not in (f"{kind}0".encode(), f"{kind} ".encode()):
                    raise record.problem(
                        msg(
                            "this header is not of type {kind}, as the first is.",
                            code="zengin-mixed-types",
                            kind=kind,
                        )
                    )
                header, rows = record, []
            case b"2", Record():
                rows.append(record)
            case b"8", Record() as opened:
                found.append(Group(opened, rows, record))
                header = None
            case b"9", None:
                pass
            case _:
                raise record.problem(
                    msg(
                        "a record that begins {value} cannot come here.",
                        code="zengin-record-out-of-place",
                        value=shown(record.text(0, 1)),
                    )
                )
        has_ended = record.data.startswith(b"9")
    if not has_ended:
        missing = msg("trailer") if header else msg("end record")
        raise Refused(
            msg("It is cut off: it has no {missing}.", code="zengin-cut-off", missing=missing)
        )
    _check_lengths(records, WIDTHS[kind])
    return found


def split(data: bytes, width: int) -> list[Record]:
    lines = [line for line in data.rstrip(b"\x1a\r\n").splitlines() if line.strip()]
    if len(lines) == 1:
        lines = [
            lines[0][start : start + width] for start in range(0, len(lines[0].rstrip()), width)
        ]
    return [Record(n, line.ljust(width), len(line)) for n, line in enumerate(lines, start=1)]


def _check_lengths(records: list[Record], width: int) -> None:
    """Trailing spaces may have been stripped, but not from one data record alone."""
    is_padded = all(each.length == width for each in records if each.data[:1] in b"18")
    for each in records:
        is_odd = is_padded and each.length != width and each.data.startswith(b"2")
        if is_odd or len(each.data.rstrip()) > width:
            raise each.problem(
                msg(
                    "it has {count} bytes, not {width}.",
                    code="zengin-wrong-length",
                    count=each.length,
                    width=width,
                )
            )


def totals(amounts: list[int]) -> tuple[int, int]:
    return len(amounts), sum(amounts)


def check_totals(
    trailer: Record, what: str, stated: tuple[int, int], *counted: tuple[int, int]
) -> None:
    if stated not in counted:
        raise trailer.problem(
            msg(
                "the trailer gives {stated:,} {what} of ¥{stated_yen:,}, "
                "but the file has {found:,} of ¥{found_yen:,}.",
                code="zengin-totals-differ",
                stated=stated[0],
                what=word(what, "total"),
                stated_yen=stated[1],
                found=counted[0][0],
                found_yen=counted[0][1],
            )
        )
