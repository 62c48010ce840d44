"""A file's corrections to one account's readings, which are judged by what they leave."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress

from events.base import Event
from events.errors import Refused
from ledger.commands import Command, CorrectRead
from ledger.recording.deciders.rereads import correct_read
from ledger.recording.draft import DraftLedger
from ledger.recording.identity import identify
from ledger.recording.spool import Line
from projections.account.state import Account

MOST_KEPT = 50_000


def _is_of_a_value(command: Command) -> bool:
    return isinstance(command, CorrectRead) and command.taken_on in (None, command.on)


class Corrections:
    def __init__(self) -> None:
        self._lines: defaultdict[str, list[tuple[int, Command]]] = defaultdict(list)
        """By account: its corrections, and each other command that comes straight after one."""
        self._kept = 0
        self._before: dict[str, Account] = {}

    def noting(self, lines: Iterable[Line]) -> Iterator[Line]:
        for number, command in lines:
            if not isinstance(command, Refused) and self._kept < MOST_KEPT:
                self._note(number, command)
            yield number, command

    def _note(self, number: int, command: Command) -> None:
        if _is_of_a_value(command):
            self._lines[command.accounts[0]].append((number, command))
            self._kept += 1
        elif self._lines:
            for account in command.accounts:
                if (lines := self._lines.get(account)) and _is_of_a_value(lines[-1][1]):
                    lines.append((number, command))

    def _later(self, line: int, command: Command) -> Iterator[CorrectRead]:
        lines = self._lines.get(command.accounts[0], ()) if _is_of_a_value(command) else ()
        for other in (other for number, other in lines if number > line):
            if not (isinstance(other, CorrectRead) and _is_of_a_value(other)):
                return
            yield other

    def to_compare(self, line: int, command: Command, before: list[Account]) -> list[Account]:
        """Usage is questioned once, at the last of them, beside what it was before the first."""
        if not (self._lines and _is_of_a_value(command)):
            return before
        first = self._before.pop(before[0].id, before[0])
        if any(self._later(line, command)):
            self._before[first.id] = first
            return []
        return [first]

    def after(
        self, line: int, command: Command, draft: DraftLedger, restating: bool
    ) -> list[Event]:
        """The events of those that follow a line, but for repeats, which will not be recorded."""
        later = list(self._later(line, command))
        if not later:
            return []
        identities = list(map(identify, later))
        repeats = draft.repeats(identities)
        last: dict[object, list[Event]] = {}
        for other, identity in zip(later, identities, strict=True):
            with suppress(Refused):  # It is refused in its own turn.
                was_said = repeats.times(identity) and not (other.key or restating)
                if not (was_said or repeats.has_key(identity)):
                    last[other.on, other.meter, other.entry] = [*correct_read(other, draft).events]
        return [event for events in last.values() for event in events]
