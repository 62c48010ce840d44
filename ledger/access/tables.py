"""The tables of users and their secrets, for queries. The migrations create them."""

from sqlalchemy import Boolean, Column, DateTime, Integer, Table, Text

from events.store.tables import metadata

app_user = Table(
    "app_user",
    metadata,
    Column("name", Text, primary_key=True),
    Column("role", Text),
    Column("password_hash", Text),
    Column("disabled", Boolean),
)

# A login has no label, and a token for the API has one.
credential = Table(
    "credential",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("secret_hash", Text),
    Column("user_name", Text),
    Column("label", Text),
    Column("used_at", DateTime(timezone=True)),
    Column("expires_at", DateTime(timezone=True)),
)

login_attempt = Table(
    "login_attempt",
    metadata,
    Column("name_hash", Text),
    Column("address", Text),
    Column("tried_at", DateTime(timezone=True)),
)
