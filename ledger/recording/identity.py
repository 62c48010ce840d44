"""Telling a repeated command from a new one."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from hashlib import sha256

from msgspec import json
from sqlalchemy import Connection

from events.errors import Refused
from events.store import requests
from events.store.log import Identity
from ledger.commands import Command

_canonical = json.Encoder(order="sorted")


def identify(command: Command) -> Identity:
    """Defaults are left out, so that a field added in a later release changes no digest."""
    fields = command.model_dump(exclude_defaults=True, exclude={"key"})
    content = _digest(command.DO, fields)
    fact = content
    if command.KNOWN_BY and not fields.keys() <= command.KNOWN_BY:
        fact = _digest(
            command.DO, {name: fields[name] for name in fields.keys() & command.KNOWN_BY}
        )
    return Identity(command.key, fact, content if command.key else None)


def _digest(do: str, fields: dict[str, object]) -> str:
    plain = {name: _one_spelling(value) for name, value in fields.items()}
    return sha256(_canonical.encode([do, plain])).hexdigest()[:32]


def _one_spelling(value: object) -> object:
    if isinstance(value, Decimal):
        text = f"{value:f}"
        return text.rstrip("0").rstrip(".") if "." in text else text
    return value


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
            raise Refused(f"The key {identity.key} was used before, for something else.")
        return True

    def times(self, identity: Identity) -> int:
        return self._times[identity.fact or ""]

    def note(self, identity: Identity) -> None:
        self._times[identity.fact or ""] += 1
        if identity.key:
            self._contents[identity.key] = identity.content
