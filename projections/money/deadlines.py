"""Payment deadlines on the holiday calendar."""

from datetime import date, timedelta
from functools import cache, lru_cache

from events.catalog import Retailer, Weekend
from events.errors import Refused
from events.messages import msg
from events.tariff.rates import Allowance, PaymentTerms
from projections.dates import DAY

_SATURDAY, _SUNDAY = 5, 6


@cache
def _national_holidays(year: int) -> frozenset[date]:
    from holidays.countries.japan import Japan  # Slow to import, and most commands need no date.

    # Past its range the library gives no holidays at all, without a word.
    if not Japan.start_year <= year <= Japan.end_year:
        raise Refused(
            msg(
                "A deadline falls in {year}, and the holiday calendar covers only {start_year} to "
                "{end_year}. Upgrade gas-ledger.",
                code="year-outside-calendar",
                year=year,
                start_year=Japan.start_year,
                end_year=Japan.end_year,
            )
        )
    # The bank category adds 31 December to 3 January.
    return frozenset(Japan(years=year, categories=("public", "bank")))


def is_holiday(day: date, weekend: Weekend, own_holidays: tuple[str, ...]) -> bool:
    if day in _national_holidays(day.year):
        return True
    if day.weekday() >= (_SUNDAY if weekend == "sunday" else _SATURDAY):
        return True
    return day.isoformat().endswith(own_holidays)


def deadline(counted_from: date, time: Allowance, terms: PaymentTerms, retailer: Retailer) -> date:
    """Day 1 is the day after `counted_from`."""
    if not terms.move_off_holidays:
        return time.last_day(counted_from)
    days = (time.last_day(counted_from) - counted_from).days if time.months else time.days
    return working_day(counted_from, days, retailer.weekend, retailer.holidays)


@lru_cache(maxsize=4096)
def working_day(after: date, days: int, weekend: Weekend, own_holidays: tuple[str, ...]) -> date:
    day = after + timedelta(days)
    while is_holiday(day, weekend, own_holidays):
        day += DAY
    return day
