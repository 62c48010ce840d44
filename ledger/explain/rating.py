"""The working of a charge, in words."""

from typing import get_args

from events.invoices import PeriodKind, RatedPeriod, RatingInputs
from events.messages import aside, commas, msg, placed, semicolons, tariff_text, word
from events.tariff.schema import RuleName
from ledger.explain.steps import Steps
from ledger.formatting import ROUNDED, exact, percent, span, yen
from projections.dates import days_from
from projections.rating.charge import Working
from projections.rating.fuel import Adjustment, last_month_of, window_for

_ESTIMATES = {
    "estimated": msg("not read: the previous period's usage, or 0 for a first period"),
    "remainder": msg("less what was estimated before"),
    "shared": msg("the estimate was too high, so the periods share the total"),
}


def add_metering(steps: Steps, rated: RatedPeriod) -> None:
    inputs = rated.inputs
    days = msg("{days} days", days=days_from(inputs.start, inputs.end))
    steps.add(
        msg("Period 算定期間"),
        commas([span(inputs.start, inputs.end), word(inputs.period_kind, "period")]),
        days,
    )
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
    steps.add(msg("Usage 使用量"), commas(parts), f"{inputs.usage:,} m³", *rules)


def add_rating(steps: Steps, inputs: RatingInputs, working: Working) -> None:
    tariff = steps.tariff
    if tariff.seasons:
        by_cycle = tariff.seasons.by == "cycle"
        how = (
            msg("the {cycle} cycle", cycle=inputs.cycle)
            if by_cycle
            else msg("the period ends on {end}", end=inputs.end)
        )
        steps.add(msg("Season 季節"), how, tariff_text(str(working.season)), "season", "cycle")
    _add_table(steps, inputs, working)
    if working.adjustment:
        _add_fuel(steps, inputs, working, working.adjustment)
    else:
        steps.add(
            msg("Unit rate 単位料金"), msg("as the table gives it"), working.base_unit_rate, "table"
        )
    if working.subsidy:
        how = f"{working.adjusted_unit_rate} − {working.subsidy}"
        if not tariff.tax.included:
            rounded = ROUNDED[tariff.rounding.subsidy]
            untaxed = commas([f"{inputs.subsidy} ÷ {1 + tariff.tax.rate}", rounded])
            how = aside(how, untaxed)
        steps.add(msg("Subsidy 値引き"), how, working.unit_rate, "subsidy")
    _add_charge(steps, inputs, working)


def _add_table(steps: Steps, inputs: RatingInputs, working: Working) -> None:
    table, days = working.table, working.prorated_days
    serving = [each for each in steps.tariff.tables if each.serves(inputs.plan, working.season)]
    if len(serving) == 1:
        how = msg("the only one in the season") if table.season else msg("the only one")
        how = msg("plan {plan}", plan=inputs.plan) if table.plan else how
        steps.add(msg("Table 料金表"), how, table.name, "table")
        return
    usage, rules = f"{inputs.usage:,} m³", list[RuleName](["table"])
    if days is not None:
        usage += f" × {steps.tariff.proration.month_days} ÷ {days}"
        rules.append("proration")
    if working.by_low_usage:
        lowest = serving[0].over
        how = msg(
            "{usage} is at most {lowest}, so plan {plan} decides",
            usage=usage,
            lowest=lowest,
            plan=inputs.plan,
        )
        rules.append("low_usage_table")
    else:
        index = serving.index(table)
        over = serving[index - 1].up_to if index else table.over
        if over and table.up_to is not None:
            how = msg(
                "{usage} is over {over}, up to {up_to}", usage=usage, over=over, up_to=table.up_to
            )
        else:
            how = (
                msg("{usage} is over {over}", usage=usage, over=over)
                if over
                else msg("{usage} is up to {up_to}", usage=usage, up_to=table.up_to)
            )
    steps.add(msg("Table 料金表"), how, table.name, *rules)


