"""The basic and volume charges that one tariff's rates give. The caller keeps decimals exact."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import NamedTuple

from msgspec import Struct

from events.errors import Refused
from events.invoices import PeriodKind, RatingInputs
from events.messages import commas, msg
from events.tariff.rates import Proration, Table
from events.tariff.schema import Tariff
from projections.dates import days_from
from projections.rating.fuel import Adjustment, adjustment
from projections.rating.rounding import cut, to_sen

_ZERO = Decimal(0)


class Share(NamedTuple):
    """Some of a period's days: those after the first so many, and through so many."""

    after: int
    through: int
    of: int

    def ends(self, whole: Decimal, down: Callable[[Decimal], Decimal]) -> tuple[Decimal, Decimal]:
        """The last share takes what is left, so that the shares of one amount add up to it."""
        high = whole if self.through == self.of else down(whole * self.through / self.of)
        return down(whole * self.after / self.of), high


class Rate(Struct, frozen=True):
    """A unit rate, step by step, and the usage that it prices."""

    usage: Decimal
    base: Decimal
    with_fuel: Decimal
    adjusted: Decimal
    subsidy: Decimal
    unit_rate: Decimal
    is_floored: bool
    block: tuple[Decimal, Decimal | None] | None
    """Over and up to."""


class Part(Struct, frozen=True):
    tariff: Tariff
    share: Share | None
    season: str | None
    prorated_days: int | None
    table: Table
    by_low_usage: bool
    fuel: Adjustment | None
    published: Decimal | None
    """The retailer's own adjustment."""
    rates: list[Rate]
    whole_basic: Decimal
    basic: Decimal
    """Its share of `whole_basic`."""
    amount: Decimal


def part_of(tariff: Tariff, inputs: RatingInputs, share: Share | None = None) -> Part:
    """The whole period decides the season, the table and any proration, whatever the share."""
    season, days = season_in(tariff, inputs), _prorated_days(tariff, inputs)
    table, by_low_usage = _table(tariff, inputs, season, days)

    whole = table.basic * inputs.meters if tariff.basic_per_meter else table.basic
    if table.per_quantity:
        whole += _by_quantity(table.per_quantity, inputs.quantities or {})
    if days is not None:
        whole = to_sen(whole * days / tariff.proration.month_days)
    basic, low, high = whole, _ZERO, inputs.usage
    if share:
        before, through = share.ends(whole, to_sen)
        basic, (low, high) = through - before, share.ends(high, lambda m3: Decimal(int(m3)))

    fuel, published = adjustments_of(tariff, inputs)
    rates = rates_of(tariff, table, season, fuel, published, inputs.subsidy, low, high)
    amount = basic
    for rate in rates:
        if rate.unit_rate < 0:
            raise negative_rate(rate, published)
        amount += rate.unit_rate * rate.usage
    return Part(
        tariff, share, season, days, table, by_low_usage, fuel, published, rates, whole, basic,
        amount,
    )  # fmt: skip


def adjustments_of(
    tariff: Tariff, inputs: RatingInputs
) -> tuple[Adjustment | None, Decimal | None]:
    fuel = adjustment(tariff.fuel, tariff.tax, inputs.prices or {}) if tariff.fuel else None
    return fuel, (inputs.adjustments or {})[tariff.id] if tariff.published_adjustment else None


def rates_of(
    tariff: Tariff,
    table: Table,
    season: str | None,
    fuel: Adjustment | None,
    published: Decimal | None,
    per_m3: Decimal | None,
    low: Decimal,
    high: Decimal,
) -> list[Rate]:
    """For the cubic metres over `low`, up to `high`. There is always at least one."""
    off, rates = _subsidy(tariff, per_m3), []
    blocks = _blocks(table, low, high) if table.blocks else [(table.unit, high - low, None)]
    for unit, usage, block in blocks:
        base = unit[season or ""] if isinstance(unit, dict) else unit
        # Cutting the adjustment alone would overcharge whenever prices have fallen.
        with_fuel = cut(base + fuel.per_m3, tariff.fuel.places) if fuel and tariff.fuel else base
        adjusted = with_fuel + published if published else with_fuel
        # Elsewhere a rate below zero is a slip in what was published, and holds the bill.
        is_floored = adjusted < off and not (base and usage)
        subsidy = max(_ZERO, adjusted) if is_floored else off
        unit_rate = _ZERO if is_floored else adjusted - off
        rates.append(Rate(usage, base, with_fuel, adjusted, subsidy, unit_rate, is_floored, block))
    return rates


