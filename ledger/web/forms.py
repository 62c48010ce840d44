"""A form for a command, built from its model so that the two cannot drift apart."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from hashlib import sha256
from typing import Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from events.errors import Refused, refusal_of
from events.messages import msg, placed, word
from events.values import Day, Id, Month, Yen
from ledger.commands import Command
from ledger.commands.parsing import bare_type, not_pairs, parse
from ledger.database.accounts import plain_number
from ledger.files import cells
from ledger.files.output import as_json
from ledger.language.labels import help_text, label

Control = Literal["text", "number", "date", "month", "check", "choice", "lines"]
Choices = list[tuple[str, str]]
_CODES = (
    "account", "to_account", "other_account", "bank", "branch", "account_number", "supply_point",
    "meter", "previous_account",
)  # fmt: skip
_READERS: dict[object, Callable[[str], object]] = {
    date: cells.day,
    int: cells.yen,
    Decimal: cells.number,
}
# The command line needs these descriptions. Under a label, they would only repeat it.
_SAID_BY_THE_LABEL = {
    msg("The account number (お客さま番号)."),
    msg("The day it happened."),
    msg("The day it was really taken."),
    msg("The account that it was meant for."),
    msg("The last reading of the old meter."),
    msg("In m³."),
    msg("The first reading of the new one."),
    msg("The serial number on the meter."),
    msg("The weekly holidays."),
    msg("The name's reading (フリガナ)."),
    msg("The day of the month of the regular read."),
    msg("The first of the three months."),
    msg("Go back to the tariff's due date."),
}


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    control: Control
    required: bool
    help: str | None
    choices: Choices


def field_of(model: type[Command], name: str, choices: Mapping[str, Choices]) -> Field:
    info = model.model_fields[name]
    kind, listed = bare_type(info.annotation), choices.get(name, [])
    if get_origin(kind) is Literal:
        listed = [(each, word(each, name)) for each in get_args(kind)]
    elif kind is bool and info.default is None:
        listed = [("yes", msg("Yes")), ("no", msg("No"))]
    controls: dict[object, Control] = {
        int: "number",
        Decimal: "number",
        date: "date",
        bool: "check",
        tuple: "lines",
        dict: "lines",
    }
    control = "month" if _is_month(info) else controls.get(get_origin(kind) or kind, "text")
    hint = None if info.description in _SAID_BY_THE_LABEL else info.description
    return Field(
        name,
        label(name, info.title),
        "choice" if listed or name in choices else control,
        info.is_required(),
        help_text(hint) if hint and name != "tariff" else None,
        listed,
    )


def _is_month(info: FieldInfo) -> bool:
    return info.rebuild_annotation() == Month or info.annotation == Month | None


def fingerprint(*shown: object) -> str:
    """Of a preview. Its confirmation counts only while the same would be shown."""
    return sha256(as_json(shown)).hexdigest()[:16]


def command_from(model: type[Command], typed: Mapping[str, str]) -> Command:
    """People type dates and amounts as they do in their spreadsheets."""
    values: dict[str, object] = {}
    for name, text in typed.items():
        try:
            if text:
                values[name] = _read(name, model.model_fields[name], text)
        except ValueError as error:
            raise Refused(placed(name, refusal_of(error, name).message), name) from None
    if "plan" in model.model_fields and "tariff" in values:
        values["tariff"], _, plan = typed["tariff"].partition("/")
        values["plan"] = plan or None
    return parse(model, values)


def _read(name: str, info: FieldInfo, text: str) -> object:
    kind = bare_type(info.annotation)
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    if get_origin(kind) is tuple:
        return lines
    if get_origin(kind) is dict:
        pairs = [line.replace("＝", "=").partition("=") for line in lines]
        if not all(equals for _, equals, _ in pairs):
            raise not_pairs(name)
        if get_args(kind) == (Month, Day):
            return {cells.month(month): cells.day(day) for month, _, day in pairs}
        if get_args(kind) == (Id, Yen):
            return {plain_number(account): cells.yen(yen) for account, _, yen in pairs}
        return {key.strip(): value.strip() for key, _, value in pairs}
    if kind is bool:
        return text == "yes"
    if _is_month(info):
        return cells.month(text)
    return _READERS.get(kind, plain_number if name in _CODES else str)(text)
