"""Billing a chunk of accounts in one transaction: one query, pure computation, bulk writes."""

from collections.abc import Iterator
from datetime import date
from functools import partial
from typing import Literal

from sqlalchemy import ColumnElement, Connection, select

from events.store import log
from ledger.billing import report
from ledger.billing.report import BillRun
from ledger.database import accounts
from ledger.database.connection import Database
from projections.account import snapshot
from projections.account.state import Account
from projections.billing.closing import HistoryNeeded
from projections.billing.plan import Plan, plan_or_hold
from projections.catalog import Catalog
from projections.tables.rows import Rows
from projections.tables.schema import account_state

CHUNK = 1000
# Replay costs many times what a snapshot does, and staff may be waiting for these accounts.
_MOST_EVENTS_REPLAYED = 5000

Claim = Literal["skip-locked", "wait", "only-look"]


def sweep(
    database: Database,
    origin: log.Origin,
    which: ColumnElement[bool],
    claim: Claim,
    proposed: Catalog | None = None,
) -> Iterator[BillRun]:
    """One pass through the accounts in order. `proposed` stands in for the catalog."""
    after = ""
    while True:
        rest = which & (account_state.c.account > after)
        done, after = database.retrying(partial(_bill, database, origin, rest, claim, proposed))
        if not done.visited:
            return
        yield done


def _bill(
    database: Database,
    origin: log.Origin,
    which: ColumnElement[bool],
    claim: Claim,
    proposed: Catalog | None,
    connection: Connection,
) -> tuple[BillRun, str]:
    state = account_state.c
    query = select(state.account, state.version, state.snapshot).where(which)
    query = query.order_by(state.account).limit(CHUNK)
    if claim != "only-look":
        # With the rows locked, a racing run or payment comes wholly before this chunk or after.
        query = query.with_for_update(of=account_state, skip_locked=claim == "skip-locked")
    claimed = [(row[0], row[1], row[2]) for row in connection.execute(query)]
    catalog = proposed or database.catalog(connection)

    done, rows, events = BillRun(), Rows(), []
    # Each account becomes text and bytes before the next is read, while it is still in the cache.
    for before, planned in _plans(claimed, catalog, origin.today, connection):
        stream = log.account_stream(before.id)
        for version, invoice in enumerate(planned.invoices, start=before.version + 1):
            rows.add_account_event(before, version, invoice, catalog)
            events.append(log.new_event(stream, version, invoice, origin))
        rows.add_state(planned.account, planned.next_work, planned.held)
        report.add_plan(done, before.id, planned)
    if claim != "only-look":
        rows.write(connection, by_bill_run=True)
        if events:
            # A publication since the catalog was read sends the chunk round again.
            log.append(connection, events, {log.CATALOG: catalog.version})
    report.sort_by_account(done)
    return done, claimed[done.visited - 1][0] if claimed else ""


def _plans(
    claimed: list[tuple[str, int, bytes | None]],
    catalog: Catalog,
    today: date,
    connection: Connection,
) -> Iterator[tuple[Account, Plan]]:
    """For the first of the claimed accounts: as many as a short transaction allows."""
    to_replay, events_to_replay = [], 0
    for account_id, version, stored in claimed:
        try:
            if (account := snapshot.decode(stored)) is None:
                raise HistoryNeeded
            yield account, plan_or_hold(account, catalog, today)
        except HistoryNeeded:
            to_replay.append(account_id)
            events_to_replay += version
            if events_to_replay > _MOST_EVENTS_REPLAYED:
                break
    for account in accounts.replayed(connection, to_replay):
        yield account, plan_or_hold(account, catalog, today)
