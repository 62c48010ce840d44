"""Commands about an issued invoice."""

from events.values import InvoiceNumber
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
