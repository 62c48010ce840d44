"""Tariffs, their rates and their rules."""

from collections.abc import Iterable

from rich.text import Text

from events.messages import msg, sentences, word
from events.tariff.schema import Tariff
from ledger.cli.language import said
from ledger.cli.views.terminal import heading, print_table, right, say
from ledger.explain.offers import discount_text
from ledger.explain.rules import Rule, rules_of
from ledger.explain.tables import rate_rows
from ledger.pricing.quick_table import quick_table
from projections.rating.doubts import doubts_about

_COLUMNS_ACROSS = 4


def print_tariffs(tariffs: Iterable[Tariff]) -> None:
    rows = ([t.id, t.retailer, word(t.kind), t.applies_from.day, t.name] for t in tariffs)
    print_table(
        [msg("Id"), msg("Retailer"), msg("Kind"), msg("From"), msg("Name")],
        rows,
        empty=msg("No tariff is published."),
    )


def _behaviour(rule: Rule) -> Text:
    if rule.basis == "stated":
        return Text(said(rule.behaviour))
    change = rule.change_with and msg("Change with: {change_with}.", change_with=rule.change_with)
    assumed = sentences(
        msg("Assumed ({basis}).", basis=word(rule.basis, "basis")), rule.note, change
    )
    return Text.assemble(said(rule.behaviour), (f"\n{said(assumed)}", "yellow"))


def print_quick_table(tariff: Tariff) -> None:
    quick = quick_table(tariff)
    for first in range(0, len(quick.columns), _COLUMNS_ACROSS):
        columns = quick.columns[first : first + _COLUMNS_ACROSS]
        heading(msg("Quick table"))
        headers = [right(msg("Usage (m³)")), *(right(each.title) for each in columns)]
        rows = zip(quick.usages, *(each.charges for each in columns), strict=True)
        print_table(headers, rows, indent=2)
    say(sentences(*quick.notes))
    for jump in quick.jumps:
        say(jump.message, "yellow")
    if not quick.jumps:
        say(msg("The charge jumps at no band's edge."))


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
    headers = [msg("Table"), msg("Applies to"), right(msg("Basic")), msg("Per m³")]
    print_table(headers, rate_rows(tariff), indent=2)
    if tariff.discounts:
        heading(msg("Discounts"))
        rows = [[each.id, each.name, discount_text(each)] for each in tariff.discounts]
        print_table([msg("Id"), msg("Name"), msg("Amount")], rows, indent=2)
    for doubt in doubts_about(tariff):
        say(doubt, "yellow")
    print_quick_table(tariff)
    heading(msg("Rules"))
    rules = ([rule.clause, _behaviour(rule)] for rule in rules_of(tariff).values())
    print_table([msg("Clause"), msg("Behaviour")], rules, indent=2)
