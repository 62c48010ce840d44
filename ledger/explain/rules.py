"""Each rule that a tariff is billed by: what it does, what it rests on, and how to change it."""

import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from events.messages import (
    commas,
    either,
    joined,
    msg,
    placed,
    plural,
    semicolons,
    sentences,
    tariff_text,
    word,
)
from events.tariff.schema import RuleName, Tariff
from ledger.formatting import ROUNDED, months_text, percent


@dataclass(frozen=True, slots=True)
class Rule:
    """`basis` is `stated` in the tariff, industry `practice`, or our `reading`."""

    name: str
    behaviour: str
    clause: str | None
    basis: str
    note: str | None
    change_with: str | None


_Applied = tuple[RuleName, object, dict[str, object]]
"""A rule that applies, the setting that picks its sentence, and the values that go in it."""

_CHANGES = {"plan": msg("of plan"), "optional-tariff": msg("to another optional tariff")}


@cache
def _wording() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def rules_of(tariff: Tariff) -> dict[RuleName, Rule]:
    rules = {}
    for name, setting, values in (*_rating(tariff), *_paying(tariff), *_contracts(tariff)):
        wording = _wording()[name]
        says = wording["says"] if setting is None else wording["says"][str(setting)]
        clause, assumption = tariff.clauses.get(name), tariff.assumptions.get(name)
        unless_assumed = "stated" if clause else wording.get("assumed", "stated")
        rules[name] = Rule(
            name,
            msg(says, code=None, **values),
            clause and tariff_text(clause),
            assumption.mark if assumption else unless_assumed,
            tariff_text(assumption.note) if assumption and assumption.note else None,
            wording.get("change_with"),
        )
    return rules


def _rule(name: RuleName, setting: object = None, **values: object) -> _Applied:
    return name, setting, values


def _rating(tariff: Tariff) -> Iterator[_Applied]:
    applies, tax = tariff.applies_from, tariff.tax
    edge = "end" if applies.period_end or applies.split_by_days else "start"
    if applies.continuing_after_next_read:
        edge = "supplied" if tariff.contract.continuing == "supply" else "continuing"
    yield _rule("version", edge, day=applies.day)
    if applies.split_by_days:
        yield _rule("split", day=applies.day)
    yield _rule("usage")
    yield _rule("decimals")
    yield _rule("estimate")
    if seasons := tariff.seasons:
        listed = [
            msg("{season} is {months}", season=tariff_text(name), months=months_text(months))
            for name, months in seasons.months.items()
        ]
        yield _rule("season", seasons.by, seasons=semicolons(listed))
        if seasons.by == "cycle":
            yield _rule("cycle")
        if seasons.priced_by:
            listed = [
                placed(
                    tariff_text(name), msg("the general tariff") if other == "general" else other
                )
                for name, other in seasons.priced_by.items()
            ]
            yield _rule("priced_by", seasons=semicolons(listed))
    yield _rule("table")
    if any(table.blocks for table in tariff.tables):
        yield _rule("blocks")
    low = [
        msg("{table} in plan {plan}", table=plan.low_usage_table, plan=plan.id)
        for plan in tariff.plans
        if plan.low_usage_table
    ]
    if low:
        yield _rule("low_usage_table", tables=commas(low))
    if fuel := tariff.fuel:
        weighted = " + ".join(f"{name.upper()} × {weight}" for name, weight in fuel.weights.items())
        cap = msg(" It is capped at {cap:,}.", cap=fuel.cap) if fuel.cap else ""
        yield _rule("window")
        yield _rule("average", fuel.round_average, weighted=weighted, cap=cap)
        yield _rule("variation", base_price=fuel.base_price)
        first = msg(" The adjustment is first cut to 2, before tax.") if fuel.cut_before_tax else ""
        yield _rule(
            "unit_rate", tax.included, coefficient=fuel.coefficient, with_tax=1 + tax.rate,
            places=fuel.places, first=first,
        )  # fmt: skip
    if tariff.published_adjustment:
        yield _rule("adjustment")
    subsidy = tax.included if tariff.subsidy else "none"
    yield _rule("subsidy", subsidy, rounded=ROUNDED[tariff.rounding.subsidy])
    yield _rule("basic", tariff.basic_per_meter)
    if tariff.quantities:
        yield _rule("quantities", names=commas(tariff.quantities))
    yield _rule("proration", **dict(tariff.proration))
    yield _rule("charge")
    yield _rule("charge_rounding", rounded=ROUNDED[tariff.rounding.charge])
    if tariff.discounts:
        yield _rule("discounts")
    yield _rule("tax", tax.included, rate=percent(tax.rate), rounded=ROUNDED[tariff.tax_rounding])


