"""Writes docs/bundled-tariffs.md from the tariffs themselves."""

from pathlib import Path

from ledger import bundled
from ledger.explain.rules import rules_of

PAGE = Path(__file__).parents[1] / "docs" / "bundled-tariffs.md"

INTRODUCTION = """\
# Bundled tariffs

Each table goes from a clause to what the ledger does. `gas-ledger tariff show ID` adds the rates.

A rule that the tariff leaves open is marked **practice** (seen in other retailers' published
terms) or **reading** (our own). `explain` marks the same on each bill. To change one, use the
command named, or export the tariff, edit the key named and publish it: see [Tariffs](tariffs.md).
A rule that names neither is fixed.
"""


def _behaviour(rule):
    if rule.basis == "stated":
        return rule.behaviour
    change = ", ".join(f"`{each}`" for each in (rule.change_with or "").split(", ") if each)
    parts = [
        rule.behaviour,
        f"**{rule.basis.capitalize()}.**",
        rule.note,
        change and f"Change: {change}.",
    ]
    return " ".join(filter(None, parts))


def _table(title, rules):
    rows = [f"| {rule.clause or ''} | `{rule.name}` | {_behaviour(rule)} |" for rule in rules]
    return "\n".join([f"## {title}\n", "| Clause | Rule | Behaviour |", "|---|---|---|", *rows, ""])


def page():
    rules = {tariff.id: list(rules_of(tariff).values()) for tariff in bundled.tariffs()}
    shared = [r for r in next(iter(rules.values())) if all(r in each for each in rules.values())]
    sections = [INTRODUCTION, _table("All five", shared)]
    for tariff in bundled.tariffs():
        title = f"{bundled.retailer(tariff.retailer).name}「{tariff.name}」 (`{tariff.id}`)"
        sections.append(_table(title, [rule for rule in rules[tariff.id] if rule not in shared]))
    return "\n".join(sections)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
