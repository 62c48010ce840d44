"""Making a ledger of what a damaged backup still has, with a list of all that is in doubt.

Events that can be read are kept, and linked anew. Nothing is guessed: where a stream has a gap,
the rest of it is left out.
"""

from collections.abc import Iterator

from sqlalchemy import Connection

from events import registry
from events.errors import LedgerError, Refused
from events.messages import coded, msg, on_lines
from events.store import chain, trail
from events.store.details import Place, SealedDetails, erased_by
from ledger.audit.findings import Problem, Verification
from ledger.backup.file import BackupFile, Line
from ledger.backup.writing import DOUBTS


class _Relinking:
    """One chain: as it was found, and as it is now."""

    def __init__(self) -> None:
        self.length, self.found_position = 0, 0
        self._head = self._found_head = chain.GENESIS

    def follows(self, row: Line) -> bool:
        is_sound: bool = _link(self._found_head, row).hex() == row["hash"]
        self._found_head, self.found_position = bytes.fromhex(row["hash"]), int(row["position"])
        return is_sound

    def linked(self, row: Line) -> Line:
        self.length += 1
        row = row | {"position": str(self.length)}
        self._head = _link(self._head, row)
        return row | {"hash": self._head.hex()}


def _link(previous: bytes, row: Line) -> bytes:
    return chain.link(
        previous, "\n".join(text or "" for name, text in row.items() if name != "hash")
    )


class Salvage:
    def __init__(self, file: BackupFile) -> None:
        self._file, self._header = file, file.header()
        self._doubts: list[str] = [*self._header.get(DOUBTS, ())]
        self._log, self._trail = _Relinking(), _Relinking()
        self._versions: dict[str, int] = {}
        self._erased: dict[str, int] = {}
        self._awaited: dict[Place, str] = {}

    def rows(self) -> Iterator[Line]:
        menders = {
            "event_log": self._event, "personal_details": self._details, "trail": self._entry,
        }  # fmt: skip
        try:
            for line in self._file.rows():
                [(table, row)] = line.items()
                if kept := menders.get(table, dict)(row):
                    yield {table: kept}
        except Refused as damage:
            self._doubts.append(damage.message)
        self._note_missing(self._header["position"] + 1)

    def _note_missing(self, before: int) -> bool:
        if is_gap := (first := self._log.found_position + 1) < before:
            self._doubts.append(
                msg("Events {first} to {last} are missing.", first=first, last=before - 1)
            )
        return is_gap

    def _event(self, row: Line) -> Line | None:
        is_after_gap = self._note_missing(int(row["position"]))
        is_sound, stream, version = self._log.follows(row), row["stream"], int(row["version"])
        named = {"position": row["position"], "kind": row["type"], "stream": stream}
        try:
            event = registry.decode(row["type"], int(row["payload_version"]), row["payload"])
        except (LedgerError, ValueError):
            event = None
        if event is None or version != self._versions.get(stream, 0) + 1:
            self._doubts.append(
                msg(
                    "Event {position} ({kind} of {stream}) is left out. Record it again: {payload}",
                    **named,
                    payload=row["payload"],
                )
            )
            return None
        if not is_sound and not is_after_gap:
            self._doubts.append(
                msg("Event {position} ({kind} of {stream}) is kept, but may be altered.", **named)
            )
        self._versions[stream] = version
        if through := erased_by(event, version):
            self._erased[stream] = through
        if digest := vars(event).get("details_digest"):
            self._awaited[stream, version] = digest
        return self._log.linked(row)

    def _details(self, row: Line) -> Line | None:
        place, sealed = (row["stream"], row["version"]), SealedDetails(row["salt"], row["details"])
        if self._awaited.get(place) != sealed.digest or place[1] <= self._erased.get(place[0], 0):
            return None
        del self._awaited[place]
        return row | {"words": sealed.words}

    def _entry(self, row: Line) -> Line:
        if not self._trail.follows(row):
            self._doubts.append(
                msg(
                    "Entry {position} of the trail was altered or removed.",
                    position=row["position"],
                )
            )
        return self._trail.linked(row)

    def note_lost_details(self, connection: Connection, actor: str) -> None:
        lost = sorted(place for place in self._awaited if place[1] > self._erased.get(place[0], 0))
        if lost:
            trail.add(connection, actor, "details-lost", self._file.path.name, places=lost)
        self._doubts += (
            msg(
                "The personal details of {stream} version {version} are altered or missing, "
                "and are left out.",
                stream=stream,
                version=version,
            )
            for stream, version in lost
        )

    def conclude(self, connection: Connection, actor: str, result: Verification) -> None:
        """The doubts join what verify found, and stay as a finding."""
        result.problems[:0] = (Problem("salvage", each) for each in dict.fromkeys(self._doubts))
        if result.problems:
            result.ok = False
            code = trail.EVENTS_LOST if result.position < self._header["position"] else "salvaged"
            found = on_lines(each.message for each in result.problems)
            trail.add_finding(connection, actor, coded(code, found))
