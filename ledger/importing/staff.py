"""The commands of one of staff's tables."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import islice

from sqlalchemy import Connection, func, select

from events.errors import Refused
from events.messages import either, msg, without_place
from events.store.tables import among
from ledger.commands import Command, PublishPrices
from ledger.commands.parsing import parse
from ledger.files import customs
from ledger.files.tables import Row, Table
from ledger.importing import customers, names
from ledger.importing.layouts import LAYOUTS, extras
from ledger.importing.layouts.base import Layout
from ledger.importing.meters import MeterCheck
from ledger.importing.reading import Reading
from ledger.recording.spool import Line
from ledger.session import Session
from projections.tables.schema import account

_ROWS_AT_ONCE = 10_000
_ID = re.compile(r"[\w.-]{1,64}", re.ASCII)


def read(table: Table, kind: str, retailer: str | None, session: Session) -> Reading:
    reading = Reading(table)
    reading.lines = _lines(table, kind, retailer, session, reading)
    return reading


def _lines(
    table: Table, kind: str, retailer: str | None, session: Session, reading: Reading
) -> Iterator[Line]:
    rows, layout, meters = iter(table), LAYOUTS[kind], MeterCheck()
    first_rows: dict[int, int] = {}
    while page := list(islice(rows, _ROWS_AT_ONCE)):
        with session.moment() as now:
            numbers = {row.values["account"] for row in page if "account" in row.values}
            meant = _with_other_zeros(now.connection, numbers)
            for row in page:
                _restore_zeros(row, meant)
            page = [row for row in page if not _is_passed_over(row, layout, reading)]
            if kind == "customers":
                customers.complete(page, retailer, now.catalog, reading)
            else:
                names.check(page, now, reading)
            extras.with_discount_ids(page, now.catalog)
            if kind == "reads":
                meters.check(page, now, reading)
            if kind == "payments":
                _note_equal_rows(page, first_rows, reading)
            lines = [(row.number, each) for row in page for each in _commands(row, layout)]
            if kind == "customers":
                lines = customers.with_updates(lines, now, reading)
        yield from lines


def _is_passed_over(row: Row, layout: Layout, reading: Reading) -> bool:
    if row.values.get("status") == "estimated" and "reading" in row.blank:
        row.blank.remove("reading")
        row.problems[:] = [each for each in row.problems if each.field != "reading"]
    faults = [
        e for e in row.problems if e.field not in row.blank and e.code != "remark-could-matter"
    ]
    if (
        _ID.fullmatch(row.values.get("account", ""))
        and not faults
        and (why := layout.passed_over(row.values))
    ):
        reading.passed_over[row.number] = why
    return row.number in reading.passed_over


def _note_equal_rows(page: list[Row], first_rows: dict[int, int], reading: Reading) -> None:
    for row in page:
        first = first_rows.setdefault(hash(repr(row.values)), row.number)
        if first != row.number:
            note = msg("Row {first} is the same, and both count.", code="rows-equal", first=first)
            reading.if_new[row.number].append(note)


def _commands(row: Row, layout: Layout) -> list[Command] | list[Refused]:
    try:
        return row.problems or list(layout.commands(row.values))
    except Refused as refusal:
        return [Refused(without_place(refusal.message, refusal.field), refusal.field)]


def read_customs(table: Table) -> Reading:
    def published(window: customs.Window | Refused) -> Command | Refused:
        if isinstance(window, Refused):
            return window
        try:
            return parse(PublishPrices, {"window": window.first, "imports": window.imports})
        except Refused as refusal:
            return refusal

    return Reading(table, [(line, published(each)) for line, each in customs.windows(table)])


def _with_other_zeros(connection: Connection, numbers: Collection[str]) -> dict[str, list[str]]:
    """For the numbers that no account has, those that differ only by their leading zeros."""
    column, wanted = account.c.account, {each for each in numbers if each.isdigit()}
    wanted -= {*connection.scalars(select(column).where(among(column, wanted)))}
    found = defaultdict(list)
    if wanted:
        bare = func.unnest(func.string_to_array(",".join(n.lstrip("0") for n in wanted), ","))
        for each in connection.scalars(
            select(column).where(func.ltrim(column, "0").in_(select(bare)))
        ):
            found[each.lstrip("0")].append(each)
    return {each: sorted(found[each.lstrip("0")]) for each in wanted}


def _restore_zeros(row: Row, meant: dict[str, list[str]]) -> None:
    """A spreadsheet drops them when a file is saved again."""
    match meant.get(row.values.get("account", "")):
        case [only]:
            row.values["account"] = only
        case [_, *_] as several:
            message = msg(
                "it could be account {several}; give its leading zeros",
                code="account-ambiguous",
                several=either(several),
            )
            row.problems.append(Refused(message, "account"))
