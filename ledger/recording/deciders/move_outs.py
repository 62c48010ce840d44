"""Deciding that an account's later gas was the next customer's, and the undoing of that."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from functools import reduce

from msgspec.structs import replace

from events.base import Event
from events.contracts import (
    ApplicationMade,
    ChangeMoved,
    ContractAgreed,
    MoveOutCorrected,
    MoveOutReversed,
    Start,
)
from events.errors import Refused
from events.messages import msg, plural, sentences
from events.meters import (
    InterruptionVoided,
    MeterExchanged,
    MeterRead,
    ReadEstimated,
    ReadVoided,
    SupplyInterrupted,
)
from ledger.commands import Cancel, CorrectMoveOut, Read, ReverseMoveOut, Withdraw
from ledger.recording.deciders.applications import with_events
from ledger.recording.deciders.endings import cancel
from ledger.recording.deciders.reads import entries_on, reading_events
from ledger.recording.deciders.swaps import the_pair
from ledger.recording.deciders.withdrawals import withdraw
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.draft import DraftLedger
from projections.account.fold import evolve, replay
from projections.account.state import Account, Change, MeterEntry
from projections.contracts.grounds import FINAL, grounds_to_decline
from projections.contracts.timeline import Timeline
from projections.dates import DAY


def _recorded(entry: MeterEntry, confirmed: bool) -> Event:
    on, meter, digits = entry.on, entry.meter, entry.rollover_digits
    if entry.kind == "estimated":
        return ReadEstimated(on=on, cycle=entry.cycle or "", rules_version=entry.rules_version)
    if entry.kind == "exchanged":
        return MeterExchanged(
            on=on, meter=meter, old_reading=entry.reading, rollover_digits=digits,
            new_reading=entry.new_reading or Decimal(0),
        )  # fmt: skip
    return MeterRead(
        on=on, kind=entry.kind, meter=meter, reading=entry.reading, cycle=entry.cycle,
        rollover_digits=digits, confirmed=confirmed, retailer_delay=entry.retailer_delay,
        rules_version=entry.rules_version,
    )  # fmt: skip


def _leaving_just(
    wanted: Sequence[MeterEntry], account: Account, confirmed: Iterable[date], reason: str
) -> list[Event]:
    """The events after which an account has these entries, and no others."""
    gone = [entry for entry in account.meter_entries if entry not in wanted]
    return [
        *(ReadVoided(on=entry.on, read=entry.version, reason=reason) for entry in gone),
        *(_recorded(e, e.on in confirmed) for e in wanted if e not in account.meter_entries),
    ]


def _occasion(entry: MeterEntry) -> object:
    return entry.cycle or (entry.kind, entry.on)


def _moved(change: Change, day: date, reason: str) -> ChangeMoved:
    return ChangeMoved(on=change.decided_on, change=change.version, effective=day, reason=reason)


def _ending(command: CorrectMoveOut, old: Timeline, draft: DraftLedger) -> Decision:
    """The old account's part."""
    account, last_day = old.account, command.on
    later = [change for day, change in old.changes if day > last_day]
    if len(later) == 1 and not later[0].tariff and old.contract_on(last_day):
        ended = Decision(events=[_moved(later[0], last_day + DAY, command.reason)])
    else:
        ended = cancel(Cancel(account=account.id, on=last_day), draft)
    kept = [entry for entry in account.meter_entries if entry.on <= last_day]
    if len(kept) == len(account.meter_entries) or not kept:
        raise Refused(
            msg(
                "Account {account} needs readings both up to {day} and after it. "
                "With none after it, use cancel.",
                code="no-reads-to-move",
                account=account.id,
                day=last_day,
            ),
            "on",
        )
    if adjusted := [each.last for each in account.adjustments if each.last > last_day]:
        raise Refused(
            msg(
                "That usage is adjusted already, up to {day}. Use void-adjustment first.",
                code="adjusted-already",
                day=adjusted[0],
            )
        )
    events = [*ended.events, *_leaving_just(kept, account, (), command.reason)]
    if command.reading is not None:
        read = Read(account=account.id, on=last_day, reading=command.reading)
        events += reading_events(read, with_events(old, *events))
    elif not any(entry.kind in ("read", "carried") for entry in entries_on(account, last_day)):
        raise Refused(
            msg("Give the reading of {day}.", code="closing-reading-needed", day=last_day),
            "reading",
        )
    return replace(ended, events=events)


