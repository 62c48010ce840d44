"""The ledger as it was known at one position of its log."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from sqlalchemy import ColumnElement, Connection, func, select

from events.errors import Refused
from events.messages import msg
from events.store import log
from events.store.details import V, read_details
from events.store.tables import event_log
from ledger.clock import JAPAN, date_in_japan
from ledger.database import accounts, neighbours
from ledger.database.connection import Database
from projections.account.state import Account
from projections.catalog import Catalog, evolve
from projections.tables.schema import account as account_table
from projections.tables.schema import account_state, journal_entry

_PAGE = 1000
_CLOCKS_DIFFER = timedelta(seconds=5)


@dataclass(frozen=True)
class Moment:
    connection: Connection
    position: int
    today: date
    catalog: Catalog
    is_past: bool = False
    after: str = ""
    """Lists of accounts go on from this one."""

    def history(self, account: str) -> list[log.StoredEvent]:
        for history in self.histories([account] if account.isprintable() else []):
            return history
        raise accounts.no_such_account(account)

    def histories(self, account_ids: Collection[str]) -> Iterator[list[log.StoredEvent]]:
        return accounts.histories(self.connection, account_ids, self.position)

    def at_premises(self, premises: str) -> list[str]:
        return neighbours.related(self.connection, [premises], [])

    def details(self, model: type[V], account: str, version: int) -> V | None:
        """What one of an account's events gave, unless it has been erased."""
        place = log.account_stream(account), version
        return read_details(self.connection, model, [place]).get(place)

    def knows_entry(self) -> ColumnElement[bool]:
        """Whether a row of the journal had been recorded."""
        entry, event = journal_entry.c, event_log.c
        # The events to leave out are usually few, where joining to all the others would be slow.
        later = select(event.position).where(
            event.stream == entry.stream,
            event.version == entry.version,
            event.position > self.position,
        )
        return ~later.correlate(journal_entry).exists()

    def accounts(self, retailer: str | None, on: date | None) -> Iterator[Account]:
        """Every account by replay, without the facts dated after `on`."""
        for page in self.account_pages(retailer):
            for history in self.histories(page):
                yield accounts.state_from(history, on)

    def states(self, account_ids: Collection[str]) -> Iterator[Account]:
        """From snapshots where those serve, so closed history may be missing."""
        if self.is_past:
            return map(accounts.state_from, self.histories(account_ids))
        return accounts.current(self.connection, account_ids)

    def everyone(self, retailer: str | None) -> Iterator[Account]:
        for page in self.account_pages(retailer):
            yield from self.states(page)

    def owing(self, retailer: str | None) -> Iterator[Account]:
        state = account_state.c
        owes = (state.account == account_table.c.account) & (state.balance > 0)
        for page in self.account_pages(retailer, *[owes] * (not self.is_past)):
            yield from (account for account in self.states(page) if account.balance > 0)

    def account_pages(
        self, retailer: str | None = None, *only: ColumnElement[bool]
    ) -> Iterator[list[str]]:
        columns = account_table.c
        query = select(columns.account).where(*only).order_by(columns.account).limit(_PAGE)
        if retailer:
            query = query.where(columns.retailer == self.catalog.retailer(retailer).id)
        after = self.after
        while page := list(self.connection.scalars(query.where(columns.account > after))):
            yield page
            after = page[-1]


def moment(
    database: Database, connection: Connection, today: date, known_at: int | datetime | None
) -> Moment:
    if known_at is None:
        position = log.head_position(connection)
        return Moment(connection, position, today, database.catalog(connection))
    if isinstance(known_at, datetime):
        known_at = known_at if known_at.tzinfo else known_at.replace(tzinfo=JAPAN)
        position = _position_at(connection, known_at)
    elif (head := log.head_position(connection)) >= known_at > 0:
        position = known_at
    else:
        raise Refused(
            msg(
                "There is no position {known_at}: the log runs from 1 to {head}.",
                code="unknown-position",
                known_at=known_at,
                head=head,
            )
        )
    catalog = Catalog()
    for stored in log.read(connection, [log.CATALOG], up_to_position=position):
        catalog = evolve(catalog, stored.event)
    business_date = log.business_date_at(connection, position)
    if isinstance(known_at, datetime) and not catalog.rehearsal:
        business_date = min(known_at.astimezone(JAPAN).date(), date_in_japan())
    return Moment(connection, position, business_date, catalog, is_past=True)


def _position_at(connection: Connection, time: datetime) -> int:
    if time > connection.execute(select(func.clock_timestamp())).scalar_one() + _CLOCKS_DIFFER:
        raise Refused(
            msg(
                "{time} has not come, so what is known by then can still change. "
                "For a business date, use --on.",
                code="time-not-come",
                time=f"{time:%Y-%m-%d %H:%M}",
            )
        )
    position = log.position_at(connection, time)
    if position == log.head_position(connection):
        log.wait_for_writers(connection)
        position = log.position_at(connection, time)
    if not position:
        raise Refused(
            msg(
                "The ledger did not yet exist at {time}. A time is the clock's, "
                "in a rehearsal too; there, give a position from the history.",
                code="time-before-ledger",
                time=f"{time:%Y-%m-%d %H:%M}",
            )
        )
    return position
