"""Appending to the log and reading it back."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import UTC, date, datetime
from hashlib import sha256
from typing import NamedTuple

from psycopg.errors import UniqueViolation
from sqlalchemy import Connection, func, select

from events import registry
from events.base import Event
from events.store.tables import among, copy_rows, event_log, log_head

CATALOG = "catalog"


def account_stream(account: str) -> str:
    return f"account/{account}"


def payment_stream(payment: str) -> str:
    return f"payment/{payment}"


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


class NewEvent(NamedTuple):
    stream: str
    version: int
    """One more than the version that the writer saw."""
    event: Event
    origin: Origin
    identity: Identity = Identity()


class StoredEvent(NamedTuple):
    position: int
    recorded_at: datetime
    stream: str
    version: int
    actor: str
    source: str
    event: Event


def append(
    connection: Connection, events: Sequence[NewEvent], unchanged: Mapping[str, int] | None = None
) -> None:
    """Append within the caller's transaction, which then holds the head until it ends.

    `unchanged` gives streams that the writer read, with the versions that it saw.
    """
    bodies = [_body(new) for new in events]
    # Holding this row until commit stops two writers from taking the same position, and a
    # reader from seeing a later position before an earlier one.
    position, previous_time, digest, now = connection.execute(
        select(log_head, func.clock_timestamp()).with_for_update()
    ).one()
    for stream, version in (unchanged or {}).items():
        if stream_version(connection, stream) != version:
            raise Conflict(f"{stream} has moved on from version {version}")
    # A clock that is set back must not put the log out of time order.
    time = max(now, previous_time).astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%S.%fZ")
    rows = []
    for body, text in bodies:
        position += 1
        digest = sha256(f"{digest.hex()}\n{position}\n{time}\n{text}".encode()).digest()
        rows.append((position, time, *body, digest))
    try:
        copy_rows(connection, event_log, rows)
    except UniqueViolation as error:
        raise Conflict(error.diag.message_detail) from error


def _body(new: NewEvent) -> tuple[tuple[str | None, ...], str]:
    """The columns that need no lock, and the text of them that is hashed."""
    event, origin = new.event, new.origin
    columns = (
        new.stream,
        str(new.version),
        type(event).__name__,
        str(event.PAYLOAD_VERSION),
        event.on.isoformat(),
        origin.today.isoformat(),
        origin.actor,
        origin.source,
        *new.identity,
        registry.encode(event),
    )
    text = "\n".join([column or "" for column in columns])
    if text.count("\n") != len(columns) - 1:
        raise ValueError("a line break in an event's metadata would make its hash ambiguous")
    return columns, text


def stream_version(connection: Connection, stream: str) -> int:
    latest = select(func.max(event_log.c.version)).where(event_log.c.stream == stream)
    return connection.scalar(latest) or 0


def read(
    connection: Connection,
    streams: Iterable[str],
    *,
    after_version: int = 0,
    up_to_position: int | None = None,
) -> Iterator[StoredEvent]:
    """The events of these streams, by stream and then by version."""
    log = event_log.c
    query = (
        select(log.position, log.recorded_at, log.stream, log.version, log.actor, log.source)
        .add_columns(log.type, log.payload_version, log.payload)
        .where(among(log.stream, streams), log.version > after_version)
        .order_by(log.stream, log.version)
    )
    if up_to_position is not None:
        query = query.where(log.position <= up_to_position)
    for row in connection.execute(query).all():
        yield StoredEvent._make((*row[:6], registry.decode(*row[6:])))


def head_position(connection: Connection) -> int:
    position: int = connection.execute(select(log_head.c.position)).scalar_one()
    return position


def moment(connection: Connection, known_at: int | datetime) -> tuple[int, date] | None:
    """The last position at or before a position or a time, and its business date."""
    log = event_log.c
    column = log.position if isinstance(known_at, int) else log.recorded_at
    row = connection.execute(
        select(log.position, log.recorded_on)
        .where(column <= known_at)
        .order_by(log.position.desc())
        .limit(1)
    ).first()
    return (row.position, row.recorded_on) if row else None
