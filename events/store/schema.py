"""Creating the schema, and recognising it."""

from pathlib import Path

from sqlalchemy import Connection, func, select, text

REVISION = "0001"
VERSION_TABLE = "ledger_schema_version"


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
