"""Worker processes. PostgreSQL's row locks share out the work; they only report back here."""

import os
import pickle
import selectors
import signal
import subprocess
import sys
from base64 import b64decode, b64encode
from collections.abc import Iterator
from contextlib import ExitStack, closing
from datetime import datetime

from msgspec import Struct, json

from events.errors import LedgerError
from events.messages import msg
from events.store.log import Origin
from ledger.billing import due
from ledger.billing.chunks import sweep
from ledger.billing.report import BillRun
from ledger.database.connection import Database
from ledger.database.location import locate
from ledger.gc_tuning import collect_less_often


class Orders(Struct):
    location: str
    origin: Origin
    run_started: datetime


def in_workers(orders: Orders, count: int) -> Iterator[BillRun]:
    """Each chunk as it is committed, and one more result for each worker that fails."""
    with ExitStack() as stack, selectors.DefaultSelector() as selector:
        for _ in range(count):
            command = [sys.executable, "-P", "-m", __name__]
            worker = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
            stack.enter_context(worker)
            assert worker.stdin and worker.stdout
            # Not as arguments, where any user could read the password in a URL.
            with worker.stdin:
                worker.stdin.write(json.encode(orders))
            selector.register(worker.stdout, selectors.EVENT_READ, (worker, bytearray()))
        while selector.get_map():
            for key, _ in selector.select():
                worker, unread = key.data
                if received := os.read(key.fd, 1 << 20):
                    *lines, unread[:] = (unread + received).split(b"\n")
                    yield from (pickle.loads(b64decode(line)) for line in lines)
                else:
                    selector.unregister(key.fileobj)
                    if worker.wait():
                        yield BillRun(failed_workers=1)


def _work(orders: Orders) -> None:
    which = due.has_work(orders.origin.today, orders.run_started)
    with closing(Database(locate(orders.location))) as database:
        for chunk in sweep(database, orders.origin, which, "skip-locked"):
            # Not JSON, which would keep only the English of a reason to hold.
            sys.stdout.buffer.write(b64encode(pickle.dumps(chunk)) + b"\n")
            sys.stdout.buffer.flush()


if __name__ == "__main__":
    collect_less_often()
    # When the run has stopped or died, the next report ends this worker between two chunks.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        _work(json.decode(sys.stdin.buffer.read(), type=Orders))
    except BrokenPipeError:
        os._exit(0)
    except LedgerError as error:
        sys.exit(msg("A worker failed: {error}", error=error.message))
