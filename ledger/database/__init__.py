"""Reaching PostgreSQL: a server given by URL, or the embedded one."""
