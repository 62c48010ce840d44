"""Checking the hash chain, and exporting the log so that others can check it."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated, Self

from msgspec import json
from pydantic import ConfigDict
from sqlalchemy import Connection, select

from events.errors import Refused
from events.messages import msg
from events.store import chain, log, trail
from events.store.tables import event_log, log_head
from events.values import Value, matching, whole
from ledger.audit.findings import Verification, report
from ledger.commands.parsing import parse
from ledger.files.jsonl import parse_json
from ledger.files.output import replacing
from ledger.files.text import open_text
from ledger.progress import Progress

_EVERY = 5000
_Hash = Annotated[str, matching("[0-9a-f]{64}", msg("a SHA-256 hash in lower-case hex"))]


class Anchor(Value):
    """A head of the chain that was kept elsewhere. `verify --json` output serves too."""

    model_config = ConfigDict(extra="ignore")

    position: Annotated[int, whole(1, 2**62)]
    head: _Hash
    trail_position: Annotated[int, whole(0, 2**62)] = 0
    trail_head: _Hash | None = None

    @classmethod
    def of(cls, connection: Connection) -> Self:
        head = connection.execute(select(log_head)).one()
        length, last = trail.head(connection)
        # Unchecked, as a damaged ledger must still be able to say where it ends.
        return cls.model_construct(
            position=head.position, head=head.hash.hex(), trail_position=length, trail_head=last
        )


def holds(connection: Connection, anchor: Anchor) -> bool:
    """Whether the log goes on from this head. Verify also checks the events before it."""
    stored = select(event_log.c.hash).where(event_log.c.position == anchor.position)
    return bool(connection.scalar(stored) == bytes.fromhex(anchor.head))


def save_anchor(path: Path, head: Anchor | Verification) -> None:
    with replacing(path) as file:
        file.write(json.encode({name: getattr(head, name) for name in Anchor.model_fields}) + b"\n")


def read_anchor(path: str | os.PathLike[str]) -> Anchor:
    with open_text(Path(path), 100_000) as file:
        text = file.read()
    try:
        return parse(Anchor, parse_json(text))
    except Refused as refusal:
        raise Refused(
            msg(
                "{path} is not a saved head: {refusal}",
                code="not-a-saved-head",
                path=path,
                refusal=refusal.message,
            )
        ) from None


def check_chain(
    connection: Connection, result: Verification, anchors: Iterable[Anchor], progress: Progress
) -> None:
    """Stops at the first bad event, as nothing after it can be trusted."""
    kept = {(anchor.position, anchor.head) for anchor in anchors}
    anchored, previous, total = (
        {position for position, _ in kept},
        chain.GENESIS,
        log.head_position(connection),
    )
    for position, (columns, stored_hash) in enumerate(chain.walk(connection), start=1):
        if columns[0] != str(position):
            message = msg(
                "Event {position} is missing: the next one is at position {found}.",
                position=position,
                found=columns[0],
            )
            return report(result, "chain", message, position)
        if chain.link(previous, "\n".join([column or "" for column in columns])) != stored_hash:
            message = msg(
                "Event {position} ({kind}) was altered or moved: its hash is wrong.",
                position=position,
                kind=columns[2],
            )
            return report(result, "chain", message, position)
        previous, result.position, result.head = stored_hash, position, stored_hash.hex()
        if position in anchored and {
            p for p, head in kept if p == position and head != result.head
        }:
            message = msg(
                "The log was rewritten: event {position} has another hash than was saved.",
                position=position,
            )
            report(result, "anchor", message, position)
        if position % _EVERY == 0:
            progress(position, total)

    end = result.position
    if connection.execute(select(log_head.c.position, log_head.c.hash)).all() != [(end, previous)]:
        message = msg(
            "The log ends at event {end}, but its head is another, at position {total}.",
            end=end,
            total=total,
        )
        report(result, "chain", message, min(end + 1, total))
    if max(anchored, default=0) > end:
        message = msg(
            "The log was cut off: it ends at event {end}, and once had {anchored}.",
            end=end,
            anchored=max(anchored),
        )
        report(result, "anchor", message, end + 1)
    return None


def check_trail(connection: Connection, result: Verification, anchors: Iterable[Anchor]) -> None:
    unseen, previous = (
        {(a.trail_position, a.trail_head) for a in anchors if a.trail_head},
        chain.GENESIS,
    )
    for position, (columns, stored_hash) in enumerate(trail.walk(connection), start=1):
        if chain.link(previous, "\n".join(map(str, columns))) != stored_hash:
            message = msg(
                "Entry {position} of the trail was altered or removed.", position=position
            )
            return report(result, "trail", message)
        previous, result.trail_position, result.trail_head = (
            stored_hash,
            position,
            stored_hash.hex(),
        )
        unseen.discard((position, result.trail_head))
    for position, _ in sorted(unseen):
        message = msg(
            "The trail was rewritten or cut off: entry {position} is not the one that was saved.",
            position=position,
        )
        report(result, "trail", message)
    return None


def exported(connection: Connection, progress: Progress | None) -> Iterator[dict[str, str | None]]:
    total = log.head_position(connection)
    for position, (columns, stored_hash) in enumerate(chain.walk(connection), start=1):
        yield dict(zip(chain.HASHED_COLUMNS, columns, strict=True), hash=stored_hash.hex())
        if progress and position % _EVERY == 0:
            progress(position, total)


def export_log(connection: Connection, path: Path, progress: Progress | None) -> Anchor:
    with replacing(path) as file:
        file.writelines(json.encode(line) + b"\n" for line in exported(connection, progress))
    return Anchor.of(connection)
