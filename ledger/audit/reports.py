"""Reports from the journal. They go by posting date, so a closed month stays put."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, Self

from pydantic import model_validator
from sqlalchemy import (
    BigInteger,
    ColumnElement,
    Select,
    Subquery,
    Table,
    case,
    cast,
    func,
    literal,
    select,
    tuple_,
)

from events.messages import msg
from events.store import log
from events.store.tables import event_log
from events.values import Id, Month, Value
from ledger.audit.holdings import HOLDINGS, STORED_HOLDING, holding
from ledger.audit.search import entry
from ledger.queries.moment import Moment
from projections.dates import day_in, last_day
from projections.money.journal import Entry
from projections.tables.schema import invoice, journal_entry

_Query = Select[*tuple[Any, ...]]
_HEADINGS = [
    "cash",
    "receivables",
    "customer-credit",
    *(n.replace("_", "-") for n in Entry._fields[2:]),
]
_entry, _invoice = journal_entry.c, invoice.c


class Scope(Value):
    retailer: Id | None = None
    first_month: Month = "1900-01"
    last_month: Month = "2199-12"

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.first_month > self.last_month:
            raise ValueError(msg("the range of months ends before it starts"))
        return self


@dataclass(frozen=True, slots=True)
class JournalLine:
    position: int
    posted_on: date
    retailer: str
    account: str | None
    reference: str | None
    heading: str
    debit: int
    credit: int
    what: str


@dataclass(frozen=True, slots=True)
class TrialBalanceLine:
    """In `opening` and `closing`, a debit balance is positive."""

    heading: str
    opening: int
    debit: int
    credit: int
    closing: int


@dataclass(frozen=True, slots=True)
class Sales:
    month: str
    retailer: str
    tariff: str
    invoices: int
    usage: Decimal
    sales: int
    late_fees: int
    tax: int
    total: int
    discounts: int
    """Already off `sales`, and with tax or without as the tariff's rates are."""
    other_items: int


@dataclass(frozen=True, slots=True)
class SubsidyGranted:
    month: str
    retailer: str
    read_month: str
    subsidy: Decimal


def scoped(query: _Query, moment: Moment, scope: Scope, from_start: bool = False) -> _Query:
    query = query.where(_entry.posted_on <= last_day(scope.last_month))
    if not from_start:
        query = query.where(_entry.posted_on >= day_in(scope.first_month, 1))
    if scope.retailer:
        query = query.where(_entry.retailer == moment.catalog.retailer(scope.retailer).id)
    return query.where(moment.knows_entry())


def same_event(table: Table) -> ColumnElement[bool]:
    stream = table.c.stream if "stream" in table.c else literal(log.ACCOUNTS) + table.c.account
    return (_entry.stream == stream) & (_entry.version == table.c.version)


def _lines(moment: Moment, scope: Scope) -> Subquery:
    """Entries from the start, with a column for each heading.

    In posting order, what an account's balance is above zero is a receivable, and the rest credit.
    """
    balance = func.sum(_entry.customer).over(
        partition_by=_entry.stream, order_by=[_entry.posted_on, _entry.version]
    )
    receivable = func.greatest(balance, 0) - func.greatest(balance - _entry.customer, 0)
    split = {"receivables": receivable, "customer-credit": _entry.customer - receivable}
    amounts = [
        split[name] if name in split else _entry[name.replace("-", "_")] for name in _HEADINGS
    ]
    columns = [cast(yen, BigInteger).label(n) for n, yen in zip(_HEADINGS, amounts, strict=True)]
    query = select(_entry.stream, _entry.version, _entry.retailer, _entry.posted_on, *columns)
    return scoped(query, moment, scope, from_start=True).subquery()


