"""Events about money. Its receipt and its assignment to an account are separate facts."""

from typing import Literal

from events.base import Event

Method = Literal["cash", "transfer", "debit", "store", "card"]


class PaymentReceived(Event):
    """Opens the payment's own stream. The money is in suspense until it is assigned."""

    payment: str
    retailer: str
    amount: int
    method: Method | None = None
    reference: str | None = None


class PaymentReversed(Event):
    """In the payment's stream: the money never arrived, or was taken back."""

    payment: str
    retailer: str
    amount: int
    reason: str


class PaymentAssigned(Event):
    """In the account's stream, dated the day the customer paid."""

    payment: str
    amount: int
    invoice: str | None = None
    method: Method | None = None
    reference: str | None = None
    key: str | None = None
    retailer_delay: bool = False


class PaymentUnassigned(Event):
    payment: str
    amount: int
    reason: str


class CreditCarriedOver(Event):
    payment: str
    amount: int


class CreditRefunded(Event):
    taken_from: dict[str, int]
    """Yen by payment, so that a later correction cannot change what was given back."""
    reason: str

    @property
    def amount(self) -> int:
        return sum(self.taken_from.values())


class FeeWaived(Event):
    invoice: str
    reason: str
