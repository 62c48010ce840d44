"""The grounds on which a tariff lets its retailer decline."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from events import stored_messages
from events.contracts import ApplicationMade, Ground, GroundCode
from events.tariff.schema import Tariff
from projections.account.state import in_force
from projections.contracts.restriction import restrictions_on
from projections.contracts.terms import term_on
from projections.contracts.timeline import Contract, Timeline
from projections.dates import DAY, add_months
from projections.money.allocation import allocate

FINAL: frozenset[GroundCode] = frozenset({"closed", "conditions"})
"""The grounds that staff cannot override."""


def grounds_to_decline(
    application: ApplicationMade,
    tariff: Tariff,
    start: date,
    own: Timeline,
    others: Sequence[Timeline],
) -> tuple[Ground, ...]:
    """`others` are the retailer's other accounts of this customer, or at these premises."""
    leaving = own.contract_on(start - DAY) if application.gas_start is None else None
    if leaving and tariff.kind == "general" != _tariff_of(own, leaving, application.on).kind:
        return ()
    changes_plan_only = leaving is not None and leaving.tariff == tariff.id
    return (
        *(() if changes_plan_only else _reapplication(tariff, start, own, others)),
        *(_mid_term(application, start, own, leaving) if leaving else ()),
        *_arrears(application.on, tariff, own, others),
        *(() if changes_plan_only else _closed(application.on, tariff)),
        *_conditions(application, tariff),
        *_second_contract(tariff, start, date.max, own, others),
    )


def grounds_of_dates(
    own: Timeline, contract: Contract, others: Sequence[Timeline]
) -> Iterator[Ground]:
    """Those that a standing contract would meet, if it were applied for as its dates now are."""
    start, change = contract.start, contract.began_by
    tariff = _tariff_of(own, contract, start)
    yield from _second_contract(tariff, start, contract.end or date.max, own, others)
    leaving = own.contract_on(start - DAY) if change.origin == "switch" else None
    if change.origin == "carried" or (leaving and tariff.kind == "general"):
        return
    if not leaving or leaving.tariff != tariff.id:
        yield from _reapplication(tariff, start, own, others)
    if leaving and not change.reason:
        yield from _mid_term(ApplicationMade(on=start - DAY, tariff=tariff.id), start, own, leaving)


def _tariff_of(timeline: Timeline, contract: Contract, day: date) -> Tariff:
    return timeline.catalog.version_on(contract.tariff, day).tariff


def _reapplication(
    tariff: Tariff, start: date, own: Timeline, others: Sequence[Timeline]
) -> Iterator[Ground]:
    barring = [
        restriction
        for restriction in restrictions_on(own.account, [own, *others])
        if restriction.covers(tariff) and restriction.left_on <= start < restriction.reapply_from
    ]
    if latest := max(barring, key=lambda restriction: restriction.reapply_from, default=None):
        yield Ground(
            code="reapplication",
            clause=latest.tariff.clauses.get("reapplication"),
            detail=stored_messages.LEFT_EARLY(
                tariff=latest.tariff.id, day=latest.left_on, account=latest.account
            ),
            lapses_on=latest.reapply_from,
        )


def _mid_term(
    application: ApplicationMade, start: date, own: Timeline, leaving: Contract
) -> Iterator[Ground]:
    tariff = _tariff_of(own, leaving, application.on)
    change = "plan" if application.tariff == leaving.tariff else "optional-tariff"
    if application.temporary_non_use or change not in tariff.contract.decline_mid_term:
        return
    term = term_on(own, leaving, application.on)
    if term and start <= term.end:
        yield Ground(
            code="mid-term-switch",
            clause=tariff.clauses.get("mid_term_switch"),
            detail=stored_messages.WITHIN_TERM(start=start, end=term.end),
            lapses_on=term.end + DAY,
        )


def _arrears(
    day: date, tariff: Tariff, own: Timeline, others: Sequence[Timeline]
) -> Iterator[Ground]:
    if not tariff.contract.decline_arrears:
        return
    overdue = [
        standing
        for timeline in (own, *others)
        if in_force(timeline.account.holders, day) == in_force(own.account.holders, day)
        for standing in allocate(timeline.account, day).standings
        if standing.is_unpaid_past_due(day)
    ]
    if overdue:
        unpaid = sum(each.unpaid + each.debt.written_off for each in overdue)
        yield Ground(
            code="arrears",
            clause=tariff.clauses.get("arrears"),
            detail=stored_messages.IN_ARREARS(
                amount=f"{unpaid:,}", day=day, invoice=overdue[0].debt.invoice
            ),
        )


def _closed(day: date, tariff: Tariff) -> Iterator[Ground]:
    closed_from = tariff.contract.closed_from
    if closed_from and day >= closed_from:
        yield Ground(
            code="closed",
            clause=tariff.clauses.get("closed"),
            detail=stored_messages.CLOSED(tariff=tariff.id, day=closed_from),
        )


def _conditions(application: ApplicationMade, tariff: Tariff) -> Iterator[Ground]:
    clause, facts = tariff.clauses.get("conditions"), application.facts or {}
    if application.conditions_met is False:
        yield Ground(code="conditions", clause=clause, detail=stored_messages.CONDITIONS_UNMET())
    for condition in tariff.contract.conditions:
        value = facts.get(condition.fact or "")
        if value is not None and (
            (condition.at_most is not None and value > condition.at_most)
            or (condition.at_least is not None and value < condition.at_least)
        ):
            yield Ground(
                code="conditions",
                clause=condition.clause or clause,
                detail=stored_messages.FACT_OUTSIDE(
                    fact=condition.fact, value=value, condition=condition.text
                ),
            )


def _second_contract(
    tariff: Tariff, start: date, end: date, own: Timeline, others: Sequence[Timeline]
) -> Iterator[Ground]:
    """One can move in on the day that another moves out."""
    for timeline in others:
        if timeline.account.premises != own.account.premises:
            continue
        for contract in timeline.contracts:
            both = (tariff, _tariff_of(timeline, contract, start))
            sole = next((each for each in both if each.contract.sole_contract), None)
            if sole and start < (contract.end or date.max) and contract.start < end:
                yield Ground(
                    code="conditions",
                    clause=sole.clauses.get("sole_contract"),
                    detail=stored_messages.SECOND_CONTRACT(
                        account=timeline.account.id, tariff=sole.id
                    ),
                    lapses_on=contract.end,
                )


def notice_grounds(
    timeline: Timeline, contract: Contract, notice_on: date, last_day: date
) -> tuple[Ground, ...]:
    """Against leaving for another retailer, where the customer gives the notice."""
    tariff = _tariff_of(timeline, contract, notice_on)
    days, calendar = tariff.contract.switching_notice_days, timeline.calendar
    if days is None:
        return ()
    month = calendar.cycle_of(notice_on + timedelta(days))
    earliest = calendar.read_date(month)
    if last_day >= earliest and last_day == calendar.read_date(calendar.cycle_of(last_day)):
        return ()
    while calendar.read_date(month) < last_day:
        month = add_months(month, 1)
    ground = Ground(
        code="notice",
        clause=tariff.clauses.get("notice"),
        detail=stored_messages.SHORT_NOTICE(days=days, day=notice_on),
        lapses_on=calendar.read_date(month),
    )
    return (ground,)