def postings(
    moment: Moment, scope: Scope, after: int = 0
) -> Iterator[tuple[log.StoredEvent, date, str, dict[str, int]]]:
    """Each event that posts, with its posting date, its retailer and its yen by heading."""
    lines, event = _lines(moment, scope).c, event_log.c
    query: _Query = (
        log.EVENTS.add_columns(
            lines.posted_on, lines.retailer, *(lines[name] for name in _HEADINGS)
        )
        .where(event.stream == lines.stream, event.version == lines.version)
        .where(lines.posted_on >= day_in(scope.first_month, 1))
        .order_by(lines.posted_on, event.position)
    )
    if after:
        last = select(_entry.posted_on).where(same_event(event_log), event.position == after)
        last_day_shown = moment.connection.scalar(last)
        query = query.where(tuple_(lines.posted_on, event.position) > (last_day_shown, after))
    width = len(log.EVENTS.selected_columns)
    with moment.connection.execute(query.execution_options(yield_per=2000)) as rows:
        for row in rows:
            [stored] = log.stored([row[:width]])
            amounts = dict(zip(_HEADINGS, row[width + 2 :], strict=True))
            yield stored, row.posted_on, row.retailer, amounts


def journal(moment: Moment, scope: Scope, after: int, split_cash: bool) -> Iterator[JournalLine]:
    for stored, posted_on, retailer, amounts in postings(moment, scope, after):
        source = entry(stored)
        if split_cash:
            amounts[holding(getattr(stored.event, "method", None))] = amounts.pop("cash")
        for heading, yen in sorted(amounts.items(), key=lambda line: line[1] < 0):
            if yen:
                yield JournalLine(
                    source.position, posted_on, retailer, source.account, source.reference,
                    heading, max(yen, 0), max(-yen, 0), source.what,
                )  # fmt: skip


def trial_balance(moment: Moment, scope: Scope, split_cash: bool) -> list[TrialBalanceLine]:
    lines = _balances(moment, scope, _lines(moment, scope), _HEADINGS)
    if not split_cash:
        return lines
    held = [
        case({name: _entry.cash}, value=STORED_HOLDING, else_=0).label(name) for name in HOLDINGS
    ]
    money = select(_entry.posted_on, *held).where(_entry.cash != 0, same_event(event_log))
    so_far = scoped(money, moment, scope, from_start=True).subquery()
    return _balances(moment, scope, so_far, HOLDINGS) + lines[1:]


def _balances(
    moment: Moment, scope: Scope, entries: Subquery, headings: Sequence[str]
) -> list[TrialBalanceLine]:
    lines = entries.c
    earlier = lines.posted_on < day_in(scope.first_month, 1)
    sums = [
        func.coalesce(func.sum(lines[name]).filter(part), 0)
        for name in headings
        for part in (earlier, ~earlier & (lines[name] > 0), ~earlier & (lines[name] < 0))
    ]
    totals = map(int, moment.connection.execute(select(*sums)).one())
    return [
        TrialBalanceLine(heading, opening, debit, -credit, opening + debit + credit)
        for heading, opening, debit, credit in zip(headings, totals, totals, totals, strict=True)
        # Books that have only gas keep the lines that they had.
        if heading != "other-items" or opening or debit or credit
    ]


def _by_month(moment: Moment, scope: Scope, by: Any, *sums: Any) -> _Query:
    keys = [
        func.to_char(_entry.posted_on, "YYYY-MM").label("month"),
        _entry.retailer,
        by.label("by"),
    ]
    query = select(*keys, *sums).where(same_event(invoice), _invoice.kind != "opening")
    return scoped(query, moment, scope).group_by(*keys).order_by(*keys)


def sales(moment: Moment, scope: Scope) -> Iterator[Sales]:
    headings = "sales", "late_fees", "consumption_tax", "other_items"
    credited = [-func.sum(_entry[name]) for name in headings]
    sums = [func.coalesce(func.sum(each), 0) for each in (_invoice.usage, _invoice.discount)]
    query = _by_month(moment, scope, _invoice.tariff, func.count(), *sums, *credited)
    for month, retailer, tariff, count, m3, *amounts in moment.connection.execute(query):
        off, net, fees, tax, items = map(int, amounts)
        total = net + fees + tax + items
        yield Sales(month, retailer, tariff, count, m3, net, fees, tax, total, off, items)


def subsidy(moment: Moment, scope: Scope) -> Iterator[SubsidyGranted]:
    read_month = func.to_char(_invoice.period_end, "YYYY-MM")
    query = _by_month(moment, scope, read_month, func.sum(_invoice.subsidy))
    for row in moment.connection.execute(query.where(_invoice.subsidy != 0)):
        yield SubsidyGranted(*row)
