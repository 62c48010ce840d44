"""Commands about an issued invoice."""

from pydantic import Field

from events.values import InvoiceNumber, Yen
from ledger.commands.base import DatedCommand, Reason


class Reissue(DatedCommand):
    """Issue an invoice again in the corrected name (修正した適格請求書). No amount changes."""

    DO = "reissue"
    TITLE = "Reissue an invoice"
    SECTION = "money"
    ARGUMENTS = "account invoice"
    EXAMPLES = ("1001 0000001001000001 --reason 'name misspelt'",)
    FORM = "account invoice reason on"

    invoice: InvoiceNumber
    reason: Reason


class Forgo(DatedCommand):
    """Do not collect an invoice's charge (請求放棄). It lowers sales, and is no bad debt."""

    DO = "forgo"
    TITLE = "Forgo a charge"
    SECTION = "money"
    ARGUMENTS = "account invoice"
    EXAMPLES = ("1001 0000001001000002 --reason 'our undercharge'",)
    FORM = "account invoice amount reason on"

    invoice: InvoiceNumber
    reason: Reason
    amount: Yen | None = Field(
        default=None, description="With tax. Else all of its charge, paid or not."
    )


class ReverseForgo(DatedCommand):
    """Ask again for what was forgone of an invoice. The next bill run issues it."""

    DO = "reverse-forgo"
    TITLE = "Reverse a forgone charge"
    SECTION = "money"
    ARGUMENTS = "account invoice"
    EXAMPLES = ("1001 0000001001000002 --reason 'wrong invoice'",)
    FORM = "account invoice reason on"
    UNDOES = True

    invoice: InvoiceNumber
    reason: Reason
