"""Servers that are set up otherwise than ours: their settings, poolers, standbys and schemas."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from urllib.parse import quote

import psycopg
import pytest
from books import Books, wait_for
from office import PASSWORD, Office, Tags, add_users
from servers import Postgres, pgbouncer
from sqlalchemy import select

from events.store import log
from ledger import Ledger, Refused, Unavailable
from ledger.database import settings, waiting
from scheduler import locks

ODD = {
    "standard_conforming_strings": "off", "bytea_output": "escape", "DateStyle": "SQL,DMY",
    "IntervalStyle": "iso_8601", "TimeZone": "<+0545>-05:45", "client_encoding": "SJIS",
    "array_nulls": "off", "transform_null_equals": "on", "quote_all_identifiers": "on",
    "default_transaction_isolation": "serializable", "exit_on_error": "on",
    "idle_in_transaction_session_timeout": "200", "idle_session_timeout": "200",
    "statement_timeout": "200", "synchronous_commit": "local", "row_security": "on",
}  # fmt: skip
BANK = {"bank": "0000", "branch": "001", "account_type": "ordinary", "account_number": "7654321"}


def with_settings(url, given):
    return f"{url}?options=" + quote(" ".join(f"-c{name}={value}" for name, value in given.items()))


def ask(ledger, query):
    with ledger._database.session() as connection:
        return connection.exec_driver_sql(query).scalar()


@pytest.mark.slow
def test_a_servers_settings_change_nothing(billed):
    billed.mandate("1001")
    billed.do(
        "set-collection", retailer="tochigi-gas", consignor_code="0" * 10,
        consignor_name="ミホン", **BANK,
    )  # fmt: skip
    with closing(Books(with_settings(billed.url, ODD)).at("2026-05-20")) as odd:
        odd.pay("2026-05-20", 432, "1001")
        with ThreadPoolExecutor(1) as pool, billed.log_held():
            # Its turn is kept by a transaction that is idle meanwhile.
            request = odd.ledger.collection.request_debit
            asking = pool.submit(request, "tochigi-gas", odd.ledger.today.replace(day=27))
            [writer] = billed.wait_for_writers(1)
            wait_for(
                lambda: billed.sessions(f"pid = {writer} AND query_start < now() - '1s'::interval")
            )
        assert asking.result().total == 22000
        odd.verify()
        assert ask(odd.ledger, "SHOW synchronous_commit") == "on"
    assert billed.sql("SELECT DISTINCT length(hash) FROM event_log") == [(32,)]


def test_each_setting_is_pinned_or_refused(books):
    with Ledger(with_settings(books.url, ODD)) as odd:
        everything = "SELECT jsonb_object_agg(name, setting) FROM pg_settings"
        found, usual = ask(odd, everything), ask(books.ledger, everything)
    assert {name: found[name] for name in ODD} == {name: usual[name] for name in ODD}
    assert settings.PINNED.keys() <= found.keys()
    with pytest.raises(Unavailable, match="session_replication_role = replica"):
        Ledger(with_settings(books.url, {"session_replication_role": "replica"}))


@pytest.mark.slow
def test_a_transaction_pooler_is_refused_and_a_session_pooler_is_not(
    books_over_tcp, external_server, scratch
):
    def through(port):
        return books_over_tcp.url.replace(f":{external_server.port}/", f":{port}/")

    with pgbouncer(scratch, external_server.port, "transaction") as port:
        for _ in range(3):  # Its pool is empty at first, and then is not.
            with pytest.raises(Unavailable, match="is a transaction pooler"):
                Ledger(through(port))
    with (
        pgbouncer(scratch, external_server.port, "session") as port,
        closing(Books(through(port))) as pooled,
    ):
        pooled.sql = books_over_tcp.sql
        assert pooled.fall_behind().bill().issued == 1


@pytest.mark.slow
def test_two_ledgers_in_one_database_share_no_lock(books):
    with ExitStack() as stack:
        ledgers = [books.ledger]
        for schema in ("east", "west"):
            books.sql(f"CREATE SCHEMA {schema}")
            url = with_settings(books.url, {"search_path": schema})
            ledgers.append(stack.enter_context(Ledger(url, create=True)))
        for ledger in ledgers:
            assert not ledger.status().scheduler_running
            leader = stack.enter_context(ledger._database.session())
            assert leader.scalar(select(locks.try_to_lead()))
            assert ledger.status().scheduler_running
            log.take_head(stack.enter_context(ledger._database.transaction()))


@pytest.mark.slow
def test_a_wait_for_a_lock_ends(billed):
    with billed.log_held():
        result = billed.invoke("pay", "1001", "5", env={"GAS_LEDGER_WAIT_SECONDS": "1"})
    assert (result.exit_code, billed.balance()) == (1, 22432)
    assert "Gave up after waiting 1 seconds for a lock" in result.stderr
    assert "whole number" in billed.invoke("status", env={"GAS_LEDGER_WAIT_SECONDS": "0"}).stderr


@pytest.mark.slow
def test_payments_that_wait_for_a_lock_leave_the_console_to_others(office):
    api, console, books = office.api("operator"), office.console("auditor"), office.books
    payments = [{"account": "1001", "on": "2026-05-20", "amount": n} for n in range(1, 31)]
    with ThreadPoolExecutor(len(payments)) as pool:
        with books.log_held():
            paying = [pool.submit(api.post, "/commands/pay", json=each) for each in payments]
            wait_for(lambda: len(books.sessions("wait_event_type = 'Lock'")) >= 12)
            assert office.anyone().get("/healthz").json() == {"ok": True}
            assert console.get("/accounts/1001").status_code == 200
            assert not any(each.done() for each in paying)
        assert {each.result().status_code for each in paying} == {201}
    assert books.balance() == 22432 - 30 * 31 // 2


def test_the_feed_refuses_a_position_that_the_log_does_not_have(books):
    head = books.events()
    assert books.ledger.audit.feed(after=head, limit=1).items == []
    with pytest.raises(Refused, match="has lost events"):
        books.ledger.audit.feed(after=head + 1, limit=1)


@pytest.fixture
def pair(scratch):
    """A primary's books, and its synchronous standby."""
    with Postgres(scratch).running() as primary:
        with Ledger(primary.url, today=Books.FAR_AHEAD, create=True) as ledger:
            ledger.add_retailers("tochigi-gas")
        with Postgres(scratch).running(following=primary) as standby:
            with psycopg.connect(primary.url, autocommit=True) as connection:
                connection.execute("ALTER SYSTEM SET synchronous_standby_names = '*'")
                connection.execute("ALTER SYSTEM SET synchronous_commit = remote_apply")
                connection.execute("SELECT pg_reload_conf()")
            with closing(Books(primary.url)) as books:
                wait_for(
                    lambda: books.sql("SELECT 1 FROM pg_stat_replication WHERE sync_state = 'sync'")
                )
                yield books.fall_behind(), standby


