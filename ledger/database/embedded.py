"""The embedded server: started on demand, and shared by every command that uses its folder."""

import fcntl
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psycopg

from events.errors import Refused, Unavailable
from events.messages import msg
from ledger.database import folders
from ledger.database.layout import ROLE, Layout
from ledger.database.waiting import LimitedConnection

_START_SECONDS = 300
_START_ATTEMPTS = 8


def _lock(path: Path, mode: int) -> int | None:
    """A descriptor that holds the lock until it is closed, or None if another has it."""
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o600)
    try:
        fcntl.flock(descriptor, mode)
    except BlockingIOError:
        os.close(descriptor)
        return None
    return descriptor


@contextmanager
def _locked(path: Path, mode: int) -> Iterator[int | None]:
    descriptor = _lock(path, mode)
    try:
        yield descriptor
    finally:
        if descriptor is not None:
            os.close(descriptor)


class EmbeddedServer:
    def __init__(self, folder: Path) -> None:
        self._layout = Layout(folder)
        with self._explained():
            folders.prepare(folder, self._layout.home)
            # While any command holds this, the keeper leaves the server running.
            self._in_use = _lock(self._layout.users_lock, fcntl.LOCK_SH)
            self._layout.users_lock.touch()

    def close(self) -> None:
        if self._in_use is not None:
            os.close(self._in_use)
            self._in_use = None

    def connect(self) -> LimitedConnection:
        layout, give_up = self._layout, time.monotonic() + _START_SECONDS
        starts, failure = 0, ""
        # One command at a time looks and starts, or two could each start a server.
        with self._explained(), _locked(layout.start_lock, fcntl.LOCK_EX):
            while time.monotonic() < give_up:
                with _locked(layout.keeper_lock, fcntl.LOCK_EX | fcntl.LOCK_NB) as no_keeper:
                    if no_keeper is not None:
                        if starts == _START_ATTEMPTS:
                            break
                        from ledger.database.startup import start

                        # Sessions of a killed server take a moment to notice and leave.
                        time.sleep(starts * 0.2)
                        start(layout, keeper_lock=no_keeper)
                        starts += 1
                if socket_folder := layout.socket_folder():
                    try:
                        return LimitedConnection.connect(
                            host=socket_folder,
                            port=5432,
                            user=ROLE,
                            dbname="postgres",
                            connect_timeout=10,
                        )
                    except psycopg.OperationalError as error:
                        failure = str(error)
                time.sleep(0.02)
        last_lines = "\n".join(layout.log.read_text(errors="replace").splitlines()[-5:])
        raise Unavailable(
            msg(
                "The embedded server did not start. {failure}\nThe end of {log}:\n{last_lines}",
                code="server-did-not-start",
                failure=failure,
                log=layout.log,
                last_lines=last_lines,
            )
        )

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise Unavailable(
                msg(
                    "Cannot use {folder} for a ledger: {error}",
                    code="folder-unusable",
                    folder=self._layout.folder,
                    error=str(error),
                )
            ) from error


def stop(folder: Path) -> bool:
    """Stop the server now instead of when it is idle. False if it was not running."""
    from ledger.database.startup import stop_server

    layout = Layout(folder)
    if not layout.has_data():
        return False
    # The keeper takes this lock for an instant now and then, so one try proves nothing.
    for _ in range(5):
        with _locked(layout.users_lock, fcntl.LOCK_EX | fcntl.LOCK_NB) as unused:
            if unused is not None:
                was_running = stop_server(layout)
                with _locked(layout.keeper_lock, fcntl.LOCK_EX):
                    return was_running
        time.sleep(0.1)
    raise Refused(
        msg("Another command is using the ledger in {folder}.", code="ledger-in-use", folder=folder)
    )
