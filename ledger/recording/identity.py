"""Telling a repeated command from a new one."""

from collections import Counter
from collections.abc import Sequence
from hashlib import sha256

from sqlalchemy import Connection

from events.errors import Refused
from events.messages import msg
from events.store import requests
from events.store.log import Identity
from ledger.commands import Command
from ledger.commands.base import DatedCommand
from projections.dates import month_of

_KEY = {"key"}


def identify(command: Command) -> Identity:
    """Defaults are left out, so that a field added in a later release changes no digest."""
    fact = _digest(command.as_fact(), set(command.KNOWN_BY) if command.KNOWN_BY else None)
    return Identity(command.key, fact, _digest(command, None) if command.key else None)


def _digest(command: Command, only: set[str] | None) -> str:
    as_json = command.__pydantic_serializer__.to_json
    text = as_json(command, include=only, exclude=_KEY, exclude_defaults=True)
    digest = sha256(command.DO.encode() + text).hexdigest()[:32]
    # With the month in front, a day's work stays in one corner of an index that spans years.
    return f"{month_of(command.on)}:{digest}" if isinstance(command, DatedCommand) else digest


class Repeats:
    """What the log knows of a chunk's commands, kept up to date as they are recorded."""

    def __init__(self, connection: Connection, identities: Sequence[Identity]) -> None:
        keys = {identity.key for identity in identities if identity.key}
        self._contents = requests.contents_by_key(connection, keys)
        self._times: Counter[str] = requests.times_recorded(
            connection, {identity.fact for identity in identities if identity.fact}
        )

    def has_key(self, identity: Identity) -> bool:
        if identity.key not in self._contents:
            return False
        if self._contents[identity.key] not in (identity.content, None):
            raise Refused(
                msg(
                    "The key {key} was used before, for something else.",
                    code="key-reused",
                    key=identity.key,
                )
            )
        return True

    def times(self, identity: Identity) -> int:
        return self._times[identity.fact or ""]

    def note(self, identity: Identity) -> None:
        self._times[identity.fact or ""] += 1
        if identity.key:
            self._contents[identity.key] = identity.content
