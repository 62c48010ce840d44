"""What a command comes to."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from msgspec import Struct

from events.base import Event
from events.contracts import Ground
from events.errors import Refused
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
    account: str | None = None
    """Where the command names none."""
    is_repeat: bool = False
    """The events only note that it was said again."""


DUPLICATE = Decision()


@dataclass(frozen=True, slots=True)
class Outcome:
    """What became of one command.

    `grounds` has the codes of `reasons`, when it was declined. `column` is the field or the
    column at fault, when it was refused.
    """

    line: int
    outcome: Literal["recorded", "duplicate", "declined", "refused"]
    message: str
    grounds: tuple[str, ...] = ()
    reasons: tuple[Ground, ...] = ()
    warnings: tuple[str, ...] = ()
    column: str | None = None


def refused(line: int, refusal: Refused) -> Outcome:
    return Outcome(line, "refused", str(refusal), column=refusal.field)


def unless_refused(outcomes: list[Outcome]) -> list[Outcome]:
    if refusals := [each for each in outcomes if each.outcome == "refused"]:
        raise Refused("\n".join(each.message for each in refusals), refusals[0].column)
    return outcomes


def rows_by_outcome(outcomes: list[Outcome]) -> Counter[str]:
    """A row with several faults counts once."""
    return Counter(
        kind for _, kind in dict.fromkeys((each.line, each.outcome) for each in outcomes)
    )
