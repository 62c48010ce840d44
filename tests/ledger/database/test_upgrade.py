"""The way up from format 0001, on a ledger that that release wrote with its faults."""

import gzip
import json
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psycopg
import pytest
from books import RELEASED, ROOT, Books, day, slow, wait_for
from released.story import load_tables
from simulation.laws import explanation_adds_up

from events.store import log
from ledger import Ledger, Unavailable

FAULTS = RELEASED / "faults"
STORED = json.loads(gzip.decompress((FAULTS / "0001.json.gz").read_bytes()))
TODAY = STORED["today"]
# What each account that was charged wrongly should owe, with its fees.
RIGHT = {
    "1": 22432,  # A run fell between void-read and read. June's bill is unpaid.
    "2": 22432,  # A replacement forgot a correction's deadline.
    "3": 22432 + 45133 - 22432,  # It was held for good.
    "4": (8096 + 14192) + (8096 + 14479) - 22432,  # A reduction voided a late debit's excuse.
    "6": 22432 + 672,  # Its tariff said 30%, and was mended.
    "8": 5000,  # A refund was owed back on no invoice.
    "9": 2 * (1100 + 300 * 100),  # Back-billing missed the last period.
    "10": 672,  # Its cancellation was overtaken, so its last fee had no bill.
    "15": 150779 + 8034,  # A snapshot kept the wrong season.
}


def as_it_was_stored(url):
    load_tables(STORED["tables"], "0001", url)


def from_its_backup(url):
    Ledger.restore(FAULTS / "0001.backup", url)


@pytest.fixture
def earlier(empty_url):
    as_it_was_stored(empty_url)
    return empty_url


def sql(url, statement):
    with psycopg.connect(url, autocommit=True) as connection:
        cursor = connection.execute(statement)
        return cursor.fetchall() if cursor.description else None


def format_of(url):
    return sql(url, "SELECT version_num FROM ledger_schema_version")[0][0]


def owed(books):
    summaries = (books.ledger.account(account) for account in STORED["owed"])
    return {each.account: each.balance + each.fees_to_invoice for each in summaries}


@pytest.mark.parametrize("load", [as_it_was_stored, *slow(from_its_backup)])
def test_it_names_the_wrong_accounts_and_the_next_run_corrects_just_those(
    load, empty_url, tmp_path, caplog
):
    load(empty_url)
    (tmp_path / "old.head").write_text(json.dumps(STORED["head"]))
    with closing(Books(empty_url).at(TODAY)) as books:
        ledger, done = books.ledger, books.ledger.last_upgrade()
        assert {each.account for each in done.accounts} == set(RIGHT)
        assert (
            "found 9 accounts" in caplog.text and "found 9 accounts" in ledger.status().attention[0]
        )
        assert ledger.audit.verify(against=[tmp_path / "old.head"]).problems == []
        for invoice in list(ledger.bills()):
            explanation_adds_up(ledger.explain(invoice.number))

        run = books.bill()
        assert run.total == sum(each.next_run for each in done.accounts)
        assert owed(books) == STORED["owed"] | RIGHT
        assert not any("upgrade" in each for each in ledger.status().attention)


def test_nobody_gets_a_new_fee_for_the_past(earlier):
    """Account 5's fee was given back by a moved read, and account 7's billed at 0.3%."""
    with closing(Books(earlier).at(TODAY)) as books:
        assert books.ledger.last_upgrade().spared == ["7"]
        books.on("void-read", "2026-05-11", "5", reason="It was the 10th after all.")
        books.read("2026-05-10", 100, "5")
        for account in "57":
            books.read("2026-07-10", 300, account)
        books.bill()
        assert [sum(books.bills("carried_fees", account)) for account in "57"] == [0, 67]
        told = books.ledger.explain("0000000007000001")
        assert "waived by the upgrade" in str(told.events)