def _paying(tariff: Tariff) -> Iterator[_Applied]:
    terms = tariff.payment
    moved = msg(", or the next day that is no holiday") if terms.move_off_holidays else ""
    yield _rule("obligation", terms.counted_from)
    if late := terms.late_charge:
        yield _rule(
            "early_deadline", bool(late.early_months), days=late.early_days, moved=moved,
            months=plural("{count:,} month", "{count:,} months", late.early_months or 0),
        )  # fmt: skip
    yield _rule("due", days=terms.due_days, moved=moved)
    if terms.move_off_holidays:
        yield _rule("holidays")
    if late:
        yield _rule("late_charge", tariff.tax.included, rate=percent(late.rate))
        yield _rule("late_charge_rounding", rounded=ROUNDED[tariff.rounding.late_charge])
    if interest := terms.interest:
        yield _rule("interest", rate=percent(interest.daily_rate))
        yield _rule("grace", interest.grace_days > 0, days=interest.grace_days)
        yield _rule("part_payments")
    if terms.counted_from == "period-end":
        yield _rule("late_bills")
    yield _rule("allocation")
    if late or interest:
        yield _rule("late_debit", terms.excuse_late_debit)
        yield _rule("carry", terms.carry_fees)
    yield _rule("corrections")


def _contracts(tariff: Tariff) -> Iterator[_Applied]:
    rules = tariff.contract
    if tariff.plans:
        advice = joined(
            "{a}{b}",
            (
                msg(
                    " Plan {plan} is advised from {usage:,} m³ a year.",
                    plan=plan.id,
                    usage=plan.advised_from_annual_m3,
                )
                for plan in tariff.plans
                if plan.advised_from_annual_m3
            ),
        )
        yield _rule("plans", plans=either(plan.id for plan in tariff.plans), advice=advice)
    if rules.conditions:
        yield _rule(
            "conditions",
            conditions=sentences(*(tariff_text(each.text) for each in rules.conditions)),
        )
    if rules.closed_from:
        yield _rule("closed", day=rules.closed_from)
    if rules.decline_arrears:
        yield _rule("arrears")
    if restriction := rules.reapplication:
        also = joined(
            "{a}{b}",
            (msg(" It also covers {tariff}.", tariff=tariff) for tariff in restriction.also_covers),
        )
        yield _rule(
            "reapplication",
            years=plural("{count:,} year", "{count:,} years", restriction.years),
            also=also,
        )
    if rules.decline_mid_term:
        changes = either(_CHANGES[change] for change in rules.decline_mid_term)
        yield _rule("mid_term_switch", changes=changes)
    if rules.sole_contract:
        yield _rule("sole_contract")
    yield _rule("new_supply", rules.new_supply)
    yield _rule("start", rules.start)
    term = rules.term
    yield _rule("term", term is not None, months=term and term.new_months)
    if term:
        yield _rule("switch_term", term.switch_counts_from, months=term.switch_months)
        yield _rule("renewal", months=term.renewal_months)
    yield _rule("cancellation")
    if rules.switching_notice_days is not None:
        yield _rule("notice", days=rules.switching_notice_days)
    yield _rule("transfer", rules.transfer_needs_consent)
    if rules.retailer_may_end:
        yield _rule(
            "retailer_end", reasons=commas(word(each, "reason") for each in rules.retailer_may_end)
        )
    if rules.back_billing:
        yield _rule("back_billing")
