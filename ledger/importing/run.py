"""Importing a file: reading it, recording its commands, and reporting by row and column."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from operator import attrgetter
from pathlib import Path

from events.errors import Refused
from events.messages import commas, msg, sentences
from events.values import shown
from ledger.commands import CarryOver
from ledger.files import stores
from ledger.files.tables import Table
from ledger.files.text import read_bytes
from ledger.importing import banks, staff
from ledger.importing.layouts import KINDS, LAYOUTS
from ledger.recording.decision import Outcome
from ledger.recording.recorder import Recorder
from ledger.recording.spool import Line
from ledger.session import Session


def import_file(
    session: Session,
    kind: str,
    path: Path,
    retailer: str | None,
    sheet: str | None,
    partial: bool,
    dry_run: bool,
    worded_by: Callable[[str], str],
) -> list[Outcome]:
    if kind not in KINDS:
        raise Refused(
            msg(
                "There is no import of {kind}. Use one of: {kinds}.",
                code="unknown-import",
                kind=shown(kind),
                kinds=commas(KINDS),
            )
        )
    data, origin = read_bytes(path), session.origin(path.name, writes=not dry_run)
    recorder = Recorder(session.database, origin, dry_run, worded_by=worded_by)
    catalog = session.catalog()
    if kind == "bank":
        return _bank(data, path.name, catalog.named_or_only(retailer), session, recorder, partial)
    if kind == "customers" and (retailer or len(catalog.retailers) == 1):
        retailer = catalog.named_or_only(retailer)
    layout = LAYOUTS[kind]

    with_contract: set[int] = set()

    def noted(line: Line) -> Line:
        if isinstance(line[1], CarryOver):
            with_contract.add(line[0])
        return line

    def read() -> tuple[Table, Iterator[Line]]:
        table = Table(data, path.name, layout.columns, sheet)
        return table, map(noted, staff.lines(table, layout, retailer, session))

    refusals: list[Outcome] = []
    if partial and kind == "customers":
        # A row gives several commands, and must not be recorded in part.
        tried = replace(recorder, dry_run=True).record(read()[1], partial=True)
        refusals = [each for each in tried if each.outcome == "refused"]
    left_out, (table, lines) = {each.line for each in refusals}, read()
    outcomes = recorder.record((each for each in lines if each[0] not in left_out), partial=partial)
    by_row = _by_row(sorted([*refusals, *outcomes], key=attrgetter("line")), table)
    if kind == "customers":
        by_row = [_noting_no_contract(each, with_contract) for each in by_row]
    if by_row and table.unused:
        note = msg(
            "These columns are not used: {unused}.",
            code="columns-unused",
            unused=commas(map(shown, table.unused)),
        )
        by_row[0] = replace(by_row[0], warnings=(*by_row[0].warnings, note))
    return by_row


def _noting_no_contract(outcome: Outcome, with_contract: set[int]) -> Outcome:
    if outcome.outcome != "recorded" or outcome.line in with_contract:
        return outcome
    note = msg(
        "The row has no tariff, so nothing is billed until the account has a contract.",
        code="row-without-tariff",
    )
    return replace(outcome, warnings=(*outcome.warnings, note))


def _bank(
    data: bytes, name: str, retailer: str, session: Session, recorder: Recorder, partial: bool
) -> list[Outcome]:
    table = None
    with session.moment() as now:
        if (lines := banks.zengin_lines(data, name, retailer, now)) is None:
            table = stores.open_results(data, name)
            lines = list(banks.store_lines(table, retailer, now))
    outcomes = recorder.record(lines, partial=partial)
    return _by_row(outcomes, table) if table else [replace(e, column=None) for e in outcomes]


def _by_row(outcomes: Iterable[Outcome], table: Table) -> list[Outcome]:
    """One outcome for each row, or one for each of its faults."""
    merged = []
    for _, of_row in groupby(outcomes, attrgetter("line")):
        row = list(of_row)
        if refusals := [each for each in row if each.outcome == "refused"]:
            # A row that could not open its account has nothing more to say.
            faults = refusals[:1] + [each for each in refusals[1:] if each.column != "account"]
            merged += [replace(each, column=table.title(each.column)) for each in faults]
        else:
            new = [each for each in row if each.outcome != "duplicate"] or row[:1]
            message = sentences(*(each.message for each in new))
            warnings = tuple(warning for each in new for warning in each.warnings)
            merged.append(
                replace(new[0], message=message, warnings=warnings) if new[1:] else new[0]
            )
    return merged
