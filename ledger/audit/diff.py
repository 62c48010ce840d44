"""What changed between two moments, and which events caused it."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import select

from events.catalog import ReadDatesPublished, TariffPublished
from events.errors import Refused
from events.invoices import InvoiceIssued
from events.messages import msg, word
from events.store import log
from events.store.tables import event_log
from ledger.audit.search import Entry, entry
from ledger.formatting import tariff_and_plan
from ledger.queries.accounts import AccountSummary, account_summary
from ledger.queries.moment import Moment

_OF_ACCOUNT = (
    "customer", "name", "kana", "address", "supply_point", "read_day", "route", "subsidy_eligible",
    "due_days", "balance", "fees_to_invoice", "reapply_from",
)  # fmt: skip
_OF_INVOICE = ("total", "unpaid", "settled_on", "late_fee", "cancelled", "written_off")


class View(NamedTuple):
    """What was known at a moment, about the time up to a business date."""

    moment: Moment
    on: date | None

    def sees(self, stored: log.StoredEvent) -> bool:
        return stored.position <= self.moment.position and (
            stored.version == 1
            or stored.stream == log.CATALOG
            or stored.event.on <= (self.on or date.max)
        )


@dataclass(frozen=True, slots=True)
class Change:
    what: str
    before: Any
    after: Any


@dataclass(frozen=True, slots=True)
class AccountDiff:
    account: str
    changes: list[Change]
    causes: list[Entry]


def diff(before: View, after: View, account: str | None) -> Iterator[AccountDiff]:
    latest = max(before.moment, after.moment, key=lambda moment: moment.position)
    catalog = log.read(latest.connection, [log.CATALOG], up_to_position=latest.position)
    published = [each for each in catalog if before.sees(each) != after.sees(each)]
    moves_dates = [
        e for e in published if isinstance(e.event, ReadDatesPublished | TariffPublished)
    ]
    if account is not None:
        histories: Iterator[list[log.StoredEvent]] = iter([latest.history(account)])
    else:
        everyone = bool(moves_dates) or before.on != after.on
        pages = latest.account_pages() if everyone else _touched(before.moment, after.moment)
        histories = (history for page in pages for history in latest.histories(page))
    for history in histories:
        account_id = history[0].stream.removeprefix(log.ACCOUNTS)
        old, new = (_facts(view, account_id) for view in (before, after))
        changes = [Change(k, old.get(k), new.get(k)) for k in new | old if old.get(k) != new.get(k)]
        own = [stored for stored in history if before.sees(stored) != after.sees(stored)]
        if changes or own:
            cited = _cited_versions(own)
            dates_moved = any(change.what.startswith("contract") for change in changes)
            shared = [
                e for e in published if e.version in cited or (dates_moved and e in moves_dates)
            ]
            causes = sorted([*own, *shared], key=lambda stored: stored.position)
            yield AccountDiff(account_id, changes, [entry(stored) for stored in causes])


def _touched(one: Moment, other: Moment) -> Iterator[list[str]]:
    low, high = sorted([one.position, other.position])
    stream = event_log.c.stream
    query = select(stream).distinct().order_by(stream).where(stream.startswith(log.ACCOUNTS))
    query = query.where(
        event_log.c.position.between(low + 1, high), stream > log.account_stream(one.after)
    )
    with one.connection.execute(query.execution_options(yield_per=1000)) as rows:
        for page in rows.scalars().partitions():
            yield [name.removeprefix(log.ACCOUNTS) for name in page]


def _cited_versions(events: list[log.StoredEvent]) -> set[int | None]:
    return {
        version
        for stored in events
        if isinstance(stored.event, InvoiceIssued)
        for inputs in (rated.inputs for rated in stored.event.rated)
        for version in inputs.cited_versions
    }


def _facts(view: View, account: str) -> dict[str, object]:
    try:
        return dict(_flattened(account_summary(view.moment, account, view.on)))
    except Refused:
        return {}


def _flattened(summary: AccountSummary) -> Iterator[tuple[str, object]]:
    """Without what changes with the mere passing of time, such as an accruing fee."""
    for name in _OF_ACCOUNT:
        yield word(name, "fact"), getattr(summary, name)
    for contract in summary.contracts:
        what = tariff_and_plan(contract.tariff, contract.plan)
        if contract.end:
            what = msg("{tariff} to {end}", tariff=what, end=contract.end)
        yield msg("contract from {start}", start=contract.start), what
    for reading in summary.readings:
        value = word("estimated") if reading.reading is None else reading.reading
        what = msg("reading {day} {kind}", day=reading.on, kind=word(reading.kind))
        yield (
            (
                msg("{reading} {meter}", reading=what, meter=reading.meter)
                if reading.meter
                else what
            ),
            value,
        )
    for invoice in summary.invoices:
        for name in _OF_INVOICE:
            value = getattr(invoice, name)
            if value or (value == 0 and name in ("total", "unpaid")):
                yield (
                    msg(
                        "invoice {invoice} {fact}", invoice=invoice.number, fact=word(name, "fact")
                    ),
                    value,
                )
    for payment in summary.payments:
        if payment.id and not payment.reversed:
            yield (
                msg("payment {payment} on {day}", payment=payment.id, day=payment.on),
                payment.amount,
            )
