"""Tariff and retailer files."""

import tomllib
from decimal import Decimal
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel

from events.errors import Refused
from ledger.commands.parsing import parse
from ledger.files.text import check, open_text

M = TypeVar("M", bound=BaseModel)

MOST_CHARACTERS = 200_000
LONGEST_LINE = 5_000


def read_toml(path: Path, model: type[M]) -> M:
    with open_text(path, 4 * MOST_CHARACTERS + 4) as file:
        text = file.read(MOST_CHARACTERS + 1)
    if len(text) > MOST_CHARACTERS:
        raise Refused(f"{path.name} is over {MOST_CHARACTERS:,} characters.")
    for number, line in enumerate(text.split("\n"), start=1):
        try:
            if len(check(line)) > LONGEST_LINE:
                raise Refused(f"the line is over {LONGEST_LINE:,} characters")
        except Refused as refusal:
            raise Refused(f"{path.name}, line {number}: {refusal}") from None
    try:
        return parse(model, tomllib.loads(text, parse_float=Decimal))
    except RecursionError:
        raise Refused(f"{path.name}: the values are nested too deeply") from None
    except (Refused, ValueError, ArithmeticError) as error:
        raise Refused(f"{path.name}: {error}") from None