def _moved_in(command: CorrectMoveOut, new: Timeline) -> date:
    start = new.contracts[0].start if new.contracts else None
    day = command.moved_in or min(start or date.max, command.on + DAY)
    is_first = not new.changes or (new.changes[0][1].origin == "new" and day <= (start or date.min))
    if day < command.on or not is_first:
        raise Refused(
            msg(
                "Account {account} needs a new supply that starts no sooner than {day}.",
                code="moved-in-too-soon",
                account=new.account.id,
                day=max(day, command.on),
            ),
            "moved_in",
        )
    if start and start != day and not command.moved_in:
        raise Refused(
            msg(
                "Account {account}'s supply starts on {start}. Say with moved_in whether that "
                "is right, or on which day it began.",
                code="moved-in-needed",
                account=new.account.id,
                start=start,
            ),
            "moved_in",
        )
    return day


def _starting(
    command: CorrectMoveOut, day: date, new: Timeline, left: Timeline, draft: DraftLedger
) -> tuple[list[Event], list[str]]:
    """The new account's contract. It has had the gas, so only a final ground can bar it."""
    if new.changes:
        start, change = new.changes[0]
        return [_moved(change, day, command.reason)] * (start != day), []
    contract = left.contracts[-1]
    tariff = draft.catalog.version_on(contract.tariff, day).tariff
    application = ApplicationMade(on=day, tariff=tariff.id, plan=contract.plan, gas_start=day)
    others = [e for e in draft.neighbours(new.account) if e.account.id != left.account.id]
    grounds = grounds_to_decline(application, tariff, day, new, [left, *others])
    if final := [each.detail for each in grounds if each.code in FINAL]:
        advice = msg(
            "Account {account} cannot have {tariff}. Use apply for another tariff first.",
            code="next-customer-barred",
            account=new.account.id,
            tariff=tariff.id,
        )
        raise Refused(sentences(advice, final[0]), "to_account")
    agreed = ContractAgreed(
        on=day, tariff=tariff.id, plan=contract.plan, start=Start(day=day), new_supply=True
    )
    met = msg(
        "Account {account}'s start on {start} meets a ground to decline.",
        code="start-meets-ground",
        account=new.account.id,
        start=day,
    )
    return [agreed], [sentences(met, each.detail) for each in grounds]


def _standing(account_id: str, draft: DraftLedger) -> tuple[MoveOutCorrected, Account] | None:
    """The last late move-out that it had a part in, and the account as it was before."""
    events, found = draft.events(account_id), list[int]()
    for index, event in enumerate(events):
        if isinstance(event, MoveOutCorrected):
            found.append(index)
        elif isinstance(event, MoveOutReversed):
            found.pop()
    if found and isinstance(event := events[found[-1]], MoveOutCorrected):
        return event, replay(events[: found[-1]])
    return None


def correct_move_out(command: CorrectMoveOut, draft: DraftLedger) -> Decision:
    old, new = (Timeline(each, draft.catalog) for each in the_pair(command.accounts, draft))
    done = _standing(command.account, draft)
    if done and (done[0].on, done[0].to_account) == (command.on, command.to_account):
        return DUPLICATE
    ending, day = _ending(command, old, draft), _moved_in(command, new)
    draft.check_has_come(day, "moved_in")
    left = with_events(old, *ending.events)
    events, warnings = _starting(command, day, new, left, draft)

    later = [entry for entry in old.account.meter_entries if entry.on > command.on]
    own = [e for e in new.account.meter_entries if e.kind != "opening" or e.on == day or not events]
    known = set(map(_occasion, own))
    moving = [
        replace(entry, version=0)
        for entry in later
        if entry.on >= day and (entry.cycle or entry.kind == "exchanged")
        if _occasion(entry) not in known
    ]
    opening = []
    if ("opening", day) not in known:
        vacant = (entry for entry in later if entry.on < day)
        last = [e for e in (*left.account.meter_entries, *vacant) if e.kind != "estimated"][-1]
        reading = last.reading if last.new_reading is None else last.new_reading
        opening.append(MeterEntry(0, day, "opening", last.meter, reading))
    wanted = [*opening, *own, *moving]
    events += _leaving_just(wanted, new.account, old.account.confirmed, command.reason)
    events += [
        SupplyInterrupted(on=max(first, day), last_day=last_day, reason=command.reason)
        for first, last_day in old.account.interruptions
        if day <= last_day
        and not any(a <= last_day and first <= b for a, b in new.account.interruptions)
    ]

    if paid := sum(e.amount for e in old.account.payments if e.on > moving[0].on) if moving else 0:
        warnings.append(
            msg(
                "¥{paid:,} was paid on account {account} since. "
                "Move any that was the next customer's with correct-payment.",
                code="paid-since-move-out",
                paid=paid,
                account=command.account,
            )
        )
    noted = MoveOutCorrected(
        on=command.on,
        from_account=command.account,
        to_account=command.to_account,
        moved_in=day,
        reason=command.reason,
        last_moved=moving[-1].on if moving else None,
    )
    message = sentences(
        msg(
            "Supply to account {account} ends on {last_day}.",
            account=command.account,
            last_day=command.on,
        ),
        plural(
            "Account {account} has it from {day}, with {count} later read.",
            "Account {account} has it from {day}, with {count} later reads.",
            len(moving),
            account=command.to_account,
            day=day,
        ),
    )
    return Decision(
        message,
        [noted, *ending.events],
        warnings=[*ending.warnings, *warnings],
        elsewhere=(command.to_account, [noted, *events]),
    )


