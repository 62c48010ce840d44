"""Usage beside what is usual: far above it, or none where there always was some."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby

from msgspec import Struct

from events.errors import Refused
from projections.account.state import Account, Usage
from projections.contracts.timeline import Timeline
from projections.dates import DAY, days_from
from projections.metering.checks import HISTORY
from projections.metering.dials import used
from projections.metering.periods import Metering, Period

TIMES, MARGIN_M3 = 3, 50
_FEWEST_DAYS = 15
_IDLE_PERIODS = 2


class Idle(Struct, frozen=True):
    meter: str
    since: date
    periods: int
    usual: Decimal


def measured(metering: Metering, account: Account) -> list[Usage]:
    """From each real read to the next, and then up to an exchange or a removal since the last."""
    usages, days, m3 = [], 0, Decimal(0)
    for period in metering.periods:
        days, m3 = days + days_from(period.start, period.end), m3 + period.usage
        if period.dials and not (period.estimate == "shared" and _shares_on(period, metering)):
            usages.append(Usage(period.end, days, m3))
            days, m3 = 0, Decimal(0)
    if metering.next_start and (stretches := metering.dials.stretches()):
        last = account.meter_entries[-1].on
        usages.append(Usage(last, days + days_from(metering.next_start, last), used(stretches)))
    return usages


def _shares_on(period: Period, metering: Metering) -> bool:
    """Whether it is an estimate that was settled by sharing a later read's usage."""
    return any(e.end > period.end and e.dials is period.dials for e in metering.periods)


def in_a_month(usage: Usage) -> Decimal:
    """Only a long period is scaled. A few days say too little about a month."""
    return usage.m3 if usage.days <= 35 else round(usage.m3 * 30 / usage.days, 0)


def highest(earlier: Iterable[Usage], day: date) -> Decimal | None:
    """The month of the most gas a day, among the thirteen up to a day."""
    history = [each for each in earlier if day - HISTORY <= each.end <= day]
    if sum(each.days for each in history) < _FEWEST_DAYS:
        return None
    peak = max(history, key=lambda each: (each.m3 / each.days, each.end))
    return in_a_month(peak) if peak.days >= 25 else round(peak.m3 * 30 / peak.days, 0)


def is_far_above(monthly: Decimal, usual: Decimal) -> bool:
    return monthly >= usual * TIMES and monthly >= usual + MARGIN_M3


def may_be_idle(timeline: Timeline, today: date) -> bool:
    """From a snapshot, which has the last usage of all the meters together."""
    if not timeline.contract_on(today):
        return False
    try:
        metering = Metering(timeline)
    except Refused:
        return False  # Its entries contradict one another, so it is on the list of held bills.
    usages = [*metering.earlier_usages, *measured(metering, timeline.account)]
    is_parallel = len(metering.dials.readings) > 1
    return is_parallel or any(not each.m3 for each in usages[-2:])


def idle_meters(timeline: Timeline, today: date) -> Iterator[Idle]:
    """Those that have counted nothing for two periods more than in any rest of the year before."""
    contract, metering = timeline.contract_on(today), Metering(timeline)
    if not contract:
        return
    periods = [
        each
        for each in metering.periods
        if each.start >= contract.supply_since and not each.interrupted_days
    ]
    for meter in sorted(metering.dials.readings):
        counted = [
            (period, used(dials))
            for period in periods
            if (dials := [dial for dial in period.dials if dial.meter == meter])
        ]
        exchanges = (
            each.on
            for each in timeline.account.meter_entries
            if (each.kind, each.meter) == ("exchanged", meter)
        )
        if idle := _idle(meter, counted, max(exchanges, default=date.min)):
            yield idle


def _idle(meter: str, counted: Sequence[tuple[Period, Decimal]], fitted: date) -> Idle | None:
    last_used = max((period.end for period, m3 in counted if m3), default=None)
    if last_used is None:
        return None
    idle = [period for period, _ in counted if period.end > max(last_used, fitted)]
    before = [m3 for period, m3 in counted if last_used - HISTORY <= period.end <= last_used]
    longest_rest = max(0 if is_used else len(list(run)) for is_used, run in groupby(before, bool))
    if len(idle) < longest_rest + _IDLE_PERIODS:
        return None
    some = sorted(filter(None, before))
    return Idle(meter, last_used + DAY, len(idle), some[len(some) // 2])
