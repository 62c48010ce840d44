"""Finding a sheet's header, of up to three rows, and what each of its titles means."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import permutations, takewhile
from typing import NamedTuple

from events.errors import Refused
from events.messages import commas, msg
from events.values import shown
from ledger.files.cells import Cell
from ledger.files.columns import Choices, Column, key
from ledger.files.sheets import DITTO, column_letters

WITHIN_ROWS = 50
_MOST_ROWS = 3
_MOST_COLUMNS = 1000
_VALUE = re.compile(r"(?!\W*M3\W*$)\W*(?:[A-Z]{0,3}|令和|平成)\d[\d\W年月日円]*", re.IGNORECASE)
# Above a title, these only group it with others, where the next make it another column.
_GROUP = re.compile(
    "(オ客[様サ]マ?|顧客|需要家|契約者?|(振替|引落)?口座(振替)?|銀行|金融機関|今回|今月|当月|検針|入金"
    "|収納|決済|基本|メ-タ-?)(情報|内容|デ-タ|分)?"
)
_QUALIFIER = re.compile(
    "(前.?[回月年]|先月|昨年|次回|翌月|旧|請求|未収|予定|送付先)(同月|検針|分)?"
)


class Meaning(NamedTuple):
    column: Column
    part: int = 0
    """From 1, where the column is split."""


@dataclass
class Header:
    start: int
    rows: list[list[Cell]]
    titles: list[str] = field(default_factory=list)
    meanings: dict[int, list[Meaning]] = field(default_factory=dict)
    """By column. A title with several is ambiguous."""
    ignored: set[int] = field(default_factory=set)

    @property
    def end(self) -> int:
        return self.start + len(self.rows)

    @property
    def fields(self) -> set[str]:
        return {each.column.field for listed in self.meanings.values() for each in listed}

    def places(self) -> dict[Meaning, list[int]]:
        found = defaultdict(list)
        for index, (first, *_) in self.meanings.items():
            found[first].append(index)
        return found

    def name_of(self, index: int) -> str:
        """As `Choices` can name that column."""
        title = key(self.titles[index])
        is_only = title and [key(each) for each in self.titles].count(title) == 1
        return self.titles[index] if is_only else column_letters(index)


def is_titles(row: Sequence[Cell]) -> bool:
    return any(row) and all(isinstance(cell, str) and not _VALUE.fullmatch(cell) for cell in row)


class HeaderFinder:
    def __init__(self, columns: Sequence[Column], choices: Choices) -> None:
        self._columns = columns
        self._known: dict[str, list[Meaning]] = defaultdict(list)
        for column in columns:
            for part, names in enumerate((column.names, *column.parts)):
                for name in dict.fromkeys(map(key, names.split())):
                    self._known[name].append(Meaning(column, part))
        self._chosen = {
            title: None if name is None else self._named(name)
            for title, name in choices.columns.items()
        }

    def _named(self, name: str) -> Meaning:
        match self._known.get(key(name)):
            case [only]:
                return only
        raise Refused(
            msg(
                "{name} is not one of these columns: {columns}.",
                code="unknown-column",
                name=shown(name),
                columns=commas(each.names.split()[0] for each in self._columns),
            )
        )

    def missing(self, header: Header) -> list[Column]:
        fields = header.fields
        needed = (each for each in self._columns if each.required)
        return [each for each in needed if not fields & {each.field, *each.unless.split()}]

    def best(self, rows: list[list[Cell]]) -> Header:
        """The first that has all the required columns, or else the one that comes nearest."""
        tried = []
        for header in self._candidates([row[:_MOST_COLUMNS] for row in rows]):
            if not self.missing(header):
                return header
            tried.append(header)
        return max(tried, key=lambda each: (len(each.meanings), sum(map(bool, each.titles))))

    def _candidates(self, rows: list[list[Cell]]) -> Iterator[Header]:
        start = 0
        while start < min(len(rows), WITHIN_ROWS):
            stack = self._stack(rows, start)
            below = self.read(start + 1, stack[1:])
            if not self._is_caption(stack[0], below):
                yield self.read(start, stack)
            is_qualified = any(_QUALIFIER.fullmatch(key(str(cell))) for cell in stack[0])
            # The rows under such a word, or under a whole header, never stand alone.
            is_one = is_qualified or not self.missing(self.read(start, stack[:1]))
            start += len(stack) if is_one else 1
        yield self.read(0, [], width=max(map(len, rows), default=0))

    def _stack(self, rows: list[list[Cell]], start: int) -> list[list[Cell]]:
        """A row, and the rows of titles below it. One word at the left is a heading instead."""
        below = rows[start + 1 : start + _MOST_ROWS]
        return [rows[start], *takewhile(lambda row: is_titles(row) and any(row[1:]), below)]

    def _is_caption(self, row: list[Cell], below: Header) -> bool:
        """Whether the header below is whole without this row."""
        if self.missing(below) or any(len(each) > 1 for each in below.places().values()):
            return False
        filled = [(index, key(str(cell))) for index, cell in enumerate(row) if cell != ""]
        if any(_QUALIFIER.fullmatch(word) for _, word in filled):
            return False
        over_nothing = [i for i, _ in filled if i < len(below.titles) and not below.titles[i]]
        return not (over_nothing and filled[1:] and is_titles(row))

    def read(self, start: int, rows: list[list[Cell]], width: int = 0) -> Header:
        header = Header(start, rows)
        for index, (words, borrowed) in enumerate(_stacked(rows, width)):
            found = self._meanings(words)
            # Without merged cells to go by, a word to the left may not reach this far.
            if not found and borrowed and not any(_QUALIFIER.fullmatch(key(w)) for w in borrowed):
                own = [word for word in words if word not in borrowed]
                words, found = own, self._meanings(own)
            header.titles.append(" ".join(words))
            if found:
                header.meanings[index] = found
        self._drop_strays(header, keep=self._choose(header))
        return header

    def _meanings(self, words: list[str]) -> list[Meaning]:
        own = [word for word in words[:-1] if not _GROUP.fullmatch(key(word))] + words[-1:]
        for some in (words, own):
            for order in permutations(some):
                if found := self._known.get(key("".join(order))):
                    return found
        # The same title in two languages.
        each = [self._known.get(key(word), []) for word in words]
        return each[0] if each and each.count(each[0]) == len(each) else []

    def places_of(self, title: str, header: Header) -> list[int]:
        found = [i for i, each in enumerate(header.titles) if each and key(each) == key(title)]
        return found or [i for i in range(len(header.titles)) if column_letters(i) == title]

    def _choose(self, header: Header) -> set[int]:
        chosen = set()
        # A row of values, taken for the header, would be lost.
        for title, meaning in self._chosen.items():
            for index in self.places_of(title, header):
                if meaning is None:
                    header.meanings.pop(index, None)
                    header.ignored.add(index)
                elif key(header.titles[index]) == key(title) or all(map(is_titles, header.rows)):
                    header.meanings[index] = [meaning]
                    chosen.add(index)
        return chosen

    def _drop_strays(self, header: Header, keep: set[int]) -> None:
        """Titles such as 名 or 番号 mean something only in company."""
        present = {each for listed in header.meanings.values() for each in listed}
        fields = {column.field for column, _ in present}

        def stands(meaning: Meaning) -> bool:
            column, part = meaning
            if column.beside and column.beside not in fields:
                return False
            if not part:
                return True
            has_whole = Meaning(column) in present
            if not column.needs_every_part:
                return not (has_whole and Meaning(column, 1) in present)
            every = range(1, len(column.parts) + 1)
            return not has_whole and all(Meaning(column, each) in present for each in every)

        for index, listed in list(header.meanings.items()):
            if index not in keep:
                header.meanings[index] = [each for each in listed if stands(each)]
        sure = {listed[0] for listed in header.meanings.values() if len(listed) == 1}
        for index, listed in list(header.meanings.items()):
            # A title's first meaning stands where the others have columns of their own.
            if listed and sure.issuperset(listed[1:]):
                header.meanings[index] = listed[:1]
            elif not listed:
                del header.meanings[index]


def _stacked(rows: list[list[Cell]], width: int) -> Iterator[tuple[list[str], list[str]]]:
    """Each column's words from top to bottom, and those of them that it has from its left."""
    width = max([width, *map(len, rows)])
    grid = [
        ["" if c in (DITTO, "-") else str(c) for c in row] + [""] * (width - len(row))
        for row in rows
    ]
    reaching = [""] * len(rows)
    for column in zip(*grid, strict=True) if rows else [()] * width:
        words, borrowed = list[str](), list[str]()
        for level, word in enumerate(column):
            has_more_below = any(column[level + 1 :])
            if not word and has_more_below and reaching[level] and len(words) == len(borrowed):
                borrowed.append(word := reaching[level])
            reaching[level] = word if has_more_below else ""
            words += [word] if word and word not in words else []
        yield words, borrowed
