"""Numbers and months as they are written in explanations."""

from calendar import month_abbr
from decimal import Decimal
from itertools import pairwise

from events.messages import commas, msg, plural, word

ROUNDED = {"down": msg("rounded down"), "half-up": msg("rounded half-up"), "up": msg("rounded up")}


def yen(amount: int) -> str:
    return f"¥{amount:,}" if amount >= 0 else f"−¥{-amount:,}"


def exact(number: Decimal) -> str:
    """Every digit, but no trailing zeros."""
    text = f"{number:,f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def percent(rate: Decimal) -> str:
    return f"{exact(rate * 100)}%"


def months_text(months: tuple[int, ...]) -> str:
    names = [word(month_abbr[month]) for month in months]
    in_a_row = all(a % 12 + 1 == b for a, b in pairwise(months))
    return span(names[0], names[-1]) if in_a_row and len(months) > 2 else commas(names)


def span(first: object, last: object) -> str:
    return msg("{first} to {last}", first=first, last=last)


def days_text(count: int) -> str:
    return plural("{count:,} day", "{count:,} days", count)


def tariff_and_plan(tariff: str, plan: str | None) -> str:
    return msg("{tariff} plan {plan}", tariff=tariff, plan=plan) if plan else tariff
