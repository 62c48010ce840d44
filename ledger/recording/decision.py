"""What a command comes to."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from msgspec import Struct

from events.base import Event
from events.contracts import Ground
from events.store.details import SealedDetails


class Decision(Struct, frozen=True):
    """With no events, the command is a duplicate of what the ledger holds."""

    message: str = "Already recorded."
    events: Sequence[Event] = ()
    grounds: tuple[Ground, ...] = ()
    warnings: Sequence[str] = ()
    details: SealedDetails | None = None
    elsewhere: tuple[str, Sequence[Event]] | None = None
    """A second account, and the events that it takes."""


DUPLICATE = Decision()


@dataclass(frozen=True, slots=True)
class Outcome:
    """What became of one command. `grounds` has the codes of `reasons`, when it was declined."""

    line: int
    outcome: Literal["recorded", "duplicate", "declined", "refused"]
    message: str
    grounds: tuple[str, ...] = ()
    reasons: tuple[Ground, ...] = ()
    warnings: tuple[str, ...] = ()
