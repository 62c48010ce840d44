"""The read tables, for queries. The migrations create them."""

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Date,
    DateTime,
    Integer,
    LargeBinary,
    Numeric,
    Table,
    Text,
)
from sqlalchemy.dialects.postgresql import JSONB

from events.store.tables import metadata
from projections.money.journal import Entry

account = Table(
    "account",
    metadata,
    Column("account", Text, primary_key=True),
    Column("retailer", Text),
    Column("premises", Text),
    Column("payer_code", Text),
)

holder = Table(
    "holder",
    metadata,
    Column("account", Text, primary_key=True),
    Column("version", Integer, primary_key=True),
    Column("customer", Text),
)

# Each route and read day that an account was given, with "" for no route; or else its place.
walk = Table(
    "walk",
    metadata,
    Column("account", Text, primary_key=True),
    Column("version", Integer, primary_key=True),
    Column("retailer", Text),
    Column("route", Text),
    Column("read_day", Integer),
    Column("walk_order", Integer),
)

# All that was ever noted of a meter.
plate = Table(
    "plate",
    metadata,
    Column("account", Text, primary_key=True),
    Column("version", Integer, primary_key=True),
    Column("serial", Text),
    Column("expires", Text),
)

# Apart from `account`, so that the update on every event touches few indexes.
account_state = Table(
    "account_state",
    metadata,
    Column("account", Text, primary_key=True),
    Column("version", Integer),
    Column("balance", BigInteger),
    Column("next_work", Date),
    Column("held", Text),
    Column("held_at", DateTime(timezone=True)),
    Column("snapshot", LargeBinary),
    Column("changing", Boolean),
    Column("held_message", JSONB),
)

invoice = Table(
    "invoice",
    metadata,
    Column("account", Text, primary_key=True),
    Column("number", Text, primary_key=True),
    Column("version", Integer),
    Column("retailer", Text),
    Column("tariff", Text),
    Column("kind", Text),
    Column("issued_on", Date),
    Column("period_end", Date),
    Column("usage", Numeric),
    Column("subsidy", Numeric),
    Column("live", Boolean),
    Column("discount", BigInteger),
)

journal_entry = Table(
    "journal_entry",
    metadata,
    Column("stream", Text, primary_key=True),
    Column("version", Integer, primary_key=True),
    Column("retailer", Text),
    Column("posted_on", Date),
    *(Column(heading, BigInteger) for heading in Entry._fields),
)

# One for each notice from a bank or a store.
receipt = Table(
    "receipt",
    metadata,
    Column("stream", Text, primary_key=True),
    Column("retailer", Text),
    Column("paid_on", Date),
    Column("amount", BigInteger),
    Column("clue", Text),
    Column("waiting", Boolean),
)

# A name counts until a later row of its account is not `confirmed`.
payer = Table(
    "payer",
    metadata,
    Column("account", Text, primary_key=True),
    Column("version", Integer, primary_key=True),
    Column("confirmed", Boolean),
)

# One for each step: requested, then collected, failed or withdrawn.
debit = Table(
    "debit",
    metadata,
    Column("account", Text, primary_key=True),
    Column("version", Integer, primary_key=True),
    Column("retailer", Text),
    Column("debit_on", Date),
    Column("step", Text),
    Column("amount", BigInteger),
)

billing_progress = Table("billing_progress", metadata, Column("catalog_version", Integer))
