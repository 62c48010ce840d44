"""The store's tables, for queries. The migrations create them."""

from collections.abc import Iterable, Sequence

from psycopg import sql
from sqlalchemy import (
    ARRAY,
    BigInteger,
    Column,
    ColumnElement,
    Connection,
    Date,
    DateTime,
    Integer,
    LargeBinary,
    MetaData,
    SmallInteger,
    Table,
    Text,
    any_,
    cast,
    func,
    select,
)

metadata = MetaData()

event_log = Table(
    "event_log",
    metadata,
    Column("position", BigInteger, primary_key=True),
    Column("recorded_at", DateTime(timezone=True)),
    Column("stream", Text),
    Column("version", Integer),
    Column("type", Text),
    Column("payload_version", SmallInteger),
    Column("occurred_on", Date),
    Column("recorded_on", Date),
    Column("amount", BigInteger),
    Column("actor", Text),
    Column("source", Text),
    Column("key", Text),
    Column("fact", Text),
    Column("content", Text),
    Column("payload", Text),
    Column("hash", LargeBinary),
)

log_head = Table(
    "log_head",
    metadata,
    Column("position", BigInteger),
    Column("recorded_at", DateTime(timezone=True)),
    Column("hash", LargeBinary),
)

personal_details = Table(
    "personal_details",
    metadata,
    Column("stream", Text, primary_key=True),
    Column("version", Integer, primary_key=True),
    Column("salt", Text),
    Column("details", Text),
    Column("words", Text),
    Column("fact", Text),
)

trail = Table(
    "trail",
    metadata,
    Column("position", BigInteger, primary_key=True, autoincrement=False, nullable=True),
    Column("recorded_at", DateTime(timezone=True)),
    Column("actor", Text),
    Column("kind", Text),
    Column("subject", Text),
    Column("facts", Text),
    Column("hash", LargeBinary),
)


def among(column: ColumnElement[str], values: Iterable[str]) -> ColumnElement[bool]:
    """Like IN, for values without line breaks.

    One string is quick to send, and the subquery hides the list from the planner, which would
    weigh every value and, on stale statistics, scan the table.
    """
    listed = select(func.string_to_array("\n".join(values), "\n")).scalar_subquery()
    return column == any_(cast(listed, ARRAY(Text)))


def copy_rows(connection: Connection, table: Table, rows: Sequence[Sequence[object]]) -> None:
    """Insert rows, given in the table's column order, by COPY."""
    if not rows:
        return
    statement = sql.SQL("COPY {} ({}) FROM STDIN").format(
        sql.Identifier(table.name),
        sql.SQL(", ").join(sql.Identifier(column.name) for column in table.columns),
    )
    driver = connection.connection.driver_connection
    assert driver is not None and connection.in_transaction()
    with driver.cursor() as cursor, cursor.copy(statement) as copy:
        for row in rows:
            copy.write_row(row)
