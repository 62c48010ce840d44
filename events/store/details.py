"""Personal details, kept beside the log so that they can be erased with the chain intact."""

import json
import secrets
from collections.abc import Collection
from hashlib import sha256
from typing import NamedTuple, TypeVar

from sqlalchemy import Connection, delete, select

from events.accounts import DetailsErased
from events.base import Event
from events.collection import PayerErased
from events.kana import bare, folded
from events.store.tables import among, personal_details
from events.values import Value

V = TypeVar("V", bound=Value)
Place = tuple[str, int]
"""An event's stream and version."""


class SealedDetails(NamedTuple):
    salt: str
    text: str

    @property
    def digest(self) -> str:
        return sha256(f"{self.salt}\n{self.text}".encode()).hexdigest()

    @property
    def words(self) -> str | None:
        """What a holder is found by, a line each: the name, its kana, and the bare kana."""
        details = json.loads(self.text)
        if "name" not in details:
            return None
        kana = details.get("kana", "")
        return "\n".join([folded(details["name"]), folded(kana), bare(kana)])


def seal(details: Value) -> SealedDetails:
    return SealedDetails(secrets.token_hex(16), details.model_dump_json(exclude_none=True))


def erased_by(event: Event, version: int) -> int:
    """The version of its stream up to which an event erases details, or 0."""
    if isinstance(event, DetailsErased):
        return event.through
    return version if isinstance(event, PayerErased) else 0


def erase(connection: Connection, stream: str, through: int) -> None:
    columns = personal_details.c
    connection.execute(
        delete(personal_details).where(columns.stream == stream, columns.version <= through)
    )


def read_details(
    connection: Connection, model: type[V], places: Collection[Place]
) -> dict[Place, V]:
    """The details given by these events, but for those that have been erased."""
    columns, wanted = personal_details.c, set(places)
    query = select(columns.stream, columns.version, columns.details)
    rows = connection.execute(query.where(among(columns.stream, {place[0] for place in wanted})))
    return {
        (stream, version): model.model_validate_json(text)
        for stream, version, text in rows
        if (stream, version) in wanted
    }
