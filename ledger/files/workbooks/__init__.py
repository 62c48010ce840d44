"""The sheets of a workbook: Excel's, old or new, or LibreOffice's."""

import io
import struct
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date, datetime
from functools import cache, partial
from xml.etree.ElementTree import ParseError

from events.errors import Refused
from events.messages import msg
from ledger.files import cells
from ledger.files.cells import Cell
from ledger.files.sheets import DITTO, Marks, Sheet, check_size
from ledger.files.workbooks import ods, xls, xlsx

MOST_UNPACKED_BYTES = 500_000_000

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, struct.error, ParseError, RuntimeError, EOFError, LookupError,
    ValueError, ArithmeticError,
)  # fmt: skip


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


def sheets_in(data: bytes, name: str) -> list[Sheet]:
    try:
        if data.startswith(_OLD_EXCEL):
            return _excel(data, name, xls.marks(data, name))
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_archive(archive, name)
            if "xl/workbook.xml" not in archive.namelist():
                return ods.sheets(archive, name)
            copy, marks = xlsx.prepared(archive, name)
        return _excel(copy, name, marks)
    except _DAMAGE as error:
        raise _unreadable(name, error) from None


def _check_archive(archive: zipfile.ZipFile, name: str) -> None:
    if not {"xl/workbook.xml", "content.xml"} & {*archive.namelist()}:
        raise Refused(
            msg(
                "{name} is not an .xlsx, .xls or .ods workbook. Save it as one, or as CSV.",
                code="not-a-workbook",
                name=name,
            )
        )
    if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_BYTES:
        raise Refused(
            msg(
                "{name} unpacks to over {most_unpacked_bytes:,} bytes.",
                code="workbook-too-large",
                name=name,
                most_unpacked_bytes=MOST_UNPACKED_BYTES,
            )
        )


def _excel(data: bytes, name: str, marks: list[Marks]) -> list[Sheet]:
    from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetVisibleEnum

    @cache
    def loaded(index: int) -> CalamineSheet:
        sheet = book.get_sheet_by_index(index)
        last_row, last_column = sheet.end or (0, 0)
        merged = 0
        for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
            below = range(top + 1, min(bottom, last_row) + 1) if left <= last_column else ()
            check_size(1, merged := merged + len(below), name)
            for row in below:
                marks[index].put(row, left, DITTO)
        return sheet

    def rows(index: int) -> Iterator[list[Cell]]:
        try:
            sheet = loaded(index)
            margin = [""] * (sheet.start or (0, 0))[1]
            for row in sheet.iter_rows() if sheet.height else ():
                yield [*margin, *map(_cell, row)]
        except CalamineError as error:
            raise _unreadable(name, error) from None

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except CalamineError as error:
        raise _unreadable(name, error) from None
    return [
        Sheet(each.name, partial(rows, i), marks[i], each.visible != SheetVisibleEnum.Visible)
        for i, each in enumerate(book.sheets_metadata)
    ]


def _unreadable(name: str, error: Exception) -> Refused:
    return Refused(
        msg(
            "{name} is damaged, has a password or is not an Excel workbook ({error}).",
            code="workbook-unreadable",
            name=name,
            error=error,
        )
    )


def _cell(value: object) -> Cell:
    if isinstance(value, datetime):
        return value.date()
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, int | float):
        return cells.of_float(value)
    return value if isinstance(value, date) else str(value)
