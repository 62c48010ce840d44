"""Deciding what is noted of a meter for those who visit it."""

from datetime import date

from events.errors import Refused
from events.messages import commas, msg
from events.meters import FIRST_METER, MeterDescribed, WalkOrderSet
from ledger.commands import ExchangeMeter, SetMeter, SetWalkOrder
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.draft import DraftLedger
from projections.account.plates import expiry, plate_on
from projections.account.state import Plate
from projections.contracts.timeline import Timeline
from projections.dates import add_months, month_of
from projections.metering.periods import Metering

_LONGEST_MONTHS = 121


def description(command: SetMeter | ExchangeMeter, known: Plate, today: date) -> MeterDescribed:
    """What the command says, over what is known."""
    size, expires = command.size or known.size, command.expires or known.expires
    if command.verified:
        if command.expires or not size:
            raise Refused(
                msg(
                    "Give the month of expiry, or else the month of verification with the size.",
                    code="expiry-or-verification",
                ),
                "verified",
            )
        expires = expiry(command.verified, size)
    is_ahead = (command.verified or "") > month_of(today)
    if is_ahead or (expires or "") > add_months(month_of(today), _LONGEST_MONTHS):
        raise Refused(
            msg(
                "A meter that has been verified by now cannot last until {month}.",
                code="expiry-too-far",
                month=expires,
            ),
            "verified" if command.verified else "expires",
        )
    return MeterDescribed(
        on=known.on,
        meter=known.meter,
        serial=command.serial or known.serial,
        size=size,
        expires=expires,
        with_exchange=known.with_exchange,
    )


def _meter(command: SetMeter, timeline: Timeline, day: date) -> str:
    """Before supply starts and after it ends, it is one that the account has at some time."""
    entries = timeline.account.meter_entries
    meters = set(Metering(timeline, day).dials.readings) or {e.meter for e in entries if e.meter}
    if command.meter and (command.meter in meters or not meters):
        return command.meter
    if command.meter:
        raise Refused(
            msg(
                "There is no meter {meter} on {day}. In place: {readings}.",
                code="unknown-meter",
                meter=command.meter,
                day=day,
                readings=commas(sorted(meters)),
            ),
            "meter",
        )
    if len(meters) > 1:
        raise Refused(
            msg(
                "The account has meters {meters} on {day}. Name one.",
                code="meter-needed",
                meters=commas(sorted(meters)),
                day=day,
            ),
            "meter",
        )
    return meters.pop() if meters else FIRST_METER


def set_meter(command: SetMeter, draft: DraftLedger) -> Decision:
    timeline, day = draft.timeline(command.account), command.in_place_on or draft.today
    draft.check_has_come(day, "in_place_on")
    if not any((command.serial, command.size, command.expires, command.verified, command.forget)):
        raise Refused(msg("Give at least one detail to change.", code="no-detail-given"))
    # As of its last entry, so that an exchange that is recorded late still comes after it.
    seen = [each.on for each in timeline.account.meter_entries if each.on <= day]
    blank = Plate(_meter(command, timeline, day), max(seen, default=day))
    known = plate_on(timeline.account, blank.meter, day) or blank
    # Dated as the one that it corrects, so that both are of one meter whatever is voided later.
    start = Plate(known.meter, known.on, with_exchange=known.with_exchange)
    event = description(command, start if command.forget else known, draft.today)
    if (event.serial, event.size, event.expires) == (known.serial, known.size, known.expires):
        return DUPLICATE
    return Decision(msg("Noted the meter of account {account}.", account=command.account), [event])


def set_walk_order(command: SetWalkOrder, draft: DraftLedger) -> Decision:
    place = command.walk_order or None
    if draft.recent(command.account).walk_order == place:
        return DUPLICATE
    message = msg("Set the walking order of account {account}.", account=command.account)
    return Decision(message, [WalkOrderSet(on=draft.today, walk_order=place)])
