"""Value types that check what people give us, with messages that people can act on."""

import re
import unicodedata
from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, StrictBool

from events.messages import msg

FIRST_YEAR, LAST_YEAR = 1900, 2199
MAX_YEN = 999_999_999_999


class Value(BaseModel):
    """An immutable model that rejects unknown keys."""

    # Building every model up front would add a noticeable delay to each command.
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


def shown(value: object) -> str:
    """A value as quoted in a message: short, and with control characters escaped."""
    text = repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= 40 else text[:39] + "…"


@lru_cache(maxsize=4096)
def _day_in_text(text: str) -> date | str:
    if not re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", text):
        return text
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ValueError(msg("{text} is not a day in the calendar", text=text)) from None


def parse_day(value: object) -> date:
    if isinstance(value, str):
        value = _day_in_text(value)
    if not isinstance(value, date) or isinstance(value, datetime):
        raise ValueError(msg("{value} is not a date such as 2026-04-01", value=shown(value)))
    if not FIRST_YEAR <= value.year <= LAST_YEAR:
        raise ValueError(
            msg(
                "{value} is outside the years {first_year} to {last_year}",
                value=value,
                first_year=FIRST_YEAR,
                last_year=LAST_YEAR,
            )
        )
    return value


def _number(value: object, low: int, high: int, places: int) -> Decimal:
    if type(value) is int and low <= value <= high:
        return Decimal(value)
    if isinstance(value, float):
        raise ValueError(
            msg("{value} is a float, which is inexact; give a string or a Decimal", value=value)
        )
    if isinstance(value, str) and re.fullmatch(r"-?[0-9]{1,30}(\.[0-9]{1,30})?", value):
        value = Decimal(value)
    if isinstance(value, int) and not isinstance(value, bool):
        value = Decimal(value)
    if not isinstance(value, Decimal) or not value.is_finite():
        raise ValueError(msg("{value} is not a number in plain digits", value=shown(value)))
    if not low <= value <= high:
        raise ValueError(
            msg("{value} is outside {low:,} to {high:,}", value=shown(value), low=low, high=high)
        )
    rounded = round(value, places)
    if value != rounded:
        if places:
            raise ValueError(
                msg("{value} has more than {places} decimals", value=shown(value), places=places)
            )
        raise ValueError(msg("{value} is not a whole number", value=shown(value)))
    # Spell 1E+3 and -0 the ordinary way, and keep written decimals such as those of 800.00.
    value = round(value, min(places, max(0, -int(value.as_tuple().exponent))))
    return value if value else value.copy_abs()


def whole(low: int, high: int) -> BeforeValidator:
    def check(value: object) -> int:
        if type(value) is int and low <= value <= high:
            return value
        return int(_number(value, low, high, 0))

    return BeforeValidator(check)


def decimal(high: int, places: int, low: int = 0) -> BeforeValidator:
    return BeforeValidator(lambda value: _number(value, low, high, places))


def _text(max_length: int) -> Callable[[object], str]:
    def check(value: object) -> str:
        if not isinstance(value, str):
            raise ValueError(msg("{value} must be text, in quotes", value=shown(value)))
        text = value.strip()
        if not 0 < len(text) <= max_length:
            raise ValueError(msg("must have 1 to {max_length} characters", max_length=max_length))
        if not text.isprintable() and any(map(is_control, text)):
            raise ValueError(
                msg("{value} has a line break or another control character", value=shown(value))
            )
        return text

    return check


def is_control(character: str) -> bool:
    """Whether it could break a line, drive a terminal or reorder the text around it."""
    return unicodedata.category(character) in {"Cc", "Cs", "Zl", "Zp"} or (
        "\u202a" <= character <= "\u202e" or "\u2066" <= character <= "\u2069"
    )


def matching(pattern: str, description: str) -> BeforeValidator:
    fits = re.compile(pattern).fullmatch

    def check(value: object) -> str:
        if not isinstance(value, str):
            raise ValueError(msg("{value} must be text, in quotes", value=shown(value)))
        if not fits(value):
            raise ValueError(
                msg("{value} is not {description}", value=shown(value), description=description)
            )
        return value

    return BeforeValidator(check)


def _without_trailing_zeros(value: Decimal) -> Decimal:
    text = str(value)
    return Decimal(text.rstrip("0").rstrip(".")) if "." in text else value


Day = Annotated[date, BeforeValidator(parse_day)]
Month = Annotated[
    str, matching(r"(19|20|21)[0-9]{2}-(0[1-9]|1[0-2])", msg("a month such as 2026-04"))
]
Flag = StrictBool
Id = Annotated[
    str,
    matching(
        r"[A-Za-z0-9][A-Za-z0-9._-]{0,63}", msg("an id: up to 64 of A-Z, a-z, 0-9, '.', '_', '-'")
    ),
]
Text = Annotated[str, BeforeValidator(_text(200))]
Note = Annotated[str, BeforeValidator(_text(1000))]
Yen = Annotated[int, whole(1, MAX_YEN)]
YenPerTonne = Annotated[int, whole(1, 9_999_999)]
Price = Annotated[Decimal, decimal(999_999_999, 12)]
Ratio = Annotated[Decimal, decimal(1, 12)]
# Spelt one way, so that 10.0 and 10 are known as the same fact.
Volume = Annotated[Decimal, decimal(999_999_999, 6), AfterValidator(_without_trailing_zeros)]
AdjustmentRate = Annotated[Decimal, decimal(9999, 4, low=-9999)]
Days = Annotated[int, whole(0, 366)]
ReadDay = Annotated[int, whole(1, 31)]
InvoiceNumber = Annotated[str, matching(r"[0-9]{16}", msg("an invoice number of 16 digits"))]

Fuel = Literal["lng", "lpg", "propane", "butane"]
PaymentMethod = Literal["direct-debit", "other"]
