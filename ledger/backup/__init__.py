"""Backups: the log as it is exported, with what sits beside it. Any PostgreSQL can take one in."""
