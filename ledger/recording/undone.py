"""Telling a repeat of something that stands from a repeat of something that was since undone."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

from sqlalchemy import Connection, select, union_all

from events.base import Event
from events.collection import MandateEnded, MandateSet
from events.contracts import ChangeRestored, ChangeWithdrawn
from events.messages import msg, sentences
from events.meters import (
    InterruptionVoided,
    MeterExchanged,
    MeterRead,
    ReadVoided,
    SupplyInterrupted,
)
from events.payments import (
    PaymentAssigned,
    PaymentMatched,
    PaymentReceived,
    PaymentReversed,
    PaymentUnassigned,
)
from events.store import log
from events.store.details import Place
from events.store.log import StoredEvent
from events.store.tables import among, event_log, personal_details
from ledger.commands import Command
from ledger.recording.decision import DUPLICATE, Outcome
from ledger.recording.spool import Entry
from projections.money.receipts import is_receipt

_UNDOING = (
    ReadVoided, InterruptionVoided, ChangeWithdrawn, MandateEnded, PaymentReversed,
    PaymentUnassigned,
)  # fmt: skip
_REPLACING = (MeterRead, MeterExchanged, PaymentReceived, PaymentAssigned)


def saying_what_was_undone(
    connection: Connection, entries: Sequence[Entry], outcomes: list[Outcome]
) -> list[Outcome]:
    repeats = {
        index: entries[index]
        for index, outcome in enumerate(outcomes)
        if outcome.message is DUPLICATE.message
    }
    if not repeats:
        return outcomes
    places = _places(connection, {each.identity.fact or "" for each in repeats.values()})
    for index, entry in repeats.items():
        recorded = places.get(entry.identity.fact or "", [])
        undoings = [
            found
            for place, may_be_undone in recorded
            if may_be_undone and (found := _undoing(connection, place, entry.command))
        ]
        needed = entry.occurrence if entry.command.KNOWN_BY else 1
        if undoings and len(recorded) - len(undoings) < needed:
            text = _text(max(undoings, key=lambda each: each.position), entry.command)
            outcomes[index] = replace(outcomes[index], message=text, warnings=(text,))
    return outcomes


def _places(connection: Connection, facts: set[str]) -> dict[str, list[tuple[Place, bool]]]:
    """Where each was recorded, and whether anything later in that stream was an undoing."""
    given = union_all(
        *(
            select(table.c.fact, table.c.stream, table.c.version).where(among(table.c.fact, facts))
            for table in (event_log, personal_details)
        )
    ).subquery()
    later = select(event_log.c.version).where(
        event_log.c.stream == given.c.stream,
        event_log.c.version > given.c.version,
        event_log.c.type.in_([each.__name__ for each in _UNDOING]),
    )
    found = defaultdict(list)
    query = select(given.c.fact, given.c.stream, given.c.version, later.limit(1).scalar_subquery())
    for fact, stream, version, undoing in connection.execute(query):
        found[fact].append(((stream, version), undoing is not None))
    return found


def _recorded_with(first: StoredEvent, events: Sequence[StoredEvent]) -> list[StoredEvent]:
    """The events of one command, or of one row."""
    mark = first.recorded_at, first.source
    rest = (each for each in events if each.position >= first.position)
    return list(takewhile(lambda each: (each.recorded_at, each.source) == mark, rest))


def _undoing(connection: Connection, place: Place, command: Command) -> StoredEvent | None:
    """None where it stands, or where a correction has taken its place."""
    streams = {place[0], *map(log.account_stream, command.accounts)}
    events = list(log.read(connection, streams))
    matched = (each.event for each in events if isinstance(each.event, PaymentMatched))
    if more := {log.account_stream(each.account) for each in matched} - streams:
        events += log.read(connection, more)
    events.sort(key=lambda each: each.position)
    first = next(each for each in events if (each.stream, each.version) == place)
    for done in _recorded_with(first, events):
        later = [each for each in events if each.position > done.position]
        undoing = None
        for each in later:
            if _undoes(each, done):
                undoing = undoing or each
            elif isinstance(each.event, ChangeRestored) and each.event.change == done.version:
                undoing = None
            elif isinstance(each.event, MandateSet) and isinstance(done.event, MandateSet):
                break
            elif undoing and _gist(each.event) == _gist(done.event):
                done, undoing = each, None  # Entered again, if in other words.
        # What its own file went on to undo is no news.
        is_news = undoing and undoing.recorded_at != first.recorded_at
        if undoing and is_news and not _is_correction(undoing, events):
            return undoing
    return None


def _gist(event: Event) -> tuple[object, ...]:
    return type(event), *map(vars(event).get, ("on", "meter", "reading", "amount", "tariff"))


def _undoes(later: StoredEvent, done: StoredEvent) -> bool:
    if later.stream != done.stream:
        return False
    match later.event, done.event:
        case ((ReadVoided(read=version) | ChangeWithdrawn(change=version)), _):
            return version == done.version
        case InterruptionVoided(on=day), SupplyInterrupted(on=began):
            return day == began
        case MandateEnded(), MandateSet():
            return True
        case PaymentUnassigned(cause="reversal", payment=payment), PaymentAssigned(payment=paid):
            return payment == paid
        case PaymentReversed(), PaymentReceived():
            # A payment that staff recorded is judged in its account, which knows the cause.
            return is_receipt(done.stream.removeprefix(log.PAYMENTS))
    return False


def _is_correction(undoing: StoredEvent, events: Sequence[StoredEvent]) -> bool:
    return any(isinstance(each.event, _REPLACING) for each in _recorded_with(undoing, events))


def _text(undoing: StoredEvent, command: Command) -> str:
    event = undoing.event
    what = msg(
        "It was recorded, but undone on {day} ({reason}), and stays undone.",
        code="recorded-and-undone",
        day=undoing.recorded_on,
        reason=vars(event)["reason"],
    )
    if isinstance(event, PaymentReversed | PaymentUnassigned):
        how = msg("To restore it, enter it by hand with `pay --another`.")
    else:
        how = msg("To restore it, enter it by hand with `{command}`.", command=command.DO)
    return sentences(what, how)
