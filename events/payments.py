"""Events about money. Its receipt and its assignment to an account are separate facts."""

from decimal import Decimal
from typing import Literal

from events.base import Event

Method = Literal["cash", "transfer", "debit", "store", "card"]
Channel = Literal["transfer-notice", "statement", "debit", "store", "postal", "counter"]
NoticeKind = Literal["payment", "cancellation", "correction"]


class _Money(Event):
    amount: int

    @property
    def yen(self) -> int:
        return self.amount


class _MoneyBack(_Money):
    @property
    def yen(self) -> int:
        return -self.amount


class OfPayment(Event):
    """In the payment's own stream."""

    payment: str


class NoticeReceived(OfPayment):
    """A line of a bank's or a store's file. Where it tells of a payment, that follows."""

    retailer: str
    kind: NoticeKind
    channel: Channel
    amount: int
    paid_into: str | None = None
    """The retailer's bank, branch and account number."""
    reference: str | None = None
    payer_code: str | None = None
    details_digest: str | None = None
    """Of the payer's name."""
    note: str | None = None
    """Why it was left to staff."""


class NoticeRepeated(OfPayment):
    """A later line told of the same payment, or of its cancellation."""

    kind: NoticeKind
    channel: Channel
    details_digest: str | None = None


class NoticeClosed(OfPayment):
    """A cancellation or a correction that matched nothing has been dealt with."""

    reason: str


class PaymentReceived(_Money, OfPayment):
    """The money is in suspense until it is assigned."""

    retailer: str
    method: Method | None = None
    reference: str | None = None


class PaymentMatched(OfPayment):
    """Where the money of a notice is now assigned."""

    account: str
    share: int | None = None
    """Where other accounts have the rest."""


class PaymentSplit(OfPayment):
    """Staff shared it among accounts (合算振込). A `PaymentMatched` follows for each."""

    reason: str


class PaymentUnmatched(OfPayment):
    """An account no longer has the money of a notice, or its share of it."""

    account: str


class NoticeReopened(OfPayment):
    """It waits for staff again. Money that was dismissed is then received anew."""

    reason: str


class PaymentReversed(_MoneyBack, OfPayment):
    """The money never arrived, or was taken back."""

    retailer: str
    method: Method | None = None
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
    by_amount: bool | None = None
    """Whether the invoice was found by the amount, and not named."""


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
    method: Method | None = None


class RefundReversed(_Money):
    """The refund at stream version `refund` never reached the customer."""

    refund: int
    taken_from: dict[str, int]
    reason: str
    method: Method | None = None


class FeeWaived(Event):
    invoice: str
    reason: str


class WaiverReversed(Event):
    invoice: str
    reason: str


class FeeRemitted(Event):
    """So much of the fee on an invoice is never billed, as the rules of its time gave less."""

    invoice: str
    amount: int


class WrittenOff(_Money):
    """What is unpaid of an invoice is given up as a bad debt (貸倒れ), with the tax within it.

    `untaxed` is the part of the amount that bore no tax, such as interest.
    """

    invoice: str
    tax: int
    tax_rate: Decimal
    untaxed: int
    reason: str


class WriteOffReversed(_MoneyBack):
    invoice: str
    tax: int
    tax_rate: Decimal
    untaxed: int
    reason: str
