"""The fuel-cost adjustment (原料費調整)."""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal

from msgspec import Struct

from events.catalog import Imports
from events.tariff.rates import FuelAdjustment, Tax
from events.values import Fuel
from projections.dates import add_months, month_of
from projections.rating.rounding import half_up_to_10

_LAG_MONTHS = 5


class Adjustment(Struct, frozen=True):
    rounded_prices: dict[Fuel, int]
    weighted: Decimal
    average_price: int
    variation: int
    per_m3: Decimal
    """Not rounded: only the final unit rate is."""


def window_for(period_end: date) -> str:
    """The first of the three months whose prices a period uses."""
    return add_months(month_of(period_end), -_LAG_MONTHS)


def month_priced_by(window: str) -> str:
    return add_months(window, _LAG_MONTHS)


def last_month_of(window: str) -> str:
    return add_months(window, 2)


def average_of(imports: Iterable[Imports]) -> int:
    """Dropping the fraction of a yen cannot change the later rounding to 10 yen."""
    months = list(imports)
    return sum(month.yen for month in months) // sum(month.tonnes for month in months)


def adjustment(rule: FuelAdjustment, tax: Tax, prices: Mapping[Fuel, int]) -> Adjustment:
    rounded = {fuel: half_up_to_10(prices[fuel]) for fuel in rule.weights}
    weighted = sum((rounded[fuel] * weight for fuel, weight in rule.weights.items()), Decimal(0))
    average = half_up_to_10(weighted) if rule.round_average else weighted
    if rule.cap is not None:
        average = min(average, rule.cap)
    hundreds = int(Decimal(average - rule.base_price) / 100)
    per_m3 = rule.coefficient * hundreds * (1 + tax.rate if tax.included else 1)
    return Adjustment(rounded, weighted, int(average), hundreds * 100, per_m3)
