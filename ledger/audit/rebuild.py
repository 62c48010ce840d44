"""Deriving every read table anew, in place, while recording goes on. It issues nothing."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Any

from sqlalchemy import Connection, delete, insert, select, update

from events.store import log
from events.store.tables import event_log
from ledger.audit.derivation import Span, derive, next_span, streams_in
from ledger.database.catalogs import CatalogHistory
from ledger.database.connection import Database
from ledger.progress import Progress
from ledger.recording.recorder import lock_serial
from projections.billing.plan import plan_or_hold
from projections.tables.rows import Rows
from projections.tables.schema import account_state, billing_progress, journal_entry


@dataclass(frozen=True, slots=True)
class Rebuilt:
    events: int
    accounts: int


def rebuild(database: Database, today: date, progress: Progress | None) -> Rebuilt:
    return _rebuild(database.retrying, today, progress)


def rebuild_within(connection: Connection, today: date) -> Rebuilt:
    """In the caller's one transaction."""
    return _rebuild(lambda work: work(connection), today, None)


def _rebuild(
    run: Callable[[Callable[[Connection], Any]], Any], today: date, progress: Progress | None
) -> Rebuilt:
    catalogs = CatalogHistory()
    run(catalogs.catch_up)
    total, reviewed = run(log.head_position), catalogs.now.version
    events = accounts = 0
    after = ""
    while done := run(partial(_rebuild_next, after, catalogs, today)):
        after, events, accounts = done[0].through, events + done[1], accounts + done[2]
        if progress:
            progress(events, max(total, events))
    run(partial(_note_reviewed, reviewed))
    return Rebuilt(events, accounts)


def _note_reviewed(version: int, connection: Connection) -> None:
    """Every account has now been compared with at least this version of the catalog."""
    if not connection.execute(update(billing_progress).values(catalog_version=version)).rowcount:
        connection.execute(insert(billing_progress).values(catalog_version=version))


def _rebuild_next(
    after: str, catalogs: CatalogHistory, today: date, connection: Connection
) -> tuple[Span, int, int] | None:
    if (span := next_span(connection, after)) is None:
        return None
    # Nobody can then open an account in the span, or write to one, until this commits.
    lock_serial(connection)
    state = account_state.c.account
    connection.execute(
        select(state).where(span.of(account_state)).order_by(state).with_for_update()
    )
    head = log.head_position(connection)
    catalogs.catch_up(connection)

    rows, events, accounts = Rows(), 0, []
    for stream in streams_in(connection, span):
        stream = [stored for stored in stream if stored.position <= head]
        events += len(stream)
        for _, account in deque(derive(stream, catalogs, rows), maxlen=1):
            rows.add_state_before(plan_or_hold(account, catalogs.now, today), account)
            accounts.append(account.id)

    for table in rows.added():
        stale = delete(table).where(span.of(table))
        if table is journal_entry:
            # Payments have no row to lock, so leave those that came in since the head was read.
            recorded_since = select(event_log.c.position).where(
                event_log.c.position > head,
                event_log.c.stream == table.c.stream,
                event_log.c.version == table.c.version,
            )
            stale = stale.where(~recorded_since.exists())
        connection.execute(stale)
    # The others are updated in place: a writer waiting on a deleted row would find no account.
    connection.execute(delete(account_state).where(span.of(account_state), state.not_in(accounts)))
    rows.write(connection)
    return span, events, len(accounts)