def _add_fuel(steps: Steps, inputs: RatingInputs, working: Working, fuel: Adjustment) -> None:
    tariff, window, prices = steps.tariff, window_for(inputs.end), inputs.prices or {}
    rule = tariff.fuel
    assert rule is not None
    published = ", ".join(f"{name.upper()} {prices[name]:,}" for name in rule.weights)
    steps.add(
        msg("Prices 原料価格"), placed(span(window, last_month_of(window)), published), "", "window"
    )
    weighted = " + ".join(
        f"{fuel.rounded_prices[name]:,} × {w}" for name, w in rule.weights.items()
    )
    how = commas(
        [
            f"{weighted} = {exact(fuel.weighted)}",
            msg("half-up to 10") if rule.round_average else None,
            msg("capped") if rule.cap == fuel.average_price else None,
        ]
    )
    steps.add(msg("Average 平均原料価格"), how, f"{fuel.average_price:,}", "average")
    how = msg(
        "{average_price:,} − {base_price:,}, cut to 100",
        average_price=fuel.average_price,
        base_price=rule.base_price,
    )
    steps.add(msg("Variation 変動額"), how, f"{fuel.variation:+,}", "variation")
    sign = "+" if fuel.variation >= 0 else "−"
    how = f"{working.base_unit_rate} {sign} {rule.coefficient} × {abs(fuel.variation) // 100}"
    if tariff.tax.included:
        how += f" × {1 + tariff.tax.rate}"
    how = commas(
        [f"{how} = {exact(working.base_unit_rate + fuel.per_m3)}", msg("cut to 2 decimals")]
    )
    steps.add(msg("Unit rate 調整単位料金"), how, working.adjusted_unit_rate, "unit_rate")


def _add_charge(steps: Steps, inputs: RatingInputs, working: Working) -> None:
    tariff, days = steps.tariff, working.prorated_days
    how, rules = f"{working.table.basic:,}", list[RuleName](["basic"])
    if tariff.basic_per_meter and inputs.meters > 1:
        how = msg("{basic} × {meters} meters", basic=how, meters=inputs.meters)
    if days is not None:
        supplied = msg("{days} days", days=days)
        if inputs.interrupted_days:
            supplied = aside(supplied, msg("{days} without gas", days=inputs.interrupted_days))
        how = msg(
            "{basic} × {days} ÷ {month_days}, cut to 2 decimals",
            basic=how,
            days=supplied,
            month_days=tariff.proration.month_days,
        )
        rules.append("proration")
    else:
        how = msg("{basic} for the month", basic=how)
        how = semicolons([how, msg("the retailer read late") if inputs.retailer_delay else None])
    steps.add(msg("Basic 基本料金"), how, f"{working.basic:,}", *rules)

    how = f"{working.basic:,} + {working.unit_rate} × {inputs.usage:,} = {exact(working.unrounded)}"
    how = commas([how, ROUNDED[tariff.rounding.charge]])
    rate, net = tariff.tax.rate, working.charge - working.tax
    if tariff.tax.included:
        steps.add(msg("Charge 料金"), how, yen(working.charge), "charge", "charge_rounding")
        how = msg(
            "within it: {charge:,} × {rate} ÷ {with_tax}, rounded down",
            charge=working.charge,
            rate=rate,
            with_tax=1 + rate,
        )
        steps.add(msg("Tax 消費税等"), how, yen(working.tax), "tax")
    else:
        steps.add(msg("Before tax 税抜"), how, yen(net), "charge", "charge_rounding")
        steps.add(
            msg("Tax 消費税等"),
            msg("{net:,} × {rate}, rounded down", net=net, rate=percent(rate)),
            yen(working.tax),
            "tax",
        )
        steps.add(msg("Charge 料金"), f"{net:,} + {working.tax:,}", yen(working.charge), "tax")


def add_changed_inputs(steps: Steps, before: RatingInputs, after: RatingInputs) -> None:
    def shown(value: object) -> str:
        if isinstance(value, dict):
            return ", ".join(f"{fuel.upper()} {price:,}" for fuel, price in value.items())
        if value is None or isinstance(value, bool):
            return word("none" if value is None else str(value))
        return (
            word(value, "period")
            if value in get_args(PeriodKind) and isinstance(value, str)
            else str(value)
        )

    for (name, old), (_, new) in zip(before, after, strict=True):
        if name == "tariff_version" and old != new:
            steps.add(msg("Changed"), msg("the tariff was published again"), "")
        elif old != new and not name.endswith("_version"):
            change = msg("{old} → {new}", old=shown(old), new=shown(new))
            steps.add(msg("Changed"), placed(word(name.replace("_", " "), "input"), change), "")
