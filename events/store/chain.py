"""The hash chain, and the log as the very text that it was made from."""

from collections.abc import Iterator
from datetime import UTC, datetime
from hashlib import sha256

from sqlalchemy import Connection, Text, cast, func, select

from events.store.tables import event_log

GENESIS = bytes(32)
HASHED_COLUMNS = [name for name in event_log.columns.keys() if name != "hash"]  # noqa: SIM118

TextRow = tuple[list[str | None], bytes]
"""An event's hashed columns as text, and its stored hash."""


def link(previous: bytes, text: str) -> bytes:
    return sha256(f"{previous.hex()}\n{text}".encode()).digest()


def time_text(time: datetime) -> str:
    return time.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%S.%fZ")


def walk(connection: Connection) -> Iterator[TextRow]:
    """The whole log in order, a few thousand events in memory at a time."""
    log = event_log.c
    time = func.to_char(func.timezone("UTC", log.recorded_at), 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"')
    texts = [time if name == "recorded_at" else cast(log[name], Text) for name in HASHED_COLUMNS]
    query = select(*(text.label(None) for text in texts), log.hash).order_by(log.position)
    with connection.execute(query.execution_options(yield_per=5000)) as rows:
        for *columns, stored_hash in rows:
            yield columns, stored_hash
