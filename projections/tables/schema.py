"""The read tables, for queries. The migrations create them."""

from sqlalchemy import BigInteger, Boolean, Column, Date, Integer, LargeBinary, Table, Text

from events.store.tables import metadata

account = Table(
    "account",
    metadata,
    Column("account", Text, primary_key=True),
    Column("retailer", Text),
    Column("customer", Text),
    Column("premises", Text),
    Column("payer_code", Text),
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
    Column("snapshot", LargeBinary),
)

invoice = Table(
    "invoice",
    metadata,
    Column("number", Text, primary_key=True),
    Column("account", Text),
    Column("version", Integer),
    Column("retailer", Text),
    Column("kind", Text),
    Column("issued_on", Date),
    Column("period_end", Date),
    Column("total", BigInteger),
    Column("live", Boolean),
)

journal_line = Table(
    "journal_line",
    metadata,
    Column("stream", Text),
    Column("version", Integer),
    Column("retailer", Text),
    Column("posted_on", Date),
    Column("heading", Text),
    Column("debit", BigInteger),
    Column("credit", BigInteger),
)

billing_progress = Table("billing_progress", metadata, Column("catalog_version", Integer))
