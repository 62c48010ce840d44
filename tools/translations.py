"""Brings the Japanese catalogue and the list of codes up to date: `make translations`."""

import ast
import re
import sys
import tomllib
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from string import Formatter
from typing import Literal, NamedTuple, get_args, get_origin

import click
from babel.messages import Catalog
from babel.messages.pofile import read_po, write_po
from jinja2 import Environment, nodes
from words import WORDS

import ledger
from events.messages import TARIFF, WORD
from ledger import bundled
from ledger.access.credentials import Token
from ledger.access.roles import User
from ledger.cli.app import app
from ledger.commands.parsing import COMMANDS, bare_type
from ledger.language.catalogue import FOLDER
from ledger.language.labels import LABEL, columns, help_text, label
from ledger.web.console.audit import REPORTS
from ledger.web.console.lists import LISTS

ROOT = Path(__file__).parents[1]
CATALOGUE = FOLDER / "ja.po"
CODES = ROOT / "docs/codes.md"


EXPORTED = (
    ledger.AccountChange, ledger.Ageing, ledger.ContractInForce, ledger.DebitDay,
    ledger.EndingTerm, ledger.Entry, ledger.Erasable, ledger.FailedDebit, ledger.HeldAccount,
    ledger.InSuspense, ledger.Invoice, ledger.JournalLine, ledger.Listing, ledger.MissingRead,
    ledger.OverdueInvoice, ledger.RestrictionInForce, ledger.Retailer, ledger.Run, ledger.Sales,
    ledger.SubsidyGranted, ledger.TrialBalanceLine, Token, User,
    ledger.JointLine, ledger.JointPayer, ledger.StopStep, ledger.Taken,
)  # fmt: skip


class Marked(NamedTuple):
    id: str | tuple[str, str]
    context: str | None
    file: str
    code: str | None = None


@cache
def sources() -> list[tuple[str, ast.Module]]:
    return [
        (path.relative_to(ROOT).as_posix(), ast.parse(path.read_text(encoding="utf-8")))
        for package in ("events", "projections", "scheduler", "ledger")
        for path in sorted((ROOT / package).rglob("*.py"))
    ]


def called(call: ast.Call) -> str | None:
    return getattr(call.func, "id", None) or getattr(call.func, "attr", None)


@cache
def in_python() -> tuple[Marked, ...]:
    return tuple(_in_python())


def _in_python() -> Iterator[Marked]:
    for file, tree in sources():
        calls = [node for node in ast.walk(tree) if isinstance(node, ast.Call)]
        for call in sorted(calls, key=lambda each: (each.lineno, each.col_offset)):
            texts = [getattr(each, "value", None) for each in call.args]
            named = {each.arg: getattr(each.value, "value", None) for each in call.keywords}
            code = named.get("code") if isinstance(named.get("code"), str) else None
            match called(call), texts:
                case "msg" | "Stored", [str(text)]:
                    yield Marked(text, None, file, code)
                case "plural", [str(one), str(many), *_]:
                    yield Marked((one, many), None, file, code)
                case "coded", [str(code), _]:
                    yield Marked("", None, file, code)
                case "word", [str(text)]:
                    yield Marked(text, WORD, file)
                case "word", [str(text), str(context)]:
                    yield Marked(text, context, file)


def in_rules() -> Iterator[Marked]:
    file = "ledger/explain/rules.toml"
    for rule in tomllib.loads((ROOT / file).read_text(encoding="utf-8")).values():
        says = rule["says"]
        yield from (
            Marked(each, None, file)
            for each in ([says] if isinstance(says, str) else says.values())
        )


def in_tariffs() -> Iterator[Marked]:
    for tariff in bundled.tariffs():
        conditions = tariff.contract.conditions
        texts = [
            *tariff.clauses.values(),
            *(each.note for each in tariff.assumptions.values()),
            *(text for each in conditions for text in (each.text, each.clause)),
            *(tariff.seasons.months if tariff.seasons else ()),
        ]
        file = f"ledger/bundled/tariffs/{tariff.id}.toml"
        yield from (Marked(t, TARIFF, file) for t in texts if t and any(map(str.islower, t)))


def in_templates() -> Iterator[Marked]:
    for path in sorted((ROOT / "ledger/web/templates").glob("*.html")):
        file = path.relative_to(ROOT).as_posix()
        for call in Environment().parse(path.read_text(encoding="utf-8")).find_all(nodes.Call):
            name = getattr(call.node, "name", None) or getattr(call.node, "attr", None)
            match name, [getattr(each, "value", None) for each in call.args]:
                case "_", [str(text)]:
                    yield Marked(text, None, file)
                case "_", _:
                    raise ValueError(f"{file}, line {call.lineno}: _() takes one literal text.")
                case "table", [_, str(spec), *_]:
                    yield from (Marked(str(each.label), LABEL, file) for each in columns(spec))
                case ("input" | "label", [str(field)]) | ("select", [str(field), _]):
                    yield Marked(str(label(field)), LABEL, file)


def _file_of(thing: object) -> str:
    return thing.__module__.replace(".", "/") + ".py"


