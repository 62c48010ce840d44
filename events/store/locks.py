"""Keys for advisory locks. Those belong to a whole database, which may hold several ledgers."""

from sqlalchemy import BigInteger, ColumnElement, literal_column

# The ledger in `public` keeps the keys of the first release, so that its programs take turns too.
SCHEMA: ColumnElement[int] = literal_column(
    "coalesce((SELECT nullif(relnamespace, 2200)::int8 FROM pg_class "
    "WHERE oid = to_regclass('event_log')), 0)",
    BigInteger,
)


def key(kind: int) -> ColumnElement[int]:
    return SCHEMA.bitwise_lshift(literal_column("32")).bitwise_or(kind)
