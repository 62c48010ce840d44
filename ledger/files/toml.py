"""Tariff and retailer files."""

import re
import tomllib
from decimal import Decimal
from pathlib import Path
from typing import Any, Literal, TypeVar

from pydantic import BaseModel

from events.errors import Refused
from events.messages import coded, msg, placed, word
from events.tariff.schema import Tariff
from ledger.commands.parsing import parse
from ledger.files.text import check, open_text

M = TypeVar("M", bound=BaseModel)

MOST_CHARACTERS = 200_000
LONGEST_LINE = 5_000


def read_toml(path: Path, model: type[M]) -> M:
    with open_text(path, 4 * MOST_CHARACTERS + 4) as file:
        text = file.read(MOST_CHARACTERS + 1)
    if len(text) > MOST_CHARACTERS:
        raise Refused(
            msg(
                "{file} is over {most_characters:,} characters.",
                code="toml-too-long",
                file=path.name,
                most_characters=MOST_CHARACTERS,
            )
        )
    for number, line in enumerate(text.split("\n"), start=1):
        try:
            if len(check(line)) > LONGEST_LINE:
                raise Refused(
                    msg(
                        "the line is over {longest_line:,} characters",
                        code="toml-line-too-long",
                        longest_line=LONGEST_LINE,
                    )
                )
        except Refused as refusal:
            raise Refused(
                placed(msg("{file}, line {line}", file=path.name, line=number), refusal.message)
            ) from None
    try:
        return parse(model, tomllib.loads(text, parse_float=Decimal))
    except RecursionError:
        raise Refused(
            placed(path.name, msg("the values are nested too deeply", code="toml-too-deep"))
        ) from None
    except Refused as refusal:
        raise Refused(placed(path.name, refusal.message)) from None
    except (ValueError, ArithmeticError) as error:
        raise Refused(coded("invalid-toml", placed(path.name, _toml_fault(str(error))))) from None


def tariff_toml(tariff: Tariff) -> str:
    import tomli_w

    return tomli_w.dumps(as_written(tariff, "json"))


def as_written(tariff: Tariff, mode: Literal["json", "python"]) -> dict[str, Any]:
    """With every setting, but for those that follow from another."""
    data = tariff.model_dump(mode=mode, exclude_none=True)
    data["applies_from"] = tariff.applies_from.model_dump(exclude_none=True)
    for table in data["tables"]:
        if "blocks" in table:
            del table["unit"]
    if "early_months" in (late := data["payment"].get("late_charge", {})):
        del late["early_days"]
    if not data["discounts"]:
        del data["discounts"]  # An empty list could not be added to with [[discounts]].
    return data


def _toml_fault(said: str) -> str:
    """The parser gives its reason and the place only as one sentence."""
    if found := re.fullmatch(r"(.*) \(at line (\d+), column (\d+)\)", said):
        return msg(
            "{reason} (at line {line}, column {column})",
            reason=word(found[1]),
            line=found[2],
            column=found[3],
        )
    if found := re.fullmatch(r"(.*) \(at end of document\)", said):
        return msg("{reason} (at end of document)", reason=word(found[1]))
    return said
