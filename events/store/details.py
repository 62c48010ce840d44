"""Personal details, kept beside the log so that they can be erased with the chain intact."""

import secrets
from hashlib import sha256
from typing import NamedTuple

from sqlalchemy import Connection, select

from events.accounts import Details
from events.store.tables import personal_details


class SealedDetails(NamedTuple):
    salt: str
    text: str

    @property
    def digest(self) -> str:
        return sha256(f"{self.salt}\n{self.text}".encode()).hexdigest()


def seal(details: Details) -> SealedDetails:
    return SealedDetails(secrets.token_hex(16), details.model_dump_json(exclude_none=True))


def read_details(connection: Connection, stream: str, version: int) -> Details | None:
    """The details given by one event, unless they have been erased."""
    columns = personal_details.c
    text = connection.scalar(
        select(columns.details).where(columns.stream == stream, columns.version == version)
    )
    return None if text is None else Details.model_validate_json(text)