def _blocks(
    table: Table, low: Decimal, high: Decimal
) -> Iterator[tuple[Decimal | dict[str, Decimal], Decimal, tuple[Decimal, Decimal | None] | None]]:
    over = _ZERO
    for block in table.blocks or ():
        if block.up_to is None or high <= block.up_to:
            yield block.unit, high - max(low, over), (over, block.up_to)
            return
        if low < block.up_to:
            yield block.unit, block.up_to - max(low, over), (over, block.up_to)
        over = block.up_to


def negative_rate(rate: Rate, published: Decimal | None) -> Refused:
    if published and published < 0:
        return Refused(
            msg(
                "The unit rate comes to {unit_rate}: check the adjustment. Use publish-adjustment.",
                code="adjustment-below-zero",
                unit_rate=rate.unit_rate,
            )
        )
    return Refused(
        msg(
            "The unit rate comes to {unit_rate}: check the prices and the subsidy. "
            "Use publish-prices or publish-subsidy.",
            code="negative-unit-rate",
            unit_rate=rate.unit_rate,
        )
    )


def _by_quantity(rates: dict[str, Decimal], quantities: dict[str, Decimal]) -> Decimal:
    if missing := [name for name in rates if name not in quantities]:
        raise Refused(
            msg(
                "The basic charge needs the contract quantity {names}. Use set-quantities.",
                code="quantity-missing",
                names=commas(missing),
            )
        )
    return sum((rate * quantities[name] for name, rate in rates.items()), _ZERO)


def season_of(tariff: Tariff, cycle: str, month_of_end: int) -> str | None:
    if tariff.seasons is None:
        return None
    month = int(cycle[5:]) if tariff.seasons.by == "cycle" else month_of_end
    return next(name for name, listed in tariff.seasons.months.items() if month in listed)


def season_in(tariff: Tariff, inputs: RatingInputs) -> str | None:
    return season_of(tariff, inputs.cycle, inputs.end.month)


def is_prorated(rule: Proration, kind: PeriodKind, days: int, retailer_delay: bool) -> bool:
    """For its length alone."""
    short = days <= (
        rule.regular_up_to_days if kind == "regular" else rule.opening_closing_up_to_days
    )
    return short or (days >= rule.long_from_days and not retailer_delay)


def _prorated_days(tariff: Tariff, inputs: RatingInputs) -> int | None:
    """The days to charge for (日割計算), or None for a whole month."""
    rule, days = tariff.proration, days_from(inputs.start, inputs.end)
    prorated = is_prorated(rule, inputs.period_kind, days, inputs.retailer_delay)
    if not inputs.interrupted_days:
        return days if prorated else None
    if inputs.interrupted_days >= days:
        return 0
    return max(0, (days if prorated else rule.month_days) - inputs.interrupted_days)


def _table(
    tariff: Tariff, inputs: RatingInputs, season: str | None, days: int | None
) -> tuple[Table, bool]:
    """The one table for the whole usage, and whether the plan chose it for want of a band."""
    plan = {plan.id: plan for plan in tariff.plans}.get(inputs.plan or "")
    if tariff.plans and plan is None:
        raise Refused(
            msg(
                "This version of {tariff} has no plan {plan}. Use switch or `tariff publish`.",
                code="plan-not-in-version",
                tariff=tariff.id,
                plan=inputs.plan,
            )
        )
    # Limits are scaled instead of the usage, so that the month's equivalent is never rounded.
    month_days = tariff.proration.month_days
    usage, scale = inputs.usage * month_days, month_days if days is None else days

    tables = [table for table in tariff.tables if table.serves(inputs.plan, season)]
    lowest = tables[0].over
    if plan and plan.low_usage_table and lowest and usage <= lowest * scale:
        return next(table for table in tables if table.name == plan.low_usage_table), True
    for table in tables[:-1]:
        if table.up_to is not None and usage <= table.up_to * scale:
            return table, False
    return tables[-1], False


def _subsidy(tariff: Tariff, per_m3: Decimal | None) -> Decimal:
    """The discount is published with tax, so rates without tax take it without."""
    if not per_m3:
        return Decimal(0)
    if tariff.tax.included:
        return per_m3
    return to_sen(per_m3 / (1 + tariff.tax.rate), tariff.rounding.subsidy)
