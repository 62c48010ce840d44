"""Deciding notices of a supply stop, the stop and the reconnection, and the undoing of each."""

from datetime import date

from events import stops
from events.accounts import Details
from events.base import Event
from events.errors import Refused
from events.messages import msg, word
from events.meters import ReadVoided
from ledger.commands import (
    GiveStopNotice,
    Read,
    Reconnect,
    StopSupply,
    VoidReconnection,
    VoidStop,
    VoidStopNotice,
)
from ledger.recording.deciders.applications import with_events
from ledger.recording.deciders.reads import entries_on, reading_events
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.draft import DraftLedger
from projections.account.state import Account
from projections.dates import DAY
from projections.money.arrears import arrears
from projections.money.stopping import Next, Step, Suspense, next_step

MOST_DAYS_AHEAD = 180


def _due(account: Account, day: date, draft: DraftLedger, *wanted: Step) -> Next:
    due = next_step(account, draft.catalog, day)
    if due.step not in wanted or day < due.due_on:
        raise Refused(
            msg(
                "The next step for account {account} is: {step}, from {day}.",
                code="step-not-due",
                account=account.id,
                step=word(due.step),
                day=due.due_on,
            )
        )
    payers = filter(None, (account, draft.payer_of(account)))
    known = [(each, draft.details(Details, each, each.details_version)) for each in payers]
    Suspense(draft.receipts.waiting(account.retailer)).check(account, due, known)
    return due


def give_stop_notice(command: GiveStopNotice, draft: DraftLedger) -> Decision:
    account = draft.recent(command.account)
    if any(each.on == command.on for each in account.chased.notices):
        return DUPLICATE
    due = _due(account, command.on, draft, "stop-notice", "final-notice")
    stop_on, latest = command.stop_on or due.stop_on, due.stop_on + MOST_DAYS_AHEAD * DAY
    if not due.stop_on <= stop_on <= latest:
        raise Refused(
            msg(
                "The stop must be from {first} to {last}.",
                code="stop-day-out-of-range",
                first=due.stop_on,
                last=latest,
            ),
            "stop_on",
        )
    event = stops.StopNoticeSent(
        on=command.on, stop_on=stop_on, final=due.step == "final-notice", invoices=due.invoices
    )
    message = msg(
        "Recorded a {step} to account {account}: ¥{amount:,}, or a stop from {day}.",
        step=word(due.step),
        account=account.id,
        amount=event.yen,
        day=stop_on,
    )
    return Decision(message, [event])


def void_stop_notice(command: VoidStopNotice, draft: DraftLedger) -> Decision:
    if not (notices := draft.recent(command.account).chased.notices):
        raise Refused(
            msg(
                "Account {account} has no notice of a stop.",
                code="no-stop-notice",
                account=command.account,
            )
        )
    last = notices[-1]
    event = stops.StopNoticeVoided(on=last.on, notice=last.version, reason=command.reason)
    return Decision(msg("Voided the notice of {day}.", day=last.on), [event])


def stop_supply(command: StopSupply, draft: DraftLedger) -> Decision:
    timeline, day = draft.timeline(command.account), command.on
    account, events = timeline.account, list[Event]()
    # With the stop recorded, this is the reading of another meter, or a repeat.
    if not account.chased.stop_on(day):
        contract = timeline.contract_on(day)
        if not (command.override and contract):
            _due(account, day, draft, "stop")
        in_this_supply = (
            e for e in account.chased.stops if contract and e.on >= contract.supply_since
        )
        if any(e.on < day < e.resumes_on for e in in_this_supply):
            raise Refused(
                msg(
                    "Supply was not back before {day}. Use reconnect first.",
                    code="not-reconnected",
                    day=day,
                )
            )
        events.append(stops.SupplyStopped(on=day, override=command.override))
    read = Read(**command.model_dump(exclude={"override"}))
    events += reading_events(read, with_events(timeline, *events))
    message = msg(
        "Recorded the stop of account {account} on {day}, at the reading {reading}.",
        account=account.id,
        day=day,
        reading=command.reading,
    )
    return Decision(message, events) if events else DUPLICATE


def _no_stop(account: Account) -> Refused:
    return Refused(msg("Account {account} has no such stop.", code="no-stop", account=account.id))


def void_stop(command: VoidStop, draft: DraftLedger) -> Decision:
    timeline = draft.timeline(command.account)
    account = timeline.account
    named = [each.on for each in account.chased.stops if command.stopped_on in (None, each.on)]
    if not named:
        raise _no_stop(account)
    day = named[-1]
    # A regular read stays, as does one that ends a contract.
    ends_contract = any(effective == day + DAY for effective, _ in timeline.changes)
    reads = [
        ReadVoided(on=day, read=each.version, reason=command.reason)
        for each in entries_on(account, day)
        if each.kind == "read" and not (each.cycle or ends_contract)
    ]
    void = stops.StopVoided(on=day, reason=command.reason)
    stays = msg(
        "That day's reading stays, as it also ends a month or a contract. "
        "If it is wrong, use void-read.",
        code="stop-reading-stays",
    )
    has_read = any(each.kind == "read" for each in entries_on(account, day))
    message = msg("Voided the stop of {day}.", day=day)
    return Decision(message, [*reads, void], warnings=[stays] * (has_read and not reads))


def reconnect(command: Reconnect, draft: DraftLedger) -> Decision:
    account, day = draft.whole(command.account), command.on
    stop = next((each for each in reversed(account.chased.stops) if each.on <= day), None)
    if stop is None:
        raise _no_stop(account)
    if stop.reconnected_on == day:
        return DUPLICATE
    events: list[Event] = [stops.SupplyReconnected(on=day, stopped_on=stop.on)]
    if stop.reconnected_on:
        if not command.reason:
            raise Refused(
                msg(
                    "Supply has been back since {day}. To correct that day, give a reason.",
                    code="reconnected-already",
                    day=stop.reconnected_on,
                ),
                "reason",
            )
        wrong = {"on": stop.reconnected_on, "stopped_on": stop.on, "reason": command.reason}
        events.insert(0, stops.ReconnectionVoided.model_validate(wrong))
    unpaid = sum(each.unpaid for each in arrears(account, draft.catalog, draft.today))
    still = msg("¥{amount:,} is still overdue.", code="still-overdue", amount=unpaid)
    message = msg(
        "Recorded the reconnection of account {account} on {day}.", account=account.id, day=day
    )
    return Decision(message, events, warnings=[still] * bool(unpaid))


def void_reconnection(command: VoidReconnection, draft: DraftLedger) -> Decision:
    account = draft.whole(command.account)
    last = account.chased.stops[-1] if account.chased.stops else None
    if not (last and last.reconnected_on):
        raise Refused(
            msg(
                "Account {account} has no reconnection after its last stop.",
                code="no-reconnection",
                account=account.id,
            )
        )
    event = stops.ReconnectionVoided(
        on=last.reconnected_on, stopped_on=last.on, reason=command.reason
    )
    return Decision(msg("Voided the reconnection of {day}.", day=event.on), [event])
