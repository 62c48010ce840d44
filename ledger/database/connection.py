"""Transactions on one ledger's database."""

import random
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TypeVar

import psycopg
from psycopg import errors
from sqlalchemy import Connection, Engine, create_engine, func, select
from sqlalchemy.exc import DBAPIError

from events.errors import LedgerError, Unavailable
from events.messages import msg
from events.store import log, schema, trail
from events.store.details import DetailsAltered
from events.store.tables import event_log
from ledger.database import settings
from ledger.database.embedded import EmbeddedServer
from ledger.database.layout import Layout
from ledger.database.location import Location, ReadOnly, describe
from ledger.database.remote import RemoteServer
from ledger.database.waiting import LimitedConnection, Patience
from projections.catalog import Catalog, evolve
from scheduler import history

T = TypeVar("T")

_ATTEMPTS = 20


class NoLedger(Unavailable):
    def __init__(self, location: Location) -> None:
        super().__init__(
            msg(
                "There is no ledger at {location}. "
                "Create one with `gas-ledger init --retailer ID`, or try `gas-ledger demo`.",
                code="no-ledger",
                location=describe(location),
            )
        )


class Database:
    def __init__(self, location: Location, *, create: bool = False) -> None:
        self.location = location
        self.patience = Patience()
        if isinstance(location, Path) and not create and not Layout(location).has_data():
            raise NoLedger(location)
        self._server = (
            EmbeddedServer(location) if isinstance(location, Path) else RemoteServer(location)
        )
        self._catalog: tuple[Catalog, datetime | None] = Catalog(), None
        # The locking relies on each statement seeing all that was committed before it.
        self._engine = create_engine(
            "postgresql+psycopg://",
            creator=self._connect,
            isolation_level="READ COMMITTED",
            pool_pre_ping=True,
            # A request to the console can hold three at once, and must not wait for another's.
            max_overflow=60,
            use_native_hstore=False,
        )

    def judge_events_by(self, judge: Callable[..., None]) -> None:
        """It is given the catalog that the writer read, the connection and the new events."""
        self._engine.update_execution_options(
            **{log.JUDGE: partial(judge, lambda: self._catalog[0])}
        )

    def close(self) -> None:
        self._engine.dispose()
        self._server.close()

    def _connect(self) -> LimitedConnection:
        connection = self._server.connect()
        connection.patience = self.patience
        try:
            settings.pin(connection, self.location, self.patience.seconds)
            connection.commit()
        except BaseException:
            connection.close()
            raise
        # A prepared plan made while the tables were small would go on scanning them.
        connection.prepare_threshold = None
        return connection

    @contextmanager
    def transaction(self) -> Iterator[Connection]:
        with self._explained(), self._engine.begin() as connection:
            yield connection

    @contextmanager
    def frozen(self) -> Iterator[Connection]:
        """A transaction that sees the whole database as it was at one instant."""
        with self._explained(), self._engine.connect() as connection:
            connection.execution_options(isolation_level="REPEATABLE READ")
            with connection.begin():
                yield connection

    @contextmanager
    def session(self) -> Iterator[Connection]:
        """A connection of its own, whose locks end with it. Each statement commits."""
        with self._explained(), self._engine.connect() as connection:
            connection.execution_options(isolation_level="AUTOCOMMIT")
            try:
                yield connection
            finally:
                connection.invalidate()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except DetailsAltered as error:
            # Or whoever edited them could put them back, and leave no trace.
            keep_finding(self._engine, error.message)
            raise
        except (DBAPIError, psycopg.Error) as error:
            cause = error.orig if isinstance(error, DBAPIError) else error
            if isinstance(cause, errors.DeadlockDetected):
                raise log.Conflict(str(cause)) from error
            if isinstance(cause, errors.ReadOnlySqlTransaction):
                raise ReadOnly from error
            if isinstance(cause, errors.LockNotAvailable):
                raise Unavailable(
                    msg(
                        "Gave up after waiting {seconds} seconds for a lock that another session "
                        "holds. Give the same command again, or end that session.",
                        code="lock-wait-too-long",
                        seconds=self.patience.seconds,
                    )
                ) from error
            raise Unavailable(
                msg(
                    "The database at {location} failed: {cause}\nIf it was recording, "
                    "give the same command again: a repeat is recognised.",
                    code="database-failed",
                    location=describe(self.location),
                    cause=str(cause).strip(),
                )
            ) from error

    def retrying(self, work: Callable[[Connection], T]) -> T:
        """Run work in a transaction, again from the start if another writer got in first."""
        history.moved()
        for attempt in range(_ATTEMPTS):
            try:
                with self.transaction() as connection:
                    return work(connection)
            except log.Conflict:
                time.sleep(random.uniform(0, 0.01 * attempt))
        raise LedgerError(
            msg(
                "Other writers got in first {attempts} times running. Try again.",
                code="too-many-conflicts",
                attempts=_ATTEMPTS,
            )
        )

    def catalog(self, connection: Connection) -> Catalog:
        """As committed. Ask before writing, as the answer is kept for later transactions."""
        catalog, last_seen = self._catalog
        columns = event_log.c
        query = log.EVENTS.where(columns.stream == log.CATALOG, columns.version >= catalog.version)
        rows = connection.execute(query.order_by(columns.version)).all()
        if last_seen and (not rows or rows[0].recorded_at != last_seen):
            # The database was recovered to an earlier point, and has lost what we had read.
            self._catalog = Catalog(), None
            return self.catalog(connection)
        for stored in log.stored(rows[bool(last_seen) :]):
            catalog, last_seen = evolve(catalog, stored.event), stored.recorded_at
        self._catalog = catalog, last_seen
        return catalog

    def check_schema(self, connection: Connection, *, create: bool = False) -> str | None:
        """The format that it has. None if the schema was created just now."""
        if create:
            schema.lock(connection)
        revision = schema.stored_revision(connection)
        if revision is None and not create:
            raise NoLedger(self.location)
        if revision is None:
            schema.migrate(connection)
        elif revision not in (schema.REVISION, *schema.EARLIER):
            raise Unavailable(
                msg(
                    "The ledger at {location} has format {revision}, "
                    "and this program knows only up to {latest}. Upgrade gas-ledger.",
                    code="ledger-of-later-format",
                    location=describe(self.location),
                    revision=revision,
                    latest=schema.REVISION,
                )
            )
        return revision


def is_standby(connection: Connection) -> bool:
    return bool(connection.scalar(select(func.pg_is_in_recovery())))


def keep_finding(engine: Engine, message: str) -> None:
    """In a transaction of its own. An auditor who may only read leaves none."""
    with suppress(DBAPIError, LedgerError), engine.begin() as connection:
        trail.add_finding(connection, "gas-ledger", message)
