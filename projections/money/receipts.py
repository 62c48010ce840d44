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
    NoticeRepeated,
    PaymentMatched,
    PaymentReversed,
)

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
    account: str | None = None
    closed: bool = False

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
        case PaymentMatched():
            return replace(receipt, account=event.account)
        case PaymentReversed() | NoticeClosed():
            return replace(receipt, closed=True)
    return receipt


def replay(events: Iterable[Event]) -> Receipt:
    first, *rest = events
    return reduce(evolve, rest, evolve(None, first))
