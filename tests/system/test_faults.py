"""Real processes against one server over loopback TCP, and what can go wrong between them."""

import json
import select
import socket
import threading
from contextlib import closing, contextmanager, suppress

import psutil
import pytest
from books import Books, wait_for

from ledger import Ledger, Unavailable
from ledger.database.layout import Layout

pytestmark = pytest.mark.slow

ACCOUNTS = 3000
PAY = ("pay", "00001", "500", "--key", "slip")


@pytest.fixture
def books(books_over_tcp):
    return books_over_tcp.crowd(ACCOUNTS)


def check(books, acknowledged):
    """A further run finishes the work. Then no fact is lost, and nothing is doubled."""
    books.ledger.bill()
    bills = list(books.ledger.bills())
    assert [(bill.account, bill.kind) for bill in bills] == [
        (f"{n:05}", "gas") for n in range(ACCOUNTS)
    ]
    assert len({bill.number for bill in bills}) == ACCOUNTS
    assert [each.amount for each in books.ledger.audit.search(kind="payments")] == acknowledged
    books.verify()


def result_of(process):
    output, errors = process.communicate(timeout=120)
    assert process.returncode == 0, errors
    return json.loads(output)


def test_workers_share_one_run(books):
    with books.process("bill", "--workers", 2, "--json") as run:
        with books.log_held():
            books.wait_for_writers(2)
        assert result_of(run).items() >= {"issued": ACCOUNTS, "failed_workers": 0}.items()
    check(books, [])


def test_separate_runs_share_the_work_while_staff_record_payments(books):
    with books.process("bill", "--json") as first, books.process("bill", "--json") as second:
        with books.log_held():
            books.wait_for_writers(2)
        paid = []
        while first.poll() is None or second.poll() is None:
            if select.select([first.stdout, second.stdout], [], [], 0)[0] and paid:
                break
            paid.append(len(paid) + 1)
            books.pay("2026-11-11", paid[-1], f"{paid[-1] * 397 % ACCOUNTS:05}")
        issued = [result_of(each)["issued"] for each in (first, second)]
    assert (sum(issued), min(issued) > 0) == (ACCOUNTS, True)
    check(books, paid)


def test_a_worker_killed_mid_chunk_leaves_its_accounts_to_the_others(books):
    with books.process("bill", "--workers", 2, "--json") as run:
        with books.log_held():
            books.wait_for_writers(2)
            psutil.Process(run.pid).children()[0].kill()
        assert result_of(run).items() >= {"issued": ACCOUNTS, "failed_workers": 1}.items()
    check(books, [])


def test_a_killed_run_leaves_no_worker_behind_and_shows_as_interrupted(books):
    with books.process("bill", "--workers", 2) as run, books.log_held():
        books.wait_for_writers(2)
        workers = psutil.Process(run.pid).children()
        assert books.ledger.runs("bill")[0].outcome == "running"
        run.kill()

    def gone(worker):
        with suppress(psutil.NoSuchProcess):
            return worker.status() == psutil.STATUS_ZOMBIE
        return True

    wait_for(lambda: all(map(gone, workers)))
    assert "The last bill run was interrupted." in books.ledger.status().attention
    check(books, [])


def test_dropped_connections(books):
    books.pay("2026-11-11", 7, "00002")
    with books.process(*PAY) as paying, books.process("bill") as run, books.log_held():
        wait_for(lambda: len(books.sessions("wait_event_type = 'Lock'")) == 2)
        books.sql(
            "SELECT pg_terminate_backend(pid) FROM unnest(%s) pid",
            books.sessions("wait_event_type = 'Lock'"),
        )
        errors = [each.communicate(timeout=60)[1] for each in (paying, run)]
    assert (paying.returncode, run.returncode) == (1, 1)
    assert ["Traceback" in text for text in errors] == [False, False]
    assert books.ledger.runs("bill")[0].outcome == "failed"
    assert books.command(*PAY).returncode == 0
    check(books, [7, 500])


def test_the_server_killed_mid_commit(folder):
    with Ledger(folder, today=Books.FAR_AHEAD, create=True) as ledger:
        ledger.add_retailers(
            "tochigi-gas", "tatebayashi-gas", "niigata-minami", "tokyo-gas", "sakata-gas"
        )
        with closing(Books(str(folder))) as books:
            books.crowd(ACCOUNTS).pay("2026-11-11", 7, "00002")
            books.sql("""
                CREATE FUNCTION linger() RETURNS trigger LANGUAGE plpgsql
                    AS 'BEGIN PERFORM pg_sleep(60); RETURN NULL; END';
                CREATE CONSTRAINT TRIGGER second_chunk AFTER INSERT ON invoice INITIALLY DEFERRED
                    FOR EACH ROW WHEN (NEW.account = '01500') EXECUTE FUNCTION linger()""")
            with books.process("bill") as run:
                wait_for(lambda: books.sessions("wait_event = 'PgSleep' AND query = 'COMMIT'"))
                server = psutil.Process(int(Layout(folder).pid_line(1)))
                for process in [server, *server.children()]:
                    with suppress(psutil.NoSuchProcess):
                        process.kill()
                assert run.wait(60) == 1
            assert len(list(books.ledger.bills())) == 1000
            books.sql("DROP TRIGGER second_chunk ON invoice")
            check(books, [7])


@contextmanager
def losing_the_reply_to_a_commit(server_port):
    """A relay to the test's own server. It delivers a write's COMMIT, and then hangs up."""
    listener = socket.create_server(("127.0.0.1", 0))

    def relay(client):
        with client, socket.create_connection(("127.0.0.1", server_port)) as server:
            wrote = committed = False
            while data := (ready := select.select([client, server], [], [])[0][0]).recv(1 << 16):
                if ready is server and committed:
                    return
                (server if ready is client else client).sendall(data)
                wrote |= b'COPY "event_log"' in data
                committed |= wrote and b"COMMIT" in data

    def accept():
        with suppress(OSError):
            while True:
                threading.Thread(target=relay, args=[listener.accept()[0]], daemon=True).start()

    threading.Thread(target=accept, daemon=True).start()
    with listener:
        yield listener.getsockname()[1]
        listener.shutdown(socket.SHUT_RDWR)


def test_a_commit_whose_reply_is_lost(books, external_server):
    payment = {"do": "pay", "account": "00001", "on": "2026-11-11", "amount": 500}
    with losing_the_reply_to_a_commit(external_server.port) as port:
        url = books.url.replace(f":{external_server.port}/", f":{port}/")
        with Ledger(url, today=books.ledger.today) as unlucky:
            for attempt in (lambda: unlucky.record([payment]), unlucky.bill):
                with pytest.raises(Unavailable, match="give the same command again"):
                    attempt()
    assert len(list(books.ledger.bills())) == 1000
    assert books.ledger.record([payment])[0].outcome == "duplicate"
    check(books, [500])
