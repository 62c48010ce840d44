"""The one reader of tables. What could change the money is understood, or refused."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import islice
from typing import Any, NamedTuple

from events.errors import Refused, refusal_of
from events.kana import folded
from events.messages import commas, msg
from events.values import shown
from ledger.files import cells
from ledger.files.cells import Cell
from ledger.files.choosing import choose, to_map
from ledger.files.columns import ALARMING, Choices, Column, could_matter, key
from ledger.files.headers import HeaderFinder, is_titles
from ledger.files.sheets import DITTO, Sheet
from ledger.files.text import check

_TOTAL = re.compile(r"\W*(.{0,12}(合計|総計|小計)(金額|額)?|計|(GRAND|SUB)?TOTALS?|SUM)[\W0-9件]*")
_SPLIT = re.compile(r"\D{0,2}([1-9][0-9]{0,2}),[0-9]{3}\D?")
_DITTOS = {DITTO, "同上", "″", "々"}
_FIGURES = (cells.yen, cells.number, cells.yen_or_words)


class Row(NamedTuple):
    number: int
    values: dict[str, Any]
    problems: list[Refused]
    blank: list[str]
    """The required fields that are empty. Each has one of the problems."""


def _refused(number: int, message: str, field: str | None = None) -> Row:
    return Row(number, {}, [Refused(message, field)], [])


class Table:
    """Rows are numbered as a spreadsheet shows them.

    `harmless` names the columns that this kind of file is known to have, and that are not needed.
    """

    def __init__(
        self,
        sheets: list[Sheet],
        name: str,
        columns: Sequence[Column],
        choices: Choices | None = None,
        harmless: str = "",
    ) -> None:
        choices = choices or Choices()
        self._name, self._wanted, self._finder = name, columns, HeaderFinder(columns, choices)
        self._sheet, self.header, self._other_sheets = choose(sheets, name, self._finder, choices)
        header, known = self.header, set(map(key, harmless.split()))
        self._columns = {index: listed[0].column for index, listed in header.meanings.items()}
        self._places: dict[Column, list[int]] = {}
        for index in sorted(self._columns, key=lambda each: header.meanings[each][0].part):
            self._places.setdefault(self._columns[index], []).append(index)
        self._needed = {
            each
            for each in columns
            if each.needs_value
            or (
                each.needs_value is None
                and each.required
                and not header.fields & {*each.unless.split()}
            )
        }
        self._unread = [
            index
            for index, title in enumerate(header.titles)
            if index not in self._columns
            and index not in header.ignored
            and key(title) not in known
        ]
        self._short: list[int] = []
        self._doubtful = {index for index in self._unread if could_matter(header.titles[index])}
        self._untitled = {
            i for i in self._unread if not header.titles[i] and i > min(self._columns)
        }

    @property
    def notes(self) -> list[str]:
        """About what was left unread."""
        notes = []
        if self._short:
            short = msg(
                "These rows have fewer cells than the header, and may have been cut: {rows}.",
                code="rows-short",
                rows=", ".join(map(str, self._short[:10])) + "…" * (len(self._short) > 10),
            )
            notes.append(short)
        if unused := [self.header.titles[i] for i in self._unread if self.header.titles[i]]:
            listed = commas(map(shown, unused))
            notes.append(
                msg("These columns are not used: {unused}.", code="columns-unused", unused=listed)
            )
        if self._other_sheets:
            listed = commas(self._other_sheets)
            notes.append(
                msg("These sheets are not read: {sheets}.", code="sheets-unread", sheets=listed)
            )
        return notes

    def title(self, name: str | None) -> str | None:
        """A field's column, as the file names it if it has it."""
        for index, column in self._columns.items():
            if column.field == name:
                return self.header.titles[index] or self.header.name_of(index)
        return next((each.names.split()[0] for each in self._wanted if each.field == name), None)

    def above_header(self) -> list[list[Cell]]:
        return list(islice(self._sheet.rows(), self.header.start))

    def __iter__(self) -> Iterator[Row]:
        header = self.header
        summed = next((i for i, column in self._columns.items() if column.is_summed), None)
        total = subtotal = Decimal(0)
        is_whole, above = True, list[Cell]()
        titled = max((i for i, title in enumerate(header.titles) if title), default=0)
        for number, row in enumerate(self._sheet.rows(), start=1):
            if row in header.rows or all(cell in ("", DITTO) for cell in row):
                continue
            if number <= header.end:
                if number <= header.start and self._is_data(row):
                    yield _refused(number, msg("it is above the header", code="row-above-header"))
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
                    yield _refused(number, message, self._columns[summed or 0].field)
                subtotal = Decimal(0)
                continue
            total, subtotal = total + (stated or 0), subtotal + (stated or 0)
            parsed = self._parsed(number, above := self._without_dittos(row, above))
            if parsed.problems and is_titles(row) and self._is_header_again(number, row):
                continue
            parsed.problems.extend(self._misgivings(number, row))
            is_whole &= not parsed.problems
            if self._sheet.separator and len(row) <= titled and not parsed.problems:
                self._short.append(number)
            yield parsed

    def _is_data(self, row: list[Cell]) -> bool:
        given = [
            self._columns[i] for i, cell in enumerate(row) if cell != "" and i in self._columns
        ]
        return len(given) > 1 and not is_titles(row) and not self._parsed(0, row).problems

    def _is_header_again(self, number: int, row: list[Cell]) -> bool:
        other = self._finder.read(0, [row])
        if self._finder.missing(other):
            return False
        if other.meanings == self.header.meanings:
            return True
        raise Refused(
            msg(
                "{name}, row {number}: another table begins here. Import each by itself.",
                code="second-table",
                name=self._name,
                number=number,
            )
        )

    def _without_dittos(self, row: list[Cell], above: list[Cell]) -> list[Cell]:
        """A figure is never repeated, as one merged over two rows may be their sum."""
        if _DITTOS.isdisjoint(row):
            return row
        figures = {index for index, column in self._columns.items() if column.read in _FIGURES}
        return [
            above[index]
            if cell in _DITTOS and index < len(above) and index not in figures
            else cell
            for index, cell in enumerate(row)
        ]

    def _is_totals(self, row: list[Cell], summed: int | None, adds_up: bool) -> bool:
        """It has a word for total in place of its key, or nothing but the sum."""
        filled = [index for index, cell in enumerate(row) if cell != ""]
        if filled == [summed]:
            return adds_up
        first = self._places.get(self._wanted[0], [None])[0]
        if first in filled and not re.fullmatch("[0-9]+件", folded(str(row[first]))):
            return bool(_TOTAL.fullmatch(folded(str(row[first]))))
        return any(_TOTAL.fullmatch(folded(str(row[index]))) for index in filled)

    def _has_split_number(self, row: list[Cell]) -> bool:
        """Whether 12,300 without quotes has likely become 12 and 300."""
        columns, width = self._columns, len(self.header.titles)
        for index, column in columns.items() if self._sheet.separator == "," else ():
            if column.read not in _FIGURES or index + 1 >= len(row) or row[index + 1] == "":
                continue
            if split := _SPLIT.fullmatch(f"{row[index]},{row[index + 1]}"):
                is_too_little = column.required and column.read is cells.yen and len(split[1]) < 3
                has_no_place = index + 1 not in columns and (column.is_summed or index + 2 > width)
                if len(row) > width or is_too_little or has_no_place:
                    return True
        return False

    def _parsed(self, number: int, row: list[Cell]) -> Row:
        parsed, width = Row(number, {}, [], []), len(self.header.titles)
        if any(cell != "" for cell in row[width:]) or self._has_split_number(row):
            message = msg(
                "a value seems to spill into the next cell; one with a comma needs quotes",
                code="cell-spills",
            )
            return _refused(number, message)
        for column, places in self._places.items():
            given = [row[index] for index in places if index < len(row) and row[index] != ""]
            try:
                if given:
                    cell = column.joined_by.join(map(cells.text, given)) if given[1:] else given[0]
                    parsed.values[column.field] = column.read(
                        check(cell) if isinstance(cell, str) else cell
                    )
                elif column in self._needed:
                    parsed.blank.append(column.field)
                    raise ValueError(msg("it is empty"))
            except (ValueError, Refused) as problem:
                parsed.problems.append(refusal_of(problem, column.field))
        return parsed

    def _misgivings(self, number: int, row: list[Cell]) -> Iterator[Refused]:
        """What is said about a row apart from the values that are read."""
        marks = self._sheet.marks
        if number - 1 in marks.hidden:
            yield Refused(msg("the row is hidden; show it or delete it", code="row-hidden"))
        if not self._columns.keys().isdisjoint(marks.struck.get(number - 1, ())):
            yield Refused(
                msg("it is struck out; remove the line or delete the row", code="row-struck-out")
            )
        for index in self._unread:
            if index >= len(row) or (cell := row[index]) in ("", "-", DITTO):
                continue
            is_figure = index in self._untitled and _amount(row, index) is not None
            if index in self._doubtful or (is_figure and not self._has_split_number(row)):
                raise self._not_understood(index)
            if isinstance(cell, str) and ALARMING.search(folded(cell)):
                yield Refused(
                    msg(
                        "the column {title} is not read, and says {value}; "
                        "put the row right, or ignore that column",
                        code="remark-could-matter",
                        title=shown(self.header.name_of(index)),
                        value=shown(cell),
                    )
                )

    def _not_understood(self, index: int) -> Refused:
        titles = self.header.titles
        others = [i for i in sorted(self._doubtful) if i != index and titles[i]]
        return to_map(
            msg(
                "{name} has columns that are not understood, and could change the money: {titles}.",
                code="column-not-understood",
                name=self._name,
                titles=commas(shown(self.header.name_of(each)) for each in (index, *others[:20])),
            )
        )


def _amount(row: list[Cell], index: int | None) -> Decimal | None:
    try:
        return cells.number(row[index]) if index is not None else None
    except (ValueError, IndexError):
        return None
