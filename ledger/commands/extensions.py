"""Commands that give more time to pay."""

from pydantic import Field

from events.values import Day, InvoiceNumber
from ledger.commands.base import AccountCommand, DatedCommand, Reason


class ExtendDeadline(DatedCommand):
    """Give more time to pay (支払期限の延長), as after a disaster or by agreement."""

    DO = "extend-deadline"
    TITLE = "Extend a deadline"
    SECTION = "money"
    ARGUMENTS = "account until"
    EXAMPLES = ("1001 2026-08-31 --reason flood",)
    FORM = "account until invoice reason on"

    until: Day = Field(title="New deadline", description="The last day without a late fee.")
    invoice: InvoiceNumber | None = Field(
        default=None, description="Unless given, every invoice that is unpaid."
    )
    reason: Reason


class VoidExtension(AccountCommand):
    """Undo an extension of a deadline, as if it had never been given."""

    DO = "void-extension"
    TITLE = "Void an extension"
    SECTION = "money"
    EXAMPLES = ("1001 --reason 'wrong account'",)
    UNDOES = True

    until: Day | None = Field(
        default=None, title="New deadline", description="Of the extension. Else the latest is void."
    )
    reason: Reason
