"""Deciding how a contract ends."""

from datetime import date

from events import stored_messages
from events.base import Event
from events.contracts import (
    CancellationDeclined,
    ChangeWithdrawn,
    FoundIneligible,
    Ground,
    RenewalObjected,
    RetailerReason,
    Start,
    SupplyCancelled,
)
from events.errors import Refused
from events.messages import msg, sentences, word
from ledger.commands import Cancel, EndTariff, FindIneligible, ObjectToRenewal, Read
from ledger.recording.deciders.applications import (
    NOT_RENEWED,
    change_withdrawn,
    check_day_is_free,
    kept_true,
    standing_grounds,
    start_of,
    tariff_for,
    to_general,
    with_events,
)
from ledger.recording.deciders.reads import reading_events
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.draft import DraftLedger
from projections.contracts.grounds import notice_grounds
from projections.contracts.restriction import restrictions
from projections.contracts.terms import term_on
from projections.contracts.timeline import Contract, Timeline
from projections.dates import DAY
from projections.metering.periods import Metering

INELIGIBLE = "ineligible"


def _contract_on(timeline: Timeline, day: date) -> Contract:
    if contract := timeline.contract_on(day):
        return contract
    raise Refused(
        msg(
            "Account {account} has no contract on {day}.",
            code="no-contract",
            account=timeline.account.id,
            day=day,
        )
    )


def _check_retailer_may_end(timeline: Timeline, day: date, reason: RetailerReason) -> None:
    tariff = timeline.catalog.version_on(_contract_on(timeline, day).tariff, day).tariff
    if reason not in tariff.contract.retailer_may_end:
        raise Refused(
            msg(
                "{tariff} does not let the retailer end it for {reason}: "
                "see contract.retailer_may_end in the tariff.",
                code="retailer-may-not-end",
                tariff=tariff.id,
                reason=word(reason, "reason"),
            )
        )


def cancel(command: Cancel, draft: DraftLedger) -> Decision:
    timeline, last_day = draft.timeline(command.account), command.on
    contract = _contract_on(timeline, last_day)
    later = [(day, change) for day, change in timeline.changes if day > last_day]
    if stop := next(((day, change) for day, change in later if change.tariff is None), None):
        ends = stop[0] - DAY
        if (ends, stop[1].reason) != (last_day, command.reason):
            raise Refused(
                msg(
                    "Supply is cancelled already, as of {ends} ({reason}). Withdraw that first.",
                    code="cancelled-already",
                    ends=ends,
                    reason=word(stop[1].reason or "", "reason"),
                )
            )
        reading = _closing_reading(command, timeline, draft.today)
        return Decision(msg("Recorded the closing reading."), reading) if reading else DUPLICATE

    notice_on = command.notice_on or min(draft.today, last_day)
    if notice_on > min(draft.today, last_day):
        raise Refused(
            msg(
                "notice_on cannot be after the last day, or after the business date.",
                code="notice-on-out-of-range",
            )
        )
    if command.reason == "breach":
        _check_retailer_may_end(timeline, last_day, "breach")
    grounds: tuple[Ground, ...] = ()
    if command.reason == "other-retailer" and not command.notice_by_pipeline:
        grounds = notice_grounds(timeline, contract, notice_on, last_day)
    if standing_grounds(grounds, command.override):
        declined = CancellationDeclined(
            on=notice_on, last_day=last_day, reason=command.reason, grounds=grounds
        )
        return Decision(
            msg(
                "Declined to end supply on {last_day}.",
                code="cancellation-declined",
                last_day=last_day,
            ),
            [declined],
            grounds,
        )

    events: list[Event] = [
        ChangeWithdrawn(on=notice_on, change=change.version, reason=stored_messages.ENDS_BEFORE())
        for _, change in later
    ]
    term = term_on(timeline, contract, last_day)
    events.append(
        SupplyCancelled(
            on=notice_on,
            last_day=last_day,
            reason=command.reason,
            overridden=grounds,
            override=command.override if grounds else None,
            term_ends=term.end_month if term and term.end == last_day else None,
        )
    )
    after = with_events(timeline, *events)
    warnings = [change_withdrawn(change.tariff, day) for day, change in later]
    warnings += [
        msg(
            "This is before the term's end: a new start may be declined until {reapply_from}.",
            code="cancelled-within-term",
            reapply_from=each.reapply_from,
        )
        for each in restrictions(after)
        if each.left_on == last_day
    ]
    events += _closing_reading(command, after, draft.today)
    return Decision(
        msg(
            "Supply to account {account} ends on {last_day}.",
            account=command.account,
            last_day=last_day,
        ),
        events,
        (),
        warnings,
    )


