"""A page of a list, and where the next one starts."""

from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from operator import attrgetter
from typing import Generic, TypeVar

T = TypeVar("T")
PAGE = 50


@dataclass(frozen=True)
class Page(Generic[T]):
    items: list[T]
    next: str | None


def page_of(rows: Iterable[T], key: str = "account", limit: int = PAGE) -> Page[T]:
    """Rows with one key stay together, so a page can be a little over its limit."""
    key_of: Callable[[T], object] = attrgetter(key)
    items: list[T] = []
    try:
        for row in rows:
            if len(items) >= limit and key_of(row) != key_of(items[-1]):
                return Page(items, str(key_of(items[-1])))
            items.append(row)
        return Page(items, None)
    finally:
        # It holds a transaction open.
        if isinstance(rows, Generator):
            rows.close()
