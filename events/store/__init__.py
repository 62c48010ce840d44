"""The append-only store in PostgreSQL."""
