"""Deciding applications: for new supply, or to change plan or tariff."""

from collections.abc import Sequence
from datetime import date

from events import stored_messages
from events.base import Event
from events.contracts import (
    ApplicationAccepted,
    ApplicationDeclined,
    ApplicationMade,
    ChangeWithdrawn,
    ContractAgreed,
    Ground,
    Start,
)
from events.errors import Refused
from events.messages import commas, msg, sentences, tariff_text, word
from events.meters import FIRST_METER
from events.tariff.schema import Tariff
from ledger.commands import Apply, Read, Switch
from ledger.formatting import span, tariff_and_plan
from ledger.recording.deciders.reads import meter_read, reading_events
from ledger.recording.decision import Decision
from ledger.recording.draft import DraftLedger
from projections.account.fold import evolve
from projections.account.state import Account
from projections.catalog import Catalog
from projections.contracts.grounds import FINAL, grounds_to_decline
from projections.contracts.review import new_concerns
from projections.contracts.timeline import Timeline
from projections.dates import DAY, add_months

NOT_RENEWED = "not-renewed"
FIRST_DAYS = "first-days"
_ANNUAL_USAGE = "annual_m3"


def tariff_for(
    account: Account, catalog: Catalog, tariff_id: str, plan: str | None, day: date
) -> Tariff:
    """The tariff that an account asks for, which must be its retailer's and have the plan."""
    if tariff_id == "general":
        tariff_id = catalog.general_tariff(account.retailer)
    tariff = catalog.version_on(tariff_id, day).tariff
    if tariff.retailer != account.retailer:
        raise Refused(
            msg(
                "{tariff} is a tariff of {retailer}, not of {account_retailer}.",
                code="tariff-of-other-retailer",
                tariff=tariff.id,
                retailer=tariff.retailer,
                account_retailer=account.retailer,
            ),
            "tariff",
        )
    plans = [each.id for each in tariff.plans]
    if plans and plan not in plans:
        raise Refused(
            msg(
                "{tariff} needs a plan: one of {plans}.",
                code="plan-needed",
                tariff=tariff.id,
                plans=commas(plans),
            ),
            "plan",
        )
    if plan and not plans:
        raise Refused(
            msg("{tariff} has no plans.", code="tariff-has-no-plans", tariff=tariff.id), "plan"
        )
    return tariff


def to_general(
    account: Account, catalog: Catalog, chosen: str | None, on: date, start: Start, reason: str
) -> ContractAgreed:
    general = tariff_for(
        account, catalog, catalog.general_tariff(account.retailer, chosen), None, on
    )
    return ContractAgreed(on=on, tariff=general.id, start=start, reason=reason)


def with_events(timeline: Timeline, *events: Event) -> Timeline:
    account = timeline.account
    for event in events:
        account = evolve(account, event)
    return Timeline(account, timeline.catalog)


def start_of(timeline: Timeline, agreed: ContractAgreed) -> date:
    return timeline.effective_day(evolve(timeline.account, agreed).changes[-1])


def kept_true(
    agreed: ContractAgreed, timeline: Timeline, others: Sequence[Timeline] = ()
) -> ContractAgreed:
    """With what was decided written down, so that no later read date can undo it.

    A start follows the first read after its day. Where another month's read would put it
    where it had been declined, or bring a restriction, it keeps to the month decided on.
    """
    if agreed.new_supply:
        return agreed
    if leaving := timeline.contract_on(start_of(timeline, agreed) - DAY):
        agreed = agreed.model_copy(update={"supply_since": leaving.supply_since})
    if (day := agreed.start.after_first_read_from) is None:
        return agreed

    def after_read_of(month: str) -> ContractAgreed:
        return agreed.model_copy(update={"start": Start(after_read_of=month)})

    month, decided = timeline.calendar.cycle_of(day), with_events(timeline, agreed)
    for other in (add_months(month, -1), add_months(month, 1)):
        if new_concerns(decided, with_events(timeline, after_read_of(other)), others):
            return after_read_of(month)
    return agreed


def change_withdrawn(tariff: str | None, day: date) -> str:
    return msg(
        "The change to {tariff} on {day} is withdrawn.",
        code="change-withdrawn",
        tariff=tariff,
        day=day,
    )


