"""Personal details, kept beside the log so that they can be erased with the chain intact."""

import json
import secrets
from collections.abc import Collection, Iterator
from hashlib import sha256
from typing import NamedTuple, TypeVar

from msgspec import Struct
from msgspec.json import Decoder
from sqlalchemy import Connection, delete

from events.accounts import DetailsErased
from events.base import Event
from events.collection import PayerErased
from events.errors import Refused
from events.kana import bare, folded
from events.messages import msg
from events.store import log, trail
from events.store.tables import among, event_log, personal_details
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


class DetailsAltered(Refused):
    def __init__(self, place: Place) -> None:
        super().__init__(
            msg(
                "The personal details of {stream} version {version} are not what was recorded, "
                "and are not used. Put them back with `gas-ledger db mend-details`.",
                code="details-altered",
                stream=place[0],
                version=place[1],
            )
        )


class _Given(Struct):
    details_digest: str | None = None


_GIVEN = Decoder(_Given)
# LIMIT holds the planner to one look-up for each place, whatever its statistics say.
_AT_PLACES = """
    SELECT place.stream, place.version, event.payload, kept.salt, kept.details
    FROM unnest(string_to_array(%s, chr(10)), string_to_array(%s, ',')::integer[])
        AS place (stream, version)
    LEFT JOIN LATERAL (SELECT payload FROM event_log
        WHERE stream = place.stream AND version = place.version LIMIT 1) AS event ON true
    LEFT JOIN LATERAL (SELECT salt, details FROM personal_details
        WHERE stream = place.stream AND version = place.version LIMIT 1) AS kept ON true
"""


def recorded_and_kept(
    connection: Connection, places: Collection[Place]
) -> Iterator[tuple[Place, str | None, SealedDetails | None]]:
    """The digest that each event has, and the details that are kept for it."""
    if not places:
        return
    streams, versions = zip(*places, strict=True)
    asked = "\n".join(streams), ",".join(map(str, versions))
    for stream, version, payload, salt, text in connection.exec_driver_sql(_AT_PLACES, asked):
        digest = payload and _GIVEN.decode(payload).details_digest
        yield (stream, version), digest, None if text is None else SealedDetails(salt, text)


def read_details(
    connection: Connection, model: type[V], places: Collection[Place]
) -> dict[Place, V]:
    """The details given by these events, but for those that have been erased.

    Each is checked against its event's digest, as money and post go by them.
    """
    found, missing = {}, []
    for place, digest, kept in recorded_and_kept(connection, places):
        if kept and kept.digest != digest:
            raise DetailsAltered(place)
        if kept:
            found[place] = model.model_validate_json(kept.text)
        elif digest:
            missing.append(place)
    if missing and (unexplained := not_erased(connection, missing)):
        raise DetailsAltered(min(unexplained))
    return found


def not_erased(connection: Connection, places: Collection[Place]) -> set[Place]:
    event, through = event_log.c, dict[str, int]()
    erasures = log.EVENTS.where(
        among(event.stream, {stream for stream, _ in places}),
        event.type.in_([DetailsErased.__name__, PayerErased.__name__]),
    )
    for stored in log.stored(connection.execute(erasures).all()):
        reach = erased_by(stored.event, stored.version)
        through[stored.stream] = max(reach, through.get(stored.stream, 0))
    standing = {place for place in places if place[1] > through.get(place[0], 0)}
    return standing and standing - lost(connection)


def lost(connection: Connection) -> set[Place]:
    """Those that a salvage could not save."""
    return {
        (stream, version)
        for entry in trail.entries(connection, "details-lost")
        for stream, version in entry.facts.get("places", ())
    }
