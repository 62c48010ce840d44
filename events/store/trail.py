"""The trail: what was done to the ledger itself, in a hash chain of its own beside the log.

It has no place in the log, whose positions other systems follow, and must take a finding even
when the log is broken. The database numbers, times and links each entry.
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from sqlalchemy import Connection, Text, cast, insert, select

from events.messages import code_of, from_plain, to_plain
from events.store import chain
from events.store.tables import trail

Kind = Literal[
    "user", "token", "restored", "finding", "acknowledged", "overwritten",
    "details-lost", "details-mended", "clock",
]  # fmt: skip
EVENTS_LOST = "events-lost"
"""The code of a finding that stops the scheduled bill run and the feed."""

_entry = trail.c


@dataclass(frozen=True, slots=True)
class TrailEntry:
    position: int
    recorded_at: datetime
    actor: str
    kind: str
    subject: str
    facts: dict[str, Any]


@dataclass(frozen=True, slots=True)
class Finding:
    """Something that was found wrong. It is an alarm until someone acknowledges it."""

    id: int
    found_at: datetime
    code: str
    message: str


def add(connection: Connection, actor: str, kind: Kind, subject: object, **facts: object) -> None:
    text = json.dumps(to_plain(facts), ensure_ascii=False)
    connection.execute(insert(trail).inline().values(
        actor=actor, kind=kind, subject=str(subject), facts=text
    ))  # fmt: skip


def entries(connection: Connection, *kinds: Kind) -> Iterator[TrailEntry]:
    """Oldest first, of these kinds or of all."""
    query = select(*trail.columns[:5], _entry.facts).order_by(_entry.position)
    for row in connection.execute(query.where(_entry.kind.in_(kinds)) if kinds else query):
        try:
            facts = dict(from_plain(json.loads(row.facts)))
        except (ValueError, TypeError):
            facts = {}  # Verify names the entry, and has to be able to say so.
        yield TrailEntry(row.position, row.recorded_at, row.actor, row.kind, row.subject, facts)


def walk(connection: Connection) -> Iterator[chain.TextRow]:
    for row in connection.execute(select(trail).order_by(_entry.position)).all():
        yield [str(row.position), chain.time_text(row.recorded_at), *row[2:-1]], row.hash


def head(connection: Connection) -> tuple[int, str | None]:
    last = connection.execute(select(trail).order_by(_entry.position.desc()).limit(1)).first()
    return (last.position, last.hash.hex()) if last else (0, None)


def open_findings(connection: Connection) -> list[Finding]:
    other = trail.alias().c
    acknowledged = select(other.subject).where(other.kind == "acknowledged")
    still_open = select(_entry.position).where(
        _entry.kind == "finding", cast(_entry.position, Text).not_in(acknowledged)
    )
    ids = set(connection.scalars(still_open))
    return [
        Finding(each.position, each.recorded_at, each.subject, each.facts.get("message", ""))
        for each in (entries(connection, "finding") if ids else ())
        if each.position in ids
    ]


def add_finding(connection: Connection, actor: str, message: str) -> None:
    """Unless the same is still open. Its code is the message's."""
    if all(each.message != message for each in open_findings(connection)):
        add(connection, actor, "finding", code_of(message), message=message)
