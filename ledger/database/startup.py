"""Creating the embedded server's data, clearing up after a kill, and launching its keeper."""

import json
import os
import pwd
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from events.errors import Unavailable
from events.messages import msg
from ledger.database import folders
from ledger.database.binaries import NEW_MAJOR_VERSION, bin_folder
from ledger.database.layout import ROLE, Layout

# The caller's locale may not be installed, and its PG* variables are not meant for this server.
ENVIRONMENT = {"PATH": os.defpath, "LC_ALL": "C", "TZ": "UTC"}

_SETTINGS = {
    "listen_addresses": "",
    "unix_socket_permissions": "0700",
    "shared_buffers": "256MB",
    "max_wal_size": "2GB",
    "log_checkpoints": "off",
    # A failed statement could put a customer's details in the log file.
    "log_min_error_statement": "panic",
    "log_error_verbosity": "terse",
}
_LONGEST_SOCKET_FOLDER = 85


def start(layout: Layout, keeper_lock: int) -> None:
    """The keeper inherits `keeper_lock`, and holds it for as long as it lives."""
    idle_seconds = os.environ.get("GAS_LEDGER_IDLE_SECONDS") or "60"
    if not (idle_seconds.isascii() and idle_seconds.isdigit()):
        raise Unavailable(
            msg(
                "GAS_LEDGER_IDLE_SECONDS must be a whole number of seconds.",
                code="invalid-idle-seconds",
            )
        )
    if not layout.has_data():
        _create_data(layout, bin_folder(layout.home, NEW_MAJOR_VERSION))
    programs = bin_folder(layout.home, (layout.data / "PG_VERSION").read_text().strip())
    server = folders.server_id()
    stop_server(layout)
    # After a restart its pid may be another program's, and PostgreSQL would refuse to start.
    layout.pid_file.unlink(missing_ok=True)
    if server is not None and layout.data.stat().st_uid != server:
        folders.hand_over(layout.data, server)
    layout.data.chmod(0o700)

    sockets = _new_socket_folder(layout)
    settings = _SETTINGS | {"unix_socket_directories": f'"{sockets}"'}
    orders = {
        "command": [
            str(programs / "postgres"),
            *("-D", str(layout.data)),
            *(f"--{name}={value}" for name, value in settings.items()),
        ],
        "user": server,
        "users_lock": str(layout.users_lock),
        "sockets": str(sockets),
        "idle_seconds": int(idle_seconds),
    }
    with layout.log.open("ab") as log:
        subprocess.run(
            [sys.executable, "-I", str(Path(__file__).with_name("keeper.py")), json.dumps(orders)],
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            cwd="/",
            env=os.environ | ENVIRONMENT | {"PGPORT": "5432"},
            pass_fds=[keeper_lock],
            start_new_session=True,
            check=False,
        )


def _create_data(layout: Layout, programs: Path) -> None:
    """Built aside and then renamed, so that a kill cannot leave half a database."""
    for abandoned in layout.home.glob("new-*"):
        shutil.rmtree(abandoned, ignore_errors=True)
    fresh = Path(tempfile.mkdtemp(prefix="new-", dir=layout.home))
    # initdb insists on a uid that has a name. The group alone lets it into the folder.
    group = folders.server_id()
    user = None if group is None else pwd.getpwnam("nobody").pw_uid
    if user is not None:
        folders.hand_over(fresh, user)
    options = f"--username={ROLE} --auth=trust --encoding=UTF8 --locale=C --locale-provider=builtin"
    done = subprocess.run(
        [programs / "initdb", "-D", fresh, *options.split(), "--builtin-locale=C.UTF-8"],
        user=user,
        group=group,
        extra_groups=None if user is None else [],
        cwd="/",
        env=ENVIRONMENT,
        capture_output=True,
        text=True,
        errors="replace",
        check=False,
    )
    if done.returncode:
        raise Unavailable(
            msg(
                "Could not create a database in {folder}:\n{stderr}",
                code="cannot-create-database",
                folder=layout.folder,
                stderr=done.stderr.strip(),
            )
        )
    fresh.rename(layout.data)


def _new_socket_folder(layout: Layout) -> Path:
    folder = layout.home / "socket"
    # A socket's path is short, and libpq splits its host at commas.
    if len(os.fsencode(folder)) > _LONGEST_SOCKET_FOLDER or set(str(folder)) & set(',"\n'):
        folder = Path(tempfile.mkdtemp(prefix="gas-ledger-", dir="/tmp"))
    else:
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(mode=0o700)
    if (server := folders.server_id()) is not None:
        folders.hand_over(folder, server)
    return folder


def stop_server(layout: Layout) -> bool:
    """Stop the process in the pid file, but only if it really is this folder's server."""
    pid, stopped = layout.pid_line(1) or "", False
    with suppress(psutil.Error, ValueError):
        process = psutil.Process(int(pid))
        if process.name() == "postgres" and str(layout.data) in process.cmdline():
            process.send_signal(signal.SIGINT)
            stopped = True
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.02)
    return stopped
