"""Errors whose message is written for the person using the ledger."""

from events.messages import code_of, coded, message_of


class LedgerError(Exception):
    """Something could not be done. The message says what and why."""

    @property
    def message(self) -> str:
        return message_of(self)

    @property
    def code(self) -> str | None:
        """It stays the same when the wording changes. All that the ledger raises has one."""
        return code_of(self.message)


class Refused(LedgerError):
    """The input is wrong, or the rules forbid it. Nothing was recorded."""

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field
        """The one at fault, where that is known."""


def refusal_of(error: Exception, field: str | None) -> Refused:
    """For a value that could not be read."""
    message = message_of(error)
    return Refused(message if code_of(message) else coded("invalid-value", message), field)


class Unavailable(LedgerError):
    """The database cannot be reached, or holds no ledger that this program can open."""


class NotFound(Refused):
    """What was named does not exist."""
