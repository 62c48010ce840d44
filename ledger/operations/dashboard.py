"""`Ledger.dashboard`: the whole ledger's figures, in steps that a caller can keep between pages."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from events.values import Month, Value
from ledger.collecting.debits import DebitDay, debit_days
from ledger.commands.parsing import parse_given
from ledger.operations.status import PRICE_WARNING_DAYS
from ledger.queries import worklists
from ledger.queries.customers import Customer, customers, matching
from ledger.queries.month import IssueDay, RouteProgress, Tallying, has_billed
from ledger.queries.overview import Overview, Worklist, overview
from ledger.session import KnownAt, Session
from projections.dates import last_day, month_of

_DEBIT_DAYS = 60
_ACCOUNTS_AT_ONCE = 100


@dataclass(frozen=True, slots=True)
class Viewpoint:
    """A position in the log, with its business date."""

    position: int
    today: date
    is_past: bool


@dataclass(frozen=True, slots=True)
class MonthStanding:
    """`billed` and `collected` are yen with tax, by posting date. `held` is of any month."""

    retailer: str
    month: str
    missing_prices: list[str]
    routes: list[RouteProgress]
    unread: int
    unbilled: int
    held: int
    issued: list[IssueDay]
    debits: list[DebitDay]
    billed: int
    collected: int
    closed: bool


class _Wanted(Value):
    month: Month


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

    def month(
        self, month: str | None = None, retailer: str | None = None, counted: Overview | None = None
    ) -> MonthStanding:
        """Where a month stands. It takes a pass over the accounts, unless `counted` has it."""
        with self._session.moment() as now:
            month = parse_given(_Wanted, month=month or month_of(now.today)).month
            whose = now.catalog.retailer(now.catalog.named_or_only(retailer)).id
            if not (tally := counted.tallies.get((whose, month)) if counted else None):
                tallying = Tallying(now, [month])
                tallying.add(now.everyone(whose))
                tally = tallying.tallies()[whose, month]
            end, debits = last_day(month), debit_days(now, whose, _DEBIT_DAYS)
            return MonthStanding(
                retailer=whose,
                month=month,
                missing_prices=worklists.windows_lacking(now, [end], whose),
                routes=tally.routes,
                unread=sum(each.unread for each in tally.routes),
                unbilled=sum(each.read - each.billed for each in tally.routes),
                held=worklists.count_held(now, whose),
                issued=tally.issued,
                debits=[each for each in debits if month_of(each.debit_on) == month],
                billed=tally.billed,
                collected=tally.collected,
                closed=now.catalog.posting_day(whose, end) > end,
            )

    def customers(
        self, retailer: str | None = None, *, after: str = "", known_at: KnownAt = None
    ) -> Iterator[Customer]:
        with self._session.moment(known_at, after) as known:
            for page in known.account_pages(retailer):
                yield from customers(known, page)

    def who(self, accounts: Iterable[str | None], known_at: KnownAt = None) -> dict[str, Customer]:
        with self._session.moment(known_at) as known:
            return {e.account: e for e in customers(known, set(filter(None, accounts)))}

    def has_billed(self) -> bool:
        with self._session.moment() as now:
            return has_billed(now)

    def matching(self, text: str, route: str) -> set[str]:
        with self._session.moment() as now:
            return matching(now, text, route)

    def missing_price_windows(self) -> list[str]:
        with self._session.moment() as now:
            return worklists.windows_missing(now, PRICE_WARNING_DAYS)
