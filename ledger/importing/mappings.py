"""Mapping a file's columns: showing them, and finding the saved mapping that fits."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from events.errors import NotFound, Refused
from events.messages import commas, msg
from events.values import shown
from ledger.database import mappings
from ledger.database.mappings import Saved
from ledger.files import statements
from ledger.files.choosing import nearest, top_of
from ledger.files.columns import Choices, Column, could_matter, key
from ledger.files.headers import Header, HeaderFinder
from ledger.files.sheets import Sheet
from ledger.importing.layouts import LAYOUTS
from ledger.session import Session

_ROWS_SHOWN = 5
_LONGEST_NAME = 60


class Seen(NamedTuple):
    """One column of a file."""

    name: str
    title: str
    holds: str | None
    """The English name of what it is read as."""
    is_in_doubt: bool
    cells: list[str]


def columns_of(kind: str) -> Sequence[Column]:
    return LAYOUTS[kind].columns if kind in LAYOUTS else statements.COLUMNS


def _header(sheets: list[Sheet], kind: str, choices: Choices) -> tuple[Sheet, Header]:
    finder = HeaderFinder(columns_of(kind), choices)
    return nearest(sheets, sheets[0].name if sheets else "", finder, choices.sheet)[0]


def first_rows(sheets: list[Sheet], kind: str, choices: Choices) -> list[Seen]:
    sheet, header = _header(sheets, kind, choices)
    rows = [row for row in top_of(sheet)[header.end :] if any(row)][:_ROWS_SHOWN]
    twice = {index for places in header.places().values() if places[1:] for index in places}
    seen = []
    for index, title in enumerate(header.titles):
        cells = [str(row[index])[:40] if index < len(row) else "" for row in rows]
        meanings = header.meanings.get(index, [])
        holds = meanings[0].column.names.split()[0] if len(meanings) == 1 else None
        is_open = not meanings and index not in header.ignored and could_matter(title)
        if title or any(cells):
            is_in_doubt = is_open or len(meanings) > 1 or index in twice
            seen.append(Seen(header.name_of(index), title, holds, is_in_doubt, cells))
    return seen


def saved(session: Session) -> list[Saved]:
    with session.database.transaction() as connection:
        return mappings.every(connection)


def named(session: Session, name: str, kind: str | None = None) -> Saved:
    known = {each.name: each for each in saved(session) if kind in (None, each.kind)}
    if name not in known:
        raise NotFound(
            msg(
                "There is no mapping {name}. Those saved are: {names}.",
                code="unknown-mapping",
                name=shown(name),
                names=commas(known) or "-",
            )
        )
    return known[name]


def forget(session: Session, name: str) -> None:
    named(session, name)
    with session.database.transaction() as connection:
        mappings.forget(connection, name)


def recognised(
    session: Session, sheets: Callable[[], list[Sheet]], kind: str, sheet: str | None
) -> Saved | None:
    fitting = [e for e in saved(session) if e.kind == kind and _fits(e, sheets, sheet)]
    most = max((len(each.titles) for each in fitting), default=0)
    best = [each for each in fitting if len(each.titles) == most]
    if any(each.columns != best[0].columns for each in best):
        raise Refused(
            msg(
                "The mappings {names} all fit this file. Name one with --mapping.",
                code="several-mappings",
                names=commas(each.name for each in best),
            )
        )
    return best[0] if best else None


def _fits(mapping: Saved, sheets: Callable[[], list[Sheet]], sheet: str | None) -> bool:
    """Titles may move or be joined by others, unless the mapping goes by the columns' letters."""
    try:
        _, header = _header(sheets(), mapping.kind, Choices(sheet, mapping.columns))
    except Refused:
        return False  # It may be no table at all, and reading it will say what is wrong.
    titles = [key(each) for each in header.titles]
    if {*map(key, mapping.columns)} <= {*mapping.titles}:
        return {*mapping.titles} - {""} <= {*titles}
    return any(titles) and titles == mapping.titles


def check_name(session: Session, name: str, kind: str) -> None:
    if not name.isprintable() or not 0 < len(name.strip()) <= _LONGEST_NAME:
        raise Refused(
            msg(
                "A mapping's name has 1 to {most} characters, on one line.",
                code="invalid-mapping-name",
                most=_LONGEST_NAME,
            )
        )
    if any(each.name == name and each.kind != kind for each in saved(session)):
        raise Refused(
            msg(
                "The mapping {name} is for another kind of file. Choose another name.",
                code="mapping-of-other-kind",
                name=shown(name),
            )
        )


def save(session: Session, name: str, kind: str, header: Header, choices: Choices) -> None:
    """With nothing mapped, there is nothing to keep under that name any more."""
    titles = [key(each) for each in header.titles]
    with session.database.transaction() as connection:
        if choices.columns:
            mappings.save(connection, Saved(name, kind, titles, dict(choices.columns)))
        else:
            mappings.forget(connection, name)
