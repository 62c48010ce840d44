"""A grid of cells, whatever kind of file it came from."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from events.errors import Refused
from events.messages import msg
from ledger.files.cells import Cell

MOST_CELLS = 10_000_000
DITTO = "〃"
"""Also stands in a cell that is merged with the one above it."""


@dataclass
class Marks:
    """What a workbook shows beside its values. Rows and columns count from 0."""

    hidden: set[int] = field(default_factory=set)
    struck: dict[int, set[int]] = field(default_factory=dict)
    replaced: dict[int, dict[int, str]] = field(default_factory=dict)
    """Cells that would otherwise pass for empty: errors, and those merged with the one above."""

    def strike(self, row: int, column: int) -> None:
        self.struck.setdefault(row, set()).add(column)

    def put(self, row: int, column: int, text: str) -> None:
        self.replaced.setdefault(row, {})[column] = text


@dataclass(frozen=True)
class Sheet:
    name: str
    read: Callable[[], Iterable[list[Cell]]]
    marks: Marks = field(default_factory=Marks)
    is_hidden: bool = False
    separator: str | None = None
    """A text file gives one sheet for each separator that could divide it."""

    def rows(self) -> Iterator[list[Cell]]:
        for index, row in enumerate(self.read()):
            for column, text in self.marks.replaced.get(index, {}).items():
                row += [""] * (column + 1 - len(row))
                row[column] = row[column] if row[column] != "" else text
            yield row


def check_size(width: int, height: int, name: str) -> None:
    if width * height > MOST_CELLS:
        raise Refused(
            msg(
                "A sheet of {name} spans over {most_cells:,} cells.",
                code="sheet-too-large",
                name=name,
                most_cells=MOST_CELLS,
            )
        )


def column_number(letters: str) -> int:
    number = 0
    for letter in letters[:4]:
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
