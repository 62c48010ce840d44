"""The files of an embedded ledger."""

from pathlib import Path

from events.errors import Unavailable
from events.messages import msg

ROLE = "ledger"


class Layout:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.home = folder / "gas-ledger.pg"
        self.data = self.home / "data"
        self.pid_file = self.data / "postmaster.pid"
        self.log = self.home / "server.log"
        self.users_lock = self.home / "users.lock"
        self.start_lock = self.home / "start.lock"
        self.keeper_lock = self.home / "keeper.lock"

    def has_data(self) -> bool:
        try:
            return self.data.is_dir()
        except OSError as error:
            raise Unavailable(
                msg(
                    "Cannot open the ledger in {folder}: {error}",
                    code="folder-unreadable",
                    folder=self.folder,
                    error=str(error),
                )
            ) from error

    def pid_line(self, number: int) -> str | None:
        try:
            return self.pid_file.read_text(errors="replace").splitlines()[number - 1] or None
        except (FileNotFoundError, IndexError):
            return None

    def socket_folder(self) -> str | None:
        return self.pid_line(5)
