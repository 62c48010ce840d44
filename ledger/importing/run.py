"""Importing a file: reading it, recording its commands, and reporting by row and column."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path

from events.errors import Refused
from events.messages import commas, msg
from events.values import shown
from ledger.files import customs
from ledger.files.choosing import mentions
from ledger.files.columns import Choices
from ledger.files.opening import sheets_of
from ledger.files.sheets import Sheet
from ledger.files.tables import Table
from ledger.files.text import read_bytes
from ledger.importing import banks, mappings, staff
from ledger.importing.layouts import KINDS, LAYOUTS
from ledger.importing.reading import Reading
from ledger.recording.decision import Outcome
from ledger.recording.recorder import Recorder
from ledger.session import Session


def import_file(
    session: Session,
    kind: str,
    path: Path,
    *,
    retailer: str | None,
    sheet: str | None,
    columns: Mapping[str, str | None] | None,
    mapping: str | None,
    save_mapping: str | None,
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
    catalog, sheets = session.catalog(), cache(lambda: sheets_of(data, path.name))
    if kind == "bank" or (kind == "customers" and (retailer or len(catalog.retailers) == 1)):
        retailer = catalog.named_or_only(retailer)
    if save_mapping is not None:
        mappings.check_name(session, save_mapping, kind)
    saved = None
    if mapping is not None:
        saved = mappings.named(session, mapping, kind)
    elif columns is None and save_mapping is None:
        saved = mappings.recognised(session, sheets, kind, sheet)
    choices = Choices(sheet, {**(saved.columns if saved else {}), **(columns or {})})

    def read() -> Reading:
        if kind != "bank":
            return _read_table(sheets(), path.name, kind, retailer, choices, session)
        with session.moment() as now:
            return banks.read(data, sheets, path.name, retailer or "", choices, now)

    reading, outcomes = _record(read, recorder, partial, by_whole_rows=kind == "customers")
    is_taken = partial or all(each.outcome != "refused" for each in outcomes)
    if save_mapping is not None and reading.table and is_taken and not dry_run:
        mappings.save(session, save_mapping, kind, reading.table.header, choices)
    if saved and mapping is None:
        used = msg(
            "It is read with the mapping {name}.", code="mapping-used", name=shown(saved.name)
        )
        reading.notes.append(used)
    return reading.by_row(outcomes, is_taken)


def _record(
    read: Callable[[], Reading], recorder: Recorder, partial: bool, by_whole_rows: bool
) -> tuple[Reading, list[Outcome]]:
    refusals: list[Outcome] = []
    if partial and by_whole_rows:
        # A row gives several commands, and must not be recorded in part.
        tried = replace(recorder, dry_run=True).record(read().lines, partial=True)
        refusals = [each for each in tried if each.outcome == "refused"]
    left_out, reading = {each.line for each in refusals}, read()
    lines = (each for each in reading.lines if each[0] not in left_out)
    return reading, [*refusals, *recorder.record(lines, partial=partial)]


def _read_table(
    sheets: list[Sheet],
    name: str,
    kind: str,
    retailer: str | None,
    choices: Choices,
    session: Session,
) -> Reading:
    if kind == "prices" and mentions(sheets, "Value-Year"):
        return staff.read_customs(customs.table(sheets, name, choices))
    table = Table(sheets, name, LAYOUTS[kind].columns, choices, LAYOUTS[kind].harmless)
    return staff.read(table, kind, retailer, session)
