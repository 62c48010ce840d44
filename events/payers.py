"""One payer for several premises (一括請求). The payer is the holder of one of the accounts."""

from events.base import Event


class PayerJoined(Event):
    """It holds while neither account changes hands."""

    payer: str
    """The payer's own account."""
    customer: str
    """Its holder, who agreed to pay."""


class PayerLeft(Event):
    reason: str
