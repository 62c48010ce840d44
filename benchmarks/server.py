"""One durable server for a whole benchmark, and fresh copies of a ledger on it."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import quote

import psycopg

from ledger.database import embedded
from ledger.database.layout import Layout


class Server:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._host = quote(Layout(folder).socket_folder() or "", safe="")

    def url(self, name: str) -> str:
        return f"postgresql://ledger@{self._host}/{name}"

    def create(self, name: str) -> str:
        sql(self.url("postgres"), f"CREATE DATABASE {name}")
        return self.url(name)

    @contextmanager
    def copy_of(self, url: str) -> Iterator[str]:
        """Vacuumed and checkpointed, as a ledger is between one day's work and the next."""
        admin, source = self.url("postgres"), url.rpartition("/")[2]
        sql(url, "VACUUM ANALYZE")
        sql(admin, f"CREATE DATABASE trial TEMPLATE {source} STRATEGY FILE_COPY")
        try:
            yield self.url("trial")
        finally:
            sql(admin, "DROP DATABASE trial WITH (FORCE)")


@contextmanager
def started() -> Iterator[Server]:
    with TemporaryDirectory(prefix="gas-ledger-bench-") as name:
        folder = Path(name).resolve()
        try:
            with closing(embedded.EmbeddedServer(folder)) as server:
                server.connect().close()
                yield Server(folder)
        finally:
            embedded.stop(folder)


def sql(url: str, statement: str) -> Any:
    with psycopg.connect(url, autocommit=True) as connection:
        cursor = connection.execute(statement.encode())
        return cursor.fetchall()[0][0] if cursor.description else None


def start_command(url: str, today: date, *arguments: object) -> "subprocess.Popen[bytes]":
    env = os.environ | {"GAS_LEDGER_DB": url, "GAS_LEDGER_TODAY": str(today)}
    line = [sys.executable, "-m", "ledger", *map(str, arguments)]
    return subprocess.Popen(line, env=env, stdout=subprocess.DEVNULL)


def command(url: str, today: date, *arguments: object) -> tuple[float, int]:
    """The seconds that a command takes, start-up included, and its peak memory in MB (Linux)."""
    began, peak_kb = time.perf_counter(), 0
    with start_command(url, today, *arguments) as process:
        status = Path(f"/proc/{process.pid}/status")
        while process.poll() is None:
            # Not ru_maxrss, which starts from the peak of the process that forked it.
            peaks = [line.split()[1] for line in status.read_text().splitlines() if "VmHWM" in line]
            peak_kb = int(peaks[0]) if peaks else peak_kb
            time.sleep(0.02)
    assert process.returncode == 0, arguments
    return time.perf_counter() - began, peak_kb // 1024
