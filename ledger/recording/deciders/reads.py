"""Deciding readings. Whether they agree with the others is checked as they are recorded."""

from collections.abc import Mapping
from datetime import date
from decimal import ROUND_DOWN, Decimal
from typing import Any

from events import stored_messages
from events.base import RULES_VERSION, Event
from events.errors import Refused
from events.messages import commas, msg
from events.meters import (
    FIRST_METER,
    MeterRead,
    ReadEstimated,
    ReadKind,
    ReadVoided,
    UsageConfirmed,
)
from ledger.commands import ConfirmRead, Estimate, Read
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.draft import DraftLedger
from projections.account.state import Account, MeterEntry
from projections.catalog import Catalog
from projections.contracts.timeline import Timeline
from projections.dates import DAY, add_months, month_of
from projections.metering.periods import Metering
from projections.rating.rounding import EXACT


def counted(
    reading: Decimal, account: Account, catalog: Catalog, digits: int | None = None
) -> Decimal:
    if digits and reading >= 10**digits:
        raise Refused(
            msg(
                "A meter of {digits} digits cannot show {reading}.",
                code="reading-over-digits",
                digits=digits,
                reading=reading,
            )
        )
    places = catalog.retailers[account.retailer].reading_decimals
    return reading.quantize(Decimal("0.1" if places else "1"), ROUND_DOWN, EXACT)


def meter_read(
    timeline: Timeline,
    kind: ReadKind,
    on: date,
    meter: str,
    reading: Decimal,
    rollover_digits: int | None = None,
    **rest: Any,
) -> MeterRead:
    value = counted(reading, timeline.account, timeline.catalog, rollover_digits)
    return MeterRead(
        on=on,
        kind=kind,
        meter=meter,
        reading=value,
        as_read=None if value == reading else reading,
        rollover_digits=rollover_digits,
        rules_version=RULES_VERSION,
        **rest,
    )


def which_meter(timeline: Timeline, day: date, named: str | None) -> str:
    if named:
        return named
    account = timeline.account
    if account.closed and not account.meter_entries:
        meters = set(account.closed.dials)
    else:
        that_day = {entry.meter for entry in entries_on(account, day) if entry.meter}
        meters = that_day | Metering(timeline, day - DAY).dials.readings.keys()
    if len(meters) > 1:
        raise Refused(
            msg(
                "The account has meters {meters} on {day}. Name one.",
                code="meter-needed",
                meters=commas(sorted(meters)),
                day=day,
            )
        )
    return meters.pop() if meters else FIRST_METER


def check_cycle(month: str, day: date, others: Mapping[str, date]) -> None:
    if not add_months(month, -1) <= month_of(day) <= add_months(month, 1):
        raise Refused(
            msg(
                "{day} is too far from {month} to be that month's read.",
                code="read-far-from-month",
                day=day,
                month=month,
            )
        )
    for other, other_day in others.items():
        if other != month and (other_day == day or (other < month) != (other_day < day)):
            raise Refused(
                msg(
                    "The read for {month} on {day} is out of order with {other}'s on {other_day}.",
                    code="reads-out-of-order",
                    month=month,
                    day=day,
                    other=other,
                    other_day=other_day,
                )
            )


def cycle_for(timeline: Timeline, day: date, stated: str | None) -> str | None:
    """The month whose regular read this is. None for a reading that only ends a period."""
    calendar, own = timeline.calendar, month_of(day)
    nearby = (own, add_months(own, -1), add_months(own, 1))
    month = stated or next((each for each in nearby if calendar.read_date(each) == day), own)
    ends_contract = any(change.day == day + DAY for _, change in timeline.changes)
    ends_period = ends_contract or timeline.account.chased.stop_on(day)
    if ends_period and not stated and calendar.read_date(month) != day:
        return None
    if calendar.taken.get(month, day) != day:
        raise Refused(
            msg(
                "The regular read for {month} was taken on {taken}. "
                "Void that one, or say with `month` which month this read is for.",
                code="month-read-already",
                month=month,
                taken=calendar.taken[month],
            ),
            "on",
        )
    check_cycle(month, day, calendar.taken)
    return month


