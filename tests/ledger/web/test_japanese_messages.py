"""The Japanese for what the core says. A failure lists the English that has none."""

import re
import tomllib
from collections import Counter
from pathlib import Path
from string import Formatter

import pytest
from books import CASES, TARIFFS

import ledger
from ledger.commands.parsing import COMMANDS
from ledger.explain.rules import rules_of
from ledger.web.language import catalogue, in_japanese

ROOT = Path(ledger.__file__).parents[1]
FILES = sorted((ROOT / "ledger/web/japanese").glob("*.toml"))
NOT_SHOWN = tuple(
    f"ledger/{name}" for name in ("cli", "database", "demo", "web", "access", "backup")
)
# Each takes its message first, or as the keyword.
SPEAKERS = {"Refused": "message", "NotFound": "message", "Decision": "message", "Ground": "detail"}
# A word that stands alone, and is no part of an id, a key, an address or an abbreviation.
WORD = re.compile(r"(?<![\w./-])(?!Excel\b|freee\b)[A-Za-z][a-z]+(?![\w/-]|\.\w)", re.ASCII)
ANY_VALUE = "2026-04-01"


def assert_japanese(texts):
    """No English word is left, other than what the Japanese quotes in backticks."""
    left = []
    for text in sorted(set(texts)):
        japanese = in_japanese(text)
        if WORD.search(re.sub("`[^`]*`", "", japanese)):
            left.append(text if japanese == text else f"{text}\n    only as far as: {japanese}")
    if left:
        pytest.fail("\n".join(["Add these to ledger/web/japanese:", *left]), pytrace=False)


def test_every_command_has_japanese_help():
    fields = [field for model in COMMANDS.values() for field in model.model_fields.values()]
    texts = [model.__doc__ for model in COMMANDS.values()] + [each.description for each in fields]
    assert_japanese(" ".join(text.split()) for text in texts if text)


def test_every_rule_of_the_bundled_tariffs_has_japanese():
    rules = [rule for tariff in TARIFFS.values() for rule in rules_of(tariff).values()]
    assert_japanese(text for r in rules for text in (r.behaviour, r.note, r.clause) if text)


def test_a_history_is_explained_in_japanese(books):
    books.at("2027-12-31").record(CASES / "history.jsonl")
    books.ledger.bill()
    texts = [entry.what for entry in books.ledger.audit.search()]
    for invoice in list(books.ledger.bills()):
        explanation = books.ledger.explain(invoice.number)
        texts += [source.what for source in explanation.events]
        for rule in explanation.assumptions:
            texts += [rule.behaviour, rule.note or ""]
        for section in explanation.sections:
            texts.append(section.title)
            for step in section.steps:
                texts += [step.name, step.working, step.result, step.clause or ""]
    assert "Interest 延滞利息" in texts
    assert_japanese(texts)


@pytest.mark.parametrize(
    "text",
    ["見本商店", "Photo of meter 2", "Away for 3 days", "Record the call", "Moved to a new plan B"],
)
def test_what_staff_write_is_left_alone(text):
    assert in_japanese(text) == text


def test_the_japanese_uses_only_the_gaps_of_its_english():
    def fits(english, japanese):
        if "{}" not in english:
            return set(re.findall(r"\{\d*\}", japanese)) == set(re.findall(r"\{\d+\}", english))
        used = {name for _, name, _, _ in Formatter().parse(japanese) if name is not None}
        return used <= {str(gap) for gap in range(english.count("{}"))}

    assert [
        english for english, japanese in catalogue().items() if not fits(english, japanese)
    ] == []


def test_no_entry_is_in_two_files():
    files = {file.name: tomllib.loads(file.read_text(encoding="utf-8")) for file in FILES}
    counts = Counter(english for entries in files.values() for english in entries)
    twice = [
        f"{english}  ({', '.join(name for name, entries in files.items() if english in entries)})"
        for english, count in counts.items()
        if count > 1
    ]
    if twice:
        pytest.fail("\n".join(["Keep one of each:", *twice]), pytrace=False)
