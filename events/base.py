"""What every event has in common."""

from datetime import date
from typing import ClassVar

from events.values import Value

RULES_VERSION = 2
"""Stored on invoices and meter entries. Raise it, and keep the old rule, when amounts change."""


class Event(Value):
    """A fact. Its class name is its stored type, so a released class is never renamed."""

    PAYLOAD_VERSION: ClassVar[int] = 1

    on: date
    """The business date. When it was recorded, and by whom, is kept by the store."""

    @property
    def yen(self) -> int | None:
        """The amount that the log can be searched by."""
        return None
