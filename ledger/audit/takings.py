"""A day's takings (入金日計表). They go by posting date, as the journal does."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from sqlalchemy import Select, func, select

from events.store import log
from events.store.tables import event_log
from ledger.audit.holdings import HOLDINGS, STORED_METHOD, holding
from ledger.audit.search import Entry, entry
from ledger.queries.moment import Moment
from projections.tables.schema import journal_entry

MOST_LISTED = 500
NOT_STATED = "not-stated"
_METHODS = ("cash", "card", "transfer", "debit", "store", NOT_STATED)
_entry, _event = journal_entry.c, event_log.c


@dataclass(frozen=True, slots=True)
class Taken:
    """`paid_out` is reversals and refunds. A total over all clerks has no `clerk`."""

    method: str
    clerk: str | None
    entries: int
    received: int
    paid_out: int
    net: int


@dataclass(frozen=True, slots=True)
class Posted:
    """What the day added to one of the journal's headings."""

    heading: str
    net: int


@dataclass(frozen=True, slots=True)
class Takings:
    """`cash_entries` has the day's first 500 in cash, to check the till against."""

    on: date
    retailer: str | None
    total: int
    by_method: list[Taken]
    by_clerk: list[Taken]
    journal: list[Posted]
    cash_entries: list[Entry]


def takings(moment: Moment, on: date, retailer: str | None) -> Takings:
    def of_the_day(query: Select[*tuple[Any, ...]]) -> Select[*tuple[Any, ...]]:
        if retailer:
            query = query.where(_entry.retailer == moment.catalog.retailer(retailer).id)
        return query.where(
            _entry.posted_on == on, _entry.cash != 0, _event.stream == _entry.stream,
            _event.version == _entry.version, _event.position <= moment.position,
        )  # fmt: skip

    method, yen = STORED_METHOD.label("method"), _entry.cash
    sums = func.count(), func.sum(func.greatest(yen, 0)), -func.sum(func.least(yen, 0))
    query = of_the_day(select(method, _event.actor, *sums)).group_by(method, _event.actor)
    by_clerk = [
        Taken(how or NOT_STATED, clerk, count, int(came), int(went), int(came - went))
        for how, clerk, count, came, went in moment.connection.execute(query)
    ]
    by_clerk.sort(key=lambda each: (_METHODS.index(each.method), each.clerk))
    in_cash = of_the_day(log.EVENTS).where(STORED_METHOD == "cash").order_by(_event.position)
    listed = log.stored(moment.connection.execute(in_cash.limit(MOST_LISTED)).all())
    return Takings(
        on,
        retailer,
        sum(each.net for each in by_clerk),
        [_total(how, by_clerk) for how in dict.fromkeys(each.method for each in by_clerk)],
        by_clerk,
        [Posted(h, sum(e.net for e in by_clerk if holding(e.method) == h)) for h in HOLDINGS],
        [entry(each) for each in listed],
    )


def _total(method: str, rows: list[Taken]) -> Taken:
    own = [(e.entries, e.received, e.paid_out, e.net) for e in rows if e.method == method]
    return Taken(method, None, *map(sum, zip(*own, strict=True)))
