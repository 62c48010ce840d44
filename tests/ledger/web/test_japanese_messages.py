"""The Japanese for what the core says. A failure lists the English that has none."""

import ast
import itertools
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


def called(node):
    return getattr(node.func, "id", None) or getattr(node.func, "attr", None)


class Module:
    """The texts that an expression can come to, as far as the source shows."""

    def __init__(self, path):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        self.functions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
        self.scope = {node: function for function in self.functions for node in ast.walk(function)}
        self.calls = [node for node in ast.walk(tree) if isinstance(node, ast.Call)]
        self.imported = {
            alias.name: ROOT / f"{node.module.replace('.', '/')}.py"
            for node in tree.body
            if isinstance(node, ast.ImportFrom) and node.module.startswith("ledger.recording")
            for alias in node.names
        }

    def home_of(self, name):
        """The deciders lend each other sentences."""
        return Module(self.imported[name]) if name in self.imported else self

    def messages(self):
        for call in self.calls:
            if keyword := SPEAKERS.get(called(call)):
                for given in call.args[:1] + [k.value for k in call.keywords if k.arg == keyword]:
                    yield from self.texts(given)

    def texts(self, node):
        match node:
            case ast.Constant(value=str(text)):
                return [text]
            case ast.Constant(value=None):
                return []
            case ast.JoinedStr(values=parts):
                return self.joined(parts)
            case ast.BinOp(left=left, op=ast.Add(), right=right):
                return self.joined([left, right])
            case ast.FormattedValue(value=value):
                return self.texts(value) or [ANY_VALUE]
            case ast.IfExp(body=one, orelse=other) | ast.BoolOp(values=[one, other]):
                return self.texts(one) + self.texts(other)
            case ast.Name():
                return self.assigned(node) or self.passed(node) or [ANY_VALUE]
            case ast.Call(func=ast.Name(id=name)):
                return self.home_of(name).returned(name) or [ANY_VALUE]
        return [ANY_VALUE]

    def joined(self, parts):
        return ["".join(each) for each in itertools.product(*map(self.texts, parts))]

    def assigned(self, name):
        texts = []
        for node in ast.walk(self.scope.get(name, name)):
            match node:
                case ast.Assign(targets=[ast.Name(id=name.id)]) if node.end_lineno < name.lineno:
                    texts += self.texts(node.value)
                case ast.AugAssign(target=ast.Name(id=name.id)) if node.end_lineno < name.lineno:
                    texts += [text + more for text in texts for more in self.texts(node.value)]
        return texts

    def passed(self, name):
        function = self.scope.get(name)
        parameters = [each.arg for each in function.args.args] if function else []
        return [
            text
            for call in self.calls
            if function and getattr(call.func, "id", None) == function.name
            if self.scope.get(call) is not function
            for parameter, given in zip(parameters, call.args, strict=False)
            if parameter == name.id and self.is_text(given)
            for text in self.texts(given)
        ]

    def is_text(self, node):
        return isinstance(node, ast.Constant | ast.JoinedStr) or (
            isinstance(node, ast.Name) and self.assigned(node)
        )

    def returned(self, name):
        return [
            text
            for function in self.functions
            if function.name == name
            for node in ast.walk(function)
            if isinstance(node, ast.Return) and isinstance(node.value, ast.JoinedStr | ast.IfExp)
            for text in self.texts(node.value)
        ]


def test_every_refusal_and_decision_has_japanese():
    messages = [
        message
        for package in ("events", "projections", "ledger")
        for path in (ROOT / package).rglob("*.py")
        if not path.relative_to(ROOT).as_posix().startswith(NOT_SHOWN)
        for message in Module(path).messages()
    ]
    assert "Give at least one detail to change." in messages
    assert_japanese(messages)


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
