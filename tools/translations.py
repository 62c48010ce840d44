"""Brings the Japanese catalogue up to date with the source: `make translations`."""

import ast
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path
from string import Formatter
from typing import NamedTuple

from babel.messages import Catalog
from babel.messages.pofile import read_po, write_po
from words import WORDS

from events.messages import TARIFF, WORD
from ledger import bundled
from ledger.language.catalogue import FOLDER

ROOT = Path(__file__).parents[1]
CATALOGUE = FOLDER / "ja.po"


class Marked(NamedTuple):
    id: str | tuple[str, str]
    context: str | None
    file: str
    code: str | None = None


def sources() -> Iterator[tuple[str, ast.Module]]:
    for package in ("events", "projections", "scheduler", "ledger"):
        for path in sorted((ROOT / package).rglob("*.py")):
            yield path.relative_to(ROOT).as_posix(), ast.parse(path.read_text(encoding="utf-8"))


def called(call: ast.Call) -> str | None:
    return getattr(call.func, "id", None) or getattr(call.func, "attr", None)


def in_python() -> Iterator[Marked]:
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
                case "word", [str(text)]:
                    yield Marked(text, WORD, file)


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


def in_words() -> Iterator[Marked]:
    for context, words in WORDS.items():
        yield from (Marked(each, context, "tools/words.py") for each in words)


def marked() -> list[Marked]:
    return [*in_python(), *in_rules(), *in_tariffs(), *in_words()]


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
        elif not _fits(english, japanese):
            told.append(f"The placeholders differ: {english!r}")
    return sorted(told)


def _fits(english: str, japanese: str) -> bool:
    try:
        return placeholders(english) == placeholders(japanese)
    except ValueError:
        return False


def write(catalogue: Catalog) -> None:
    for each in catalogue:
        # Babel guesses these from the text. `faults` checks the placeholders.
        each.flags -= {"python-format", "python-brace-format"}
    with CATALOGUE.open("wb") as file:
        write_po(file, catalogue, width=0, ignore_obsolete=True, include_lineno=False)


def update() -> list[str]:
    """A reworded message keeps its Japanese, marked as fuzzy."""
    catalogue, found = read(), marked()
    catalogue.update(template(found), update_creation_date=False)
    write(catalogue)
    return faults(read(), found)


if __name__ == "__main__":
    if left := update():
        sys.exit("\n".join([f"Mend these in {CATALOGUE.relative_to(ROOT)}:", *left]))
