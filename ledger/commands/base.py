"""What every command has in common."""

from typing import Annotated, ClassVar, Self

from pydantic import Field

from events.values import Day, Id, Note, Text, Value

Reason = Annotated[Note, Field(description="Why. It is kept in the log.")]
OptionalReason = Annotated[Note | None, Field(description="Why. It is kept in the log.")]


class Command(Value):
    DO: ClassVar[str]
    KNOWN_BY: ClassVar[frozenset[str] | None] = None
    """Set where two equal commands can both be true: the fields that make them equal."""

    SERIAL: ClassVar[bool] = False
    """Whether a check spans accounts, so that such commands must take turns."""

    key: Text | None = Field(default=None, description="Idempotency key: a repeat is a duplicate.")

    @property
    def accounts(self) -> tuple[str, ...]:
        """Those that it is known to write to."""
        return ()

    def as_fact(self) -> Self:
        """Without the differences in spelling that do not make it another fact."""
        return self


class AccountCommand(Command):
    UNDOES: ClassVar[bool] = False
    """Whether later lines of its file may have to say again what was said before."""

    account: Id = Field(description="The account number (お客さま番号).")

    @property
    def accounts(self) -> tuple[str, ...]:
        return (self.account,)


class DatedCommand(AccountCommand):
    """About something that has happened, so it is never dated after the business date."""

    NAMES_AN_ENTRY: ClassVar[bool] = False
    """Whether `on` only picks an entry, which for supply still to start can lie ahead."""

    on: Day = Field(description="The day it happened.")
