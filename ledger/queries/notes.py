"""An account's notes of calls and visits."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from events.accounts import NoteAdded, NoteText, NoteVoided
from events.base import Event
from events.store.details import read_details
from events.store.log import StoredEvent
from ledger.queries.moment import Moment


@dataclass(frozen=True, slots=True)
class CallNote:
    """`note` is its number, for `void-note`."""

    note: int
    on: date
    by: str
    text: str


def standing_notes(events: Iterable[Event]) -> dict[int, date]:
    """By stream version."""
    notes = {}
    for version, event in enumerate(events, start=1):
        if isinstance(event, NoteAdded):
            notes[version] = event.on
        elif isinstance(event, NoteVoided):
            del notes[event.note]
    return notes


def notes_in(moment: Moment, history: list[StoredEvent], through: date) -> list[CallNote]:
    """Of a whole stream, oldest first, but for those that have been erased."""
    days = standing_notes(each.event for each in history)
    places = [(history[0].stream, version) for version, day in days.items() if day <= through]
    texts = read_details(moment.connection, NoteText, places) if places else {}
    notes = [CallNote(n, days[n], history[n - 1].actor, e.text) for (_, n), e in texts.items()]
    return sorted(notes, key=lambda each: (each.on, each.note))
