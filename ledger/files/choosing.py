"""Which sheet of a file holds the table, and whether its header leaves anything in doubt."""

import re
from itertools import islice

from events.errors import Refused
from events.kana import folded
from events.messages import commas, either, msg, sentences
from events.values import shown
from ledger.files.cells import Cell
from ledger.files.columns import Choices, key
from ledger.files.headers import WITHIN_ROWS, Header, HeaderFinder, is_titles
from ledger.files.sheets import Sheet

_IN_THOUSANDS = re.compile(r"単位\W*(千|万|百万)円|^\W*(千|万|百万)円(単位)?\W*$")
HOW_TO_MAP = msg("Say what a column holds with --column TITLE=NAME, or give --ignore TITLE.")


def to_map(problem: str) -> Refused:
    return Refused(sentences(problem, HOW_TO_MAP))


def top_of(sheet: Sheet) -> list[list[Cell]]:
    """Text can be faulty as one separator divides it, and sound with another."""
    rows: list[list[Cell]] = []
    try:
        rows.extend(islice(sheet.rows(), WITHIN_ROWS + 2))
    except Refused:
        if not rows and sheet.separator in (None, ","):
            raise
    return rows


def mentions(sheets: list[Sheet], title: str) -> bool:
    """For telling kinds of table apart, by a title that only one of them has."""
    return any(key(str(c)) == key(title) for each in sheets for row in top_of(each) for c in row)


def nearest(
    sheets: list[Sheet], name: str, finder: HeaderFinder, wanted: str | None
) -> list[tuple[Sheet, Header]]:
    """Each sheet that fits, or else the one that comes nearest."""
    if sheets and sheets[0].separator is None:
        if wanted is not None and wanted not in [each.name for each in sheets]:
            raise Refused(
                msg(
                    "{name} has no sheet {sheet}. It has: {sheets}.",
                    code="unknown-sheet",
                    name=name,
                    sheet=shown(wanted),
                    sheets=commas(each.name for each in sheets),
                )
            )
        sheets = [e for e in sheets if e.name == wanted or (wanted is None and not e.is_hidden)]
    tried = []
    for sheet in sheets:
        tried.append((sheet, header := finder.best(top_of(sheet))))
        if sheet.separator and not finder.missing(header):
            break
    if not tried:
        raise Refused(msg("{name} is empty.", code="file-empty", name=name))
    return [each for each in tried if not finder.missing(each[1])] or [
        max(tried, key=lambda each: (len(each[1].meanings), len(each[1].titles)))
    ]


def choose(
    sheets: list[Sheet], name: str, finder: HeaderFinder, choices: Choices
) -> tuple[Sheet, Header, list[str]]:
    """With the names of the other sheets that hold anything."""
    (sheet, header), *more = found = nearest(sheets, name, finder, choices.sheet)
    if more:
        raise Refused(
            msg(
                "{name} has several such sheets: {found}. Name one with sheet.",
                code="several-sheets",
                name=name,
                found=commas(each.name for each, _ in found),
            )
        )
    _check_whole(header, name, finder, choices)
    _check_clear(header, name)
    _check_unit(top_of(sheet)[: header.start], name)
    others = {e.name: top_of(e) for e in sheets if e is not sheet and not e.separator}
    with_data = [label for label, rows in others.items() if any(map(_is_data, rows))]
    if with_data and choices.sheet is None:
        raise Refused(
            msg(
                "{name} also has rows in {others}, which would not be read. "
                "To import only {sheet}, name it with sheet.",
                code="other-sheets",
                name=name,
                others=commas(with_data),
                sheet=sheet.name,
            )
        )
    return sheet, header, with_data


def _is_data(row: list[Cell]) -> bool:
    return sum(cell != "" for cell in row) > 1 and not is_titles(row)


def _check_whole(header: Header, name: str, finder: HeaderFinder, choices: Choices) -> None:
    named = [title for title, meaning in choices.columns.items() if meaning is not None]
    missing = [shown(title) for title in named if not finder.places_of(title, header)]
    if missing := missing or [column.label for column in finder.missing(header)]:
        titles = commas(shown(title) for title in header.titles[:30] if title)
        lacks = msg(
            "{name} has no column {missing} in its first {header_within_rows} rows.",
            code="column-missing",
            name=name,
            missing=commas(missing),
            header_within_rows=WITHIN_ROWS,
        )
        found = msg("Its titles are {titles}.", titles=titles)
        raise to_map(sentences(lacks, found)) if titles else Refused(lacks)


def _check_clear(header: Header, name: str) -> None:
    for index, meanings in header.meanings.items():
        if meanings[1:]:
            raise to_map(
                msg(
                    "In {name}, {title} could be {meanings}, so neither is given.",
                    code="column-ambiguous",
                    name=name,
                    title=shown(header.titles[index]),
                    meanings=either(each.column.label for each in meanings),
                )
            )
    for (column, _), places in header.places().items():
        if places[1:]:
            raise to_map(
                msg(
                    "{name} has two columns for {twice}: {titles}.",
                    code="column-twice",
                    name=name,
                    twice=column.label,
                    titles=commas(shown(header.name_of(each)) for each in places),
                )
            )


def _check_unit(above: list[list[Cell]], name: str) -> None:
    for cell in (str(cell) for row in above for cell in row):
        if _IN_THOUSANDS.search(folded(cell[:200])):
            raise Refused(
                msg(
                    "{name} says {value} above its header, and amounts must be in yen.",
                    code="not-in-yen",
                    name=name,
                    value=shown(cell),
                )
            )
