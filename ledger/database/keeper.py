"""A detached process that runs the embedded server, and stops it once nobody has used it.

It is started as a script, and imports only the standard library so as to stay small.
"""

import ctypes
import fcntl
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

_PR_SET_PDEATHSIG = 1


def _stop_with_keeper() -> None:
    """Should the keeper be killed, the server must not be left running."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGINT)


def _wait_until_unused(server: "subprocess.Popen[bytes]", users: Path, idle_seconds: int) -> None:
    """Returns holding the lock, so that no command connects to a server that is stopping."""
    lock = os.open(users, os.O_RDONLY)
    last_touched, last_used = 0, time.monotonic()
    while server.poll() is None and os.fstat(lock).st_nlink:
        touched = os.fstat(lock).st_mtime_ns
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            last_used = time.monotonic()
        else:
            if touched != last_touched:
                last_touched, last_used = touched, time.monotonic()
            if time.monotonic() - last_used >= idle_seconds:
                return
            fcntl.flock(lock, fcntl.LOCK_UN)
        time.sleep(0.2)


def keep(
    command: list[str], user: int | None, users_lock: str, sockets: str, idle_seconds: int
) -> None:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    server = subprocess.Popen(
        command,
        user=user,
        group=user,
        extra_groups=None if user is None else [],
        preexec_fn=_stop_with_keeper,
    )
    try:
        _wait_until_unused(server, Path(users_lock), idle_seconds)
    finally:
        server.send_signal(signal.SIGINT)
        server.wait()
        shutil.rmtree(sockets, ignore_errors=True)


if __name__ == "__main__" and os.fork() == 0:
    keep(**json.loads(sys.argv[1]))
