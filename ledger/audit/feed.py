"""The log as a feed, for other systems to follow."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from msgspec import json
from sqlalchemy import select

from events.errors import Refused
from events.messages import msg
from events.store.tables import event_log
from ledger.audit.verify import check_no_loss
from ledger.queries.moment import Moment


@dataclass(frozen=True)
class LoggedEvent:
    position: int
    recorded_at: datetime
    stream: str
    version: int
    type: str
    payload_version: int
    actor: str
    source: str
    payload: dict[str, Any]
    hash: str


@dataclass(frozen=True)
class Feed:
    """Ask again with `after` set to `position`. No event is ever skipped or changed."""

    items: list[LoggedEvent]
    position: int


def feed(moment: Moment, after: int, limit: int) -> Feed:
    if after > moment.position:
        raise Refused(
            msg(
                "The log ends at {head}, before position {after}. If you have read that far, "
                "this database has lost events, or is a standby that is behind.",
                code="position-beyond-head",
                head=moment.position,
                after=after,
            ),
            "after",
        )
    check_no_loss(moment.connection)
    columns = [event_log.c[name] for name in LoggedEvent.__annotations__]
    query = select(*columns).where(event_log.c.position > after).order_by(event_log.c.position)
    items = [
        LoggedEvent(**row._asdict() | {"payload": json.decode(row.payload), "hash": row.hash.hex()})
        for row in moment.connection.execute(query.limit(limit))
    ]
    return Feed(items, items[-1].position if items else after)
