"""Usage that a command has just given an account, beside what is usual for it."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from events.errors import Refused
from events.messages import msg, sentences
from ledger.recording.draft import DraftLedger
from projections.account.state import Account, Usage
from projections.contracts.timeline import Timeline
from projections.dates import day_in, month_of
from projections.metering.usual import MARGIN_M3, highest, in_a_month, is_far_above, measured

_YOUNG_UNDER_INVOICES, _ENOUGH_BILLS = 4, 20


def _usages(account: Account, draft: DraftLedger) -> tuple[list[Usage], Usage | None]:
    """All that are known, and the last period's if that is an estimate."""
    if account.closed and not account.meter_entries:
        return [*account.closed.usages], None  # As before nearly every row of a file of reads.
    try:
        metering = draft.metering(account)
    except Refused:
        return [], None
    last = metering.periods[-1] if metering.periods else None
    estimate = last.as_usage if last and last.estimate == "estimated" else None
    return [*metering.earlier_usages, *measured(metering, account)], estimate


def compared(before: Account, after: Account, draft: DraftLedger) -> tuple[str | None, list[str]]:
    (usages, estimate), (old, _) = _usages(after, draft), _usages(before, draft)
    new = [index for index, usage in enumerate(usages) if usage not in old]
    judged = [(usages[i], usages[:i]) for i in new if usages[i].end not in after.confirmed]
    is_estimated = estimate and after.meter_entries[-1].version > before.version
    if estimate and is_estimated and usages and usages[-1].end not in after.confirmed:
        judged.append((estimate, usages[:-1]))  # It repeats the last, so that cannot vouch for it.
    warnings = [found for each in judged if (found := _warning(*each, after, draft))]
    return _note(usages[: new[0] + 1]) if new else None, warnings


def _note(usages: Sequence[Usage]) -> str:
    if len(usages) == 1:
        return msg("The usage is {usage:,} m³.", usage=usages[-1].m3)
    return msg(
        "The usage is {usage:,} m³, after {previous:,} m³ the period before.",
        usage=usages[-1].m3,
        previous=usages[-2].m3,
    )


def _warning(usage: Usage, earlier: Sequence[Usage], account: Account, draft: DraftLedger) -> str:
    """Empty where the usage passes."""
    monthly = in_a_month(usage)
    if monthly < MARGIN_M3:
        return ""
    if (peak := highest(earlier, usage.end)) is not None:
        if not is_far_above(monthly, peak) or _is_young_and_like_others(usage, account, draft):
            return ""
        beside = msg("Its highest recent month had {usual:,} m³.", usual=peak)
    elif not (beside := _beside_others(usage, account, draft)):
        return ""
    what = msg(
        "Check the reading: account {account} has {usage:,} m³ up to {day}.",
        code="usage-far-above-usual",
        account=account.id,
        usage=usage.m3,
        day=usage.end,
    )
    return sentences(what, beside)


def _is_young_and_like_others(usage: Usage, account: Account, draft: DraftLedger) -> bool:
    """A month or two of its own say little of the next season."""
    if account.invoice_count >= _YOUNG_UNDER_INVOICES:
        return False
    billed = _on_its_tariff(usage.end, account, draft)
    return len(billed) >= _ENOUGH_BILLS and in_a_month(usage) <= _nearly_highest(billed)


def _beside_others(usage: Usage, account: Account, draft: DraftLedger) -> str:
    """For an account with no history."""
    monthly = in_a_month(usage)
    if peak := _highest_at_premises(account, draft):
        text = msg("The highest month at its premises had {usual:,} m³.", usual=peak)
        return text if is_far_above(monthly, peak) else ""
    if billed := _on_its_tariff(usage.end, account, draft):
        most = _nearly_highest(billed)
        text = msg("Nearly all bills on its tariff have {usual:,} m³ or less.", usual=most)
        return text if is_far_above(monthly, most) else ""
    retailer = draft.catalog.retailers[account.retailer]
    limit = retailer.unusual_factor * retailer.unusual_margin_m3
    text = msg("With no earlier usage to go by, over {limit:,} m³ is unusual.", limit=limit)
    return text if monthly > limit else ""


def _on_its_tariff(day: date, account: Account, draft: DraftLedger) -> list[Decimal]:
    contract = Timeline(account, draft.catalog).contract_on(day)
    return draft.others.usages_on(contract.tariff, day_in(month_of(day), 1)) if contract else []


def _nearly_highest(in_order: list[Decimal]) -> Decimal:
    """Not the very highest, or one factory or one slip would excuse every other."""
    return in_order[len(in_order) * 95 // 100]


def _highest_at_premises(account: Account, draft: DraftLedger) -> Decimal | None:
    at_premises = draft.others.at_premises(account)
    others = (draft.look_at(each).account for each in at_premises if each != account.id)
    usages = [
        usage
        for other in others
        if other.retailer == account.retailer
        for usage in _usages(other, draft)[0]
    ]
    return highest(usages, max(each.end for each in usages)) if usages else None
