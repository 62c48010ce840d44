"""Fuel imports from the customs statistics (貿易統計 品別表), in tonnes and thousands of yen."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from events.errors import Refused
from events.messages import msg
from events.values import Fuel
from ledger.files import cells
from ledger.files.columns import Choices, Column
from ledger.files.sheets import Sheet
from ledger.files.tables import Table
from projections.dates import add_months

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_FUELS: dict[str, tuple[Fuel, ...]] = {
    "271111": ("lng",),
    "271112": ("propane", "lpg"),
    "271113": ("butane", "lpg"),
}
_SERIES = ("Quantity2", "Value")
COLUMNS = (
    Column(
        "item", "HS 統計品目番号", lambda cell: cells.code(cell).strip("'").replace(".", ""), True
    ),
    Column("way", "Exp_or_Imp 輸出入", cells.one_of({"import": "2 輸入"}), True),
    Column("year", "Year 年", lambda cell: cells.month(f"{cell}-01")[:4], True),
    Column("country", "Country 国", cells.code),
    Column("office", "Custom 税関", cells.code),
    Column("unit", "Unit2 第2単位", cells.code, True),
    *(
        Column(f"{series}-{each}", f"{series}-{each} {series}{each}", cells.number, True)
        for series in _SERIES
        for each in ("Year", *_MONTHS)
    ),
)
_HARMLESS = " ".join(["Unit1", *(f"Quantity1-{each}" for each in ("Year", *_MONTHS))])


class Window(NamedTuple):
    first: str
    imports: dict[Fuel, list[dict[str, Decimal]]]


def table(sheets: list[Sheet], name: str, choices: Choices) -> Table:
    return Table(sheets, name, COLUMNS, choices, _HARMLESS)


def windows(table: Table) -> Iterator[tuple[int, Window | Refused]]:
    """Every three months that have all been published. Each rests on all of the rows."""
    sums: dict[Fuel, dict[str, dict[str, Decimal]]] = defaultdict(dict)
    seen: set[tuple[Any, ...]] = set()
    problems, line = [], table.header.end + 1
    for row in table:
        given = row.values
        fuels = _FUELS.get(given.get("item", "")[:6], ())
        which = tuple(given.get(each) for each in ("item", "year", "country", "office"))
        if faults := row.problems or (list(_faults(given, which in seen)) if fuels else []):
            problems += [(row.number, each) for each in faults]
            continue
        seen.add(which)
        for fuel in fuels:
            for number, each in enumerate(_MONTHS, start=1):
                empty = {"tonnes": Decimal(0), "yen": Decimal(0)}
                month = sums[fuel].setdefault(f"{given['year']}-{number:02}", empty)
                month["tonnes"] += given[f"Quantity2-{each}"]
                month["yen"] += given[f"Value-{each}"] * 1000
    found = [(line, each) for each in _whole_windows(sums)]
    yield from problems or found or [(line, _none())]


def _faults(given: dict[str, Any], is_repeat: bool) -> Iterator[Refused]:
    if is_repeat:
        yield Refused(msg("another row has this item", code="customs-item-twice"), "item")
    if given["unit"] != "MT":
        yield Refused(msg("it must be MT, tonnes", code="customs-not-in-tonnes"), "unit")
    for series in _SERIES:
        stated, total = given[f"{series}-Year"], sum(given[f"{series}-{each}"] for each in _MONTHS)
        if stated != total:
            message = msg(
                "it is {stated:,}, but the months add to {total:,}",
                code="customs-year-differs",
                stated=stated,
                total=total,
            )
            yield Refused(message, f"{series}-Year")


def _whole_windows(sums: dict[Fuel, dict[str, dict[str, Decimal]]]) -> list[Window]:
    found = []
    for first in sorted({month for months in sums.values() for month in months}):
        three = [add_months(first, later) for later in range(3)]
        listed = {fuel for fuel, months in sums.items() if months.keys() >= {*three}}
        # LPG is propane and butane together, and neither stands for it alone.
        fuels = listed if listed >= {"propane", "butane"} else listed - {"lpg"}
        imports = {
            fuel: [sums[fuel][month] for month in three]
            for fuel in sorted(fuels)
            if all(sums[fuel][month]["tonnes"] for month in three)
        }
        found += [Window(first, imports)] if imports else []
    return found


def _none() -> Refused:
    return Refused(
        msg(
            "no three months in a row have imports of LNG, propane or butane",
            code="customs-no-window",
        )
    )