def test_a_changed_reading_applies_only_to_facts_recorded_from_then_on(earlier):
    with closing(Books(earlier).at(TODAY)) as books:
        books.bill()
        assert books.bills("usage", "12")[-1] == "200"
        assert books.bills("unit_rate", "13")[-1] == "159.95"
        books.on("void-read", "2026-08-10", "12", reason="To be scaled.")
        books.on("estimate", "2026-08-10", "12")
        books.on("void-read", "2026-11-11", "13", reason="To be November's.")
        books.read("2026-11-11", 300, "13")
        books.bill()
        assert books.bills("usage", "12")[-1] == str(200 * 31 // 61)
        assert books.bills("unit_rate", "13")[-1] == "143.36"


def test_two_programs_that_start_at_once_upgrade_it_once(earlier):
    def last_upgrade(_):
        with Ledger(earlier, today=day(TODAY)) as ledger:
            return ledger.last_upgrade()

    with psycopg.connect(earlier) as holder, ThreadPoolExecutor(2) as pool:
        holder.execute("LOCK TABLE account_state")
        both = pool.map(last_upgrade, range(2))
        waiting = "SELECT count(*) FROM pg_stat_activity WHERE wait_event_type = 'Lock'"
        wait_for(lambda: sql(earlier, f"{waiting} AND datname = current_database()") == [(2,)])
        holder.rollback()
        first, second = both
    assert first == second and len(first.accounts) == 9
    assert sql(earlier, "SELECT count(*) FROM event_log WHERE source = 'upgrade'") == [(1,)]


def test_a_role_that_may_not_upgrade_is_told_what_to_run(earlier, embedded_server):
    manual = (ROOT / "docs/deployment.md").read_text("utf-8")
    recipe = re.search(r"```sql\n(.*?)```", manual, re.S)[1]
    sql(earlier, recipe.replace("gas_ledger_app", "before_upgrade"))
    limited = earlier.replace("//ledger@", "//before_upgrade@")
    with pytest.raises(Unavailable, match="Run `gas-ledger db upgrade` as the owner"):
        Ledger(limited)
    assert format_of(earlier) == "0001"
    with closing(Books(earlier).at(TODAY)) as owner:
        listed = json.loads(owner.invoke("db", "upgrade", "--json").stdout)
    assert (listed["from_format"], listed["format"], len(listed["accounts"])) == ("0001", "0002", 9)
    with closing(Books(limited).at(TODAY)) as books:
        assert books.bill().corrected


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE account_state SET snapshot = '\\x01'",
        "INSERT INTO event_log SELECT position + 1, recorded_at, 'payment/X', 1, type, 1, "
        "occurred_on, recorded_on, amount, actor, source, NULL, NULL, NULL, payload, hash "
        "FROM event_log ORDER BY position DESC LIMIT 1",
    ],
    ids=["a state", "an event"],
)
def test_an_earlier_program_that_is_still_running_can_write_nothing(earlier, statement):
    Ledger(earlier).close()
    with pytest.raises(psycopg.Error, match=r"(?i)upgrade.gas.ledger"):
        sql(earlier, statement)


def test_a_ledger_that_cannot_be_replayed_is_left_as_it_was(earlier):
    damage = "UPDATE event_log SET payload = '{}' WHERE stream = 'account/9' AND version = 3"
    sql(earlier, f"SET session_replication_role = replica; {damage}")
    with pytest.raises(log.Unreadable):
        Ledger(earlier)
    assert format_of(earlier) == "0001"


def test_a_backup_is_restored_into_an_empty_ledger_of_the_earlier_format(empty_url):
    load_tables({}, "0001", empty_url)
    sql(empty_url, "INSERT INTO billing_progress VALUES (0)")
    assert Ledger.restore(FAULTS / "0001.backup", empty_url).ok
    assert format_of(empty_url) == "0002"


@pytest.mark.slow
@pytest.mark.parametrize("waiting_for", ["account_state", "job_run"])
def test_a_kill_leaves_the_earlier_format_whole(earlier, books, waiting_for):
    """It writes to the first table before all else, and to the second last."""
    before = sql(earlier, "SELECT * FROM account_state ORDER BY 1"), sql(earlier, "TABLE log_head")
    waiting = "SELECT 1 FROM pg_stat_activity WHERE wait_event_type = 'Lock'"
    with psycopg.connect(earlier) as holder:
        holder.execute(f"LOCK TABLE {waiting_for}")
        with books.process("db", "upgrade", env={"GAS_LEDGER_DB": earlier}) as process:
            wait_for(lambda: sql(earlier, f"{waiting} AND datname = current_database()"))
            process.kill()
            process.wait()
    after = sql(earlier, "SELECT * FROM account_state ORDER BY 1"), sql(earlier, "TABLE log_head")
    assert (format_of(earlier), after) == ("0001", before)
    with closing(Books(earlier).at(TODAY)) as again:
        again.bill()
        assert owed(again) == STORED["owed"] | RIGHT
