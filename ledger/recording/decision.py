"""What a command comes to."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from msgspec import Struct

from events.base import Event
from events.contracts import Ground
from events.errors import Refused
from events.messages import code_of, msg, on_lines
from events.store.details import SealedDetails
from ledger.recording.effects import AccountEffect


class Decision(Struct, frozen=True):
    """With no events, the command is a duplicate of what the ledger holds."""

    message: str = msg("Already recorded.")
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
    column at fault, when it was refused. `code` says why it was refused or declined, and
    `warning_codes` has one for each of `warnings`. Only the dry run of a single command has
    `effects`.
    """

    line: int
    outcome: Literal["recorded", "duplicate", "declined", "refused"]
    message: str
    grounds: tuple[str, ...] = ()
    reasons: tuple[Ground, ...] = ()
    warnings: tuple[str, ...] = ()
    column: str | None = None
    code: str | None = None
    warning_codes: tuple[str | None, ...] = ()
    effects: tuple[AccountEffect, ...] = ()

    def __post_init__(self) -> None:
        """The codes are always those of the messages."""
        is_turned_down = self.outcome in ("refused", "declined")
        object.__setattr__(self, "code", code_of(self.message) if is_turned_down else None)
        object.__setattr__(self, "warning_codes", tuple(map(code_of, self.warnings)))


def refused(line: int, refusal: Refused) -> Outcome:
    return Outcome(line, "refused", refusal.message, column=refusal.field)


def unless_refused(outcomes: list[Outcome]) -> list[Outcome]:
    if refusals := [each for each in outcomes if each.outcome == "refused"]:
        raise Refused(on_lines(each.message for each in refusals), refusals[0].column)
    return outcomes


def rows_by_outcome(outcomes: list[Outcome]) -> Counter[str]:
    """A row with several faults counts once."""
    return Counter(
        kind for _, kind in dict.fromkeys((each.line, each.outcome) for each in outcomes)
    )
