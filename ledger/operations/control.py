"""`Ledger.operations`: what an operator does about an alarm."""

from sqlalchemy import func, select

from events.errors import NotFound
from events.messages import msg
from events.store import log, trail
from events.store.tables import log_head
from events.store.trail import Finding as Finding
from events.store.trail import TrailEntry as TrailEntry
from events.values import Value
from ledger.audit.rebuild import forget_future_holds
from ledger.backup.file import BackupFile
from ledger.backup.restoring import mend_details
from ledger.commands.base import Reason
from ledger.commands.parsing import parse
from ledger.operations.metrics import metrics
from ledger.session import PathLike, Session
from scheduler import history


class _Explained(Value):
    reason: Reason


class Operations:
    def __init__(self, session: Session) -> None:
        self._session, self._database = session, session.database

    def findings(self) -> list[Finding]:
        """Those that nobody has acknowledged."""
        with self._database.transaction() as connection:
            return trail.open_findings(connection)

    def acknowledge(self, finding: int, reason: str) -> None:
        reason = parse(_Explained, {"reason": reason}).reason
        with self._database.transaction() as connection:
            if all(each.id != finding for each in trail.open_findings(connection)):
                raise NotFound(
                    msg("There is no open finding {id}.", code="unknown-finding", id=finding)
                )
            trail.add(connection, self._session.actor, "acknowledged", finding, reason=reason)

    def trail(self) -> list[TrailEntry]:
        with self._database.transaction() as connection:
            return list(trail.entries(connection))

    def accept_clock(self, reason: str) -> None:
        """Takes the server's time as right, and later times in the ledger as wrong.

        Only a person can tell a clock that was ahead from one that is behind now.
        """
        reason = parse(_Explained, {"reason": reason}).reason
        with self._database.transaction() as connection:
            forget_future_holds(connection)
            history.forget_future_runs(connection)
            log.take_head(connection)
            position, last, _, now = connection.execute(select(log_head, func.now())).one()
            if last > now:
                trail.add(
                    connection, self._session.actor, "clock", position, was=last, reason=reason
                )

    def mend_details(self, backup: PathLike, *, key: PathLike | None = None) -> int:
        """Puts back altered or missing personal details from a backup. Gives how many."""
        file = BackupFile.at(backup, key)
        file.header()
        with self._database.transaction() as connection:
            return mend_details(connection, file, self._session.actor)

    def metrics(self) -> bytes:
        """In Prometheus's text format."""
        return metrics(self._session)
