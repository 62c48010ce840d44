"""What a bank or a store told us of, and where that money has gone since."""

from collections.abc import Iterable
from functools import reduce

from msgspec import Struct
from msgspec.structs import replace

from events.base import Event
from events.payments import (
    NoticeClosed,
    NoticeReceived,
    NoticeRepeated,
    PaymentMatched,
    PaymentReversed,
)

AT_A_COUNTER = ("store", "postal")


class Receipt(Struct, frozen=True):
    notice: NoticeReceived
    version: int = 1
    repeats: tuple[tuple[str, str], ...] = ()
    """The channel and kind of each later notice about it."""
    account: str | None = None
    closed: bool = False

    @property
    def id(self) -> str:
        return self.notice.payment

    @property
    def waiting(self) -> bool:
        """Whether it is in suspense, for staff to look at."""
        return not self.account and not self.closed

    def was_told(self, channel: str, kind: str) -> bool:
        return (channel, kind) in ((self.notice.channel, self.notice.kind), *self.repeats)


def clue(channel: str, reference: str | None, payer_code: str | None) -> str:
    """Two notices that both have one are of the same payment only if it is the same."""
    return (reference if channel in AT_A_COUNTER else payer_code) or ""


def is_receipt(payment: str) -> bool:
    """The others are numbered within their account, such as 1001-P1."""
    return "-P" not in payment


def evolve(receipt: Receipt | None, event: Event) -> Receipt:
    if receipt is None:
        assert isinstance(event, NoticeReceived)
        return Receipt(event)
    receipt = replace(receipt, version=receipt.version + 1)
    match event:
        case NoticeRepeated():
            return replace(receipt, repeats=(*receipt.repeats, (event.channel, event.kind)))
        case PaymentMatched():
            return replace(receipt, account=event.account)
        case PaymentReversed() | NoticeClosed():
            return replace(receipt, closed=True)
    return receipt


def replay(events: Iterable[Event]) -> Receipt:
    first, *rest = events
    return reduce(evolve, rest, evolve(None, first))
