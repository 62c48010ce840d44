"""Deciding to correct, move or void an entry at a meter, whatever was recorded after it."""

from datetime import date

from events.base import Event
from events.contracts import ChangeMoved
from events.errors import Refused
from events.meters import MeterExchanged, ReadCorrected, ReadVoided
from ledger.commands import CorrectRead, VoidRead
from ledger.recording.deciders.applications import check_day_is_free, with_events
from ledger.recording.deciders.reads import counted, cycle_for, marks_on, meter_read
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.draft import DraftLedger
from projections.account.state import Mark
from projections.contracts.timeline import Timeline
from projections.dates import DAY, month_of


def _entries(command: CorrectRead | VoidRead, timeline: Timeline) -> list[Mark]:
    """Those of that day that it can mean, in order."""
    marks = [m for m in marks_on(timeline.account, command.on) if command.entry in (None, m.kind)]
    if marks and marks[-1].kind != "estimated":
        marks = [mark for mark in marks if mark.meter and command.meter in (None, mark.meter)]
    if len(meters := sorted({mark.meter for mark in marks})) > 1 and marks[-1].meter:
        raise Refused(f"The account has meters {', '.join(meters)} on {command.on}. Name one.")
    if not marks:
        raise Refused(f"Account {command.account} has no such reading on {command.on}.")
    return marks


def correct_read(command: CorrectRead, draft: DraftLedger) -> Decision:
    timeline = draft.timeline(command.account)
    marks = _entries(command, timeline)
    mark = next((each for each in reversed(marks) if each.kind != "exchanged"), marks[-1])
    if mark.kind == "estimated":
        raise Refused(f"The usage up to {mark.on} is an estimate. Record the reading with `read`.")
    digits = command.rollover_digits or mark.rollover_digits
    reading = counted(command.reading, timeline.account, draft.catalog, digits)
    delay = mark.retailer_delay if command.retailer_delay is None else command.retailer_delay
    if command.taken_on and command.taken_on != mark.on:
        if mark.kind != "opening":
            draft.check_has_come(command.taken_on, "taken_on")
        events = _moved(command, command.taken_on, mark, timeline, digits, delay)
        return Decision(f"Moved the entry of {mark.on} to {command.taken_on}.", events)
    if mark.kind == "exchanged":
        raise Refused(f"To correct the exchange on {mark.on}, give exchange-meter a reason.")
    if (reading, digits, delay) == (mark.reading, mark.rollover_digits, mark.retailer_delay):
        return DUPLICATE
    event = ReadCorrected(
        on=mark.on,
        read=mark.version,
        reading=reading,
        as_read=None if reading == command.reading else command.reading,
        rollover_digits=digits,
        retailer_delay=delay,
        confirmed=command.confirmed,
        reason=command.reason,
    )
    warnings = [
        f"That day's exchange still gives the old meter's last reading as {each.reading}."
        for each in marks_on(timeline.account, mark.on)
        if (each.kind, each.meter) == ("exchanged", mark.meter)
        and each.reading == mark.reading != reading
    ]
    message = f"Corrected the reading on {mark.on} from {mark.reading} to {reading}."
    return Decision(message, [event], warnings=warnings)


def _moved(
    command: CorrectRead, day: date, mark: Mark, timeline: Timeline, digits: int | None, delay: bool
) -> list[Event]:
    """The start or the end of supply moves with its reading."""
    if mark.kind == "carried":
        raise Refused("A carried-over reading cannot be moved. Carry over again.")
    if any((e.meter, e.kind) == (mark.meter, mark.kind) for e in marks_on(timeline.account, day)):
        raise Refused(f"The account has such an entry on {day} already.", "taken_on")
    events: list[Event] = [ReadVoided(on=mark.on, read=mark.version, reason=command.reason)]
    eve = DAY * (mark.kind != "opening")
    for effective, change in timeline.changes:
        is_its_own = change.origin == "new" if mark.kind == "opening" else not change.tariff
        if is_its_own and effective == mark.on + eve and mark.kind in ("opening", "read"):
            _check_stays_in_order(timeline, effective, day + eve)
            moved = ChangeMoved(
                on=change.decided_on,
                change=change.version,
                effective=day + eve,
                reason=command.reason,
            )
            events.append(moved)
    if mark.kind == "exchanged":
        assert mark.new_reading is not None
        old_reading = counted(command.reading, timeline.account, timeline.catalog, digits)
        exchange = MeterExchanged(
            on=day, meter=mark.meter, old_reading=old_reading, new_reading=mark.new_reading,
            rollover_digits=digits,
        )  # fmt: skip
        return [*events, exchange]
    assert mark.kind != "estimated"
    after = with_events(timeline, *events)
    # It stays its month's read, even where it now falls in the month before or after.
    is_near = mark.cycle and len(events) == 1 and month_of(day) != mark.cycle
    cycle = cycle_for(after, day, mark.cycle if is_near else None) if mark.kind == "read" else None
    read = meter_read(
        after, mark.kind, day, mark.meter, command.reading, digits, cycle=cycle,
        retailer_delay=delay, confirmed=command.confirmed,
    )  # fmt: skip
    return [*events, read]


def _check_stays_in_order(timeline: Timeline, old: date, new: date) -> None:
    check_day_is_free(timeline, new)
    for day, _ in timeline.changes:
        if min(old, new) < day < max(old, new):
            check_day_is_free(timeline, day)


def void_read(command: VoidRead, draft: DraftLedger) -> Decision:
    mark = _entries(command, draft.timeline(command.account))[-1]
    if mark.kind == "carried":
        raise Refused("A carried-over reading cannot be voided. Correct it, or carry over again.")
    event = ReadVoided(on=mark.on, read=mark.version, reason=command.reason)
    return Decision(f"Voided the entry of {mark.on}.", [event])
