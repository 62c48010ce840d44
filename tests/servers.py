"""PostgreSQL servers and poolers of a test's own."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest
from books import wait_for

from ledger.database.binaries import bin_folder

USER = "nobody" if os.geteuid() == 0 else None


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def own_folder(scratch):
    folder = Path(tempfile.mkdtemp(dir=scratch))
    if USER:
        shutil.chown(folder, USER)
    return folder


class Postgres:
    """`on_host` is a command that runs another in a network namespace."""

    def __init__(self, scratch, address="127.0.0.1", on_host=()):
        self.folder, self.address, self.port = own_folder(scratch), address, free_port()
        (home := scratch / "programs").mkdir(exist_ok=True)
        home.chmod(0o755)
        self._programs = Path(os.environ.get("GAS_LEDGER_TEST_PG_BIN") or bin_folder(home, "16"))
        self._on_host = on_host
        self.url = f"postgresql://clerk@{address}:{self.port}/postgres"
        self.by_socket = f"postgresql://clerk@/postgres?host={self.folder}&port={self.port}"

    def run(self, program, *arguments):
        as_user = ["setpriv", "--reuid", USER, "--regid", "65534", "--clear-groups"] * bool(USER)
        command = [self._programs / program, "-D", self.folder / "data", *arguments]
        subprocess.run(
            [*self._on_host, *as_user, *command], cwd="/", check=True, capture_output=True,
            env={"PATH": os.environ["PATH"], "LC_ALL": "C"},
        )  # fmt: skip

    @contextmanager
    def running(self, *, following=None):
        if following:
            self.run("pg_basebackup", "-d", following.url, "-R", "--checkpoint=fast", "--no-sync")
        else:
            self.run("initdb", "-U", "clerk", "-E", "UTF8", "-A", "trust", "--no-sync")
            with (self.folder / "data/pg_hba.conf").open("a") as rules:
                rules.write("host all all samenet trust\nhost replication all samenet trust\n")
        options = f"-p {self.port} -h {self.address} -k {self.folder}"
        self.run("pg_ctl", "start", "-w", "-l", self.folder / "log", "-o", options)
        try:
            yield self
        finally:
            self.stop()

    def stop(self):
        if (self.folder / "data/postmaster.pid").exists():
            self.run("pg_ctl", "stop", "-w", "-m", "immediate")


@contextmanager
def pgbouncer(scratch, server_port, mode):
    """Gives its port."""
    if not (program := shutil.which("pgbouncer", path=f"{os.environ['PATH']}:/usr/sbin")):
        pytest.skip("PgBouncer is not installed.")
    folder, port = own_folder(scratch), free_port()
    (folder / "users").write_text('"clerk" "s3cret"\n')
    (folder / "ini").write_text(
        f"[databases]\n* = host=127.0.0.1 port={server_port}\n[pgbouncer]\n"
        f"listen_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\npool_mode = {mode}\n"
        f"auth_type = plain\nauth_file = {folder}/users\n"
    )

    def is_listening():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with subprocess.Popen([program, "-q", folder / "ini"], user=USER) as process:
        try:
            wait_for(is_listening)
            yield port
        finally:
            process.kill()
