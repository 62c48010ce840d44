"""Deciding changes to the meters themselves, and interruptions of supply."""

from events.errors import Refused
from events.meters import InterruptionVoided, MeterExchanged, SupplyInterrupted
from ledger.commands import AddMeter, ExchangeMeter, Interrupt, RemoveMeter, VoidInterruption
from ledger.recording.deciders.reads import counted, meter_read, which_meter
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.draft import DraftLedger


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
    for entry in account.meter_entries:
        if (entry.on, entry.meter, entry.kind) == (day, meter, "exchanged"):
            if (entry.reading, entry.new_reading) == (exchange.old_reading, exchange.new_reading):
                return DUPLICATE
            if not command.reason:
                raise Refused(f"An exchange on {day} is recorded. To replace it, give a reason.")
            exchange = exchange.model_copy(
                update={"replaces": entry.version, "reason": command.reason}
            )
    return Decision(f"Recorded the exchange of meter {meter} on {day}.", [exchange])


def add_meter(command: AddMeter, draft: DraftLedger) -> Decision:
    timeline = draft.timeline(command.account)
    event = meter_read(timeline, "fitted", command.on, command.meter, command.reading)
    return Decision(f"Added meter {command.meter} on {command.on}.", [event])


def remove_meter(command: RemoveMeter, draft: DraftLedger) -> Decision:
    timeline = draft.timeline(command.account)
    event = meter_read(
        timeline, "removed", command.on, command.meter, command.reading, command.rollover_digits
    )
    return Decision(f"Removed meter {command.meter} on {command.on}.", [event])


def interrupt(command: Interrupt, draft: DraftLedger) -> Decision:
    timeline, first, last = draft.timeline(command.account), command.on, command.last_day
    if not first <= last <= draft.today:
        raise Refused(f"last_day must be from {first} to the business date, {draft.today}.")
    if not timeline.contract_on(first):
        raise Refused(f"Account {command.account} has no contract on {first}.")
    for other_first, other_last in timeline.account.interruptions:
        if first <= other_last and other_first <= last:
            raise Refused(f"It overlaps the interruption from {other_first} to {other_last}.")
    event = SupplyInterrupted(on=first, last_day=last, reason=command.reason)
    return Decision(f"Recorded that there was no gas from {first} to {last}.", [event])


def void_interruption(command: VoidInterruption, draft: DraftLedger) -> Decision:
    if command.on not in dict(draft.whole(command.account).interruptions):
        raise Refused(f"Account {command.account} has no interruption beginning on {command.on}.")
    event = InterruptionVoided(on=command.on, reason=command.reason)
    return Decision(f"Voided the interruption from {command.on}.", [event])
