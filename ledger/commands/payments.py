"""Commands about money."""

from typing import Annotated, Literal, Self

from pydantic import Field

from events.payments import Method
from events.values import Day, Flag, Id, InvoiceNumber, Text, Yen
from ledger.commands.base import AccountCommand, DatedCommand, Reason

PaymentName = Annotated[Text, Field(description="Its id, as `account show` lists it, or its key.")]
_RETAILER_DELAY = "A direct debit that the retailer itself took late. It bears no fee."


class Pay(DatedCommand):
    """Record a payment (入金). It goes to the invoice it names, else to the oldest."""

    DO = "pay"
    TITLE = "Record a payment"
    SECTION = "money"
    ARGUMENTS = "account amount"
    EXAMPLES = ("1001 5300", "1001 5300 --on 2026-05-28 --method transfer")
    FORM = "account amount on method reference"
    FORM_FOLDED = "invoice retailer_delay"
    IN_MENU = False
    COMES_IN_PILES = True
    KNOWN_BY = frozenset({"account", "on", "amount", "method", "reference"})

    on: Day = Field(description="The day the customer paid.")
    amount: Yen
    method: Method | None = Field(
        default=None, description="Without it, journals book it to the bank."
    )
    reference: Text | None = Field(default=None, description="A slip or transfer number.")
    invoice: InvoiceNumber | None = Field(default=None, description="The invoice that it is for.")
    retailer_delay: Flag = Field(
        default=False,
        description=_RETAILER_DELAY,
    )

    def as_fact(self) -> Self:
        """A spreadsheet drops a number's leading zeros when the file is saved again."""
        if self.reference and self.reference.startswith("0") and self.reference.isdigit():
            return self.model_copy(update={"reference": self.reference.lstrip("0") or "0"})
        return self


class CorrectPayment(AccountCommand):
    """Correct a payment's date, amount or method, or move it to another account or invoice."""

    DO = "correct-payment"
    TITLE = "Correct a payment"
    SECTION = "money"
    ARGUMENTS = "account payment"
    EXAMPLES = (
        "1001 1001-P1 --paid-on 2026-05-27 --reason 'slip misread'",
        "1001 1001-P1 --to-account 1010 --reason 'digits swapped' --dry-run",
    )
    FORM = "account payment paid_on amount method to_account reason"
    FORM_FOLDED = "invoice no_invoice"
    IN_MENU = False
    SERIAL = True

    payment: PaymentName
    reason: Reason
    paid_on: Day | None = Field(default=None, description="The day the customer really paid.")
    amount: Yen | None = None
    to_account: Id | None = Field(default=None, description="The account that it was meant for.")
    invoice: InvoiceNumber | None = Field(default=None, description="The invoice that it is for.")
    no_invoice: Flag = Field(default=False, description="Let it go to the oldest invoice.")
    retailer_delay: Flag | None = Field(default=None, description=_RETAILER_DELAY)
    method: Method | None = Field(default=None, description="How it was really paid.")

    @property
    def accounts(self) -> tuple[str, ...]:
        return (self.account, self.to_account or self.account)


class ReversePayment(DatedCommand):
    """Reverse a payment (入金取消). It then counts as never made."""

    DO = "reverse-payment"
    TITLE = "Reverse a payment"
    SECTION = "money"
    ARGUMENTS = "account payment"
    EXAMPLES = ("1001 1001-P1 --reason 'debit returned'",)
    FORM = "account payment reason on"
    IN_MENU = False
    SERIAL = True

    payment: PaymentName
    reason: Reason


class Refund(DatedCommand):
    """Pay back some or all of a customer's credit (返金)."""

    DO = "refund"
    TITLE = "Refund"
    SECTION = "money"
    ARGUMENTS = "account amount"
    EXAMPLES = ("1001 700 --reason overpaid",)
    FORM = "account amount method reason on"
    KNOWN_BY = frozenset({"account", "on", "amount"})

    amount: Yen
    reason: Reason
    method: Literal["cash", "transfer"] | None = Field(
        default=None, description="Without it, journals book it to the bank."
    )


class ReverseRefund(DatedCommand):
    """Reverse a refund that was never sent, or that came back. It is credit again."""

    DO = "reverse-refund"
    TITLE = "Reverse a refund"
    SECTION = "money"
    EXAMPLES = ("1001 --reason 'never sent'",)
    FORM = "account reason on"
    FORM_FOLDED = "refunded_on amount"
    UNDOES = True

    reason: Reason
    refunded_on: Day | None = Field(default=None, description="Its day, if it is not the latest.")
    amount: Yen | None = Field(default=None, description="Its amount, if it is not the latest.")


class WaiveFee(DatedCommand):
    """Waive the late fee on one invoice's charge, whether it has been billed yet or not."""

    DO = "waive-fee"
    TITLE = "Waive a late fee"
    SECTION = "money"
    ARGUMENTS = "account invoice"
    EXAMPLES = ("1001 0000001001000001 --reason 'our bill was late'",)
    FORM = "account invoice reason on"

    invoice: InvoiceNumber
    reason: Reason


class ReverseWaiver(DatedCommand):
    """Take back the waiver of the late fee on an invoice's charge."""

    DO = "reverse-waiver"
    TITLE = "Reverse a waiver"
    SECTION = "money"
    ARGUMENTS = "account invoice"
    EXAMPLES = ("1001 0000001001000001 --reason 'wrong account'",)
    FORM = "account invoice reason on"
    UNDOES = True

    invoice: InvoiceNumber
    reason: Reason


class WriteOff(DatedCommand):
    """Give up what is unpaid of an invoice as a bad debt (貸倒れ)."""

    DO = "write-off"
    TITLE = "Write off"
    SECTION = "money"
    ARGUMENTS = "account invoice"
    EXAMPLES = ("1001 0000001001000001 --reason bankrupt",)
    FORM = "account invoice reason on"

    invoice: InvoiceNumber
    reason: Reason


class ReverseWriteOff(DatedCommand):
    """Make a written-off invoice owed again, as when the customer pays after all."""

    DO = "reverse-write-off"
    TITLE = "Reverse a write-off"
    SECTION = "money"
    ARGUMENTS = "account invoice"
    EXAMPLES = ("1001 0000001001000001 --reason 'paid after all'",)
    FORM = "account invoice reason on"

    invoice: InvoiceNumber
    reason: Reason
