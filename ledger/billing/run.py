"""Issuing all that is due, or saying what would be issued."""

from collections.abc import Iterable
from itertools import chain

from sqlalchemy import false, func, or_, select

from events import stored_messages
from events.errors import Refused
from events.messages import msg
from events.store.log import Origin
from ledger.billing import due, report
from ledger.billing.chunks import sweep
from ledger.billing.comparison import Comparing
from ledger.billing.report import BillRun
from ledger.billing.workers import Orders, in_workers
from ledger.database.connection import Database
from ledger.database.reached import reached_by
from ledger.progress import Progress
from ledger.session import Session
from projections.tables.schema import account_state
from scheduler.history import recorded_run

MOST_WORKERS = 64


def recorded_bill_run(session: Session, workers: int, progress: Progress | None) -> BillRun:
    if not 1 <= workers <= MOST_WORKERS:
        raise Refused(
            msg(
                "workers must be from 1 to {most_workers}.",
                code="invalid-workers",
                most_workers=MOST_WORKERS,
            )
        )
    origin = session.origin("bill run")
    with recorded_run(session.database.session, "bill") as recorded:
        run = _bill(session.database, origin, workers, progress)
        recorded.summary = report.summary(run) | {"today": str(origin.today)}
        counts = {
            stored_messages.ACCOUNTS_HELD: run.held,
            stored_messages.WORKERS_FAILED: run.failed_workers,
        }
        recorded.attention = [what(count=f"{count:,}") for what, count in counts.items() if count]
    return run


def _bill(database: Database, origin: Origin, workers: int, progress: Progress | None) -> BillRun:
    due.take_in_publications(database)
    with database.transaction() as connection:
        started = connection.execute(select(func.clock_timestamp())).scalar_one()
        which = due.has_work(origin.today, started)
        total = due.count(connection, which)
    shared = sweep(database, origin, which, "skip-locked")
    if workers > 1 and total:
        shared = in_workers(Orders(str(database.location), origin, started), workers)
    # What was skipped may have been locked for a payment, or by a worker that then died.
    return gathered(chain(shared, sweep(database, origin, which, "wait")), total, progress)


def dry_run(database: Database, origin: Origin, progress: Progress | None) -> BillRun:
    with database.transaction() as connection:
        reaches = database.catalog(connection).reaches_since(due.reviewed_version(connection))
        reached = reached_by(connection, reaches)
        now = connection.execute(select(func.clock_timestamp())).scalar_one()
        which = or_(due.has_work(origin.today, now), false() if reached is None else reached)
        total = due.count(connection, which)
    comparing = Comparing(database, origin.today)
    run = gathered(comparing.through(sweep(database, origin, which, "only-look")), total, progress)
    run.comparison = comparing.result()
    return run


def gathered(chunks: Iterable[BillRun], total: int, progress: Progress | None) -> BillRun:
    run = BillRun()
    for chunk in chunks:
        report.merge(run, chunk)
        if progress:
            progress(run.visited, max(total, run.visited))
    return run


def bill_account(session: Session, account: str) -> BillRun:
    """It is no run of the ledger, so the history of runs does not have it."""
    with session.moment() as now:
        now.history(account)
    which = account_state.c.account == account
    return gathered(sweep(session.database, session.origin("bill run"), which, "wait"), 1, None)
