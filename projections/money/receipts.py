"""What a bank or a store told us of, and where that money has gone since."""

from collections.abc import Iterable
from datetime import date
from functools import reduce
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from events.base import Event
from events.payments import (
    Channel,
    NoticeClosed,
    NoticeKind,
    NoticeReceived,
    NoticeReopened,
    NoticeRepeated,
    PaymentMatched,
    PaymentReversed,
    PaymentUnmatched,
)
from events.stored_messages import CANCELS

AT_A_COUNTER = ("store", "postal")


class Told(NamedTuple):
    channel: Channel
    kind: NoticeKind
    on: date


class Receipt(Struct, frozen=True):
    notice: NoticeReceived
    told: tuple[Told, ...]
    """By its own notice, and by each later one about it."""
    version: int = 1
    shares: dict[str, int] = {}
    """Yen by account."""
    closed: bool = False
    is_dismissed: bool = False
    """Whether staff closed it while it waited."""

    @property
    def account(self) -> str | None:
        """The first, where it is shared."""
        return next(iter(self.shares), None)

    @property
    def id(self) -> str:
        return self.notice.payment

    @property
    def waiting(self) -> bool:
        """Whether it is in suspense, for staff to look at."""
        return not self.account and not self.closed

    @property
    def is_cancelled(self) -> bool:
        """By the bank or the store, and not by staff."""
        return any(each.kind == "cancellation" for each in self.told[1:])

    def was_told(self, channel: Channel, kind: NoticeKind) -> bool:
        return any(each[:2] == (channel, kind) for each in self.told)


def clue(channel: str, reference: str | None, payer_code: str | None) -> str:
    """Two notices that both have one are of the same payment only if it is the same."""
    return (reference if channel in AT_A_COUNTER else payer_code) or ""


def is_receipt(payment: str) -> bool:
    """The others are numbered within their account, such as 1001-P1."""
    return "-P" not in payment


def evolve(receipt: Receipt | None, event: Event) -> Receipt:
    if receipt is None:
        assert isinstance(event, NoticeReceived)
        return Receipt(event, (Told(event.channel, event.kind, event.on),))
    receipt = replace(receipt, version=receipt.version + 1)
    match event:
        case NoticeRepeated():
            return replace(receipt, told=(*receipt.told, Told(event.channel, event.kind, event.on)))
        case PaymentMatched(share=int(share)):
            return replace(receipt, shares=receipt.shares | {event.account: share})
        case PaymentMatched():
            return replace(receipt, shares={event.account: receipt.notice.amount})
        case PaymentUnmatched():
            shares = {name: yen for name, yen in receipt.shares.items() if name != event.account}
            return replace(receipt, shares=shares)
        case PaymentReversed():
            return replace(
                receipt, closed=True, is_dismissed=receipt.waiting and not receipt.is_cancelled
            )
        case NoticeClosed():
            return replace(receipt, closed=True, is_dismissed=not CANCELS.recall(event.reason))
        case NoticeReopened():
            return replace(receipt, closed=False, is_dismissed=False)
    return receipt


def replay(events: Iterable[Event]) -> Receipt:
    first, *rest = events
    return reduce(evolve, rest, evolve(None, first))
