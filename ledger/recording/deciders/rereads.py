"""Deciding to correct, move or void an entry at a meter, whatever was recorded after it."""

from datetime import date

from events.base import Event
from events.contracts import ChangeMoved
from events.errors import Refused
from events.messages import commas, msg
from events.meters import AdjustmentVoided, MeterErred, MeterExchanged, ReadCorrected, ReadVoided
from ledger.commands import CorrectRead, VoidRead
from ledger.recording.deciders.applications import check_day_is_free, with_events
from ledger.recording.deciders.reads import counted, cycle_for, entries_on, meter_read
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.draft import DraftLedger
from projections.account.state import MeterEntry
from projections.contracts.timeline import Timeline
from projections.dates import DAY, month_of


def _entries(command: CorrectRead | VoidRead, timeline: Timeline) -> list[MeterEntry]:
    """Those of that day that it can mean, in order."""
    entries = [
        m for m in entries_on(timeline.account, command.on) if command.entry in (None, m.kind)
    ]
    if entries and entries[-1].kind != "estimated":
        entries = [
            entry for entry in entries if entry.meter and command.meter in (None, entry.meter)
        ]
    if len(meters := sorted({entry.meter for entry in entries})) > 1 and entries[-1].meter:
        raise Refused(
            msg(
                "The account has meters {meters} on {day}. Name one.",
                code="meter-needed",
                meters=commas(meters),
                day=command.on,
            )
        )
    if not entries:
        raise Refused(
            msg(
                "Account {account} has no such reading on {day}.",
                code="unknown-reading",
                account=command.account,
                day=command.on,
            )
        )
    return entries


def correct_read(command: CorrectRead, draft: DraftLedger) -> Decision:
    timeline = draft.timeline(command.account)
    entries = _entries(command, timeline)
    entry = next((each for each in reversed(entries) if each.kind != "exchanged"), entries[-1])
    if entry.kind == "estimated":
        raise Refused(
            msg(
                "The usage up to {day} is an estimate. Record the reading with `read`.",
                code="reading-is-estimate",
                day=entry.on,
            )
        )
    digits = command.rollover_digits or entry.rollover_digits
    reading = counted(command.reading, timeline.account, draft.catalog, digits)
    delay = entry.retailer_delay if command.retailer_delay is None else command.retailer_delay
    if command.taken_on and command.taken_on != entry.on:
        if entry.kind != "opening":
            draft.check_has_come(command.taken_on, "taken_on")
        events = _moved(command, command.taken_on, entry, timeline, digits, delay)
        return Decision(
            msg("Moved the entry of {day} to {taken_on}.", day=entry.on, taken_on=command.taken_on),
            events,
        )
    if entry.kind == "exchanged":
        raise Refused(
            msg(
                "To correct the exchange on {day}, give exchange-meter a reason.",
                code="reading-is-exchange",
                day=entry.on,
            )
        )
    if (reading, digits, delay) == (entry.reading, entry.rollover_digits, entry.retailer_delay):
        return DUPLICATE
    event = ReadCorrected(
        on=entry.on,
        read=entry.version,
        reading=reading,
        as_read=None if reading == command.reading else command.reading,
        rollover_digits=digits,
        retailer_delay=delay,
        confirmed=command.confirmed,
        reason=command.reason,
    )
    warnings = [
        msg(
            "That day's exchange still gives the old meter's last reading as {reading}.",
            code="exchange-keeps-reading",
            reading=each.reading,
        )
        for each in entries_on(timeline.account, entry.on)
        if (each.kind, each.meter) == ("exchanged", entry.meter)
        and each.reading == entry.reading != reading
    ]
    message = msg(
        "Corrected the reading on {day} from {reading} to {other_reading}.",
        day=entry.on,
        reading=entry.reading,
        other_reading=reading,
    )
    return Decision(message, [event], warnings=warnings)


def _moved(
    command: CorrectRead,
    day: date,
    entry: MeterEntry,
    timeline: Timeline,
    digits: int | None,
    delay: bool,
) -> list[Event]:
    """The start or the end of supply moves with its reading."""
    if entry.kind == "carried":
        raise Refused(
            msg(
                "A carried-over reading cannot be moved. Carry over again.",
                code="cannot-move-carried-reading",
            )
        )
    if any(
        (e.meter, e.kind) == (entry.meter, entry.kind) for e in entries_on(timeline.account, day)
    ):
        raise Refused(
            msg(
                "The account has such an entry on {day} already.", code="entry-on-that-day", day=day
            ),
            "taken_on",
        )
    events: list[Event] = [ReadVoided(on=entry.on, read=entry.version, reason=command.reason)]
    eve = DAY * (entry.kind != "opening")
    for effective, change in timeline.changes:
        is_its_own = change.origin == "new" if entry.kind == "opening" else not change.tariff
        if is_its_own and effective == entry.on + eve and entry.kind in ("opening", "read"):
            _check_stays_in_order(timeline, effective, day + eve)
            moved = ChangeMoved(
                on=change.decided_on,
                change=change.version,
                effective=day + eve,
                reason=command.reason,
            )
            events.append(moved)
    if entry.kind == "exchanged":
        assert entry.new_reading is not None
        old_reading = counted(command.reading, timeline.account, timeline.catalog, digits)
        exchange = MeterExchanged(
            on=day, meter=entry.meter, old_reading=old_reading, new_reading=entry.new_reading,
            rollover_digits=digits,
        )  # fmt: skip
        # An error that was found in the old meter ends with it.
        for each in timeline.account.adjustments:
            if each.error and (each.meter, each.last) == (entry.meter, entry.on):
                events += [
                    AdjustmentVoided(on=each.last, adjustment=each.version, reason=command.reason),
                    MeterErred(
                        on=day, read_from=min(each.first, day), meter=entry.meter,
                        error=each.error, reason=command.reason,
                    ),
                ]  # fmt: skip
        return [*events, exchange]
    assert entry.kind != "estimated"
    after = with_events(timeline, *events)
    # It stays its month's read, even where it now falls in the month before or after.
    is_near = entry.cycle and len(events) == 1 and month_of(day) != entry.cycle
    cycle = (
        cycle_for(after, day, entry.cycle if is_near else None) if entry.kind == "read" else None
    )
    read = meter_read(
        after, entry.kind, day, entry.meter, command.reading, digits, cycle=cycle,
        retailer_delay=delay, confirmed=command.confirmed,
    )  # fmt: skip
    return [*events, read]


def _check_stays_in_order(timeline: Timeline, old: date, new: date) -> None:
    check_day_is_free(timeline, new)
    for day, _ in timeline.changes:
        if min(old, new) < day < max(old, new):
            check_day_is_free(timeline, day)


def void_read(command: VoidRead, draft: DraftLedger) -> Decision:
    entry = _entries(command, draft.timeline(command.account))[-1]
    if entry.kind == "carried":
        raise Refused(
            msg(
                "A carried-over reading cannot be voided. Correct it, or carry over again.",
                code="cannot-void-carried-reading",
            )
        )
    event = ReadVoided(on=entry.on, read=entry.version, reason=command.reason)
    return Decision(msg("Voided the entry of {day}.", day=entry.on), [event])
