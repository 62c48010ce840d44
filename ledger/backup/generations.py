"""The scheduler's folder of backups and saved heads."""

import time
from contextlib import closing
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from events.errors import Refused
from events.messages import msg
from ledger.audit.chain import save_anchor
from ledger.backup import encryption
from ledger.backup.file import BackupFile
from ledger.backup.restoring import restore
from ledger.backup.writing import backup, is_of_this_log
from ledger.clock import JAPAN
from ledger.database import embedded
from ledger.database.connection import Database
from ledger.progress import Progress
from scheduler import history

PROOF = "prove-restore"
_NAMED = "gas-ledger-[0-9]*T[0-9]*"
_ABANDONED_AFTER_SECONDS = 86_400


@dataclass(frozen=True)
class Generations:
    folder: Path
    keep: int
    key: Path | None

    def check(self) -> None:
        """It is never made, as that would hide a disk that is not mounted."""
        if not self.folder.is_dir():
            raise Refused(
                msg(
                    "There is no folder {path} for backups.",
                    code="no-backup-folder",
                    path=self.folder,
                )
            )
        if self.key:
            encryption.read_keys(self.key)

    def _files(self, suffix: str) -> list[Path]:
        """Oldest first."""
        return sorted(self.folder.glob(_NAMED + suffix))

    def latest_head(self) -> list[Path]:
        return self._files(".head")[-1:]

    def take(self, database: Database, progress: Progress) -> None:
        self.check()
        for left in self.folder.glob(".gas-ledger-*"):  # By a process that was killed.
            if left.stat().st_mtime < time.time() - _ABANDONED_AFTER_SECONDS:
                left.unlink()
        new = self.folder / f"gas-ledger-{datetime.now(JAPAN):%Y%m%dT%H%M%S}.backup"
        save_anchor(new.with_suffix(".head"), backup(database, BackupFile(new, self.key), progress))
        # One of another log, or with events that this one has lost, may be all there is of them.
        with database.transaction() as connection:
            earlier = [
                path
                for path in self._files(".backup")
                if path != new and is_of_this_log(connection, BackupFile(path, self.key))
            ]
        for path in earlier[::-1][self.keep - 1 :]:
            path.unlink()

    def prove(self, database: Database, progress: Progress) -> None:
        """Restores the latest into an embedded server of its own, which is then deleted."""
        with history.recorded_run(database.session, PROOF) as run:
            if not (files := self._files(".backup")):
                raise Refused(
                    msg("There is no backup in {path}.", code="no-backup", path=self.folder)
                )
            with TemporaryDirectory(prefix="gas-ledger-proof-") as name:
                place = Path(name)
                place.chmod(0o711)  # Under root, the server is another user.
                try:
                    with closing(Database(place, create=True)) as trial:
                        result = restore(trial, BackupFile(files[-1], self.key), progress)
                finally:
                    embedded.stop(place)
            run.summary = {"position": result.position, "file": str(files[-1])}
