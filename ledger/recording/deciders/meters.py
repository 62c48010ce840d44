"""Deciding changes to the meters themselves, and interruptions of supply."""

from events.errors import Refused
from events.messages import msg
from events.meters import InterruptionVoided, MeterExchanged, SupplyInterrupted
from ledger.commands import AddMeter, ExchangeMeter, Interrupt, RemoveMeter, VoidInterruption
from ledger.recording.deciders.plates import description
from ledger.recording.deciders.reads import counted, meter_read, which_meter
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.draft import DraftLedger
from projections.account.plates import plate_on
from projections.account.state import Plate


def exchange_meter(command: ExchangeMeter, draft: DraftLedger) -> Decision:
    timeline, day = draft.timeline(command.account), command.on
    account, meter = timeline.account, which_meter(timeline, day, command.meter)
    exchange = MeterExchanged(
        on=day,
        meter=meter,
        old_reading=counted(command.old_reading, account, draft.catalog, command.rollover_digits),
        new_reading=counted(command.new_reading, account, draft.catalog),
        rollover_digits=command.rollover_digits,
    )
    plate = description(command, Plate(meter, day, with_exchange=True), draft.today)
    described = [plate] if plate.serial or plate.size or plate.expires else []
    for entry in account.meter_entries:
        if (entry.on, entry.meter, entry.kind) == (day, meter, "exchanged"):
            if (entry.reading, entry.new_reading) == (exchange.old_reading, exchange.new_reading):
                known = plate_on(account, meter, day) or Plate(meter, day)
                noted = known.serial, known.size, known.expires
                if not described or noted == (plate.serial, plate.size, plate.expires):
                    return DUPLICATE
                message = msg("Noted the meter of account {account}.", account=account.id)
                return Decision(message, described)
            if not command.reason:
                raise Refused(
                    msg(
                        "An exchange on {day} is recorded. To replace it, give a reason.",
                        code="exchanged-already",
                        day=day,
                    )
                )
            exchange = exchange.model_copy(
                update={"replaces": entry.version, "reason": command.reason}
            )
    return Decision(
        msg("Recorded the exchange of meter {meter} on {day}.", meter=meter, day=day),
        [exchange, *described],
    )


def add_meter(command: AddMeter, draft: DraftLedger) -> Decision:
    timeline = draft.timeline(command.account)
    event = meter_read(timeline, "fitted", command.on, command.meter, command.reading)
    return Decision(
        msg("Added meter {meter} on {day}.", meter=command.meter, day=command.on), [event]
    )


def remove_meter(command: RemoveMeter, draft: DraftLedger) -> Decision:
    timeline = draft.timeline(command.account)
    event = meter_read(
        timeline, "removed", command.on, command.meter, command.reading, command.rollover_digits
    )
    return Decision(
        msg("Removed meter {meter} on {day}.", meter=command.meter, day=command.on), [event]
    )


def interrupt(command: Interrupt, draft: DraftLedger) -> Decision:
    timeline, first, last = draft.timeline(command.account), command.on, command.last_day
    if not first <= last <= draft.today:
        raise Refused(
            msg(
                "last_day must be from {first} to the business date, {today}.",
                code="last-day-out-of-range",
                first=first,
                today=draft.today,
            )
        )
    if not timeline.contract_on(first):
        raise Refused(
            msg(
                "Account {account} has no contract on {day}.",
                code="no-contract",
                account=command.account,
                day=first,
            )
        )
    for other_first, other_last in timeline.account.interruptions:
        if first <= other_last and other_first <= last:
            raise Refused(
                msg(
                    "It overlaps the interruption from {other_first} to {other_last}.",
                    code="interruptions-overlap",
                    other_first=other_first,
                    other_last=other_last,
                )
            )
    event = SupplyInterrupted(on=first, last_day=last, reason=command.reason)
    return Decision(
        msg("Recorded that there was no gas from {first} to {last}.", first=first, last=last),
        [event],
    )


def void_interruption(command: VoidInterruption, draft: DraftLedger) -> Decision:
    if command.on not in dict(draft.whole(command.account).interruptions):
        raise Refused(
            msg(
                "Account {account} has no interruption beginning on {day}.",
                code="unknown-interruption",
                account=command.account,
                day=command.on,
            )
        )
    event = InterruptionVoided(on=command.on, reason=command.reason)
    return Decision(msg("Voided the interruption from {day}.", day=command.on), [event])
