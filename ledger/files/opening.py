"""From a file's bytes to its sheets: those of a workbook, or the ways to divide its text."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain

from events.errors import Refused
from events.messages import msg
from ledger.files import workbooks
from ledger.files.cells import Cell
from ledger.files.sheets import Sheet
from ledger.files.text import as_text

_SEPARATORS = ",\t;|，"
_END = "\0end"
_KEPT_AS_TEXT = re.compile(r"""="(.*)"|'(.+)""")
_OTHER_KINDS = {
    "HTML": re.compile(r"\s*<(!doctype html|html|head|body|table|meta)", re.IGNORECASE),
    "XML": re.compile(r"\s*<\?xml"),
    "PDF": re.compile("%PDF-"),
}


def sheets_of(data: bytes, name: str) -> list[Sheet]:
    return [replace(each, read=partial(_trimmed_rows, each)) for each in _untrimmed(data, name)]


def _untrimmed(data: bytes, name: str) -> list[Sheet]:
    if workbooks.is_workbook(data):
        return workbooks.sheets_in(data, name)
    if not data.strip():
        raise Refused(msg("{name} is empty.", code="file-empty", name=name))
    start = as_text(data, name).read(200)
    if form := next((form for form, begins in _OTHER_KINDS.items() if begins.match(start)), None):
        raise Refused(
            msg(
                "{name} is {form}, whatever its name says. Save its table as .xlsx or CSV.",
                code="not-a-table",
                name=name,
                form=form,
            )
        )
    return [Sheet(name, partial(_split, data, name, each), separator=each) for each in _SEPARATORS]


def _split(data: bytes, name: str, separator: str) -> Iterator[list[Cell]]:
    reader = csv.reader(
        chain(as_text(data, name), [_END]), delimiter=separator, skipinitialspace=True
    )
    # An unclosed quote would swallow the rows after it without a word.
    swallowed = re.compile(
        rf"{_END}|\n[A-Za-z]*[0-9][-0-9/.年月日]*[{separator}][^{separator}]*[{separator}]"
    )
    try:
        for number, row in enumerate(reader, start=1):
            if row == [_END]:
                return
            if any(swallowed.search(cell) for cell in row if "\n" in cell or "\0" in cell):
                raise Refused(
                    msg(
                        "{name}, row {number}: a quotation mark is not closed.",
                        code="quote-not-closed",
                        name=name,
                        number=number,
                    )
                )
            yield [*row]
    except csv.Error as error:
        raise Refused(
            msg(
                "{name}, line {line}: {error}.",
                code="invalid-csv",
                name=name,
                line=reader.line_num,
                error=str(error),
            )
        ) from None


def _trimmed_rows(sheet: Sheet) -> Iterable[list[Cell]]:
    return ([_trimmed(c) if isinstance(c, str) else c for c in row] for row in sheet.read())


def _trimmed(cell: str) -> str:
    cell = cell.strip().strip("\ufeff\u200b\x1a")
    kept = _KEPT_AS_TEXT.fullmatch(cell) if cell.startswith(("=", "'")) else None
    return (kept[1] or kept[2] or "") if kept else cell
