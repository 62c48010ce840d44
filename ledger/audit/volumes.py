"""Meters, volume and sales by class of use and by rate table. They add up to the sales report."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from sqlalchemy import Select

from events.invoices import InvoiceIssued
from events.store import log
from events.store.tables import event_log
from ledger.audit.reports import Scope, same_event, scoped
from ledger.database import accounts
from ledger.queries.moment import Moment
from projections.billing.bills import Bill
from projections.dates import month_of
from projections.tables.schema import invoice, journal_entry

_AT_ONCE = 1000


@dataclass(frozen=True, slots=True)
class SalesByClass:
    """`use_class` is the account's as last known. `sales` is without tax."""

    month: str
    retailer: str
    use_class: str | None
    meters: int
    usage: Decimal
    sales: int


@dataclass(frozen=True, slots=True)
class SalesByTable:
    """A correction takes a bill out of its old table, and puts it into its new one."""

    month: str
    retailer: str
    tariff: str
    plan: str | None
    table: str | None
    meters: int
    usage: Decimal
    sales: int


_Table = tuple[str, str | None, str | None]
_Figures = tuple[int, Decimal, int]
_NOTHING = 0, Decimal(0), 0


def _standing(invoices: list[InvoiceIssued], tariff: str) -> tuple[_Table, _Figures]:
    """A bill's table, with its meters, usage and sales, after these invoices of it."""
    bill = Bill(invoices)
    usage = Decimal(sum(each.usage or 0 for each in invoices))
    if bill.first.kind != "gas" or not bill.rated:
        return (tariff, None, None), (0, usage, bill.charge - bill.tax)
    inputs, table = bill.rated[0].inputs, bill.rated[0].table
    meters = 0 if bill.cancelled else inputs.meters
    return (inputs.tariff, inputs.plan, table), (meters, usage, bill.charge - bill.tax)


def _changes(
    event: InvoiceIssued, history: list[log.StoredEvent], tariff: str, posted: int
) -> Iterator[tuple[_Table, _Figures]]:
    issued = (each.event for each in history if isinstance(each.event, InvoiceIssued))
    earlier = [each for each in issued if each.bill == event.bill and each.number < event.number]
    sold = 0
    if earlier:
        table, (meters, usage, sold) = _standing(earlier, tariff)
        yield table, (-meters, -usage, -sold)
    table, (meters, usage, _) = _standing([*earlier, event], tariff)
    yield table, (meters, usage, sold + posted)


def _posted(moment: Moment, scope: Scope) -> Iterator[tuple[Any, ...]]:
    """Each change to the figures, after its month, retailer, class of use and table."""
    entry, row = journal_entry.c, invoice.c
    query: Select[*tuple[Any, ...]] = log.EVENTS.add_columns(
        row.account, row.tariff, entry.posted_on, entry.retailer, entry.sales.label("credited")
    ).where(same_event(event_log), same_event(invoice), row.kind != "opening")
    query, width = scoped(query, moment, scope), len(log.EVENTS.selected_columns)
    with moment.connection.execute(query.execution_options(yield_per=_AT_ONCE)) as result:
        for rows in result.partitions():
            events = [each.event for each in log.stored([r[:width] for r in rows])]
            issued = [each for each in events if isinstance(each, InvoiceIssued)]
            both = list(zip(rows, issued, strict=True))
            amended = moment.histories({r.account for r, e in both if e.bill != e.number})
            histories = {each[0].stream.removeprefix(log.ACCOUNTS): each for each in amended}
            states = list(moment.states({r.account for r in rows}))
            holders = accounts.holders(moment.connection, states)
            for r, event in both:
                used_for = holder.use_class if (holder := holders.get(r.account)) else None
                history = histories.get(r.account, [])
                for table, figures in _changes(event, history, r.tariff, -r.credited):
                    yield month_of(r.posted_on), r.retailer, used_for, table, figures


def _summed(rows: Iterator[tuple[tuple[Any, ...], _Figures]]) -> Iterator[tuple[Any, ...]]:
    sums = defaultdict[tuple[Any, ...], _Figures](lambda: _NOTHING)
    for key, (meters, usage, sales) in rows:
        so_far = sums[key]
        sums[key] = so_far[0] + meters, so_far[1] + usage, so_far[2] + sales
    for key in sorted(sums, key=lambda each: [(part is None, part) for part in each]):
        if any(sums[key]):
            yield *key, *sums[key]


def by_class(moment: Moment, scope: Scope) -> list[SalesByClass]:
    rows = (((m, r, used_for), figures) for m, r, used_for, _, figures in _posted(moment, scope))
    return [SalesByClass(*each) for each in _summed(rows)]


def by_table(moment: Moment, scope: Scope) -> list[SalesByTable]:
    rows = (((m, r, *table), figures) for m, r, _, table, figures in _posted(moment, scope))
    return [SalesByTable(*each) for each in _summed(rows)]
