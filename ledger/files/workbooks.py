"""The cells of an Excel workbook."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal

from events.errors import Refused
from events.messages import msg
from ledger.files.cells import Cell

MOST_UNPACKED_BYTES = 500_000_000
MOST_CELLS = 10_000_000

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ERROR_CELL = re.compile(rb'(<(?:\w+:)?c\s[^<>]*?\bt=)"e"')
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Z]+)([0-9]+)[^<>]*(?<!/)>""")


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


def sheets_in(data: bytes, name: str) -> dict[str, Iterator[list[Cell]]]:
    """The rows of each visible sheet."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    def rows(sheet: str) -> Iterator[list[Cell]]:
        try:
            cells = book.get_sheet_by_name(sheet)
            for row in cells.iter_rows() if cells.height else ():
                yield [_cell(value) for value in row]
        except CalamineError as error:
            raise _unreadable(name, error) from None

    try:
        if data.startswith(_ZIP):
            data = _checked(data, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except (CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise _unreadable(name, error) from None
    visible = (each for each in book.sheets_metadata if each.visible == SheetVisibleEnum.Visible)
    return {each.name: rows(each.name) for each in visible}


def _unreadable(name: str, error: Exception) -> Refused:
    return Refused(
        msg(
            "{name} is damaged, has a password or is not an Excel workbook ({error}).",
            code="workbook-unreadable",
            name=name,
            error=error,
        )
    )


def _checked(data: bytes, name: str) -> bytes:
    """The library sets memory aside for every cell up to the furthest that is filled.

    It also gives an error such as #N/A as an empty cell, so those are made text first.
    """
    copy = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as archive,
        zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copied,
    ):
        if "xl/workbook.xml" not in archive.namelist():
            raise Refused(
                msg(
                    "{name} is not an .xlsx or .xls workbook. Save it as one, or as CSV.",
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
        for part in archive.namelist():
            width = height = 0
            copied.writestr(part, _ERROR_CELL.sub(rb'\1"str"', xml := archive.read(part)))
            for found in _FILLED_CELL.finditer(xml):
                width, height = max(width, _column(found[1])), max(height, int(found[2][:9]))
                if width * height > MOST_CELLS:
                    raise Refused(
                        msg(
                            "A sheet of {name} spans over {most_cells:,} cells.",
                            code="sheet-too-large",
                            name=name,
                            most_cells=MOST_CELLS,
                        )
                    )
    return copy.getvalue()


def _column(letters: bytes) -> int:
    number = 0
    for letter in letters[:4]:
        number = number * 26 + letter - ord("A") + 1
    return number


def _cell(value: object) -> Cell:
    if isinstance(value, datetime):
        return value.date()
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, int | float):
        # Excel works to 15 digits. Any further ones are the noise of binary fractions.
        return Decimal(f"{Decimal(f'{value:.15g}'):f}")
    return value if isinstance(value, date) else str(value)
