"""Deciding that a contract was on another tariff or plan from its first day."""

from datetime import date
from itertools import pairwise

from events.contracts import ContractCorrected
from events.errors import Refused
from events.messages import commas, msg
from ledger.commands import CorrectContract
from ledger.formatting import tariff_and_plan
from ledger.recording.deciders.applications import tariff_for
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.draft import DraftLedger
from projections.contracts.timeline import Contract, Timeline


def _chosen(timeline: Timeline, start: date | None, today: date) -> Contract:
    contracts = timeline.contracts
    if not contracts:
        raise Refused(
            msg(
                "Account {account} has no contract to correct.",
                code="no-contract-to-correct",
                account=timeline.account.id,
            )
        )
    if start is None:
        return timeline.contract_on(today) or contracts[-1]
    if contract := next((each for each in contracts if each.start == start), None):
        return contract
    raise Refused(
        msg(
            "No contract starts on {start}. The first days are: {starts}.",
            code="no-contract-starts",
            start=start,
            starts=commas(str(each.start) for each in contracts),
        ),
        "start",
    )


def correct_contract(command: CorrectContract, draft: DraftLedger) -> Decision:
    timeline = draft.timeline(command.account)
    wrong = _chosen(timeline, command.start, draft.today)
    day = min(max(wrong.start, draft.today), wrong.end or date.max)
    tariff = tariff_for(timeline.account, draft.catalog, command.tariff, command.plan, day)
    if (tariff.id, command.plan) == (wrong.tariff, wrong.plan):
        return DUPLICATE
    # As of the day of the mistake, so that no past day shows it.
    event = ContractCorrected(
        on=wrong.began_by.decided_on,
        change=wrong.began_by.version,
        tariff=tariff.id,
        plan=command.plan,
        reason=command.reason,
    )
    warnings = []
    closed_from = tariff.contract.closed_from
    if tariff.id != wrong.tariff and closed_from and closed_from <= event.on:
        warnings.append(
            msg(
                "{tariff} has taken no applications since {day}. Check that it was applied for.",
                code="corrected-to-closed-tariff",
                tariff=tariff.id,
                day=closed_from,
            )
        )
    for old, new in pairwise(timeline.contracts):
        other = new if old is wrong else old
        is_alike = other.tariff == tariff.id and (
            other.plan == command.plan or other.tariff != wrong.tariff
        )
        if wrong in (old, new) and not old.ends_supply and is_alike:
            warnings.append(
                msg(
                    "The contract is now on {tariff} both before and after the change on {day}. "
                    "If that change is needless, use withdraw.",
                    code="change-may-be-needless",
                    tariff=tariff.id,
                    day=new.start,
                )
            )
    message = msg(
        "The contract from {start} is on {tariff}, not on {wrong}. "
        "The next bill run corrects its bills.",
        start=wrong.start,
        tariff=tariff_and_plan(tariff.id, command.plan),
        wrong=tariff_and_plan(wrong.tariff, wrong.plan),
    )
    return Decision(message, [event], warnings=warnings)
