"""Tariffs, their rates and their rules."""

from collections.abc import Iterable

from rich.text import Text

from events.messages import commas, msg, sentences, tariff_text, word
from events.tariff.rates import Table
from events.tariff.schema import Tariff
from ledger.cli.language import said
from ledger.cli.views.terminal import heading, print_table, right, say
from ledger.explain.rules import Rule, rules_of


def print_tariffs(tariffs: Iterable[Tariff]) -> None:
    rows = ([t.id, t.retailer, word(t.kind), t.applies_from.day, t.name] for t in tariffs)
    print_table(
        [msg("Id"), msg("Retailer"), msg("Kind"), msg("From"), msg("Name")],
        rows,
        empty=msg("No tariff is published."),
    )


def _applies_to(table: Table) -> str:
    parts = [
        table.plan and msg("plan {plan}", plan=table.plan),
        table.season and tariff_text(table.season),
        table.over and msg("over {over} m³", over=table.over),
        table.up_to is not None and msg("up to {up_to} m³", up_to=table.up_to),
    ]
    return commas(part for part in parts if isinstance(part, str)) or msg("the rest")


def _unit(table: Table) -> str:
    if isinstance(table.unit, dict):
        return commas(f"{said(tariff_text(season))} {rate}" for season, rate in table.unit.items())
    return str(table.unit)


def _behaviour(rule: Rule) -> Text:
    if rule.basis == "stated":
        return Text(said(rule.behaviour))
    change = rule.change_with and msg("Change with: {change_with}.", change_with=rule.change_with)
    assumed = sentences(
        msg("Assumed ({basis}).", basis=word(rule.basis, "basis")), rule.note, change
    )
    return Text.assemble(said(rule.behaviour), (f"\n{said(assumed)}", "yellow"))


def print_tariff(tariff: Tariff) -> None:
    say(
        msg(
            "{name} ({tariff}), {retailer}'s {kind} tariff",
            name=tariff.name,
            tariff=tariff.id,
            retailer=tariff.retailer,
            kind=word(tariff.kind),
        ),
        "bold",
    )
    heading(
        msg("Rates in yen, with tax") if tariff.tax.included else msg("Rates in yen, without tax")
    )
    rows = [[t.name, _applies_to(t), f"{t.basic:,}", _unit(t)] for t in tariff.tables]
    print_table(
        [msg("Table"), msg("Applies to"), right(msg("Basic")), msg("Per m³")], rows, indent=2
    )
    heading(msg("Rules"))
    rules = ([rule.clause, _behaviour(rule)] for rule in rules_of(tariff).values())
    print_table([msg("Clause"), msg("Behaviour")], rules, indent=2)
