"""Deciding that two accounts have had each other's readings."""

from datetime import date

from events.base import Event
from events.errors import Refused
from events.messages import msg, plural
from events.meters import MeterExchanged, ReadCorrected
from ledger.commands import SwapMeters
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.draft import DraftLedger
from projections.account.state import Account, MeterEntry


def the_pair(accounts: tuple[str, ...], draft: DraftLedger) -> tuple[Account, Account]:
    """Two accounts that readings are to pass between."""
    one, other = map(draft.whole, accounts)
    if one.id == other.id or one.retailer != other.retailer:
        raise Refused(msg("Name another account of the same retailer.", code="not-a-pair"))
    for account in (one, other):
        if len({entry.meter for entry in account.meter_entries if entry.meter}) > 1:
            raise Refused(
                msg(
                    "Account {account} has had several meters side by side. "
                    "Mend its reads with correct-read or void-read.",
                    code="pair-with-several-meters",
                    account=account.id,
                )
            )
    return one, other


def _by_occasion(account: Account, since: date) -> dict[object, MeterEntry]:
    """A month's reads can be days apart, and so can the first readings."""

    def occasion(entry: MeterEntry) -> object:
        if entry is account.meter_entries[0] and entry.kind in ("opening", "carried"):
            return "first"
        return entry.cycle or (entry.kind, entry.on)

    entries = [e for e in account.meter_entries if e.on >= since and e.kind != "estimated"]
    # From an exchange that day, and not from the read of the old meter before it.
    first = next((i for i, e in enumerate(entries) if (e.on, e.kind) == (since, "exchanged")), 0)
    return {occasion(entry): entry for entry in entries[first:]}


def _given(pairs: list[tuple[MeterEntry, MeterEntry]], source: Account, reason: str) -> list[Event]:
    events: list[Event] = []
    for index, (own, theirs) in enumerate(pairs):
        if theirs.new_reading is None:
            events.append(
                ReadCorrected(
                    on=own.on,
                    read=own.version,
                    reading=theirs.reading,
                    rollover_digits=theirs.rollover_digits,
                    retailer_delay=own.retailer_delay,
                    confirmed=theirs.on in source.confirmed,
                    reason=reason,
                )
            )
            continue
        # Where an exchange began the mix-up, the meter that it took out was the right one.
        old = theirs if index else own
        events.append(
            MeterExchanged(
                on=own.on,
                meter=own.meter,
                old_reading=old.reading,
                new_reading=theirs.new_reading,
                rollover_digits=old.rollover_digits,
                replaces=own.version,
                reason=reason,
            )
        )
    return events


def swap_meters(command: SwapMeters, draft: DraftLedger) -> Decision:
    one, other = the_pair(command.accounts, draft)
    ours, theirs = (_by_occasion(each, command.since or date.min) for each in (one, other))
    for account, own, lacking in ((one, ours, theirs), (other, theirs, ours)):
        if alone := [entry for occasion, entry in own.items() if occasion not in lacking]:
            raise Refused(
                msg(
                    "Account {account}'s entry of {day} has no counterpart on the other account. "
                    "Record that, give a later since, or use a file of correct-read.",
                    code="swap-lacks-counterpart",
                    account=account.id,
                    day=alone[0].on,
                )
            )
    pairs = [(entry, theirs[occasion]) for occasion, entry in ours.items()]
    if not pairs:
        raise Refused(msg("There are no readings to swap.", code="nothing-to-swap"))
    # Sent again, it would swap them back.
    events = draft.events(one.id)
    last = (events[(entry.corrected_by or entry.version) - 1] for entry, _ in pairs)
    if all(getattr(event, "reason", None) == command.reason for event in last):
        return Decision(msg("They are swapped already. To swap them back, give another reason."))
    if all((a.reading, a.new_reading) == (b.reading, b.new_reading) for a, b in pairs):
        return DUPLICATE
    back = _given([(b, a) for a, b in pairs], one, command.reason)
    message = plural(
        "Swapped {count} reading between accounts {account} and {other}.",
        "Swapped {count} readings between accounts {account} and {other}.",
        len(pairs),
        account=one.id,
        other=other.id,
    )
    return Decision(message, _given(pairs, other, command.reason), elsewhere=(other.id, back))
