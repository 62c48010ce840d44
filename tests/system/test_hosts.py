"""A primary, a synchronous standby and two hosts that bill, each in a network namespace.

The namespaces are the test's own, joined only to each other. The test itself stays outside, and
reaches the servers by their sockets.
"""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import ExitStack, closing, contextmanager

import psycopg
import pytest
from books import Books, wait_for
from servers import Postgres

from ledger import Ledger, bundled

pytestmark = pytest.mark.slow

ACCOUNTS, TODAY = 1200, "2026-12-11"
HOSTS = {"primary": "192.0.2.1", "standby": "192.0.2.2", "east": "192.0.2.3", "west": "192.0.2.4"}


class Network:
    def __init__(self, stack):
        self._stack, self._prefix = stack, f"gas-ledger-{os.getpid()}-"
        self._add("switch")
        self._ip("switch", "link add name lan up type bridge")
        for host, address in HOSTS.items():
            self._add(host)
            self._ip(
                "switch",
                f"link add name {host} type veth peer name eth0 netns {self._prefix}{host}",
            )
            self._ip("switch", f"link set dev {host} master lan up")
            self._ip(host, f"address add {address}/24 dev eth0")
            self._ip(host, "link set dev eth0 up")

    def _add(self, host):
        subprocess.run(["ip", "netns", "add", self._prefix + host], check=True, capture_output=True)
        self._stack.callback(subprocess.run, ["ip", "netns", "delete", self._prefix + host])

    def _ip(self, host, line):
        subprocess.run(
            ["ip", "-n", self._prefix + host, *line.split()], check=True, capture_output=True
        )

    def on(self, host):
        return ["ip", "netns", "exec", self._prefix + host]

    def cut_off(self, host):
        """Its cable stays in, so packets are lost and nobody is told."""
        self._ip("switch", f"link set dev {host} nomaster")

    def rejoin(self, host):
        self._ip("switch", f"link set dev {host} master lan")


@pytest.fixture
def network():
    if not shutil.which("ip"):
        pytest.skip("Network namespaces cannot be made here: iproute2 is not installed.")
    with ExitStack() as stack:
        try:
            made = Network(stack)
            subprocess.run([*made.on("east"), "true"], check=True, capture_output=True)
        except subprocess.CalledProcessError as refusal:
            pytest.skip(f"Network namespaces cannot be made here: {refusal.stderr.decode()}")
        yield made


@contextmanager
def started(command, **options):
    """With its workers."""
    with subprocess.Popen(command, start_new_session=True, **options) as process:
        try:
            yield process
        finally:
            os.killpg(process.pid, signal.SIGKILL)


def test_billing_goes_on_through_a_partition_and_a_vanishing_primary(network, scratch, tmp_path):
    primary, standby = (Postgres(scratch, HOSTS[h], network.on(h)) for h in ("primary", "standby"))
    both = ",".join(f"{each.address}:{each.port}" for each in (primary, standby))
    url = f"postgresql://clerk@{both}/postgres?target_session_attrs=read-write"
    env = os.environ | {"GAS_LEDGER_DB": url, "GAS_LEDGER_TODAY": TODAY}

    def on(host, *line):
        return [*network.on(host), sys.executable, "-m", "ledger", *map(str, line)]

    def is_paid(host, yen, **more):
        line = on(host, "pay", "00001", yen, "--key", f"slip-{yen}")
        return not subprocess.run(line, env=env | more, capture_output=True, timeout=90).returncode

    def issued(books):
        return books.sql("SELECT count(*) FROM invoice")[0][0]

    def leader_at_work(books):
        books.sql("UPDATE job_run SET started_at = started_at - interval '1 day'")
        writer, _ = books.wait_for_writers(2)
        [(address,)] = books.sql(
            "SELECT host(client_addr) FROM pg_stat_activity WHERE pid = %s", writer
        )
        return next(host for host in HOSTS if HOSTS[host] == address)

    with ExitStack() as stack:
        stack.enter_context(primary.running())
        with Ledger(primary.by_socket, today=Books.FAR_AHEAD, create=True) as ledger:
            ledger.add_retailers(*bundled.retailer_ids())
        books = stack.enter_context(closing(Books(primary.by_socket))).crowd(ACCOUNTS).at(TODAY)
        stack.enter_context(standby.running(following=primary))
        with psycopg.connect(primary.by_socket, autocommit=True) as connection:
            connection.execute("ALTER SYSTEM SET synchronous_standby_names = '*'")
            connection.execute("SELECT pg_reload_conf()")
        wait_for(lambda: books.sql("SELECT 1 FROM pg_stat_replication WHERE sync_state = 'sync'"))
        assert is_paid("east", 1) and is_paid("west", 2)

        # The leader's host is cut off while both its workers are in the middle of a chunk.
        schedule = ("schedule", "--workers", 2, "--checks-at=off", "--verify-at=off")
        with books.log_held():
            for host in ("east", "west"):
                log = stack.enter_context((tmp_path / f"{host}.log").open("w"))
                stack.enter_context(started(on(host, *schedule), env=env, stderr=log))
            network.cut_off(first := leader_at_work(books))
        wait_for(lambda: issued(books))  # It gives up after a minute.
        wait_for(lambda: books.ledger.runs("bill")[0].outcome == "ok")
        assert issued(books) == ACCOUNTS
        network.rejoin(first)
        assert is_paid(first, 3)

        # The primary vanishes in the middle of the next month's run.
        books.record(
            {"do": "read", "account": f"{n:05}", "on": "2026-12-10", "reading": n % 300 + 10}
            for n in range(ACCOUNTS)
        )
        assert books.invoke("verify", "--save-head", tmp_path / "head").exit_code == 0
        with books.log_held():
            leader_at_work(books)
            network.cut_off("primary")
        standby.run("pg_ctl", "promote", "-w")
        promoted = stack.enter_context(closing(Books(standby.by_socket))).at(TODAY)
        # Someone who can still reach the old one is not told that anything was recorded.
        alone = {"GAS_LEDGER_DB": primary.by_socket, "GAS_LEDGER_WAIT_SECONDS": "1"}
        assert not is_paid("primary", 4, **alone)
        wait_for(lambda: issued(promoted) > ACCOUNTS)
        primary.stop()
        assert is_paid("west", 4)
        wait_for(lambda: issued(promoted) >= 2 * ACCOUNTS)

        bills = list(promoted.ledger.bills())
        assert [(bill.account, str(bill.period_end)) for bill in bills] == [
            (f"{n:05}", end) for n in range(ACCOUNTS) for end in ("2026-11-10", "2026-12-10")
        ]
        assert [each.amount for each in promoted.ledger.audit.search(kind="payments")] == [
            1,
            2,
            3,
            4,
        ]
        assert promoted.ledger.audit.verify(against=[tmp_path / "head"]).problems == []
        assert promoted.ledger.operations.findings() == []
