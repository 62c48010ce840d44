"""The column mappings that staff have saved. They are settings of the office, and no facts."""

from typing import NamedTuple

from msgspec import json
from sqlalchemy import Column, Connection, Table, Text, select
from sqlalchemy.dialects.postgresql import insert

from events.store.tables import metadata

import_mapping = Table(
    "import_mapping",
    metadata,
    Column("name", Text, primary_key=True),
    Column("kind", Text),
    Column("titles", Text),
    Column("columns", Text),
)


class Saved(NamedTuple):
    name: str
    kind: str
    titles: list[str]
    """Those of the file that it was made for."""
    columns: dict[str, str | None]


def every(connection: Connection) -> list[Saved]:
    rows = connection.execute(select(import_mapping).order_by(import_mapping.c.name))
    return [Saved(name, kind, *map(json.decode, rest)) for name, kind, *rest in rows]


def save(connection: Connection, saved: Saved) -> None:
    titles, columns = (json.encode(each).decode() for each in (saved.titles, saved.columns))
    values = {"kind": saved.kind, "titles": titles, "columns": columns}
    added = insert(import_mapping).values(name=saved.name, **values)
    connection.execute(added.on_conflict_do_update(index_elements=["name"], set_=values))


def forget(connection: Connection, name: str) -> None:
    connection.execute(import_mapping.delete().where(import_mapping.c.name == name))
