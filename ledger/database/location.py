"""Where a ledger is: a URL, or the folder of an embedded server."""

import os
import re
from pathlib import Path

from events.errors import Refused, Unavailable
from events.messages import msg
from ledger.database.folders import data_folder

Location = str | Path
"""A URL as text, or a folder as an absolute path."""


class ReadOnly(Unavailable):
    def __init__(self) -> None:
        super().__init__(
            msg(
                "This database is a standby or is read-only. Record on the primary.",
                code="database-read-only",
            )
        )


def locate(db: str | os.PathLike[str] | None) -> Location:
    given = os.fspath(db) if db is not None else os.environ.get("GAS_LEDGER_DB")
    if not given:
        return (data_folder() / "ledger").resolve()
    if scheme := re.match(r"([A-Za-z][A-Za-z0-9+]*)://", given):
        if scheme[1] not in ("postgresql", "postgres", "postgresql+psycopg"):
            raise Refused(
                msg(
                    "A ledger needs a postgresql:// URL or a folder, not {scheme}",
                    code="not-a-postgresql-url",
                    scheme=scheme[0],
                )
            )
        return "postgresql://" + given[scheme.end() :]
    return Path(given).expanduser().resolve()


def describe(location: Location) -> str:
    """Without any password."""
    if isinstance(location, Path):
        return str(location)
    return re.sub(r"(://[^:/@]*):.*@", r"\1@", location).partition("?")[0]
