"""Calendar arithmetic. A month is text such as 2026-04, which sorts in date order."""

from calendar import monthrange
from datetime import date, timedelta
from functools import cache

DAY = timedelta(days=1)


@cache
def month_of(day: date) -> str:
    return day.isoformat()[:7]


@cache
def add_months(month: str, count: int) -> str:
    year, index = divmod(int(month[:4]) * 12 + int(month[5:]) - 1 + count, 12)
    return f"{year:04}-{index + 1:02}"


@cache
def day_in(month: str, day: int) -> date:
    """That day of the month, or the month's last where it is shorter."""
    year, number = int(month[:4]), int(month[5:])
    return date(year, number, min(day, monthrange(year, number)[1]))


def last_day(month: str) -> date:
    return day_in(month, 31)


def anniversary(day: date, years: int) -> date:
    """29 February counts as the 28th."""
    return date(day.year + years, day.month, 28 if (day.month, day.day) == (2, 29) else day.day)


def days_from(first: date, last: date) -> int:
    """Both ends included."""
    return (last - first).days + 1
