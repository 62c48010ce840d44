"""What every command has in common, and what each declares about itself."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field

from events.values import Day, Id, Note, Text, Value

Reason = Annotated[Note, Field(description="Why. It is kept in the log.")]
OptionalReason = Annotated[Note | None, Field(description="Why. It is kept in the log.")]
Section = Literal[
    "start", "serving", "billing", "files", "money", "collecting", "meters", "contracts",
    "accounts", "publishing", "audit", "what-if", "data",
]  # fmt: skip


class Command(Value):
    """The command line, the API, the form and the menus are all made from a command's model.

    Its docstring is its help. A field's `description` is the field's help, and its `title` is its
    label where the name would not do. Lists of fields are their names, with spaces between.
    """

    DO: ClassVar[str]
    """Its name in a file, on the command line and in the API."""

    TITLE: ClassVar[str]
    """Of its form, and in menus."""

    SECTION: ClassVar[Section | None]
    """Where help and menus list it, in the order declared. None makes no plain command or form."""

    ROLE: ClassVar[Literal["operator", "administrator"]] = "operator"

    ARGUMENTS: ClassVar[str] = ""
    """The fields that the command line takes without an option."""

    EXAMPLES: ClassVar[tuple[str, ...]]
    """What follows its name on the command line."""

    FORM: ClassVar[str] = ""
    """The fields of its form, in order. Unless given, all that are not folded away."""

    FORM_FOLDED: ClassVar[str] = ""
    """The fields that the form keeps under "More"."""

    IN_MENU: ClassVar[bool] = True
    """Whether the menu of its account or retailer has it. Not if a button or a row leads to it."""

    COMES_IN_PILES: ClassVar[bool] = False
    """Whether its form comes back empty for the next slip."""

    ASKS_BEFORE_CORRECTING: ClassVar[bool] = False
    """Whether the command line shows the issued bills that it would change, and asks."""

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

    @classmethod
    def form_fields(cls) -> list[str]:
        """Those that are not folded away."""
        left_out = ["key", *cls.FORM_FOLDED.split()]
        return cls.FORM.split() or [name for name in cls.model_fields if name not in left_out]


class AccountCommand(Command):
    ARGUMENTS = "account"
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
