"""What an account's state is made of: immutable records, and settings that change by date."""

from bisect import bisect_right
from collections.abc import Callable
from datetime import date
from operator import itemgetter
from typing import Any, TypeVar

from msgspec import Struct

T = TypeVar("T")


class Record(Struct, frozen=True, array_like=True, gc=False):
    """Records refer to no cycle, so the cycle collector need not track them."""


def in_force(settings: tuple[tuple[date, T], ...], day: date) -> T:
    for since, value in reversed(settings):
        if since <= day:
            return value
    return settings[0][1]


def inserted(items: tuple[T, ...], item: T, key: Callable[[T], Any]) -> tuple[T, ...]:
    """In order, after any equal ones."""
    if not items or key(items[-1]) <= key(item):
        return (*items, item)
    index = bisect_right(items, key(item), key=key)
    return (*items[:index], item, *items[index:])


def with_setting(
    settings: tuple[tuple[date, T], ...], day: date, value: T
) -> tuple[tuple[date, T], ...]:
    """It replaces that day's setting. One that is only put back leaves no trace."""
    others = tuple(each for each in settings if each[0] != day)
    if value == in_force(settings, day):
        return settings
    return (
        others if value == in_force(others, day) else inserted(others, (day, value), itemgetter(0))
    )
