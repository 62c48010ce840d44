"""Deriving every read table anew, in place, while recording goes on. It issues nothing."""

from collections import deque
from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import date
from functools import partial
from types import SimpleNamespace
from typing import Any

from msgspec import json
from sqlalchemy import ColumnElement, Connection, Table, delete, func, insert, select, update

from events.messages import msg
from events.store import log, trail
from events.store.tables import event_log
from ledger.audit.derivation import Span, derive, next_span, streams_in
from ledger.audit.states import state_faults
from ledger.database.catalogs import CatalogHistory
from ledger.database.connection import Database
from ledger.progress import Progress
from ledger.recording.recorder import lock_serial
from projections.account.state import Account
from projections.billing.plan import plan_or_hold
from projections.tables.rows import Rows
from projections.tables.schema import account_state, billing_progress, journal_entry


@dataclass(frozen=True, slots=True)
class Rebuilt:
    events: int
    accounts: int
    overwritten: int = 0
    """Rows that were not what the log gives. The trail keeps them."""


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
    events = accounts = overwritten = 0
    after = ""
    while done := run(partial(_rebuild_next, after, catalogs, today)):
        after, events, accounts = done[0].through, events + done[1], accounts + done[2]
        overwritten += done[3]
        if progress:
            progress(events, max(total, events))
    run(partial(_note_reviewed, reviewed))
    return Rebuilt(events, accounts, overwritten)


def _note_reviewed(version: int, connection: Connection) -> None:
    """Every account has now been compared with at least this version of the catalog."""
    if not connection.execute(update(billing_progress).values(catalog_version=version)).rowcount:
        connection.execute(insert(billing_progress).values(catalog_version=version))


def _rebuild_next(
    after: str, catalogs: CatalogHistory, today: date, connection: Connection
) -> tuple[Span, int, int, int] | None:
    if (span := next_span(connection, after)) is None:
        return None
    # Nobody can then open an account in the span, or write to one, until this commits.
    lock_serial(connection)
    state = account_state.c.account
    locked = select(account_state).where(span.of(account_state)).order_by(state).with_for_update()
    wrong_states = {row.account: row for row in connection.execute(locked)}
    head = log.head_position(connection)
    catalogs.catch_up(connection)

    rows, events, accounts = Rows(), 0, []
    for stream in streams_in(connection, span):
        stream = [stored for stored in stream if stored.position <= head]
        events += len(stream)
        for _, account in deque(derive(stream, catalogs, rows), maxlen=1):
            rows.add_state_before(plan_or_hold(account, catalogs.now, today), account)
            accounts.append(account.id)
            if (row := wrong_states.get(account.id)) and _is_right(row, account, stream, catalogs):
                del wrong_states[account.id]

    overwritten = _keep(connection, account_state, wrong_states.values())
    for table, derived in rows.added().items():
        stale = delete(table).where(span.of(table))
        if table is journal_entry:
            # Payments have no row to lock, so leave those that came in since the head was read.
            recorded_since = select(event_log.c.position).where(
                event_log.c.position > head,
                event_log.c.stream == table.c.stream,
                event_log.c.version == table.c.version,
            )
            stale = stale.where(~recorded_since.exists())
        right, deleted = set(derived), connection.execute(stale.returning(table))
        overwritten += _keep(connection, table, [row for row in deleted if tuple(row) not in right])
    # The others are updated in place: a writer waiting on a deleted row would find no account.
    connection.execute(delete(account_state).where(span.of(account_state), state.not_in(accounts)))
    rows.write(connection)
    forget_future_holds(connection, span.of(account_state))
    return span, events, len(accounts), overwritten


def forget_future_holds(connection: Connection, *which: ColumnElement[bool]) -> None:
    """A run passes by an account that was held after it began."""
    ahead = account_state.c.held_at > func.clock_timestamp()
    connection.execute(update(account_state).where(ahead, *which).values(held_at=None))


def _is_right(
    row: Any, account: Account, stream: list[log.StoredEvent], catalogs: CatalogHistory
) -> bool:
    """Its facts. When a run is to look at it is no trace of anything."""
    facts = SimpleNamespace(**row._asdict() | {"next_work": date.min})
    try:
        return not any(state_faults(facts, account, catalogs.now, 0, stream[-1].recorded_on))
    except Exception:
        return False


def _keep(connection: Connection, table: Table, rows: Collection[Any]) -> int:
    """They may be the last trace of events that were removed."""
    if rows:
        kept = json.decode(json.encode([row._asdict() for row in rows]))
        trail.add(connection, "rebuild", "overwritten", table.name, rows=kept)
        trail.add_finding(
            connection,
            "rebuild",
            msg(
                "A rebuild overwrote rows that the log does not give. "
                "`gas-ledger trail --json` has them.",
                code="rows-overwritten",
            ),
        )
    return len(rows)
