"""The one reader of tables: CSV, TSV or Excel, with the header wherever people put it."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import chain, islice
from typing import Any, NamedTuple

from events.errors import Refused, refusal_of
from events.kana import folded
from events.messages import commas, msg
from events.values import shown
from ledger.files import cells, workbooks
from ledger.files.cells import Cell
from ledger.files.text import as_text, check

HEADER_WITHIN_ROWS = 50
_SEPARATORS = ",\t;|，"
_TOTAL = re.compile(r"\W*(.{0,12}(合計|総計|小計)(金額|額)?|計|(GRAND|SUB)?TOTALS?|SUM)[\W0-9件]*")
# Anything else in brackets, such as 千円 or 前回, makes it another column.
_UNIT = re.compile(
    r"[(\[](円|税込|円/T|円/トン|M3|YEN|JPY|必須|任意|半角|カナ|[0-9]+桁|[YMD/.-]{6,10})[)\]]"
)
_END = "\0end"
_SPLIT = re.compile(r"\D{0,2}([1-9][0-9]{0,2}),[0-9]{3}\D?")
_KEPT_AS_TEXT = re.compile(r"""="(.*)"|'(.+)""")

_Rows = Iterator[tuple[int, list[Cell]]]


@dataclass(frozen=True)
class Column:
    field: str
    names: str
    """Told apart by spaces: the English one, the Japanese one, and any others."""
    read: Callable[[Cell], Any]
    required: bool = False
    is_summed: bool = False
    about: str = ""


class Row(NamedTuple):
    number: int
    values: dict[str, Any]
    problems: list[Refused]


@dataclass
class _Header:
    cells: list[Cell]
    columns: dict[int, Column] = field(default_factory=dict)


class Table:
    """Rows are numbered as a spreadsheet shows them."""

    def __init__(
        self, data: bytes, name: str, columns: Sequence[Column], sheet: str | None = None
    ) -> None:
        self._name, self._wanted = name, columns
        self._by_name = {_key(each): column for column in columns for each in column.names.split()}
        self._nearest: _Header | None = None
        found = {}
        for label, rows in _readings(data, name, sheet):
            if header := self._find_header(rows):
                found[label] = header, rows
                if not workbooks.is_workbook(data):
                    break
        if len(found) > 1:
            raise Refused(
                msg(
                    "{name} has several such sheets: {found}. Name one with sheet.",
                    code="several-sheets",
                    name=name,
                    found=commas(found),
                )
            )
        if not found:
            raise self._no_header()
        [(self._separator, (self._header, self._rows))] = found.items()
        if len(set(self._header.columns.values())) < len(self._header.columns):
            fields = [column.field for column in self._header.columns.values()]
            twice = next(each for each in fields if fields.count(each) > 1)
            raise Refused(
                msg(
                    "{name} has two columns for {twice}. Remove or rename one.",
                    code="column-twice",
                    name=name,
                    twice=self.title(twice),
                )
            )

    @property
    def unused(self) -> list[str]:
        header = self._header
        return [str(c) for index, c in enumerate(header.cells) if c and index not in header.columns]

    def title(self, name: str | None) -> str | None:
        """A field's column, as the file names it if it has it."""
        for index, column in self._header.columns.items():
            if column.field == name:
                return str(self._header.cells[index])
        return next((each.names.split()[0] for each in self._wanted if each.field == name), None)

    def _find_header(self, rows: _Rows) -> _Header | None:
        required = {column for column in self._wanted if column.required}
        for _, row in islice(rows, HEADER_WITHIN_ROWS):
            named = ((index, self._by_name.get(_key(str(cell)))) for index, cell in enumerate(row))
            header = _Header(row, {index: column for index, column in named if column})
            if required <= set(header.columns.values()):
                return header
            if len(header.columns) > len(self._nearest.columns if self._nearest else ()):
                self._nearest = header
        return None

    def _no_header(self) -> Refused:
        found = self._nearest.columns.values() if self._nearest else ()
        missing = [
            "{} ({})".format(*column.names.split())
            for column in self._wanted
            if column.required and column not in found
        ]
        return Refused(
            msg(
                "{name} has no column {missing} in its first {header_within_rows} rows.",
                code="column-missing",
                name=self._name,
                missing=commas(missing),
                header_within_rows=HEADER_WITHIN_ROWS,
            )
        )

    def __iter__(self) -> Iterator[Row]:
        header = self._header
        summed = next((i for i, column in header.columns.items() if column.is_summed), None)
        total = subtotal = Decimal(0)
        is_whole = True
        for number, row in self._rows:
            if not any(cell != "" for cell in row) or row == header.cells:
                continue
            stated = _amount(row, summed)
            if self._is_totals(row, summed, stated in (total, subtotal)):
                if is_whole and stated not in (None, total, subtotal):
                    message = msg(
                        "the total is {stated:,}, but the rows above add to {total:,}",
                        code="total-differs-from-rows",
                        stated=stated,
                        total=total,
                    )
                    yield Row(number, {}, [Refused(message, header.columns[summed or 0].field)])
                subtotal = Decimal(0)
                continue
            total, subtotal = total + (stated or 0), subtotal + (stated or 0)
            parsed = self._parsed(number, row)
            is_whole &= not parsed.problems
            yield parsed

    def _is_totals(self, row: list[Cell], summed: int | None, adds_up: bool) -> bool:
        """It has a word for total in place of its key, or nothing but the sum."""
        filled = [index for index, cell in enumerate(row) if cell != ""]
        if filled == [summed]:
            return adds_up
        key = next((i for i, c in self._header.columns.items() if c is self._wanted[0]), None)
        if key in filled and not re.fullmatch("[0-9]+件", folded(str(row[key]))):
            return bool(_TOTAL.fullmatch(folded(str(row[key]))))
        return any(_TOTAL.fullmatch(folded(str(row[index]))) for index in filled)

    def _has_split_number(self, row: list[Cell]) -> bool:
        """Whether 12,300 without quotes has likely become 12 and 300."""
        columns = self._header.columns
        for index, column in columns.items() if self._separator == "," else ():
            pair = ",".join(map(str, row[index : index + 2]))
            is_number = column.read in (cells.yen, cells.number) and index + 1 < len(row)
            if is_number and (split := _SPLIT.fullmatch(pair)):
                is_too_little = column.required and column.read is cells.yen and len(split[1]) < 3
                has_no_place = index + 1 not in columns and (
                    column.is_summed or index + 2 > len(self._header.cells)
                )
                if len(row) > len(self._header.cells) or is_too_little or has_no_place:
                    return True
        return False

    def _parsed(self, number: int, row: list[Cell]) -> Row:
        parsed, width = Row(number, {}, []), len(self._header.cells)
        if any(cell != "" for cell in row[width:]) or self._has_split_number(row):
            message = msg(
                "a value seems to spill into the next cell; one with a comma needs quotes",
                code="cell-spills",
            )
            return Row(number, {}, [Refused(message)])
        for index, column in self._header.columns.items():
            cell = row[index] if index < len(row) else ""
            try:
                if cell != "":
                    parsed.values[column.field] = column.read(
                        check(cell) if isinstance(cell, str) else cell
                    )
                elif column.required:
                    raise ValueError(msg("it is empty"))
            except (ValueError, Refused) as problem:
                parsed.problems.append(refusal_of(problem, column.field))
        return parsed


