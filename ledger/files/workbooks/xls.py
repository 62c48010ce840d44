"""What the library that reads an .xls file's values leaves out: errors, hidden and struck cells."""

from collections.abc import Iterator, Sequence
from struct import iter_unpack, unpack_from

from ledger.files.sheets import Marks, check_size

_SHEET, _FONT, _STYLE, _ROW, _BEGIN, _END = 0x85, 0x31, 0xE0, 0x208, 0x809, 0x0A
_FORMULA, _FLAG_OR_ERROR, _NUMBERS = 0x06, 0x205, 0xBD
_CELLS = (_FORMULA, _FLAG_OR_ERROR, _NUMBERS, 0x203, 0x204, 0x27E, 0xFD)
_ERRORS = {0x07: "#DIV/0!", 0x17: "#REF!", 0x1D: "#NAME?", 0x24: "#NUM!", 0x2A: "#N/A"}
_SMALL_STREAM, _SMALL_SECTOR, _NO_SECTOR = 4096, 64, 0xFFFFFFFA


def marks(data: bytes, name: str) -> list[Marks]:
    """Those of each sheet, in order."""
    book = _workbook_stream(data)
    starts, fonts, struck = [], list[bool](), list[bool]()
    for kind, body in _records(book, 0):
        if kind == _SHEET:
            starts.append(unpack_from("<I", body)[0])
        elif kind == _FONT:
            fonts += [bool(body[2] & 8)] * (2 if len(fonts) == 3 else 1)  # There is no font 4.
        elif kind == _STYLE:
            font = unpack_from("<H", body)[0]
            struck.append(any(fonts[font : font + 1]))
    if len(set(starts)) < len(starts):
        raise ValueError("two sheets in one place")
    return [_sheet_marks(book, start, struck, name) for start in starts]


def _sheet_marks(book: bytes, start: int, struck: list[bool], name: str) -> Marks:
    found = Marks()
    for kind, body in _records(book, start):
        if kind == _ROW and body[12] & 0x20:
            found.hidden.add(unpack_from("<H", body)[0])
        if kind not in _CELLS:
            continue
        row, column = unpack_from("<HH", body)
        check_size(column + 1, row + 1, name)
        for offset, (style,) in enumerate(
            iter_unpack("<H4x", body[4:-2]) if kind == _NUMBERS else [unpack_from("<H", body, 4)]
        ):
            if any(struck[style : style + 1]):
                found.strike(row, column + offset)
        if kind == _FLAG_OR_ERROR and body[7]:
            found.put(row, column, _ERRORS.get(body[6], "#VALUE!"))
        elif kind == _FORMULA and (body[6], body[12:14]) == (2, b"\xff\xff"):
            found.put(row, column, _ERRORS.get(body[8], "#VALUE!"))
    return found


def _records(book: bytes, place: int) -> Iterator[tuple[int, bytes]]:
    """Of one part of the workbook, without those of the charts within it."""
    depth = 0
    while True:
        kind, size = unpack_from("<HH", book, place)
        depth += (kind == _BEGIN) - (kind == _END)
        if depth < 1:
            return
        if depth == 1:
            yield kind, book[place + 4 : place + 4 + size]
        place += 4 + size


def _workbook_stream(data: bytes) -> bytes:
    """The file is a small file system, in which each stream is a chain of sectors."""
    size = 1 << min(unpack_from("<H", data, 30)[0], 12)
    body = data[size:]
    count, directory, _, _, small_table, _, more, _ = unpack_from("<8I", data, 44)
    table_sectors = _numbers(data[76:512])
    while more < _NO_SECTOR and len(table_sectors) < min(count, len(body) // size):
        *listed, more = _numbers(body[more * size : (more + 1) * size])
        table_sectors += listed
    table = _numbers(b"".join(body[n * size : (n + 1) * size] for n in table_sectors[:count]))
    entries = list(iter_unpack("<64s52xII4x", _chain(body, size, table, directory)))
    for title, first, length in entries:
        if title.decode("utf-16-le", "replace").partition("\0")[0].lower() in ("workbook", "book"):
            if length >= _SMALL_STREAM:
                return _chain(body, size, table, first)
            small = _chain(body, size, table, entries[0][1])
            links = _numbers(_chain(body, size, table, small_table))
            return _chain(small, _SMALL_SECTOR, links, first)
    raise ValueError("no workbook in it")


def _numbers(data: bytes) -> list[int]:
    return [number for (number,) in iter_unpack("<I", data)]


def _chain(body: bytes, size: int, table: Sequence[int], sector: int) -> bytes:
    parts: list[bytes] = []
    while sector < _NO_SECTOR and len(parts) <= len(body) // size:
        parts.append(body[sector * size : (sector + 1) * size])
        sector = table[sector]
    return b"".join(parts)
