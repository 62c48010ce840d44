"""Creating and migrating the schema, and recognising it."""

from pathlib import Path

from sqlalchemy import Connection, func, select, text

from events.store import locks

REVISION = "0002"
EARLIER = ("0001",)
VERSION_TABLE = "ledger_schema_version"
SAYS_FORMAT = func.set_config("gas_ledger.format", REVISION, True)
"""The log takes events only from a transaction that has selected this."""
_LOCK = 0x6761_7301


def lock(connection: Connection) -> None:
    """Or two programs that start at once would both create the schema, or both upgrade it."""
    connection.execute(select(func.pg_advisory_xact_lock(locks.key(_LOCK))))


def stored_revision(connection: Connection) -> str | None:
    """None where there is no ledger. Alembic is slow to import, so this does without it."""
    if connection.scalar(select(func.to_regclass(VERSION_TABLE))) is None:
        return None
    revision: str | None = connection.scalar(text(f"SELECT version_num FROM {VERSION_TABLE}"))
    return revision


def migrate(connection: Connection, revision: str = REVISION) -> None:
    """Bring the schema up to date, within the caller's transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    location = str(Path(__file__).with_name("migrations"))
    config.set_main_option("script_location", location.replace("%", "%%"))
    command.upgrade(config, revision)
