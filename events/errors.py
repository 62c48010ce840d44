"""Errors whose message is written for the person using the ledger."""


class LedgerError(Exception):
    """Something could not be done. The message says what and why."""


class Refused(LedgerError):
    """The input is wrong, or the rules forbid it. Nothing was recorded."""

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field
        """The one at fault, where that is known."""


class Unavailable(LedgerError):
    """The database cannot be reached, or holds no ledger that this program can open."""


class NotFound(Refused):
    """What was named does not exist."""
