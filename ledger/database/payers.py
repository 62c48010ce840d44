"""Finding the accounts that a payer may pay for. Their states say whether that still holds."""

from collections import defaultdict

from sqlalchemy import Connection, select

from events.payers import PayerJoined
from events.store import log
from events.store.tables import event_log


def ever_joined(connection: Connection) -> dict[str, set[str]]:
    """By the payer's own account."""
    found, event = defaultdict(set), event_log.c
    query = select(event.stream, event.payload).where(event.type == PayerJoined.__name__)
    for stream, payload in connection.execute(query):
        found[PayerJoined.model_validate_json(payload).payer].add(stream.removeprefix(log.ACCOUNTS))
    return found
