"""The working of a charge, in words."""

from events.invoices import RatedPeriod, RatingInputs
from events.messages import commas, msg, placed, word
from events.tariff.schema import RuleName
from ledger.explain.lines import lines_of
from ledger.explain.steps import Steps
from ledger.formatting import span
from projections.dates import days_from
from projections.rating.charge import Working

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
    for tariff, line in lines_of(steps.tariff, inputs, working):
        steps.add(line.name, line.working, line.result, *line.rules, of=tariff, clause=line.clause)


def add_changed_inputs(steps: Steps, before: RatingInputs, after: RatingInputs) -> None:
    for (name, old), (_, new) in zip(before, after, strict=True):
        if old == new:
            continue
        if name == "tariff_version":
            steps.add(msg("Changed"), msg("the tariff was published again"), "")
        elif name == "rates_from":
            steps.add(msg("Changed"), msg("other published rates price the period"), "")
        elif "_version" not in name:
            change = msg("{old} → {new}", old=_shown(name, old), new=_shown(name, new))
            steps.add(msg("Changed"), placed(word(name.replace("_", " "), "input"), change), "")


def _shown(name: str, value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{k.upper() if name == 'prices' else k} {v:,}" for k, v in value.items())
    if isinstance(value, tuple):
        return commas(value)
    if value is None or isinstance(value, bool):
        return word("none" if value is None else str(value))
    return word(str(value), "period") if name == "period_kind" else str(value)