def _as_before(
    account: Account, before: Account, day: date, is_start: bool, reason: str, draft: DraftLedger
) -> Decision:
    """Withdraws the start or the end of supply on a day, or moves it back to where it was."""
    effective = day if is_start else day + DAY
    for was in before.changes:
        now = next((each for each in account.changes if each.version == was.version), None)
        if now and was.day and (now.day, bool(now.tariff)) == (effective, is_start):
            return Decision(events=[_moved(now, was.day, reason)] * (was.day != effective))
    mistaken = Withdraw(
        account=account.id, on=draft.today, reason=reason, effective=day, mistake=True
    )
    return withdraw(mistaken, draft)


def reverse_move_out(command: ReverseMoveOut, draft: DraftLedger) -> Decision:
    (old, new), reason = the_pair(command.accounts, draft), command.reason
    ours, theirs = _standing(old.id, draft), _standing(new.id, draft)
    if not (ours and theirs and ours[0] == theirs[0] and ours[0].from_account == old.id):
        raise Refused(
            msg(
                "The last late move-out of these accounts is not from {account} to {other}.",
                code="no-move-out-to-reverse",
                account=old.id,
                other=new.id,
            )
        )
    (done, old_before), new_before = ours, theirs[1]
    resumed = _as_before(old, old_before, done.on, False, reason, draft)
    unstarted = _as_before(new, new_before, done.moved_in, True, reason, draft)

    # The reads go back as they now are. With them go later ones, unless the contract is its own.
    had = [entry for entry in old_before.meter_entries if entry.on >= done.on]
    own = set(map(_occasion, new_before.meter_entries))
    moved = set(map(_occasion, had)) - own
    back = {
        _occasion(entry): replace(entry, version=0)
        for entry in new.meter_entries
        if entry.kind != "opening" and (_occasion(entry) in moved or not new_before.changes)
    }
    returned = sorted(({_occasion(e): e for e in had} | back).values(), key=lambda e: e.on)
    to_old = [*(entry for entry in old.meter_entries if entry.on < done.on), *returned]
    to_new = [
        *(entry for entry in new_before.meter_entries[:1] if entry.kind == "opening"),
        *(e for e in new.meter_entries[1:] if _occasion(e) not in back),
    ]
    noted = MoveOutReversed(on=done.on, reason=reason)
    confirmed = {*old_before.confirmed, *new.confirmed}

    def events(account: Account, decided: Decision, wanted: list[MeterEntry]) -> list[Event]:
        after = reduce(evolve, decided.events, account)
        return [noted, *decided.events, *_leaving_just(wanted, after, confirmed, reason)]

    there = events(new, unstarted, to_new)
    there += [
        InterruptionVoided(on=first, reason=reason)
        for first, last in new.interruptions
        if (first, last) not in new_before.interruptions
        and last in dict(old.interruptions).values()
    ]
    message = msg(
        "Account {account} has its supply and reads back from account {other}.",
        account=old.id,
        other=new.id,
    )
    return Decision(message, events(old, resumed, to_old), elsewhere=(new.id, there))