def _closing_reading(command: Cancel, timeline: Timeline, today: date) -> list[Event]:
    if command.reading is None:
        return []
    if command.on > today:
        raise Refused(
            msg(
                "The reading is dated {day}, after the business date, {today}. "
                "Cancel without it, and record it with `read` on the day.",
                code="closing-reading-ahead",
                day=command.on,
                today=today,
            )
        )
    shared = {"account", "on", "reading", "meter", "rollover_digits", "confirmed"}
    return reading_events(Read(**command.model_dump(include=shared)), timeline)


def _move_to_general(
    command: ObjectToRenewal | EndTariff, timeline: Timeline, start: Start, reason: str
) -> tuple[Event, str]:
    move = to_general(
        timeline.account, timeline.catalog, command.general_tariff, command.on, start, reason
    )
    day = start_of(timeline, move)
    check_day_is_free(timeline, day)
    if timeline.contract_on(day - DAY) != timeline.contract_on(command.on):
        raise Refused(
            msg("The contract ends before {day} in any case.", code="contract-ends-sooner", day=day)
        )
    return kept_true(move, timeline), msg(
        "Account {account} moves to {tariff} on {day}.",
        account=command.account,
        tariff=move.tariff,
        day=day,
    )


def object_to_renewal(command: ObjectToRenewal, draft: DraftLedger) -> Decision:
    timeline = draft.timeline(command.account)
    contract = _contract_on(timeline, command.on)
    term = term_on(timeline, contract, command.on)
    if term is None:
        raise Refused(
            msg("{tariff} has no term to renew.", code="no-term-to-renew", tariff=contract.tariff)
        )
    start = Start(after_read_of=term.end_month)
    move, message = _move_to_general(command, timeline, start, NOT_RENEWED)
    return Decision(message, [RenewalObjected(on=command.on, by=command.by), move])


def end_tariff(command: EndTariff, draft: DraftLedger) -> Decision:
    timeline = draft.timeline(command.account)
    _check_retailer_may_end(timeline, command.on, command.reason)
    start = Start(after_first_read_from=command.on)
    move, message = _move_to_general(command, timeline, start, command.reason)
    return Decision(message, [move])


def find_ineligible(command: FindIneligible, draft: DraftLedger) -> Decision:
    timeline, catalog, on = draft.timeline(command.account), draft.catalog, command.on
    account = timeline.account
    if command.since > on:
        raise Refused(
            msg(
                "since must be on or before the day of the finding, {day}.",
                code="since-after-finding",
                day=on,
            )
        )
    liable = [
        contract
        for contract in timeline.contracts
        if contract.start <= on
        and (contract.end is None or contract.end > command.since)
        and catalog.version_on(contract.tariff, on).tariff.contract.back_billing
    ]
    if not liable:
        raise Refused(
            msg(
                "Since {since} the account has had no tariff with back-billing.",
                code="no-back-billing",
                since=command.since,
            )
        )
    general = catalog.general_tariff(account.retailer, command.general_tariff)
    tariff_for(account, catalog, general, None, on)

    ends = [period.end for period in Metering(timeline, on).periods]
    carried = [entry.on for entry in account.meter_entries if entry.kind == "carried"]
    events: list[Event] = []
    warnings = []
    for contract in liable:
        ended = contract.end if contract.end and contract.end <= on else None
        through = ended or max([contract.start - DAY, *carried, *ends])
        since = max(command.since, contract.start - DAY)
        if any(since < found.through and found.since < through for found in account.findings):
            raise Refused(
                msg("Some of those periods are back-billed already.", code="back-billed-already")
            )
        events.append(
            FoundIneligible(
                on=on,
                since=since,
                through=through,
                general_tariff=general,
                reason=command.reason,
            )
        )
    if carried and command.since < carried[0]:
        warnings.append(
            msg(
                "Periods up to {carried} were billed elsewhere, and are not re-rated.",
                code="periods-billed-elsewhere",
                carried=carried[0],
            )
        )
    message = msg(
        "The next run back-bills the periods up to {through} at {general}.",
        through=through,
        general=general,
    )
    if not ended:
        # It follows the read, should that turn out to have been taken on another day.
        months = [month for month, day in timeline.calendar.taken.items() if day == through]
        start = Start(after_read_of=months[0]) if months else Start(day=through + DAY)
        events.append(
            kept_true(to_general(account, catalog, general, on, start, INELIGIBLE), timeline)
        )
        day = through + DAY
        message = sentences(message, msg("The account is on that tariff from {day}.", day=day))
    return Decision(message, events, warnings=warnings)
