"""Finding the bill run's work by index, without visiting the other accounts."""

from datetime import date, datetime

from sqlalchemy import ColumnElement, Connection, and_, func, or_, select, update

from ledger.database.connection import Database
from ledger.database.reached import reached_by
from projections.tables.schema import account_state, billing_progress

_state = account_state.c
_MARKED_AT_ONCE = 5000


def has_work(today: date, run_started: datetime) -> ColumnElement[bool]:
    """An account that this run has held already is left for the next."""
    by_this_run = _state.held_at.between(run_started, func.clock_timestamp())
    return and_(_state.next_work <= today, or_(_state.held_at.is_(None), ~by_this_run))


def reviewed_version(connection: Connection) -> int:
    return connection.scalar(select(billing_progress.c.catalog_version)) or 0


def take_in_publications(database: Database) -> None:
    """Give work to the accounts that new publications reach. Publishing itself only appends."""
    with database.transaction() as connection:
        # Held to the end, so that runs starting together do this once.
        reviewed = connection.scalar(select(billing_progress).with_for_update()) or 0
        catalog = database.catalog(connection)
        if reviewed == catalog.version:
            return
        reached = reached_by(connection, catalog.reaches_since(reviewed))
        after: str | None = ""
        while reached is not None and after is not None:
            after = _mark(database, and_(reached, _state.account > after))
        connection.execute(update(billing_progress).values(catalog_version=catalog.version))


def _mark(database: Database, which: ColumnElement[bool]) -> str | None:
    """In a short transaction of its own, so that staff can go on recording."""
    some = select(_state.account).where(which).order_by(_state.account).limit(_MARKED_AT_ONCE)
    locked = some.with_for_update(of=account_state).correlate(None).cte()
    marking = update(account_state).where(_state.account == locked.c.account)
    marking = marking.values(next_work=date.min).returning(_state.account)
    return database.retrying(lambda connection: max(connection.scalars(marking), default=None))


def count(connection: Connection, which: ColumnElement[bool]) -> int:
    return connection.execute(select(func.count(_state.account)).where(which)).scalar_one()
