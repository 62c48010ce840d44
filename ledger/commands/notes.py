"""Commands about notes of calls and visits."""

from typing import Annotated

from pydantic import Field

from events.values import Note, whole
from ledger.commands.base import AccountCommand, DatedCommand


class AddNote(DatedCommand):
    """Note a call or a visit (応対記録). It is erased with the customer's other details."""

    DO = "add-note"
    TITLE = "Add a note"
    SECTION = "accounts"
    ARGUMENTS = "account text"
    EXAMPLES = ("1001 'Will pay on Friday.'",)
    FORM = "account text on"
    IN_MENU = False

    text: Note = Field(title="What was said")


class VoidNote(AccountCommand):
    """Void a note, so that it is no longer shown."""

    DO = "void-note"
    TITLE = "Void a note"
    SECTION = "accounts"
    EXAMPLES = ("1001", "1001 --note 12")
    UNDOES = True

    note: Annotated[int, whole(1, 2**31 - 1)] | None = Field(
        default=None, title="Note number", description="Else the last that was added."
    )
