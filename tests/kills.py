"""Kills work at random moments, and checks what is left: `python -m kills [KILLS [SEED]]`.

Each round copies a ledger, forks a process to work on it, and sends that SIGKILL at a moment drawn
evenly from the time that the work takes. A round whose process had already finished is checked
too, but not counted.
"""

import gzip
import itertools
import json
import logging
import os
import random
import signal
import sys
import time
import traceback
from collections import Counter
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch
from urllib.parse import quote

import psycopg
from books import RELEASED, Books, plain
from databases import Server
from released.story import load_tables

from ledger import Ledger
from ledger.billing import chunks
from ledger.database import embedded
from ledger.database.layout import Layout

ACCOUNTS, TODAY = 60, "2026-11-11"
EARLIER = json.loads(gzip.decompress((RELEASED / "faults/0001.json.gz").read_bytes()))


def payment(yen):
    return {
        "do": "pay",
        "account": f"{yen % ACCOUNTS:05}",
        "on": TODAY,
        "amount": yen,
        "key": str(yen),
    }


def paid(books):
    return sorted(each.amount for each in books.ledger.audit.search(kind="payments"))


class Recording:
    template, today = "crowd", TODAY
    BATCHES = ([1], [2], [3], range(10, 70), [4], [5])

    def work(self, books, acknowledge):
        for number, batch in enumerate(self.BATCHES, start=1):
            books.record(map(payment, batch))
            acknowledge(number)

    def check(self, url, acknowledged):
        """All that was acknowledged is there, and the one under way is whole or absent."""
        with closing(Books(url)) as books:
            possible = (self.BATCHES[:count] for count in (acknowledged, acknowledged + 1))
            assert paid(books) in [sorted(itertools.chain(*each)) for each in possible]


class Billing:
    template, today = "crowd", TODAY

    def work(self, books, acknowledge):
        with patch.object(chunks, "CHUNK", 10):
            books.ledger.bill(progress=lambda done, _: acknowledge(done))

    def check(self, url, acknowledged):
        with closing(Books(url)) as books:
            assert len(list(books.ledger.bills())) >= acknowledged


class Backup:
    template, today = "crowd", TODAY

    def __init__(self, server, folder):
        self._server, self._file = server, folder / "kept.backup"

    def prepare(self, books):
        self._file.unlink(missing_ok=True)
        self._before = books.ledger.backup(self._file).position
        books.record([payment(1)])

    def work(self, books, acknowledge):
        books.ledger.backup(self._file)
        acknowledge(1)

    def check(self, url, acknowledged):
        """The file is the earlier backup or the new one, and restores."""
        restored = Ledger.restore(self._file, self._server.create("template0", "restored"))
        self._server.run("DROP DATABASE restored WITH (FORCE)")
        assert restored.position in {self._before + 2, *[self._before] * (not acknowledged)}


class Upgrade:
    template, today = "earlier", EARLIER["today"]

    def work(self, books, acknowledge):
        acknowledge(1)  # Opening it was the work.

    def check(self, url, acknowledged):
        with psycopg.connect(url) as connection:
            whole = (
                "SELECT version_num, to_regclass('trail') IS NOT NULL FROM ledger_schema_version"
            )
            found = connection.execute(whole).fetchone()
        assert found in {("0002", True), *[("0001", False)] * (not acknowledged)}


def _in_a_process(kind, url, kill_after):
    """Gives whether it was killed, the last that it acknowledged, and how long it lived."""
    reading, writing = os.pipe()
    began = time.monotonic()
    if not (child := os.fork()):
        try:
            kind.work(Books(url).at(kind.today), lambda count: os.write(writing, b"%d " % count))
        except BaseException:
            traceback.print_exc()
            os._exit(1)
        os._exit(0)
    os.close(writing)
    if kill_after is not None:
        time.sleep(kill_after)
        os.kill(child, signal.SIGKILL)
    ending = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    assert ending in (0, -signal.SIGKILL)
    with os.fdopen(reading) as said:
        return bool(ending), int([0, *said.read().split()][-1]), time.monotonic() - began


def _round(server, kind, kill_after):
    url = server.create(kind.template, "round")
    if isinstance(kind, Backup):
        with closing(Books(url).at(kind.today)) as books:
            kind.prepare(books)
    was_killed, acknowledged, seconds = _in_a_process(kind, url, kill_after)
    kind.check(url, acknowledged)
    with closing(Books(url).at(kind.today)) as books:
        kind.work(books, lambda _: None)
        books.bill()  # It verifies too.
        end = plain(list(books.ledger.bills())), books.journal(), paid(books)
    server.run("DROP DATABASE round WITH (FORCE)")
    return was_killed, seconds, end


def kill(server, folder, wanted, seed):
    """Giving the same work again must end as if nothing had been killed."""
    with closing(Books(server.create("five_retailers", "crowd"))) as books:
        books.crowd(ACCOUNTS)
    load_tables(EARLIER["tables"], "0001", server.create("template0", "earlier"))
    kinds, draw, killed = (
        [Recording(), Billing(), Backup(server, folder), Upgrade()],
        random.Random(seed),
        Counter(),
    )
    for index, kind in enumerate(kinds):
        _round(server, kind, None)  # The first also imports what the work needs.
        _, seconds, undisturbed = _round(server, kind, None)
        name = type(kind).__name__.lower()
        while killed[name] < len(range(index, wanted, len(kinds))):
            was_killed, _, end = _round(server, kind, moment := draw.uniform(0, seconds))
            assert end == undisturbed, f"{name}, killed after {moment:.3f} s"
            killed[name] += was_killed
        print(f"{name}: {killed[name]} kills, and nothing lost or doubled", flush=True)
    return killed


def main(wanted=1000, seed=0):
    logging.disable(logging.WARNING)  # Each upgrade announces itself.
    with TemporaryDirectory(prefix="gl-kills-") as name:
        (folder := Path(name).resolve()).chmod(0o711)
        try:
            with closing(embedded.EmbeddedServer(folder)) as own:
                own.connect().close()
                sockets = quote(Layout(folder).socket_folder(), safe="")
                kill(Server(f"postgresql://ledger@{sockets}/{{}}"), folder, wanted, seed)
        finally:
            embedded.stop(folder)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
