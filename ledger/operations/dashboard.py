"""`Ledger.dashboard`: the whole ledger's figures, in steps that a caller can keep between pages."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from ledger.operations.status import PRICE_WARNING_DAYS
from ledger.queries import worklists
from ledger.queries.overview import Overview, Worklist, overview
from ledger.session import KnownAt, Session

_ACCOUNTS_AT_ONCE = 100


@dataclass(frozen=True, slots=True)
class Viewpoint:
    """A position in the log, with its business date."""

    position: int
    today: date
    is_past: bool


class Dashboard:
    def __init__(self, session: Session) -> None:
        self._session = session

    def viewpoint(self, known_at: KnownAt = None) -> Viewpoint:
        with self._session.moment(known_at) as known:
            return Viewpoint(known.position, known.today, known.is_past)

    def count(self, at: Viewpoint, between_pages: Callable[[], None]) -> Overview:
        """A pass over every account. The present is counted as it is when the pass starts."""
        with self._session.moment(at.position if at.is_past else None) as known:
            return overview(replace(known, today=at.today), between_pages)

    def still_on(self, worklist: Worklist, accounts: Sequence[str]) -> Iterator[Any]:
        """The rows that these accounts have now, which spares a pass over all the others."""
        with self._session.moment() as now:
            for start in range(0, len(accounts), _ACCOUNTS_AT_ONCE):
                yield from worklist(now, now.states(accounts[start : start + _ACCOUNTS_AT_ONCE]))

    def missing_price_windows(self) -> list[str]:
        with self._session.moment() as now:
            return worklists.windows_missing(now, PRICE_WARNING_DAYS)