@pytest.mark.slow
def test_an_auditor_works_on_a_standby(pair, monkeypatch):
    books, standby = pair
    times = {"bill_at": "02:00", "checks_at": None, "verify_at": None}
    scheduler = books.ledger.scheduler(**times, workers=1, against=[], poll_seconds=1)
    running = threading.Thread(target=scheduler.run)
    with closing(Books(standby.url).at(books.ledger.today)) as copy:
        add_users(books)
        monkeypatch.setattr("office.add_users", lambda _: None)
        running.start()
        try:
            wait_for(lambda: [run for run in copy.ledger.runs() if run.outcome == "ok"])
            status = copy.ledger.status()
        finally:
            scheduler.stop()
            running.join()
        assert (status.attention, status.scheduler_running) == ([], True)
        assert copy.ledger.status().attention_codes == ["no-scheduler"]
        copy.verify()

        with Office(copy) as office:
            browser, token = office.anyone(), books.ledger.access.add_token("operator", "crm", 1)
            form = Tags(browser.get("/login")).hidden() | {"name": "auditor"}
            assert browser.post("/login", data=form | {"password": "wrong"}).status_code == 401
            assert browser.post("/login", data=form | {"password": PASSWORD}).url.path == "/"
            assert "22,432" in browser.get("/accounts/A").text
            books.ledger.access.change_user("auditor", disabled=True)
            assert browser.get("/accounts/A").url.path == "/login"

            browser.headers["Authorization"] = f"Bearer {token}"
            assert browser.get("/api/v1/accounts/A").json()["balance"] == 2 * 22432
            payment = {"account": "A", "on": "2026-07-15", "amount": 5}
            refusal = browser.post("/api/v1/commands/pay", json=payment)
            assert refusal.json()["code"] == "database-read-only"


@pytest.mark.slow
def test_a_commit_that_waits_for_a_lost_standby_ends_and_is_not_acknowledged(pair, monkeypatch):
    books, standby = pair
    monkeypatch.setattr(waiting, "_MARGIN_SECONDS", 0)
    standby.stop()
    for _ in range(2):  # Nor is it called a repeat.
        result = books.invoke("pay", "A", "5", env={"GAS_LEDGER_WAIT_SECONDS": "1"})
        assert result.exit_code == 1
    assert books.balance("A") == 22432
