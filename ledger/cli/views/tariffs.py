"""Tariffs, their rates and their rules."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

from rich.text import Text

from events.messages import commas, msg, sentences, tariff_text, word
from events.tariff.rates import Table
from events.tariff.schema import Tariff
from ledger.cli.language import said
from ledger.cli.views.terminal import heading, print_table, right, say
from ledger.explain.offers import block_text, discount_text, figures_text
from ledger.explain.rules import Rule, rules_of
from projections.rating.doubts import doubts_about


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


def _rates(table: Table) -> Iterator[list[str]]:
    first = "" if table.blocks else figures_text(table.unit)
    yield [table.name, _applies_to(table), f"{table.basic:,}", first]
    for name, rate in (table.per_quantity or {}).items():
        yield ["", msg("for each unit of {name}", name=name), f"+{rate:,}", ""]
    over = Decimal(0)
    for block in table.blocks or ():
        yield ["", block_text(over, block.up_to), "", figures_text(block.unit)]
        over = block.up_to or over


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
    rows = [row for table in tariff.tables for row in _rates(table)]
    print_table(
        [msg("Table"), msg("Applies to"), right(msg("Basic")), msg("Per m³")], rows, indent=2
    )
    if tariff.discounts:
        heading(msg("Discounts"))
        rows = [[each.id, each.name, discount_text(each)] for each in tariff.discounts]
        print_table([msg("Id"), msg("Name"), msg("Amount")], rows, indent=2)
    for doubt in doubts_about(tariff):
        say(doubt, "yellow")
    heading(msg("Rules"))
    rules = ([rule.clause, _behaviour(rule)] for rule in rules_of(tariff).values())
    print_table([msg("Clause"), msg("Behaviour")], rules, indent=2)
