"""Discounts (割引). Each rests on the undiscounted amounts, so none compounds."""

from decimal import Decimal
from typing import TypeVar

from msgspec import Struct

from events.invoices import RatingInputs
from events.tariff.discounts import Discount
from events.tariff.schema import Tariff
from projections.rating.parts import Part
from projections.rating.rounding import to_yen

T = TypeVar("T", Decimal, int)


class Discounted(Struct, frozen=True):
    discount: Discount
    rate: Decimal
    on: Decimal
    """What the rate is taken of: yen, cubic metres, or 1 for a fixed amount."""
    rounded: int
    cap: int | None
    yen: int


def discounted(
    tariff: Tariff, inputs: RatingInputs, season: str | None, parts: list[Part], charge: int
) -> list[Discounted]:
    """In the tariff's order, which matters only where they would take the charge below zero."""
    seasons = set(tariff.seasons.months) if tariff.seasons else set()

    def figure(given: T | dict[str, T]) -> T:
        if not isinstance(given, dict):
            return given
        return given[season or "" if given.keys() == seasons else parts[-1].table.name]

    found, left = [], charge
    for discount in (each for each in tariff.discounts if each.id in (inputs.discounts or ())):
        if discount.rate is not None:
            rate = figure(discount.rate)
            on = _taken_of(discount, parts, charge) if inputs.usage else Decimal(0)
        elif discount.per_m3 is not None:
            rate, on = figure(discount.per_m3), inputs.usage
        else:
            rate, on = Decimal(figure(discount.yen or 0)), Decimal(1)
        rounded = to_yen(rate * on, discount.rounding)
        cap = None if discount.cap is None else figure(discount.cap)
        yen = min(rounded, left, left if cap is None else cap)
        found.append(Discounted(discount, rate, on, rounded, cap, yen))
        left -= yen
    return found


def _taken_of(discount: Discount, parts: list[Part], charge: int) -> Decimal:
    if discount.of == "charge":
        return Decimal(charge)
    rates = [rate for part in parts for rate in part.rates]
    if discount.of == "volume":
        return sum((rate.unit_rate * rate.usage for rate in rates), Decimal(0))
    return sum((rate.base * rate.usage for rate in rates), sum(p.basic for p in parts) + Decimal(0))
