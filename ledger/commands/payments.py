"""Commands about money."""

from pydantic import Field

from events.payments import Method
from events.values import Day, Flag, InvoiceNumber, Text, Yen
from ledger.commands.base import DatedCommand, Reason


class Pay(DatedCommand):
    """Record a payment (入金). It goes to the invoice it names, else to the oldest."""

    DO = "pay"
    KNOWN_BY = frozenset({"account", "on", "amount", "method", "reference"})

    on: Day = Field(description="The day the customer paid.")
    amount: Yen
    method: Method | None = None
    reference: Text | None = Field(default=None, description="A slip or transfer number.")
    invoice: InvoiceNumber | None = Field(default=None, description="The invoice that it is for.")
    retailer_delay: Flag = Field(
        default=False,
        description="A direct debit that the retailer itself took late. It bears no fee.",
    )


class ReversePayment(DatedCommand):
    """Reverse a payment (入金取消). It then counts as never made."""

    DO = "reverse-payment"

    payment: Text = Field(description="Its id, as `account show` lists it, or its key.")
    reason: Reason


class Refund(DatedCommand):
    """Pay back some or all of a customer's credit (返金)."""

    DO = "refund"
    KNOWN_BY = frozenset({"account", "on", "amount"})

    amount: Yen
    reason: Reason


class WaiveFee(DatedCommand):
    """Waive the late fee on one invoice's charge, whether it has been billed yet or not."""

    DO = "waive-fee"

    invoice: InvoiceNumber
    reason: Reason
