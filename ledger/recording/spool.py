"""Commands, checked and set aside on disk before any lock is taken."""

import pickle
from collections import Counter
from collections.abc import Iterable, Iterator
from tempfile import SpooledTemporaryFile
from typing import NamedTuple

from events.errors import Refused
from events.messages import msg, sentences
from events.store.log import Identity
from ledger.commands import Command
from ledger.recording.decision import Outcome, refused
from ledger.recording.identity import identify

CHUNK = 500
MOST_ALL_OR_NOTHING = 250_000
MOST_PARTIAL = 500_000

Line = tuple[int, Command | Refused]
"""A line's number, with its command or the reason it could not be read. A row may give several."""


class Entry(NamedTuple):
    line: int
    command: Command
    identity: Identity
    occurrence: int
    """Which of the equal commands in its file this is, from 1."""


class Spool:
    def __init__(self, lines: Iterable[Line], most: int) -> None:
        self.unreadable: list[Outcome] = []
        self._file = SpooledTemporaryFile(max_size=1 << 22)  # noqa: SIM115
        self._chunks = 0
        self.accounts: set[str] = set()
        """Gathered when there are several chunks: all are locked before the first is written."""
        self.serial = False
        occurrences: Counter[str | None] = Counter()
        keys: set[str] = set()
        chunk: list[Entry] = []
        count = last = 0
        for number, command in lines:
            count, last = count + (number != last), number
            if count > most:
                advice = (
                    msg("Split it, or use --partial.") if most < MOST_PARTIAL else msg("Split it.")
                )
                raise Refused(
                    sentences(
                        msg(
                            "There are over {most:,} commands.", code="too-many-commands", most=most
                        ),
                        advice,
                    )
                )
            if isinstance(command, Refused):
                self.unreadable.append(refused(number, command))
                continue
            identity = identify(command)
            if identity.key not in keys:
                occurrences[identity.fact] += 1
            if identity.key:
                keys.add(identity.key)
            chunk.append(Entry(number, command, identity, occurrences[identity.fact]))
            if len(chunk) == CHUNK:
                self._set_aside(chunk)
                chunk = []
        self._last = chunk
        if self._chunks:
            self._note_locks(chunk)

    def _note_locks(self, chunk: list[Entry]) -> None:
        self.accounts |= accounts_in(chunk)
        self.serial |= is_serial(chunk)

    def _set_aside(self, chunk: list[Entry]) -> None:
        self._note_locks(chunk)
        # Plain tuples, as pickling a model or a named tuple takes several times as long.
        plain = [
            (line, type(command), tuple(vars(command).values()), tuple(identity), occurrence)
            for line, command, identity, occurrence in chunk
        ]
        pickle.dump(plain, self._file, pickle.HIGHEST_PROTOCOL)
        self._chunks += 1

    def chunks(self) -> Iterator[list[Entry]]:
        self._file.seek(0)
        for _ in range(self._chunks):
            yield [
                Entry(line, _restored(model, values), Identity._make(identity), occurrence)
                for line, model, values, identity, occurrence in pickle.load(self._file)
            ]
        if self._last:
            yield self._last

    def close(self) -> None:
        self._file.close()


def _restored(model: type[Command], values: tuple[object, ...]) -> Command:
    """As unpickling does, without checking it again."""
    command, fields = model.__new__(model), model.__pydantic_fields__
    state: dict[str, object] = {"__dict__": dict(zip(fields, values, strict=True))}
    command.__setstate__(state | {"__pydantic_extra__": None, "__pydantic_private__": None})
    return command


def accounts_in(chunk: Iterable[Entry]) -> set[str]:
    return {account for each in chunk for account in each.command.accounts}


def is_serial(chunk: Iterable[Entry]) -> bool:
    return any(each.command.SERIAL for each in chunk)
