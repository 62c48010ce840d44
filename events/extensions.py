"""More time to pay (支払期限の延長)."""

from datetime import date

from events.base import Event


class DeadlineExtended(Event):
    """What these invoices ask for bears no fee, and is not overdue, through `until`."""

    invoices: tuple[str, ...]
    until: date
    reason: str


class ExtensionVoided(Event):
    """Dated as the extension was, so that no past day shows it."""

    extension: int
    """Its stream version."""
    until: date
    reason: str