def _amount(row: list[Cell], index: int | None) -> Decimal | None:
    try:
        return cells.number(row[index]) if index is not None else None
    except (ValueError, IndexError):
        return None


def _key(title: str) -> str:
    """Without a unit in brackets, or the marks that people add."""
    return re.sub(r"[\W_]", "", _UNIT.sub("", folded(title[:100])))


def _readings(data: bytes, name: str, sheet: str | None) -> Iterator[tuple[str, _Rows]]:
    """Each sheet of a workbook, or the text as each separator would divide it."""
    if not workbooks.is_workbook(data):
        if not data.strip():
            raise Refused(msg("{name} is empty.", code="file-empty", name=name))
        for separator in _SEPARATORS:
            yield separator, _numbered(_split(data, name, separator))
        return
    sheets = workbooks.sheets_in(data, name)
    if sheet is not None and sheet not in sheets:
        raise Refused(
            msg(
                "{name} has no sheet {sheet}. It has: {sheets}.",
                code="unknown-sheet",
                name=name,
                sheet=shown(sheet),
                sheets=commas(sheets),
            )
        )
    for label, rows in sheets.items():
        if sheet in (None, label):
            yield label, _numbered(rows)


def _split(data: bytes, name: str, separator: str) -> Iterator[list[Cell]]:
    reader = csv.reader(
        chain(as_text(data, name), [_END]), delimiter=separator, skipinitialspace=True
    )
    # An unclosed quote would swallow the rows after it without a word.
    swallowed = re.compile(rf"{_END}|\n[A-Za-z]*[0-9]+[{separator}][^{separator}]*[{separator}]")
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


def _numbered(rows: Iterable[list[Cell]]) -> _Rows:
    for number, row in enumerate(rows, start=1):
        yield number, [_trimmed(cell) if isinstance(cell, str) else cell for cell in row]


def _trimmed(cell: str) -> str:
    cell = cell.strip().strip("\ufeff\u200b\x1a")
    kept = _KEPT_AS_TEXT.fullmatch(cell) if cell.startswith(("=", "'")) else None
    return (kept[1] or kept[2] or "") if kept else cell
