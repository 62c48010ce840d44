"""Where a retailer's month stands: prices, reads, bills, debits and the close."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from sqlalchemy import Select, func, select

from events.store import log
from ledger.queries.moment import Moment
from projections.account.state import Account, in_force
from projections.billing.bills import billed_through
from projections.contracts.timeline import Timeline
from projections.dates import day_in, last_day, month_of
from projections.metering.stops import is_off
from projections.tables.schema import invoice, journal_entry

_Key = tuple[str, str]
"""A retailer and a month."""


@dataclass(frozen=True, slots=True)
class RouteProgress:
    """In accounts. Those of no route go by their read day."""

    route: str | None
    read_day: int | None
    due_on: date
    accounts: int
    read: int
    unread: int
    billed: int


@dataclass(frozen=True, slots=True)
class IssueDay:
    issued_on: date
    invoices: int


@dataclass(frozen=True, slots=True)
class Tally:
    """`billed` and `collected` are yen with tax, by posting date."""

    routes: list[RouteProgress] = field(default_factory=list)
    issued: list[IssueDay] = field(default_factory=list)
    billed: int = 0
    collected: int = 0


def posted_by_day(moment: Moment, first_month: str) -> Select[*tuple[Any, ...]]:
    """Each retailer's yen billed and collected on each day."""
    entry = journal_entry.c
    # Of the entries in an account's stream, only an invoice leaves these three alone.
    is_invoice = (entry.suspense == 0) & (entry.cash == 0) & (entry.bad_debts == 0)
    billed = func.sum(entry.customer + entry.opening_balances).filter(is_invoice)
    collected = func.sum(entry.cash).filter(entry.stream.startswith(log.PAYMENTS))
    keys = entry.retailer, entry.posted_on
    query = select(*keys, func.coalesce(billed, 0), func.coalesce(collected, 0))
    query = query.where(entry.posted_on >= day_in(first_month, 1), moment.knows_entry())
    return query.group_by(*keys)


def has_billed(moment: Moment) -> bool:
    """A live bill is found in an index, however many balances were carried over."""
    return bool(moment.connection.scalar(select(invoice.c.account).where(invoice.c.live).limit(1)))


class Tallying:
    """It is handed the accounts, so that one pass over them can serve other figures too."""

    def __init__(self, moment: Moment, months: Sequence[str]) -> None:
        self._moment, self._months = moment, months
        self._routes = defaultdict[tuple[_Key, str, int], Counter[str]](Counter)
        self._due: dict[tuple[_Key, str, int], date] = {}

    def add(self, accounts: Iterable[Account]) -> None:
        for account in accounts:
            timeline, through = Timeline(account, self._moment.catalog), billed_through(account)
            carried = [each.on for each in account.meter_entries if each.kind == "carried"]
            for month in self._months:
                day = timeline.calendar.read_date(month)
                if not timeline.contract_on(day) or day <= max(carried, default=date.min):
                    continue
                is_billed = day <= (through or date.min)
                is_read = is_billed or month in timeline.calendar.taken
                if not is_read and is_off(account.chased, day, date.min):
                    continue
                route = in_force(account.routes, last_day(month)) or ""
                read_day = 0 if route else in_force(account.read_days, last_day(month))
                key = (account.retailer, month), route, read_day
                self._routes[key].update(accounts=1, read=int(is_read), billed=int(is_billed))
                self._due[key] = max(self._due.get(key, date.min), timeline.calendar.planned(month))

    def tallies(self) -> dict[_Key, Tally]:
        execute, columns = self._moment.connection.execute, invoice.c
        found = {(r, m): Tally() for r in self._moment.catalog.retailers for m in self._months}
        for retailer, day, billed, collected in execute(
            posted_by_day(self._moment, min(self._months))
        ):
            if so_far := found.get(key := (retailer, month_of(day))):
                billed, collected = so_far.billed + int(billed), so_far.collected + int(collected)
                found[key] = Tally(billed=billed, collected=collected)
        keys = columns.retailer, columns.issued_on
        days = day_in(min(self._months), 1), last_day(max(self._months))
        query = select(*keys, func.count()).group_by(*keys).order_by(*keys)
        query = query.where(columns.issued_on.between(*days), columns.kind != "opening")
        for retailer, day, count in execute(query):
            found[retailer, month_of(day)].issued.append(IssueDay(day, count))
        for place in sorted(self._routes, key=lambda each: (self._due[each], each)):
            (key, route, read_day), counts = place, self._routes[place]
            found[key].routes.append(
                RouteProgress(
                    route or None, read_day or None, self._due[place], counts["accounts"],
                    counts["read"], counts["accounts"] - counts["read"], counts["billed"],
                )
            )  # fmt: skip
        return found
