"""What needs a person: usage far from an account's own history, and reads not yet taken."""

from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from decimal import Decimal

from events.catalog import Retailer
from projections.account.state import Usage
from projections.billing.bills import billed_through
from projections.contracts.timeline import Timeline
from projections.dates import DAY, add_months
from projections.metering.periods import Metering
from projections.metering.stops import is_off

HISTORY = timedelta(days=397)
"""Thirteen months, so that the same season of last year is always in it."""


def recent(usages: Sequence[Usage], day: date) -> tuple[Usage, ...]:
    """The last, and each earlier one that is above all after it and so may yet be the peak."""
    earliest, kept = day - HISTORY, list(usages[-1:])
    for usage in reversed(usages[:-1]):
        if usage.end >= earliest and usage.m3 * kept[-1].days > kept[-1].m3 * usage.days:
            kept.append(usage)
    return tuple(reversed(kept))


def unusual(usage: Usage, earlier: Iterable[Usage], retailer: Retailer) -> Decimal | None:
    """The highest recent month, if this usage is far above it.

    Low usage always passes, since an air conditioner can stand idle for months.
    """
    history = [each for each in earlier if each.end >= usage.end - HISTORY]
    if not history:
        return None
    peak = max(each.m3 * 30 / each.days for each in history)
    monthly = usage.m3 * 30 / max(usage.days, 30)
    far = monthly > peak * retailer.unusual_factor and monthly > peak + retailer.unusual_margin_m3
    return peak if far else None


def missing_reads(timeline: Timeline, today: date) -> list[tuple[date, str]]:
    """The reads that were due before today and that billing is waiting for, with their kind."""
    metering, calendar = Metering(timeline), timeline.calendar
    closed = timeline.account.closed
    read = {entry.on for entry in timeline.account.meter_entries if entry.kind != "opening"}
    opened = {entry.on for entry in timeline.account.meter_entries if entry.kind == "opening"}
    billed = billed_through(timeline.account) or date.min
    missing = {period.end: "parallel" for period in metering.periods if period.unread}
    chased = timeline.account.chased
    missing |= {e.on: "closing" for e in chased.stops if e.on > billed and e.on not in read}
    for contract in timeline.contracts:
        if closed and contract.end and contract.end <= closed.through:
            continue
        if not closed or contract.start > closed.through + DAY:
            origin = contract.began_by.origin
            if origin == "new" and contract.start not in opened:
                missing[contract.start] = "opening"
            elif origin == "switch" and contract.start - DAY not in read:
                missing.setdefault(contract.start - DAY, "opening")
        month = calendar.cycle_of(max(contract.start, billed + DAY))
        while (day := calendar.read_date(month)) < min(today, contract.end or today):
            if month not in calendar.taken and not is_off(chased, day, contract.supply_since):
                missing.setdefault(day, "regular")
            month = add_months(month, 1)
        if contract.end and contract.end not in read:
            missing[contract.end] = "closing"
    return sorted((day, kind) for day, kind in missing.items() if day < today)
