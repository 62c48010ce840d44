"""Alembic migrations, for the log and the read tables alike."""
