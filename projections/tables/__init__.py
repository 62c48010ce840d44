"""The read tables, written in the same transaction as their events."""
