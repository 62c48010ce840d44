"""Tariffs, their rates and their rules."""

from collections.abc import Iterable

from rich.text import Text

from events.tariff.rates import Table
from events.tariff.schema import Tariff
from ledger.cli.views.terminal import heading, print_table, say
from ledger.explain.rules import Rule, rules_of


def print_tariffs(tariffs: Iterable[Tariff]) -> None:
    rows = ([t.id, t.retailer, t.kind, t.applies_from.day, t.name] for t in tariffs)
    print_table(["Id", "Retailer", "Kind", "From", "Name"], rows, empty="No tariff is published.")


def _applies_to(table: Table) -> str:
    parts = [
        table.plan and f"plan {table.plan}",
        table.season,
        table.over and f"over {table.over} m³",
        table.up_to is not None and f"up to {table.up_to} m³",
    ]
    return ", ".join(part for part in parts if isinstance(part, str)) or "the rest"


def _unit(table: Table) -> str:
    if isinstance(table.unit, dict):
        return ", ".join(f"{season} {rate}" for season, rate in table.unit.items())
    return str(table.unit)


def _behaviour(rule: Rule) -> Text:
    if rule.basis == "stated":
        return Text(rule.behaviour)
    change = rule.change_with and f"Change with: {rule.change_with}."
    assumed = " ".join(filter(None, [f"Assumed ({rule.basis}).", rule.note, change]))
    return Text.assemble(rule.behaviour, (f"\n{assumed}", "yellow"))


def print_tariff(tariff: Tariff) -> None:
    say(f"{tariff.name} ({tariff.id}), {tariff.retailer}'s {tariff.kind} tariff", "bold")
    heading(f"Rates in yen, {'with' if tariff.tax.included else 'without'} tax")
    rows = [[t.name, _applies_to(t), f"{t.basic:,}", _unit(t)] for t in tariff.tables]
    print_table(["Table", "Applies to", "Basic>", "Per m³"], rows, indent=2)
    heading("Rules")
    rules = ([rule.clause, _behaviour(rule)] for rule in rules_of(tariff).values())
    print_table(["Clause", "Behaviour"], rules, indent=2)
