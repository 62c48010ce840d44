"""Bringing a ledger of an earlier format up to this one, in the caller's one transaction."""

import logging
from dataclasses import dataclass, field
from datetime import date

from msgspec import convert, to_builtins
from sqlalchemy import Connection, select, text

from events.errors import Unavailable
from events.messages import msg, plural, sentences
from events.store import log, schema
from ledger import clock
from ledger.database import accounts
from ledger.database.connection import Database
from ledger.database.location import describe
from projections.billing.upgrade import Reviewed, review
from projections.catalog import Catalog
from projections.tables.rows import Rows
from projections.tables.schema import account_state
from scheduler import history

JOB = "upgrade"
_AT_ONCE = 500
_NAMED_IN_A_LINE = 20
_MAY_UPGRADE = """
    SELECT bool_and(pg_has_role(relowner, 'USAGE') AND has_schema_privilege(relnamespace, 'CREATE'))
        AND current_setting('transaction_read_only') = 'off'
    FROM pg_class WHERE oid IN ('event_log'::regclass, 'account_state'::regclass)
"""


@dataclass(frozen=True, slots=True)
class AffectedAccount:
    """`next_run` is all that the next run will issue to it. `fees_lowered` may be unbilled yet."""

    account: str
    next_run: int
    fees_lowered: int


@dataclass(slots=True)
class Upgrade:
    """`accounts` were charged wrongly. `spared` would have had a new fee, and do not get it."""

    from_format: str
    format: str = schema.REVISION
    accounts: list[AffectedAccount] = field(default_factory=list)
    spared: list[str] = field(default_factory=list)

    @property
    def notice(self) -> str | None:
        if not self.accounts:
            return None
        named = ", ".join(each.account for each in self.accounts[:_NAMED_IN_A_LINE])
        return plural(
            "The upgrade found {count:,} account for the next bill run to correct: {accounts}. "
            "`gas-ledger db upgrade` lists them.",
            "The upgrade found {count:,} accounts for the next bill run to correct: {accounts}. "
            "`gas-ledger db upgrade` lists them.",
            len(self.accounts),
            code="upgrade-found-accounts",
            accounts=named,
        )


def upgrade(database: Database, connection: Connection, origin: log.Origin) -> Upgrade | None:
    """None if another program has done it meanwhile."""
    if not connection.scalar(text(_MAY_UPGRADE)):
        raise Unavailable(
            msg(
                "The ledger at {location} has an earlier format, and this role cannot change it. "
                "Run `gas-ledger db upgrade` as the owner of its tables.",
                code="upgrade-needs-owner",
                location=describe(database.location),
            )
        )
    schema.lock(connection)
    earlier = schema.stored_revision(connection)
    if earlier not in schema.EARLIER:
        return None
    # In the order in which writers take them, so that those under way finish first.
    connection.execute(text("LOCK TABLE account_state"))
    log.take_head(connection)
    schema.migrate(connection)
    return review_accounts(connection, database.catalog(connection), origin, earlier)


def review_accounts(
    connection: Connection, catalog: Catalog, origin: log.Origin, from_format: str
) -> Upgrade:
    """Replays every account under the present rules. It issues nothing: the next run does."""
    last_recorded = log.business_date_at(connection, log.head_position(connection))
    today = last_recorded if catalog.rehearsal else max(last_recorded, clock.date_in_japan())
    done, origin, after = Upgrade(from_format), origin._replace(source=JOB, today=today), ""
    state = account_state.c
    # Whether the earlier program would have issued it nothing.
    at_rest = state.next_work.is_(None) | state.held.is_not(None)
    query = select(state.account, at_rest).order_by(state.account).limit(_AT_ONCE)
    while page := {
        row[0]: row[1] for row in connection.execute(query.where(state.account > after))
    }:
        rows, events = Rows(), list[log.NewEvent]()
        for stream in accounts.histories(connection, page):
            found = _reviewed(stream, catalog, today)
            name, planned = found.account.id, found.planned
            for version, event in enumerate(found.remissions, start=len(stream) + 1):
                events.append(log.new_event(stream[0].stream, version, event, origin))
            rows.add_state_before(planned, found.account)
            done.spared += [name] * bool(found.remissions)
            if found.was_wrong or (page[name] and planned.invoices):
                total = sum(invoice.total for invoice in planned.invoices)
                done.accounts.append(AffectedAccount(name, total, found.fees_lowered))
        rows.write(connection)
        if events:
            log.append(connection, events)
        after = max(page)
    history.record_done(connection, JOB, to_builtins(done), done.notice)
    return done


def _reviewed(stream: list[log.StoredEvent], catalog: Catalog, today: date) -> Reviewed:
    try:
        return review([stored.event for stored in stream], catalog, today)
    except Exception as error:
        raise Unavailable(
            msg(
                "The ledger is not upgraded, as {stream} cannot be replayed: {error}. "
                "Run `gas-ledger verify` with the earlier program.",
                code="upgrade-cannot-replay",
                stream=stream[0].stream,
                error=repr(error),
            )
        ) from error


def announce(done: Upgrade) -> None:
    """With no logging set up, a warning goes to standard error."""
    upgraded = msg(
        "Upgraded the ledger from format {from_format} to {format}.",
        from_format=done.from_format,
        format=done.format,
    )
    logging.getLogger("ledger").warning(sentences(upgraded, done.notice))


def last_upgrade(connection: Connection) -> Upgrade:
    for run in history.runs(connection, JOB, 1):
        return convert(run.summary, Upgrade)
    return Upgrade(schema.REVISION)
