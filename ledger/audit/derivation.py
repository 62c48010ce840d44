"""Deriving the read tables from the log alone, a span of streams at a time."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, Table

from events.accounts import AccountOpened
from events.payments import OfPayment
from events.store import log
from events.store.log import StoredEvent
from events.store.tables import event_log
from ledger.database.catalogs import CatalogHistory
from projections.account import fold
from projections.account.state import Account
from projections.money import receipts
from projections.tables.rows import Rows

_EVENTS_IN_A_SPAN = 4000


class Span(NamedTuple):
    """The streams after one name, up to and including another."""

    after: str
    through: str

    def of(self, table: Table) -> ColumnElement[bool]:
        """A table's rows for these streams, whether or not such streams exist."""
        if "stream" in table.c:
            return (table.c.stream > self.after) & (table.c.stream <= self.through)
        after, through = (_account_bound(name) for name in self)
        return (table.c.account > after) & (table.c.account <= through)


def _account_bound(stream: str) -> str:
    if stream.startswith(log.ACCOUNTS):
        return stream.removeprefix(log.ACCOUNTS)
    return "" if stream < log.ACCOUNTS else log.LAST


def next_span(connection: Connection, after: str) -> Span | None:
    """Spans follow one another from "" until they have covered every possible name."""
    if after == log.LAST:
        return None
    return Span(after, log.stream_ahead(connection, after, _EVENTS_IN_A_SPAN) or log.LAST)


def streams_in(connection: Connection, span: Span) -> Iterator[list[StoredEvent]]:
    query = log.EVENTS.where(span.of(event_log)).order_by(event_log.c.stream, event_log.c.version)
    for _, events in groupby(log.stored(connection.execute(query).all()), lambda e: e.stream):
        yield list(events)


def derive(
    stream: list[StoredEvent], catalogs: CatalogHistory, rows: Rows
) -> Iterator[tuple[StoredEvent, Account]]:
    """Adds a stream's rows. For an account, it yields the state after each event."""
    account = receipt = None
    for stored in stream:
        event, catalog = stored.event, catalogs.before(stored.position)
        if isinstance(event, OfPayment):
            rows.add_payment_event(stored.version, event, catalog)
            if receipts.is_receipt(event.payment):
                receipt = receipts.evolve(receipt, event)
                rows.add_receipt(receipt)
        elif stored.stream != log.CATALOG:
            if account is None:
                assert isinstance(event, AccountOpened)
                account = fold.opened(event)
            else:
                account = fold.evolve(account, event)
            rows.add_account_event(account, stored.version, event, catalog)
            yield stored, account
