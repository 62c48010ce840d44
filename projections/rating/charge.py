"""The charge for one period. `explain` shows the very working that this returns."""

from decimal import Decimal, localcontext

from msgspec import Struct

from events.errors import Refused
from events.invoices import PeriodKind, RatingInputs
from events.messages import msg
from events.tariff.rates import Proration, Table
from events.tariff.schema import Tariff
from events.values import Fuel
from projections.dates import days_from
from projections.rating.fuel import Adjustment, adjustment
from projections.rating.rounding import EXACT, tax_on, tax_within, to_sen, to_yen


class Working(Struct, frozen=True):
    season: str | None
    prorated_days: int | None
    table: Table
    by_low_usage: bool
    base_unit_rate: Decimal
    adjustment: Adjustment | None
    adjusted_unit_rate: Decimal
    subsidy: Decimal
    unit_rate: Decimal
    basic: Decimal
    unrounded: Decimal
    charge: int
    tax: int


def price(tariff: Tariff, inputs: RatingInputs) -> Working:
    with localcontext(EXACT):
        season = _season(tariff, inputs)
        days = _prorated_days(tariff, inputs)
        table, by_low_usage = _table(tariff, inputs, season, days)

        base, fuel, adjusted, subsidy = unit_rate_parts(
            tariff, table, season, inputs.prices or {}, inputs.subsidy
        )
        unit_rate = adjusted - subsidy
        if unit_rate < 0:
            raise Refused(
                msg(
                    "The unit rate comes to {unit_rate}: check the prices and the subsidy. "
                    "Use publish-prices or publish-subsidy.",
                    code="negative-unit-rate",
                    unit_rate=unit_rate,
                )
            )

        basic = table.basic * (inputs.meters if tariff.basic_per_meter else 1)
        if days is not None:
            basic = to_sen(basic * days / tariff.proration.month_days)
        unrounded = basic + unit_rate * inputs.usage
        charge = to_yen(unrounded, tariff.rounding.charge)
    if tariff.tax.included:
        tax = tax_within(charge, tariff.tax.rate)
    else:
        tax = tax_on(charge, tariff.tax.rate)
        charge += tax
    return Working(
        season, days, table, by_low_usage, base, fuel, adjusted, subsidy, unit_rate, basic,
        unrounded, charge, tax,
    )  # fmt: skip


def unit_rate_parts(
    tariff: Tariff,
    table: Table,
    season: str | None,
    prices: dict[Fuel, int],
    per_m3: Decimal | None,
) -> tuple[Decimal, Adjustment | None, Decimal, Decimal]:
    """The base rate, the fuel adjustment, the adjusted rate, and the subsidy to come off it."""
    base = table.unit[season or ""] if isinstance(table.unit, dict) else table.unit
    fuel = adjustment(tariff.fuel, tariff.tax, prices) if tariff.fuel else None
    # Cutting the adjustment alone would overcharge whenever prices have fallen.
    adjusted = to_sen(base + fuel.per_m3) if fuel else base
    return base, fuel, adjusted, _subsidy(tariff, per_m3)


def season_of(tariff: Tariff, month: int) -> str | None:
    months = tariff.seasons.months if tariff.seasons else {}
    return next((name for name, listed in months.items() if month in listed), None)


def _season(tariff: Tariff, inputs: RatingInputs) -> str | None:
    if tariff.seasons is None:
        return None
    month = int(inputs.cycle[5:]) if tariff.seasons.by == "cycle" else inputs.end.month
    return season_of(tariff, month)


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
