"""Appending to the log and reading it back."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

from psycopg.errors import UniqueViolation
from pydantic import ValidationError
from sqlalchemy import Connection, func, select

from events import registry
from events.base import Event
from events.errors import Unavailable
from events.messages import message_of, msg
from events.store import chain, locks, schema, trail
from events.store.tables import among, copy_rows, event_log, log_head

CATALOG = "catalog"
ACCOUNTS = "account/"
PAYMENTS = "payment/"
LAST = "\U0010ffff"
"""Sorts after any id."""

JUDGE = "judge_of_events"
"""An execution option: a function that sees what was appended, and may still refuse it."""

_HEAD_LOCK = 0x6761_7300
_TAKE_HEAD = select(func.pg_advisory_xact_lock(locks.key(_HEAD_LOCK)), schema.SAYS_FORMAT)
_HEAD = select(log_head, func.clock_timestamp())


def account_stream(account: str) -> str:
    return ACCOUNTS + account


def payment_stream(payment: str) -> str:
    return PAYMENTS + payment


class Conflict(Exception):
    """Another writer got there first. Roll back, read again and decide again."""


class Origin(NamedTuple):
    """Who recorded an event, from what, and on which business date."""

    actor: str
    source: str
    today: date


class Identity(NamedTuple):
    """How a repeat of a request is recognised. Only its first event carries this."""

    key: str | None = None
    fact: str | None = None
    content: str | None = None


NewEvent = tuple[tuple[str | None, ...], str]
"""An event's columns that need no lock, and the text of them that is hashed."""

NO_IDENTITY = Identity()


class StoredEvent(NamedTuple):
    position: int
    recorded_at: datetime
    recorded_on: date
    stream: str
    version: int
    actor: str
    source: str
    event: Event


class Unreadable(Unavailable):
    def __init__(self, position: int, reason: str) -> None:
        super().__init__(
            msg(
                "Event {position} cannot be read. {reason}",
                code="event-unreadable",
                position=position,
                reason=reason,
            )
        )
        self.position = position


def take_head(connection: Connection) -> None:
    """Held until commit, this stops two writers from taking the same position, and a reader
    from seeing a later position before an earlier one.
    """
    connection.execute(_TAKE_HEAD)


def append(
    connection: Connection, events: Sequence[NewEvent], unchanged: Mapping[str, int] | None = None
) -> None:
    """Append within the caller's transaction, which then holds the head until it ends.

    `unchanged` gives streams that the writer read, with the versions that it saw.
    """
    take_head(connection)
    position, previous_time, digest, now = connection.execute(_HEAD).one()
    for stream, version in (unchanged or {}).items():
        if stream_version(connection, stream) != version:
            raise Conflict(f"{stream} has moved on from version {version}")
    # A clock that is set back must not put the log out of time order.
    is_in_order = now >= previous_time or position in clock_corrections(connection)
    time = chain.time_text(now if is_in_order else previous_time)
    rows = []
    for body, text in events:
        position += 1
        digest = chain.link(digest, f"{position}\n{time}\n{text}")
        rows.append((position, time, *body, digest))
    try:
        copy_rows(connection, event_log, rows)
    except UniqueViolation as error:
        raise Conflict(error.diag.message_detail) from error
    if judge := connection.get_execution_options().get(JUDGE):
        judge(connection, events)


def clock_corrections(connection: Connection) -> dict[int, datetime]:
    """Positions that were dated by a clock that was ahead, and when an operator said so."""
    return {int(each.subject): each.recorded_at for each in trail.entries(connection, "clock")}


def new_event(
    stream: str, version: int, event: Event, origin: Origin, identity: Identity = NO_IDENTITY
) -> NewEvent:
    """`version` is one more than the version of the stream that the writer saw."""
    yen = event.yen
    columns = (
        stream,
        str(version),
        type(event).__name__,
        str(event.PAYLOAD_VERSION),
        event.on.isoformat(),
        origin.today.isoformat(),
        None if yen is None else str(yen),
        origin.actor,
        origin.source,
        *identity,
        registry.encode(event),
    )
    text = "\n".join([column or "" for column in columns])
    if text.count("\n") != len(columns) - 1:
        raise ValueError("a line break in an event's metadata would make its hash ambiguous")
    return columns, text


def stream_version(connection: Connection, stream: str) -> int:
    latest = select(func.max(event_log.c.version)).where(event_log.c.stream == stream)
    return connection.scalar(latest) or 0


_log = event_log.c
EVENTS = select(
    *(_log.position, _log.recorded_at, _log.recorded_on, _log.stream, _log.version),
    *(_log.actor, _log.source, _log.type, _log.payload_version, _log.payload),
)


def stored(rows: Iterable[Sequence[Any]]) -> Iterator[StoredEvent]:
    """Decodes rows of EVENTS."""
    for position, time, day, stream, version, actor, source, kind, kind_version, payload in rows:
        try:
            event = registry.decode(kind, kind_version, payload)
        except (Unavailable, ValidationError) as error:
            raise Unreadable(position, message_of(error)) from error
        yield StoredEvent(position, time, day, stream, version, actor, source, event)


def read(
    connection: Connection,
    streams: Iterable[str],
    *,
    after_version: int = 0,
    up_to_position: int | None = None,
) -> Iterator[StoredEvent]:
    """The events of these streams, by stream and then by version."""
    query = EVENTS.where(among(_log.stream, streams), _log.version > after_version)
    if up_to_position is not None:
        query = query.where(_log.position <= up_to_position)
    return stored(connection.execute(query.order_by(_log.stream, _log.version)).all())


def stream_ahead(connection: Connection, after: str, events: int) -> str | None:
    """The stream that one comes to by skipping so many events of the streams after a name."""
    query = select(_log.stream).where(_log.stream > after).order_by(_log.stream)
    stream: str | None = connection.scalar(query.offset(events).limit(1))
    return stream


def head_position(connection: Connection) -> int:
    position: int = connection.execute(select(log_head.c.position)).scalar_one()
    return position


def position_at(connection: Connection, time: datetime) -> int:
    """The last position recorded by then, or 0. Times never fall, so no index is needed."""
    corrections = clock_corrections(connection).items()

    def time_of(position: int) -> datetime:
        at = select(_log.recorded_at).where(_log.position == position)
        recorded_at: datetime = connection.execute(at).scalar_one()
        return min(
            [recorded_at, *(by_then for through, by_then in corrections if position <= through)]
        )

    return bisect_right(range(1, head_position(connection) + 1), time, key=time_of)


def business_date_at(connection: Connection, position: int) -> date:
    at = select(_log.recorded_on).where(_log.position == position)
    recorded_on: date = connection.execute(at).scalar_one()
    return recorded_on


def wait_for_writers(connection: Connection) -> None:
    """An event is timed before it commits. After this, all with an earlier time can be seen."""
    with connection.begin_nested() as savepoint:
        connection.execute(select(func.pg_advisory_xact_lock_shared(locks.key(_HEAD_LOCK))))
        savepoint.rollback()
