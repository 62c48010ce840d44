"""Checking what is stored beside an event's payload: its columns, and its personal details."""

from collections.abc import Collection

from sqlalchemy import Connection, func, literal_column, select

from events.messages import msg
from events.store.details import Place, SealedDetails, erased_by
from events.store.log import StoredEvent
from events.store.tables import event_log, personal_details
from ledger.audit.derivation import Span
from ledger.audit.findings import Verification, report, row_fault
from ledger.audit.states import differs

Streams = list[list[StoredEvent]]
_kept = personal_details.c
IS_SEALED = literal_column("fact_seal").is_not_distinct_from(
    func.sha256(func.convert_to(_kept.salt + _kept.fact, "UTF8"))
)


def check_columns(
    connection: Connection, result: Verification, span: Span, streams: Streams
) -> None:
    """Searches go by these."""
    column = event_log.c
    query = select(column.position, column.amount, column.occurred_on).where(span.of(event_log))
    events = {stored.position: stored.event for stream in streams for stored in stream}
    for position, amount, day in connection.execute(query):
        event = events[position]
        for name, stored, given in (("amount", amount, event.yen), ("occurred_on", day, event.on)):
            if stored != given:
                fault = row_fault(f"event_log {position}", differs(name, stored, given))
                report(result, "bills", fault, position)


def check_details(
    connection: Connection,
    result: Verification,
    span: Span,
    streams: Streams,
    lost: Collection[Place],
) -> None:
    """Details may be erased by an event, but neither changed nor lost."""
    digests = {place: digest for stream in streams for place, digest in _digests(stream).items()}
    query = select(personal_details, IS_SEALED.label("is_sealed")).where(span.of(personal_details))
    kept = {(row.stream, row.version): row for row in connection.execute(query)}
    result.erased_details += sum(digest is None for digest in digests.values())
    for place in sorted(kept.keys() | digests.keys()):
        if row := kept.get(place):
            sealed = SealedDetails(row.salt, row.details)
            is_right = sealed.digest == digests.get(place) and sealed.words == row.words
            fault = None if is_right and row.is_sealed else msg("not what the event recorded")
        else:
            is_missed = digests[place] and place not in lost
            fault = msg("missing, and no event erased it") if is_missed else None
        if fault:
            report(result, "details", row_fault(f"personal_details {place[0]} {place[1]}", fault))


def _digests(stream: list[StoredEvent]) -> dict[Place, str | None]:
    """Of the details that a stream's events gave. None where they have been erased."""
    erased = max(erased_by(stored.event, stored.version) for stored in stream)
    return {
        (stored.stream, stored.version): None if stored.version <= erased else digest
        for stored in stream
        if (digest := vars(stored.event).get("details_digest"))
    }
