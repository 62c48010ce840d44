"""The working of a charge, in words."""

from events.invoices import RatedPeriod, RatingInputs
from events.tariff.schema import RuleName
from ledger.explain.steps import Steps
from ledger.formatting import ROUNDED, exact, percent, yen
from projections.dates import days_from
from projections.rating.charge import Working
from projections.rating.fuel import Adjustment, last_month_of, window_for

_ESTIMATES = {
    "estimated": "not read: the previous period's usage, or 0 for a first period",
    "remainder": "less what was estimated before",
    "shared": "the estimate was too high, so the periods share the total",
}


def add_metering(steps: Steps, rated: RatedPeriod) -> None:
    inputs = rated.inputs
    days = f"{days_from(inputs.start, inputs.end)} days"
    steps.add("Period 算定期間", f"{inputs.start} to {inputs.end}, {inputs.period_kind}", days)
    stretches = " + ".join(
        f"({dial.current} + {10**dial.rollover_digits} − {dial.previous})"
        if dial.rollover_digits
        else f"({dial.current} − {dial.previous})"
        for dial in rated.dials
    )
    parts = [stretches[1:-1] if len(rated.dials) == 1 else stretches]
    rules: list[RuleName] = ["usage", "decimals"]
    if rated.estimate:
        parts.append(_ESTIMATES[rated.estimate])
        rules.append("estimate")
    steps.add("Usage 使用量", ", ".join(filter(None, parts)), f"{inputs.usage:,} m³", *rules)


def add_rating(steps: Steps, inputs: RatingInputs, working: Working) -> None:
    tariff = steps.tariff
    if tariff.seasons:
        by_cycle = tariff.seasons.by == "cycle"
        how = f"the {inputs.cycle} cycle" if by_cycle else f"the period ends on {inputs.end}"
        steps.add("Season 季節", how, working.season, "season", "cycle")
    _add_table(steps, inputs, working)
    if working.adjustment:
        _add_fuel(steps, inputs, working, working.adjustment)
    else:
        steps.add("Unit rate 単位料金", "as the table gives it", working.base_unit_rate, "table")
    if working.subsidy:
        how = f"{working.adjusted_unit_rate} − {working.subsidy}"
        if not tariff.tax.included:
            rounded = ROUNDED[tariff.rounding.subsidy]
            how += f" ({inputs.subsidy} ÷ {1 + tariff.tax.rate}, {rounded})"
        steps.add("Subsidy 値引き", how, working.unit_rate, "subsidy")
    _add_charge(steps, inputs, working)


def _add_table(steps: Steps, inputs: RatingInputs, working: Working) -> None:
    table, days = working.table, working.prorated_days
    serving = [each for each in steps.tariff.tables if each.serves(inputs.plan, working.season)]
    if len(serving) == 1:
        how = (
            f"plan {inputs.plan}"
            if table.plan
            else f"the only one{' in the season' if table.season else ''}"
        )
        steps.add("Table 料金表", how, table.name, "table")
        return
    usage, rules = f"{inputs.usage:,} m³", list[RuleName](["table"])
    if days is not None:
        usage += f" × {steps.tariff.proration.month_days} ÷ {days}"
        rules.append("proration")
    if working.by_low_usage:
        band = f"is at most {serving[0].over}, so plan {inputs.plan} decides"
        rules.append("low_usage_table")
    else:
        index = serving.index(table)
        over = serving[index - 1].up_to if index else table.over
        limits = [f"over {over}" * bool(over), f"up to {table.up_to}" * (table.up_to is not None)]
        band = "is " + ", ".join(filter(None, limits))
    steps.add("Table 料金表", f"{usage} {band}", table.name, *rules)


def _add_fuel(steps: Steps, inputs: RatingInputs, working: Working, fuel: Adjustment) -> None:
    tariff, window, prices = steps.tariff, window_for(inputs.end), inputs.prices or {}
    rule = tariff.fuel
    assert rule is not None
    published = ", ".join(f"{name.upper()} {prices[name]:,}" for name in rule.weights)
    steps.add("Prices 原料価格", f"{window} to {last_month_of(window)}: {published}", "", "window")
    weighted = " + ".join(
        f"{fuel.rounded_prices[name]:,} × {w}" for name, w in rule.weights.items()
    )
    how = f"{weighted} = {exact(fuel.weighted)}" + ", half-up to 10" * rule.round_average
    if rule.cap == fuel.average_price:
        how += ", capped"
    steps.add("Average 平均原料価格", how, f"{fuel.average_price:,}", "average")
    how = f"{fuel.average_price:,} − {rule.base_price:,}, cut to 100"
    steps.add("Variation 変動額", how, f"{fuel.variation:+,}", "variation")
    sign = "+" if fuel.variation >= 0 else "−"
    how = f"{working.base_unit_rate} {sign} {rule.coefficient} × {abs(fuel.variation) // 100}"
    if tariff.tax.included:
        how += f" × {1 + tariff.tax.rate}"
    how += f" = {exact(working.base_unit_rate + fuel.per_m3)}, cut to 2 decimals"
    steps.add("Unit rate 調整単位料金", how, working.adjusted_unit_rate, "unit_rate")


def _add_charge(steps: Steps, inputs: RatingInputs, working: Working) -> None:
    tariff, days = steps.tariff, working.prorated_days
    how, rules = f"{working.table.basic:,}", list[RuleName](["basic"])
    if tariff.basic_per_meter and inputs.meters > 1:
        how += f" × {inputs.meters} meters"
    if days is not None:
        without = f" ({inputs.interrupted_days} without gas)" * bool(inputs.interrupted_days)
        how += f" × {days} days{without} ÷ {tariff.proration.month_days}, cut to 2 decimals"
        rules.append("proration")
    else:
        how += " for the month" + "; the retailer read late" * inputs.retailer_delay
    steps.add("Basic 基本料金", how, f"{working.basic:,}", *rules)

    how = f"{working.basic:,} + {working.unit_rate} × {inputs.usage:,} = {exact(working.unrounded)}"
    how += f", {ROUNDED[tariff.rounding.charge]}"
    rate, net = tariff.tax.rate, working.charge - working.tax
    if tariff.tax.included:
        steps.add("Charge 料金", how, yen(working.charge), "charge", "charge_rounding")
        how = f"within it: {working.charge:,} × {rate} ÷ {1 + rate}, rounded down"
        steps.add("Tax 消費税等", how, yen(working.tax), "tax")
    else:
        steps.add("Before tax 税抜", how, yen(net), "charge", "charge_rounding")
        steps.add(
            "Tax 消費税等", f"{net:,} × {percent(rate)}, rounded down", yen(working.tax), "tax"
        )
        steps.add("Charge 料金", f"{net:,} + {working.tax:,}", yen(working.charge), "tax")


def add_changed_inputs(steps: Steps, before: RatingInputs, after: RatingInputs) -> None:
    def shown(value: object) -> str:
        if isinstance(value, dict):
            return ", ".join(f"{fuel.upper()} {price:,}" for fuel, price in value.items())
        return "none" if value is None else str(value)

    for (name, old), (_, new) in zip(before, after, strict=True):
        if name == "tariff_version" and old != new:
            steps.add("Changed", "the tariff was published again", "")
        elif old != new and not name.endswith("_version"):
            steps.add("Changed", f"{name.replace('_', ' ')}: {shown(old)} → {shown(new)}", "")