def entries_on(account: Account, day: date) -> list[MeterEntry]:
    return [entry for entry in account.meter_entries if entry.on == day]


def reading_events(command: Read, timeline: Timeline) -> list[Event]:
    """None where the reading is recorded already."""
    account, day = timeline.account, command.on
    meter, entries = which_meter(timeline, day, command.meter), entries_on(account, day)
    contract = timeline.contract_on(day)
    same_kinds = ["read", "carried"]
    if contract and contract.start == day and contract.began_by.origin == "new":
        if not any(entry.kind == "opening" for entry in entries):
            return [meter_read(timeline, "opening", day, meter, command.reading)]
        # A second reading that day is a new one only if the regular read is due, or supply ends.
        calendar = timeline.calendar
        is_due = command.month or calendar.read_date(calendar.cycle_of(day)) == day
        if not is_due and contract.end != day:
            same_kinds += ["opening", "fitted"]
    for entry in entries:
        if entry.meter == meter and entry.kind in same_kinds:
            if entry.reading != counted(command.reading, account, timeline.catalog):
                raise Refused(
                    msg(
                        "The reading on {day} is recorded as {reading}. Use correct-read.",
                        code="reading-differs",
                        day=day,
                        reading=entry.reading,
                    ),
                    "reading",
                )
            newly_confirmed = command.confirmed and day not in account.confirmed
            return [UsageConfirmed(on=day)] if newly_confirmed else []
    read = meter_read(
        timeline,
        "read",
        day,
        meter,
        command.reading,
        cycle=cycle_for(timeline, day, command.month),
        rollover_digits=command.rollover_digits,
        confirmed=command.confirmed,
        retailer_delay=command.retailer_delay,
    )
    replaced = [
        ReadVoided(on=day, read=entry.version, reason=stored_messages.READ_AFTER_ALL())
        for entry in entries
        if entry.kind == "estimated"
    ]
    return [*replaced, read]


def _timeline_from(day: date, account_id: str, draft: DraftLedger) -> Timeline:
    account = draft.recent(account_id)
    # A period that ended between regular reads has its season from the next of them.
    if account.closed and (day <= account.closed.through or not account.closed.on_regular_read):
        account = draft.whole(account_id)
    return Timeline(account, draft.catalog)


def read(command: Read, draft: DraftLedger) -> Decision:
    events = reading_events(command, _timeline_from(command.on, command.account, draft))
    message = msg(
        "Recorded the reading {reading} on {day} for account {account}.",
        reading=command.reading,
        day=command.on,
        account=command.account,
    )
    return Decision(message, events) if events else DUPLICATE


def estimate(command: Estimate, draft: DraftLedger) -> Decision:
    # The usage that it repeats is checked against those before, which a snapshot may have dropped.
    timeline = draft.timeline(command.account)
    if any(
        entry.kind in ("read", "carried", "estimated")
        for entry in entries_on(timeline.account, command.on)
    ):
        raise Refused(
            msg(
                "The account has a reading or an estimate on {day} already.",
                code="read-already",
                day=command.on,
            )
        )
    cycle = cycle_for(timeline, command.on, command.month)
    if cycle is None:
        raise Refused(
            msg(
                "The reading on {day} ends a contract, so it cannot be an estimate.",
                code="contract-end-estimated",
                day=command.on,
            )
        )
    event = ReadEstimated(on=command.on, cycle=cycle, rules_version=RULES_VERSION)
    return Decision(msg("The usage up to {day} is estimated.", day=command.on), [event])


def confirm_read(command: ConfirmRead, draft: DraftLedger) -> Decision:
    timeline = _timeline_from(command.on, command.account, draft)
    period = next((each for each in Metering(timeline).periods if each.end == command.on), None)
    if period is None:
        raise Refused(
            msg(
                "Account {account} has no period that ends on {day}.",
                code="unknown-period",
                account=command.account,
                day=command.on,
            )
        )
    if command.on in timeline.account.confirmed:
        return DUPLICATE
    message = msg(
        "Confirmed {usage} m³ from {start} to {end}.",
        usage=period.usage,
        start=period.start,
        end=period.end,
    )
    return Decision(message, [UsageConfirmed(on=command.on)])