def check_day_is_free(timeline: Timeline, day: date, but_for: str = "") -> None:
    if any(effective == day and each.reason != but_for for effective, each in timeline.changes):
        raise Refused(
            msg(
                "Another change to the contract takes effect on {day}. Withdraw that first.",
                code="change-on-same-day",
                day=day,
            )
        )


def standing_grounds(grounds: tuple[Ground, ...], override: str | None) -> bool:
    return bool(grounds) and (not override or any(ground.code in FINAL for ground in grounds))


def apply(command: Apply | Switch, draft: DraftLedger) -> Decision:
    return application_on(draft.timeline(command.account), command, draft)


def application_on(timeline: Timeline, command: Apply | Switch, draft: DraftLedger) -> Decision:
    gas_start = command.gas_start if isinstance(command, Apply) else None
    accepted_on = command.accepted_on or command.on
    if not command.on <= accepted_on <= draft.today:
        raise Refused(
            msg(
                "accepted_on must be from {day} to the business date, {today}.",
                code="accepted-on-out-of-range",
                day=command.on,
                today=draft.today,
            )
        )
    tariff_id = command.tariff
    if tariff_id == "general":
        tariff_id = draft.catalog.general_tariff(timeline.account.retailer, command.general_tariff)
    day = max(command.on, gas_start or command.on)
    tariff = tariff_for(timeline.account, draft.catalog, tariff_id, command.plan, day)
    _check_conditions_stated(command, tariff)

    agreed = _contracts(command, timeline, tariff, gas_start, accepted_on)
    start = start_of(timeline, agreed[-1])
    _check_fit(command, timeline, agreed[0], start_of(timeline, agreed[0]))
    application = ApplicationMade(
        on=command.on,
        tariff=tariff.id,
        plan=command.plan,
        conditions_met=command.conditions_met,
        facts=command.facts,
        gas_start=gas_start,
        temporary_non_use=command.reason is not None,
    )
    others = draft.neighbours(timeline.account)
    grounds = grounds_to_decline(application, tariff, start, timeline, others)
    what = tariff_and_plan(tariff.id, command.plan)
    if standing_grounds(grounds, command.override):
        final = (
            [msg("An override cannot set aside `closed` or `conditions`.", code="cannot-override")]
            if command.override
            else []
        )
        declined = ApplicationDeclined(on=accepted_on, grounds=grounds)
        return Decision(
            msg(
                "Declined {tariff} from {start}.",
                code="application-declined",
                tariff=what,
                start=start,
            ),
            [application, declined],
            grounds,
            final,
        )

    accepted = ApplicationAccepted(
        on=accepted_on, overridden=grounds, override=command.override if grounds else None
    )
    agreed[-1] = kept_true(agreed[-1], with_events(timeline, *agreed[:-1]), others)
    events: list[Event] = [application, accepted, *agreed]
    warnings = [
        msg(
            "Overridden: {ground}. {detail}",
            code="ground-overridden",
            ground=word(ground.code),
            detail=ground.detail,
        )
        for ground in grounds
    ]
    for day, later in timeline.changes:
        if day >= start and later.tariff:
            # An objection was to the term of the contract that now ends.
            is_same = (later.tariff, later.plan) == (tariff.id, command.plan)
            if moot := later.reason == NOT_RENEWED or is_same:
                events.append(
                    ChangeWithdrawn(
                        on=accepted_on, change=later.version, reason=stored_messages.NEEDLESS()
                    )
                )
            warnings.append(
                change_withdrawn(later.tariff, day)
                if moot
                else msg(
                    "The change to {tariff} on {day} still stands.",
                    code="change-still-stands",
                    tariff=later.tariff,
                    day=day,
                )
            )
    events += _reading(command, with_events(timeline, *events), agreed[0])
    message = msg(
        "Accepted {tariff} for account {account}, from {start}.",
        tariff=what,
        account=command.account,
        start=start,
    )
    return Decision(message, events, warnings=warnings + _advice(command, tariff))


def _check_conditions_stated(command: Apply | Switch, tariff: Tariff) -> None:
    conditions = tariff.contract.conditions
    if conditions and command.conditions_met is None:
        listed = sentences(*(tariff_text(condition.text) for condition in conditions))
        raise Refused(
            msg(
                "Say with conditions_met whether the conditions of {tariff} are met: {listed}",
                code="conditions-not-stated",
                tariff=tariff.id,
                listed=listed,
            )
        )
    known = {condition.fact for condition in conditions if condition.fact} | {_ANNUAL_USAGE}
    if unknown := (command.facts or {}).keys() - known:
        raise Refused(
            msg(
                "{tariff} has no use for the fact {unknown}. It knows: {known}.",
                code="unknown-fact",
                tariff=tariff.id,
                unknown=commas(sorted(unknown)),
                known=commas(sorted(known)),
            )
        )


