"""The fuel-cost adjustment (原料費調整)."""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from functools import cache, lru_cache

from msgspec import Struct

from events.catalog import Imports
from events.tariff.rates import FuelAdjustment, Tax
from events.values import Fuel
from projections.dates import add_months, month_of
from projections.rating.rounding import half_up_to_10, to_sen

_LAG_MONTHS = 5


class Adjustment(Struct, frozen=True):
    rounded_prices: dict[Fuel, int]
    weighted: Decimal
    average_price: int
    variation: int
    before_tax: Decimal
    per_m3: Decimal
    """Not rounded: the final unit rate is."""


@cache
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
    fuels = tuple([(fuel, prices[fuel], weight) for fuel, weight in rule.weights.items()])
    return _adjustment(
        fuels, rule.round_average, rule.cap, rule.base_price, rule.coefficient,
        rule.cut_before_tax, tax.rate if tax.included else None,
    )  # fmt: skip


@lru_cache(maxsize=4096)
def _adjustment(
    fuels: tuple[tuple[Fuel, int, Decimal], ...],
    round_average: bool,
    cap: int | None,
    base_price: int,
    coefficient: Decimal,
    cut_before_tax: bool,
    tax_rate: Decimal | None,
) -> Adjustment:
    rounded = {fuel: half_up_to_10(price) for fuel, price, _ in fuels}
    weighted = sum((rounded[fuel] * weight for fuel, _, weight in fuels), Decimal(0))
    average = half_up_to_10(weighted) if round_average else weighted
    if cap is not None:
        average = min(average, cap)
    hundreds = int(Decimal(average - base_price) / 100)
    net = to_sen(coefficient * hundreds) if cut_before_tax else coefficient * hundreds
    per_m3 = net * (1 + tax_rate) if tax_rate else net
    return Adjustment(rounded, weighted, int(average), hundreds * 100, net, per_m3)
