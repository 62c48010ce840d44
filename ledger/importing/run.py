"""Importing a file: reading it, recording its commands, and reporting by row and column."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from events.errors import Refused
from events.messages import commas, msg
from events.values import shown
from ledger.files import customs
from ledger.files.choosing import mentions
from ledger.files.columns import Choices
from ledger.files.opening import sheets_of
from ledger.files.tables import Table
from ledger.files.text import read_bytes
from ledger.importing import banks, staff
from ledger.importing.layouts import KINDS, LAYOUTS
from ledger.importing.reading import Reading
from ledger.recording.decision import Outcome
from ledger.recording.recorder import Recorder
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
    columns: dict[str, str | None] | None = None,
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
    catalog, choices = session.catalog(), Choices(sheet, columns or {})
    if kind == "bank" or (kind == "customers" and (retailer or len(catalog.retailers) == 1)):
        retailer = catalog.named_or_only(retailer)

    def read() -> Reading:
        return _read(data, path.name, kind, retailer, choices, session)

    refusals: list[Outcome] = []
    if partial and kind == "customers":
        # A row gives several commands, and must not be recorded in part.
        tried = replace(recorder, dry_run=True).record(read().lines, partial=True)
        refusals = [each for each in tried if each.outcome == "refused"]
    left_out, reading = {each.line for each in refusals}, read()
    lines = (each for each in reading.lines if each[0] not in left_out)
    outcomes = [*refusals, *recorder.record(lines, partial=partial)]
    return reading.by_row(outcomes, partial or all(e.outcome != "refused" for e in outcomes))


def _read(
    data: bytes, name: str, kind: str, retailer: str | None, choices: Choices, session: Session
) -> Reading:
    if kind == "bank":
        with session.moment() as now:
            return banks.read(data, name, now.catalog.named_or_only(retailer), choices, now)
    sheets, layout = sheets_of(data, name), LAYOUTS[kind]
    if kind == "prices" and mentions(sheets, "Value-Year"):
        return staff.read_customs(customs.table(sheets, name, choices))
    table = Table(sheets, name, layout.columns, choices, layout.harmless)
    return staff.read(table, kind, retailer, session)