def _contracts(
    command: Apply | Switch,
    timeline: Timeline,
    tariff: Tariff,
    gas_start: date | None,
    accepted_on: date,
) -> list[ContractAgreed]:
    """The contract applied for, after the general tariff if gas starts before it can."""
    rules = tariff.contract
    agreed = ContractAgreed(
        on=accepted_on, tariff=tariff.id, plan=command.plan, start=Start(), reason=command.reason
    )
    if gas_start and (
        rules.new_supply == "gas-start"
        or (rules.new_supply == "gas-start-if-accepted" and accepted_on <= gas_start)
    ):
        return [agreed.model_copy(update={"start": Start(day=gas_start), "new_supply": True})]

    counted_from = command.on if rules.start == "read-after-application" else accepted_on
    counted_from = max(counted_from, gas_start or counted_from)
    start = Start(after_first_read_from=counted_from)
    if rules.start == "acceptance" and (gas_start is None or gas_start < accepted_on):
        start = Start(day=accepted_on)
    agreed = agreed.model_copy(update={"start": start})
    if gas_start is None:
        return [agreed]
    try:
        first_days = to_general(
            timeline.account,
            timeline.catalog,
            command.general_tariff,
            accepted_on,
            Start(day=gas_start),
            FIRST_DAYS,
        )
    except Refused as reason:
        clause = tariff_text(tariff.clauses.get("new_supply", "")) or msg("its start rule")
        raise Refused(
            msg(
                "{tariff} cannot start on {gas_start} ({clause}), "
                "so the first days are on the general tariff. {reason}",
                code="first-days-need-general-tariff",
                tariff=tariff.id,
                gas_start=gas_start,
                clause=clause,
                reason=reason.message,
            )
        ) from None
    return [first_days.model_copy(update={"new_supply": True}), agreed]


def _check_fit(
    command: Apply | Switch, timeline: Timeline, first: ContractAgreed, start: date
) -> None:
    """An account never has two contracts on one day."""
    leaving = None if first.new_supply else timeline.contract_on(start - DAY)
    if leaving:
        check_day_is_free(timeline, start, but_for=NOT_RENEWED)
        if (leaving.tariff, leaving.plan) == (first.tariff, first.plan):
            raise Refused(
                msg(
                    "Account {account} is on that tariff and plan already.",
                    code="same-tariff-and-plan",
                    account=command.account,
                )
            )
        return
    if isinstance(command, Switch):
        raise Refused(
            msg(
                "Account {account} has no contract on {day} to switch from.",
                code="no-contract-to-switch",
                account=command.account,
                day=start - DAY,
            )
        )
    for contract in timeline.contracts:
        if contract.end is None or contract.end >= start:
            term = span(contract.start, contract.end) if contract.end else contract.start
            raise Refused(
                msg(
                    "Account {account} has a contract from {term}, "
                    "so another cannot start on {start}.",
                    code="contracts-overlap",
                    account=command.account,
                    term=term,
                    start=start,
                )
            )


def _reading(command: Apply | Switch, timeline: Timeline, first: ContractAgreed) -> list[Event]:
    if command.reading is None:
        return []
    if first.start.day is None:
        raise Refused(
            msg(
                "This contract starts after a regular read: record that with `read`. "
                "For new supply, give gas_start.",
                code="reading-needs-gas-start",
            )
        )
    if first.new_supply:
        meter = command.meter or FIRST_METER
        return [meter_read(timeline, "opening", first.start.day, meter, command.reading)]
    eve = first.start.day - DAY
    read = Read(account=command.account, on=eve, reading=command.reading, meter=command.meter)
    return reading_events(read, timeline)


def _advice(command: Apply | Switch, tariff: Tariff) -> list[str]:
    annual = (command.facts or {}).get(_ANNUAL_USAGE)
    advised = None if annual is None else tariff.plan_advised_for(annual)
    if advised not in (None, command.plan):
        return [
            msg(
                "For {annual:,} m³ a year the tariff advises plan {advised}.",
                code="other-plan-advised",
                annual=annual,
                advised=advised,
            )
        ]
    return []