def in_commands() -> Iterator[Marked]:
    for model in COMMANDS.values():
        if model.SECTION is None:
            continue
        file, helps = _file_of(model), [model.TITLE, model.__doc__]
        for name, field in model.model_fields.items():
            helps.append(field.description)
            yield Marked(str(label(name, field.title)), LABEL, file)
            if get_origin(kind := bare_type(field.annotation)) is Literal:
                yield from (Marked(each, name, file) for each in get_args(kind))
        yield from (Marked(str(help_text(each)), None, file) for each in helps if each)


def in_help(command: click.Command) -> Iterator[Marked]:
    """That of a plain command comes from its model."""
    options = [each for each in command.params if isinstance(each, click.Option)]
    for text in filter(None, [command.help, *(each.help for each in options)]):
        yield Marked(str(help_text(text)), None, _file_of(command.callback))
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            if command is not app or name not in COMMANDS:
                yield from in_help(command.get_command(context, name))


def in_tables() -> Iterator[Marked]:
    """The columns of lists and reports, and every field of what can be exported."""

    for page in (*LISTS.values(), *REPORTS.values()):
        yield from (
            Marked(str(each.label), LABEL, _file_of(page)) for each in columns(page.columns)
        )
    for row in EXPORTED:
        yield from (Marked(str(label(name)), LABEL, _file_of(row)) for name in row.__annotations__)


def in_words() -> Iterator[Marked]:
    for context, words in WORDS.items():
        yield from (Marked(each, context, "tools/words.py") for each in words)


def marked() -> list[Marked]:
    return [
        *(each for each in in_python() if each.id), *in_templates(), *in_commands(), *in_help(app),
        *in_tables(), *in_rules(), *in_tariffs(), *in_words(),
    ]  # fmt: skip


def template(found: list[Marked]) -> Catalog:
    catalogue = Catalog()
    for each in found:
        catalogue.add(each.id, context=each.context, locations=[(each.file, 0)])
    return catalogue


def read() -> Catalog:
    with CATALOGUE.open("rb") as file:
        return read_po(file, abort_invalid=True)


def placeholders(text: str) -> set[tuple[str, str | None]]:
    return {(name, spec) for _, name, spec, _ in Formatter().parse(text) if name is not None}


def faults(catalogue: Catalog, found: list[Marked]) -> list[str]:
    wanted = {(each.context, each.id) for each in found}
    held = {(each.context, each.id): each for each in catalogue if each.id}
    told = [f"Not in the catalogue: {key[1]!r}" for key in wanted - held.keys()]
    told += [f"No longer in the source: {key[1]!r}" for key in held.keys() - wanted]
    told += [f"No longer in the source: {each.id!r}" for each in catalogue.obsolete.values()]
    for each in held.values():
        english, japanese = (
            (each.id[1], each.string[0]) if each.pluralizable else (each.id, each.string)
        )
        if not japanese:
            told.append(f"Not translated: {english!r}")
        elif each.fuzzy:
            told.append(f"Fuzzy, so check it and take the flag off: {english!r}")
        elif not any(
            _fits(form, japanese) for form in (each.id if each.pluralizable else [english])
        ):
            told.append(f"The placeholders differ: {english!r}")
    return sorted(told)


def _fits(english: str, japanese: str) -> bool:
    wanted = placeholders(english)
    if not all(name.isidentifier() for name, _ in wanted):
        return True  # Its braces are those of an example in JSON.
    try:
        return wanted == placeholders(japanese)
    except ValueError:
        return False


def write(catalogue: Catalog) -> None:
    for each in catalogue:
        # Babel guesses these from the text. `faults` checks the placeholders.
        each.flags -= {"python-format", "python-brace-format"}
    with CATALOGUE.open("wb") as file:
        write_po(file, catalogue, width=0, ignore_obsolete=True, include_lineno=False)


def meanings() -> dict[str, set[str]]:
    """The wordings of each code. That of `coded` is empty."""
    found = defaultdict(set)
    for each in in_python():
        if each.code:
            found[each.code].add(each.id if isinstance(each.id, str) else each.id[1])
    return dict(found)


def listed_codes() -> dict[str, str]:
    return dict(re.findall(r"^\| `([\w-]+)` \| (.*) \|$", CODES.read_text("utf-8"), re.M))


def add_codes() -> None:
    """It only adds: a code that has left the source stays on the page, and fails the test."""
    rows = {
        code: re.sub(r"\{(\w+)[^}]*\}", lambda found: found[1].upper(), " ".join(max(said).split()))
        for code, said in meanings().items()
    } | listed_codes()
    head = CODES.read_text("utf-8").partition("|---|---|\n")[:2]
    table = [f"| `{code}` | {rows[code]} |\n" for code in sorted(rows)]
    CODES.write_text("".join([*head, *table]), "utf-8")


def update() -> list[str]:
    """A reworded message keeps its Japanese, marked as fuzzy."""
    catalogue, found = read(), marked()
    catalogue.update(template(found), update_creation_date=False)
    write(catalogue)
    return faults(read(), found)


if __name__ == "__main__":
    add_codes()
    if left := update():
        sys.exit("\n".join([f"Mend these in {CATALOGUE.relative_to(ROOT)}:", *left]))
