"""Accounting reports. Those from the journal go by posting date, so a closed month stays put."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from sqlalchemy import ColumnElement, Select, Table, func, literal, select

from events.catalog import MonthClosed
from events.store import log
from events.store.tables import event_log
from events.values import Id, Month, Value
from ledger.queries.accounts import contracts_of
from ledger.queries.moment import Moment
from projections.contracts.timeline import Timeline
from projections.dates import day_in, last_day
from projections.money.allocation import allocate
from projections.money.journal import Entry
from projections.tables.schema import invoice, journal_entry

_Query = Select[*tuple[Any, ...]]
_entry, _invoice = journal_entry.c, invoice.c


class Scope(Value):
    retailer: Id | None = None
    first_month: Month = "1900-01"
    last_month: Month = "2199-12"


@dataclass(frozen=True, slots=True)
class JournalLine:
    position: int
    posted_on: date
    retailer: str
    stream: str
    heading: str
    debit: int
    credit: int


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


@dataclass(frozen=True, slots=True)
class SubsidyGranted:
    month: str
    retailer: str
    read_month: str
    subsidy: Decimal


@dataclass(frozen=True, slots=True)
class Ageing:
    """Yen by days past the due date."""

    account: str
    not_due: int
    days_1_30: int
    days_31_60: int
    days_61_90: int
    over_90: int
    credit: int
    balance: int


@dataclass(frozen=True, slots=True)
class ContractInForce:
    account: str
    tariff: str
    plan: str | None
    start: date
    term_end: date | None
    end: date | None


def _scoped(query: _Query, moment: Moment, scope: Scope, from_start: bool = False) -> _Query:
    query = query.where(_entry.posted_on <= last_day(scope.last_month))
    if not from_start:
        query = query.where(_entry.posted_on >= day_in(scope.first_month, 1))
    if scope.retailer:
        query = query.where(_entry.retailer == moment.catalog.retailer(scope.retailer).id)
    # The events to leave out are usually few, where joining to all the others would be slow.
    later = select(event_log.c.position).where(
        _same_event(event_log), event_log.c.position > moment.position
    )
    return query.where(~later.correlate(journal_entry).exists())


def _same_event(table: Table) -> ColumnElement[bool]:
    stream = table.c.stream if "stream" in table.c else literal(log.ACCOUNTS) + table.c.account
    return (_entry.stream == stream) & (_entry.version == table.c.version)


def _heading(column: str) -> str:
    return column.replace("_", "-")


def journal(moment: Moment, scope: Scope) -> Iterator[JournalLine]:
    query = select(event_log.c.position, _entry.posted_on, _entry.retailer, _entry.stream)
    query = query.add_columns(*(_entry[name] for name in Entry._fields)).where(
        _same_event(event_log)
    )
    query = _scoped(query, moment, scope).order_by(_entry.posted_on, event_log.c.position)
    with moment.connection.execute(query.execution_options(yield_per=5000)) as rows:
        for row in rows:
            position, posted_on, retailer, stream = row[:4]
            amounts = row[4:]
            lines: list[tuple[str, int]] = list(zip(Entry._fields, amounts, strict=True))
            for name, yen in sorted(lines, key=lambda line: line[1] < 0):
                if yen:
                    debit, credit = max(yen, 0), max(-yen, 0)
                    yield JournalLine(
                        position, posted_on, retailer, stream, _heading(name), debit, credit
                    )


def trial_balance(moment: Moment, scope: Scope) -> list[TrialBalanceLine]:
    earlier = _entry.posted_on < day_in(scope.first_month, 1)
    sums = [
        func.coalesce(func.sum(_entry[name]).filter(part), 0)
        for name in Entry._fields
        for part in (earlier, ~earlier & (_entry[name] > 0), ~earlier & (_entry[name] < 0))
    ]
    row = moment.connection.execute(_scoped(select(*sums), moment, scope, from_start=True)).one()
    lines = []
    for index, name in enumerate(Entry._fields):
        opening, debit, credit = map(int, row[3 * index : 3 * index + 3])
        lines.append(
            TrialBalanceLine(_heading(name), opening, debit, -credit, opening + debit + credit)
        )
    return lines


def _by_month(moment: Moment, scope: Scope, by: Any, *sums: Any) -> _Query:
    keys = [
        func.to_char(_entry.posted_on, "YYYY-MM").label("month"),
        _entry.retailer,
        by.label("by"),
    ]
    query = select(*keys, *sums).where(_same_event(invoice), _invoice.kind != "opening")
    return _scoped(query, moment, scope).group_by(*keys).order_by(*keys)


def sales(moment: Moment, scope: Scope) -> Iterator[Sales]:
    credited = [-func.sum(_entry[name]) for name in ("sales", "late_fees", "consumption_tax")]
    usage = func.coalesce(func.sum(_invoice.usage), 0)
    query = _by_month(moment, scope, _invoice.tariff, func.count(), usage, *credited)
    for month, retailer, tariff, count, m3, *amounts in moment.connection.execute(query):
        net, fees, tax = map(int, amounts)
        yield Sales(month, retailer, tariff, count, m3, net, fees, tax, net + fees + tax)


def subsidy(moment: Moment, scope: Scope) -> Iterator[SubsidyGranted]:
    read_month = func.to_char(_invoice.period_end, "YYYY-MM")
    query = _by_month(moment, scope, read_month, func.sum(_invoice.subsidy))
    for row in moment.connection.execute(query.where(_invoice.subsidy != 0)):
        yield SubsidyGranted(*row)


def closing_position(moment: Moment, retailer: str, month: str) -> int | None:
    """Where the month was closed, if it has been."""
    for stored in log.read(moment.connection, [log.CATALOG], up_to_position=moment.position):
        event = stored.event
        if isinstance(event, MonthClosed) and event.retailer == retailer and event.month >= month:
            return stored.position
    return None


def ageing(moment: Moment, retailer: str | None, on: date | None) -> Iterator[Ageing]:
    """For each account that owes or is owed anything."""
    day = on or moment.today
    for account in moment.accounts(retailer, on):
        allocation, columns = allocate(account), [0] * 5
        for standing in allocation.standings:
            days_late = (day - (standing.debt.due or standing.debt.arises_on)).days
            columns[min(4, max(0, (days_late + 29) // 30))] += standing.unpaid
        credit = sum(part.amount for part in allocation.credits)
        if credit or any(columns):
            yield Ageing(account.id, *[*columns, credit, account.balance])


def contracts(moment: Moment, retailer: str | None, on: date | None) -> Iterator[ContractInForce]:
    day = on or moment.today
    for account in moment.accounts(retailer, on):
        for each in contracts_of(Timeline(account, moment.catalog), day):
            if each.start <= day <= (each.end or day):
                term_end = each.terms[-1].end if each.terms else None
                yield ContractInForce(
                    account.id, each.tariff, each.plan, each.start, term_end, each.end
                )
