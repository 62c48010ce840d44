"""Usage that a command has just given an account, beside what is usual for it."""

from collections.abc import Sequence
from decimal import Decimal

from events.errors import Refused
from events.messages import msg, sentences
from ledger.recording.draft import DraftLedger
from projections.account.state import Account, Usage
from projections.contracts.timeline import Timeline
from projections.metering.periods import Metering
from projections.metering.usual import MARGIN_M3, highest, in_a_month, is_far_above, measured


def _usages(timeline: Timeline) -> tuple[list[Usage], Usage | None]:
    """All that are known, and the last period's if that is an estimate."""
    try:
        metering = Metering(timeline)
    except Refused:
        return [], None
    last = metering.periods[-1] if metering.periods else None
    estimate = last.as_usage if last and last.estimate == "estimated" else None
    return [*metering.earlier_usages, *measured(metering, timeline)], estimate


def compared(before: Account, after: Account, draft: DraftLedger) -> tuple[str | None, list[str]]:
    timeline = Timeline(after, draft.catalog)
    (usages, estimate), old = _usages(timeline), _known_before(before, draft)
    new = [index for index, usage in enumerate(usages) if usage not in old]
    judged = [(usages[index], usages[:index]) for index in new]
    judged = [each for each in judged if each[0].end not in after.confirmed]
    is_estimated = estimate and after.meter_entries[-1].version > before.version
    if estimate and is_estimated and usages and usages[-1].end not in after.confirmed:
        judged.append((estimate, usages[:-1]))  # It repeats the last, so that cannot vouch for it.
    warnings = [found for each in judged if (found := _warning(*each, timeline, draft))]
    return _note(usages[: new[0] + 1]) if new else None, warnings


def _known_before(account: Account, draft: DraftLedger) -> Sequence[Usage]:
    if account.closed and not account.meter_entries:
        return account.closed.usages  # As for nearly every row of a file of reads.
    return _usages(Timeline(account, draft.catalog))[0]


def _note(usages: Sequence[Usage]) -> str:
    if len(usages) == 1:
        return msg("The usage is {usage:,} m³.", usage=usages[-1].m3)
    return msg(
        "The usage is {usage:,} m³, after {previous:,} m³ the period before.",
        usage=usages[-1].m3,
        previous=usages[-2].m3,
    )


def _warning(
    usage: Usage, earlier: Sequence[Usage], timeline: Timeline, draft: DraftLedger
) -> str | None:
    monthly = in_a_month(usage)
    if monthly < MARGIN_M3:
        return None
    if (peak := highest(earlier, usage.end)) is not None:
        if not is_far_above(monthly, peak):
            return None
        beside = msg("Its highest recent month had {usual:,} m³.", usual=peak)
    elif not (beside := _beside_others(monthly, usage, timeline, draft)):
        return None
    what = msg(
        "Check the reading: account {account} has {usage:,} m³ up to {day}.",
        code="usage-far-above-usual",
        account=timeline.account.id,
        usage=usage.m3,
        day=usage.end,
    )
    return sentences(what, beside)


def _beside_others(monthly: Decimal, usage: Usage, timeline: Timeline, draft: DraftLedger) -> str:
    """For an account with no history. Empty where the usage passes."""
    account = timeline.account
    if peak := _highest_at_premises(account, draft):
        text = msg("The highest month at its premises had {usual:,} m³.", usual=peak)
        return text if is_far_above(monthly, peak) else ""
    contract = timeline.contract_on(usage.end)
    if contract and (billed := draft.others.usages_on(contract.tariff, usage.end)):
        # Not the very highest, or one factory or one slip would excuse every other.
        most = billed[len(billed) * 95 // 100]
        text = msg("Nearly all bills on its tariff have {usual:,} m³ or less.", usual=most)
        return text if is_far_above(monthly, most) else ""
    retailer = draft.catalog.retailers[account.retailer]
    limit = retailer.unusual_factor * retailer.unusual_margin_m3
    text = msg("With no earlier usage to go by, over {limit:,} m³ is unusual.", limit=limit)
    return text if monthly > limit else ""


def _highest_at_premises(account: Account, draft: DraftLedger) -> Decimal | None:
    others = (
        draft.look_at(each) for each in draft.others.at_premises(account) if each != account.id
    )
    usages = [
        usage
        for other in others
        if other.account.retailer == account.retailer
        for usage in _usages(other)[0]
    ]
    return highest(usages, max(each.end for each in usages)) if usages else None
