"""Events about money. Its receipt and its assignment to an account are separate facts."""

from typing import Literal

from events.base import Event

Method = Literal["cash", "transfer", "debit", "store", "card"]


class _Money(Event):
    amount: int

    @property
    def yen(self) -> int:
        return self.amount


class _MoneyBack(_Money):
    @property
    def yen(self) -> int:
        return -self.amount


class PaymentReceived(_Money):
    """Opens the payment's own stream. The money is in suspense until it is assigned."""

    payment: str
    retailer: str
    method: Method | None = None
    reference: str | None = None


class PaymentReversed(_MoneyBack):
    """In the payment's stream: the money never arrived, or was taken back."""

    payment: str
    retailer: str
    reason: str


class PaymentAssigned(_Money):
    """In the account's stream, dated the day the customer paid."""

    payment: str
    invoice: str | None = None
    method: Method | None = None
    reference: str | None = None
    key: str | None = None
    retailer_delay: bool = False
    corrects: str | None = None


class PaymentUnassigned(_MoneyBack):
    payment: str
    cause: Literal["reversal", "correction", "carry-over"]
    reason: str


class CreditCarriedOver(_Money):
    payment: str


class CreditRefunded(_MoneyBack):
    taken_from: dict[str, int]
    """Yen by payment, so that a later correction cannot change what was given back."""
    reason: str


class FeeWaived(Event):
    invoice: str
    reason: str


class WrittenOff(_Money):
    """What is unpaid of an invoice is given up as a bad debt (貸倒れ), with the tax within it."""

    invoice: str
    tax: int
    reason: str


class WriteOffReversed(_MoneyBack):
    invoice: str
    tax: int
    reason: str
