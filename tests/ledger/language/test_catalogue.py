"""The source, the Japanese catalogue and the list of codes agree. `make translations` helps."""

import ast
import re
from functools import cache
from typing import Literal, get_args, get_origin

import pytest
import translations
from babel.messages import Catalog
from translations import Marked, called

from events import collection, contracts, invoices, meters, payments

marked = cache(translations.marked)
ERRORS = {"LedgerError", "Refused", "NotFound", "Unavailable", "Forbidden", "TooManyAttempts"}
ERRORS |= {"WrongCall"}


def test_the_japanese_is_whole_and_current():
    if faults := translations.faults(translations.read(), marked()):
        pytest.fail("\n".join(["Run `make translations`:", *faults]), pytrace=False)


@pytest.mark.parametrize(
    ("english", "japanese", "flags", "fault"),
    [
        ("Paid ¥{yen:,}.", "¥{yen:,} の入金", (), None),
        ("Paid ¥{yen:,}.", "", (), "Not translated"),
        ("Paid ¥{yen:,}.", "¥{yen:,} の入金", ["fuzzy"], "Fuzzy"),
        ("Paid ¥{yen:,}.", "¥{amount:,} の入金", (), "The placeholders differ"),
        ("Paid ¥{yen:,}.", "¥{yen} の入金", (), "The placeholders differ"),
        ("Paid ¥{yen:,}.", "¥{yen:, の入金", (), "The placeholders differ"),
        ("Got ¥{yen:,}.", "¥{yen:,} の入金", (), "No longer in the source,Not in the catalogue"),
    ],
)
def test_each_fault_of_a_catalogue_is_found(english, japanese, flags, fault):
    catalogue = Catalog("ja")
    catalogue.add(english, japanese, flags=flags)
    found = translations.faults(catalogue, [Marked("Paid ¥{yen:,}.", None, "pay.py")])
    assert [re.split("[:,]", each)[0] for each in found] == (fault.split(",") if fault else [])


def test_every_value_that_an_event_enumerates_is_a_word():
    values = {
        value
        for module in (collection, contracts, invoices, meters, payments)
        for kind in vars(module).values()
        if get_origin(kind) is Literal
        for value in get_args(kind)
    }
    assert "late-fee" in values and values - {each.id for each in marked() if each.context} == set()


def test_no_code_is_lost_or_unlisted():
    assert translations.meanings().keys() ^ translations.listed_codes().keys() == set()


def test_no_code_has_two_meanings():
    shapes = {
        code: {re.sub(r"\{[^}]*\}", "{}", each) for each in wordings}
        for code, wordings in translations.meanings().items()
    }
    assert {code: each for code, each in shapes.items() if len(each) > 1} == {}


def told(tree):
    """What is raised, or given as a warning, where the source spells it out."""
    for node in ast.walk(tree):
        match node:
            case ast.Call(args=[first, *_]) if called(node) in ERRORS:
                yield first
            case ast.Call(func=ast.Attribute(ast.Name("warnings" | "attention"), "append")):
                yield node.args[0]
            case (
                ast.keyword("warnings", listed)
                | ast.Assign([ast.Name("warnings")], listed)
                | ast.AugAssign(ast.Name("warnings"), _, listed)
            ):
                yield from getattr(listed, "elts", [getattr(listed, "elt", listed)])


def lacks_code(node):
    match node:
        case ast.Constant(str()) | ast.JoinedStr():
            return True
        case ast.IfExp(_, one, other):
            return lacks_code(one) or lacks_code(other)
        case ast.Call(keywords=named) if called(node) in ("msg", "plural"):
            return "code" not in [each.arg for each in named]
    return False


def unmarked(tree):
    """Sentences that are no message, docstring, help or complaint to a programmer."""
    for node in ast.iter_child_nodes(tree):
        match node:
            case ast.Expr(ast.Constant()) | ast.keyword("help" | "description" | "responses"):
                pass
            case ast.Call() if called(node) in NOT_TO_MARK:
                yield from (each for value in node.keywords for each in unmarked(value))
            case ast.Constant(str()) | ast.JoinedStr():
                if re.fullmatch(r"f?['\"][A-Z{].* [a-z]+ .*[.?]['\"]", ast.unparse(node)):
                    yield node
            case _:
                yield from unmarked(node)


NOT_TO_MARK = {"msg", "plural", "Stored", "TypeError", "ImportError"}
# Their sentences are help, which is found where it is used.
HELP = ("ledger/commands/", "ledger/cli/operations", "ledger/cli/reports", "ledger/cli/language")


def test_every_refusal_and_warning_has_a_code_and_every_sentence_is_marked():
    faults = []
    for file, tree in translations.sources():
        faults += [f"{file}:{each.lineno}: no code" for each in told(tree) if lacks_code(each)]
        if not file.startswith(HELP):
            faults += [f"{file}:{each.lineno}: not marked" for each in unmarked(tree)]
    assert faults == []


@pytest.mark.parametrize(
    ("source", "without_code", "not_marked"),
    [
        ("Refused(msg('It is {x} now.', code='it-is', x=1))", 0, 0),
        ("Refused(msg('It is {x} now.', x=1))", 1, 0),
        ("Refused(f'It is {x} now.')", 1, 1),
        ("warnings.append(msg('It is late.'))", 1, 0),
        ("Decision('It is done.', warnings=[msg('It is late.') for _ in late])", 1, 1),
    ],
)
def test_those_checks_find_what_they_look_for(source, without_code, not_marked):
    tree = ast.parse(source)
    found = sum(map(lacks_code, told(tree))), len(list(unmarked(tree)))
    assert found == (without_code, not_marked)
