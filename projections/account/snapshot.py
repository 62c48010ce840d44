"""An account's state as stored between commands. It is a cache: replay can always replace it."""

from msgspec import msgpack

from projections.account.state import Account

_FORMAT = b"\x09"
"""Raise this with any change to the state's shape or meaning. Older snapshots are then ignored."""

_encoder = msgpack.Encoder()
_decoder = msgpack.Decoder(Account)


def encode(account: Account) -> bytes | None:
    """None while the state still holds invoices, which would let it grow without bound."""
    return None if account.invoices else _FORMAT + _encoder.encode(account)


def decode(stored: bytes | None) -> Account | None:
    if stored is None or not stored.startswith(_FORMAT):
        return None
    return _decoder.decode(stored[len(_FORMAT) :])
