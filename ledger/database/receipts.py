"""Loading receipts, by replay."""

from collections.abc import Collection, Iterator
from itertools import groupby

from sqlalchemy import Connection, select

from events.collection import Payer
from events.payments import NoticeReceived
from events.store import log
from events.store.details import read_details
from projections.money.receipts import Receipt, replay
from projections.tables.schema import receipt


def read_receipts(
    connection: Connection, streams: Collection[str], up_to_position: int | None = None
) -> Iterator[tuple[Receipt, str | None]]:
    """In order, each with its payer's name."""
    payers = read_details(connection, Payer, [(stream, 1) for stream in streams])
    stored = log.read(connection, streams, up_to_position=up_to_position)
    for stream, history in groupby(stored, lambda each: each.stream):
        events, payer = [each.event for each in history], payers.get((stream, 1))
        if isinstance(events[0], NoticeReceived):
            yield replay(events), payer.payer if payer else None


def waiting_streams(connection: Connection, retailer: str) -> list[str]:
    query = select(receipt.c.stream).where(receipt.c.waiting, receipt.c.retailer == retailer)
    return list(connection.scalars(query))
