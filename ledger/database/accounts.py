"""Loading accounts' state, from snapshots or by replay."""

from collections.abc import Collection, Iterator
from datetime import date
from itertools import groupby
from unicodedata import normalize

from msgspec import Struct
from sqlalchemy import Connection, select

from events.accounts import Details
from events.errors import NotFound, Refused
from events.messages import from_plain, msg
from events.store import log
from events.store.details import read_details
from events.store.tables import among
from projections.account import snapshot
from projections.account.fold import replay
from projections.account.state import Account
from projections.tables.schema import account as account_table
from projections.tables.schema import account_state

_STREAMS_AT_ONCE = 100


class Loaded(Struct):
    """`account` is None where there is no snapshot, and it must be replayed."""

    account: Account | None
    next_work: date | None = None
    held: str | None = None


def no_such_account(account: str) -> Refused:
    shown = account if account.isprintable() else ascii(account)
    return NotFound(
        msg("There is no account {account}.", code="unknown-account", account=shown), "account"
    )


def plain_number(typed: str) -> str:
    """An input method types digits at full width."""
    return normalize("NFKC", typed).strip()


def holders(connection: Connection, accounts: Collection[Account]) -> dict[str, Details]:
    """By account, but for those whose details have been erased."""
    places = {(log.account_stream(each.id), each.details_version): each.id for each in accounts}
    return {places[at]: found for at, found in read_details(connection, Details, places).items()}


def histories(
    connection: Connection, accounts: Collection[str], up_to_position: int | None = None
) -> Iterator[list[log.StoredEvent]]:
    """Each account's events, in account order, holding only a few accounts' in memory."""
    streams = sorted(map(log.account_stream, accounts))
    for first in range(0, len(streams), _STREAMS_AT_ONCE):
        some = streams[first : first + _STREAMS_AT_ONCE]
        events = log.read(connection, some, up_to_position=up_to_position)
        yield from (list(stream) for _, stream in groupby(events, key=lambda each: each.stream))


def state_from(history: list[log.StoredEvent], on: date | None = None) -> Account:
    """Without the facts dated after `on`."""
    return replay((stored.event for stored in history), on or date.max)


def replayed(connection: Connection, accounts: Collection[str]) -> Iterator[Account]:
    return map(state_from, histories(connection, accounts))


def snapshots(
    connection: Connection, accounts: Collection[str], *, lock: bool
) -> dict[str, Loaded]:
    """Those of the accounts that exist, in order."""
    state = account_state.c
    query = select(state.account, state.snapshot, state.next_work, state.held_message)
    # Locked always in the same order, so that two writers cannot each wait for the other.
    query = query.where(among(state.account, accounts)).order_by(state.account)
    return {
        account: Loaded(snapshot.decode(stored), next_work, held and from_plain(held))
        for account, stored, next_work, held in connection.execute(
            query.with_for_update() if lock else query
        ).all()
    }


def current(connection: Connection, accounts: Collection[str]) -> Iterator[Account]:
    """In order, each from its snapshot if it has one."""
    loaded = snapshots(connection, accounts, lock=False)
    replays = replayed(connection, [name for name, each in loaded.items() if each.account is None])
    for each in loaded.values():
        yield each.account or next(replays)


def changing(connection: Connection, retailer: str) -> list[str]:
    state, account = account_state.c, account_table.c
    query = select(state.account).where(state.changing, state.account == account.account)
    return list(connection.scalars(query.where(account.retailer == retailer)))
