"""Command files: one JSON object to a line."""

import json
import re
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

from events.errors import Refused
from events.messages import msg, word
from events.values import shown
from ledger.commands import Command
from ledger.commands.parsing import parse_command
from ledger.files.text import check, open_text

LONGEST_LINE = 100_000
DEEPEST = 10

_STRING_OR_BRACKET = re.compile(r'"(?:[^"\\]|\\.)*+"?|[\[\]{}]')


def read_commands(path: Path) -> Iterator[tuple[int, Command | Refused]]:
    with open_text(path) as file:
        for number, line in enumerate(iter(lambda: file.readline(LONGEST_LINE + 2), ""), start=1):
            if len(line.rstrip("\n")) > LONGEST_LINE:
                raise Refused(
                    msg(
                        "{path}, line {number}: it is over {longest_line:,} characters.",
                        code="command-line-too-long",
                        path=path,
                        number=number,
                        longest_line=LONGEST_LINE,
                    )
                )
            # Files that were joined end to end keep their marks.
            if line := line.strip().strip("\ufeff\x1a"):
                try:
                    data = parse_json(line)
                    if not isinstance(data, dict):
                        raise Refused(
                            msg(
                                'each line must be one JSON object, such as {"do": ...}',
                                code="line-not-an-object",
                            )
                        )
                    yield number, parse_command(data)
                except Refused as refusal:
                    yield number, refusal


def parse_json(text: str) -> object:
    """With exact decimals, and no key given twice."""
    if text.count("{") + text.count("[") > DEEPEST:
        _check_depth(text)
    try:
        return _DECODER.decode(check(text))
    except json.JSONDecodeError as error:
        raise Refused(
            msg(
                "not valid JSON at column {column}: {reason}",
                code="invalid-json",
                column=error.colno,
                reason=word(error.msg),
            )
        ) from None
    except (ValueError, ArithmeticError):
        raise Refused(msg("a number is far too large", code="number-too-large")) from None


def _check_depth(text: str) -> None:
    depth = 0
    for token in _STRING_OR_BRACKET.findall(text):
        depth += (token in "[{") - (token in "]}")
        if depth > DEEPEST:
            raise Refused(
                msg(
                    "the values are nested more than {deepest} deep",
                    code="json-too-deep",
                    deepest=DEEPEST,
                )
            )


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    found: dict[str, object] = {}
    for name, value in pairs:
        if name in found:
            raise Refused(
                msg("the key {name} is given twice", code="key-given-twice", name=shown(name))
            )
        found[name] = value
    return found


_DECODER = json.JSONDecoder(parse_float=Decimal, parse_constant=Decimal, object_pairs_hook=_object)
