"""Tampering is caught and named, and rebuild puts the read tables right."""

import json
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from hashlib import sha256

import psycopg
import pytest
from msgspec.structs import replace

from events.store import chain
from ledger.audit import derivation
from projections.account import snapshot


@pytest.fixture
def history(history, monkeypatch):
    """Checked in several spans, as a large ledger is."""
    monkeypatch.setattr(derivation, "_EVENTS_IN_A_SPAN", 150)
    return history


def tamper(books, statement):
    books.sql(f"SET session_replication_role = replica; {statement}")


def rehash(books):
    """As someone who knows the rule would, to hide a change."""
    time = """to_char(recorded_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"')"""
    columns = ", ".join(time if c == "recorded_at" else f"{c}::text" for c in chain.HASHED_COLUMNS)
    previous = "0" * 64
    with psycopg.connect(books.url, options="-c session_replication_role=replica") as connection:
        for row in connection.execute(f"SELECT {columns} FROM event_log e ORDER BY e.position"):
            previous = sha256("\n".join([previous, *(c or "" for c in row)]).encode()).hexdigest()
            connection.execute(
                "UPDATE event_log SET hash = decode(%s, 'hex') WHERE position = %s",
                (previous, row[0]),
            )
        connection.execute(
            "UPDATE log_head SET hash = decode(%s, 'hex'), position = %s", (previous, row[0])
        )


def first_problem(books, **options):
    result = books.ledger.audit.verify(**options)
    assert not result.ok
    return result.problems[0]


def test_a_sound_ledger_verifies(history, monkeypatch):
    monkeypatch.setattr(derivation, "_EVENTS_IN_A_SPAN", 40)
    result = history.ledger.audit.verify()
    assert (result.ok, result.position, result.accounts) == (True, history.events(), 10)
    assert result.invoices == len(list(history.ledger.bills()))


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE event_log SET payload = payload || ' ' WHERE position = 100",
        "UPDATE event_log SET actor = 'someone else' WHERE position = 100",
        "UPDATE event_log SET recorded_at = recorded_at - interval '1 us' WHERE position = 100",
        "UPDATE event_log SET occurred_on = occurred_on - 1 WHERE position = 100",
        "UPDATE event_log SET amount = 1 WHERE position = 100",
        "DELETE FROM event_log WHERE position = 100",
        "DELETE FROM event_log WHERE position >= 100",
        """UPDATE event_log SET position = -position WHERE position IN (100, 101);
           UPDATE event_log SET position = 201 + position WHERE position < 0""",
    ],
    ids=["payload", "actor", "time", "date", "amount", "removed", "cut off", "reordered"],
)
def test_a_change_to_the_log_is_caught_at_its_first_event(history, statement):
    tamper(history, statement)
    problem = first_problem(history)
    assert (problem.check, problem.position) == ("chain", 100)


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("UPDATE event_log SET actor = 'someone else' WHERE position = 100", "rewritten"),
        ("DELETE FROM event_log WHERE position = (SELECT position FROM log_head)", "cut off"),
    ],
)
def test_a_saved_head_catches_a_log_that_was_made_whole_again(
    history, tmp_path, statement, message
):
    head = tmp_path / "kept.head"
    assert history.invoke("verify", "--save-head", head).exit_code == 0
    assert history.ledger.audit.verify(against=[head]).ok
    tamper(history, statement)
    rehash(history)
    history.ledger.audit.rebuild()
    history.verify()
    result = history.invoke("verify", "--json", "--against", head, "--save-head", head)
    assert result.exit_code == 1
    assert message in json.loads(result.stdout)["problems"][0]["message"]
    assert not history.ledger.audit.verify(against=[head]).ok


def test_a_saved_head_still_holds_as_the_log_grows(history, tmp_path):
    (tmp_path / "kept.head").write_text(history.invoke("verify", "--json").stdout)
    history.pay("2027-12-01", 5, "1001")
    assert history.ledger.audit.verify(against=[tmp_path / "kept.head"]).ok


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"charge":4712', '"charge":4711', "its inputs give ¥4,712"),
        ('"late_charge":4853', '"late_charge":4854', "late charge does not follow"),
        ('"taxable":4712,"tax":428', '"taxable":4712,"tax":427', "stated tax does not follow"),
        ('"previous":"0","current":"19"', '"previous":"0","current":"18"', "usage does not follow"),
        ('"amount":221}', '"amount":222}', "is ¥221, not ¥222"),
        ('"charge":4712', '"charge":"much"', "cannot be read"),
    ],
)
def test_a_wrong_bill_is_caught_even_under_a_sound_chain(history, old, new, message):
    [(position,)] = history.sql(
        "SELECT min(position) FROM event_log WHERE strpos(payload, %s) > 0", old
    )
    tamper(
        history,
        f"UPDATE event_log SET payload = replace(payload, '{old}', '{new}') "
        f"WHERE position = {position}",
    )
    rehash(history)
    problem = first_problem(history)
    assert problem.position == position
    assert message in problem.message


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        (
            "UPDATE account_state SET balance = 0 WHERE account = '1005'",
            "account_state 1005: balance is 0, and the log gives 3350",
        ),
        ("DELETE FROM account_state WHERE account = '1005'", "account_state 1005: it is missing"),
        ("INSERT INTO account_state VALUES ('zz', 1, 0)", "account_state zz: the log has no such"),
        (
            "UPDATE account_state SET snapshot = substr(snapshot, 1, 2) WHERE account = '1005'",
            "1005: it makes no sense",
        ),
        ("UPDATE account SET premises = 'x' WHERE account = '1010'", "account 1010: premises is x"),
        ("INSERT INTO holder VALUES ('0', 1, 'x')", "holder 0 1: the log gives no such row"),
        (
            "DELETE FROM invoice WHERE number = '0000001003000002'",
            "0000001003000002: it is missing",
        ),
        ("UPDATE invoice SET live = false WHERE number = '0000001003000002'", "live is False"),
        (
            "UPDATE journal_entry SET cash = 1, suspense = -1 WHERE stream = 'payment/1001-P1'",
            "payment/1001-P1 1: cash is 1, and the log gives 4712",
        ),
        (
            "UPDATE journal_entry SET posted_on = '2020-01-01' WHERE stream = 'account/1009'",
            "journal_entry account/1009",
        ),
        ("UPDATE account_state SET next_work = '2199-01-01'", "put off until 2199-01-01"),
        ("UPDATE billing_progress SET catalog_version = 9999", "billing_progress"),
    ],
    ids=lambda value: value[:40],
)
def test_a_changed_read_table_is_named_and_rebuild_restores_it(history, statement, message):
    history.sql(statement)
    assert message in first_problem(history).message
    before = history.events()
    history.ledger.audit.rebuild()
    history.verify()
    assert (history.events(), history.ledger.bill().visited) == (before, 0)


def test_a_snapshot_that_would_misbill_is_caught(history):
    [(stored,)] = history.sql("SELECT snapshot FROM account_state WHERE account = '1010'")
    account = snapshot.decode(stored)
    forged = replace(account, closed=replace(account.closed, dials={"1": 2000}))
    history.sql(
        "UPDATE account_state SET snapshot = %s WHERE account = '1010'", snapshot.encode(forged)
    )
    assert "1010: the snapshot is not what the log gives" in first_problem(history).message


def test_a_bill_hidden_from_the_run_is_caught_and_rebuild_leaves_issuing_to_the_run(history):
    history.read("2027-06-25", 1800, "1010")
    history.sql("UPDATE account_state SET next_work = NULL")
    assert "1010: something is still to be issued" in first_problem(history).message
    before = history.events()
    history.ledger.audit.rebuild()
    assert (history.events(), history.bill().issued) == (before, 1)


def test_receivables_that_differ_from_the_balances_are_caught(history):
    history.sql("DELETE FROM journal_entry WHERE stream = 'account/1001' AND suspense > 0")
    assert "customers' balances add to ¥5,217" in history.ledger.audit.verify().problems[-1].message


def test_the_database_refuses_an_entry_that_does_not_balance(history):
    with pytest.raises(psycopg.errors.CheckViolation):
        history.sql("UPDATE journal_entry SET cash = cash + 1")


def test_personal_details_can_be_neither_lost_nor_changed(history):
    history.sql("UPDATE personal_details SET words = 'x' WHERE stream = 'account/1003'")
    assert "personal_details account/1003" in first_problem(history).message
    history.sql(
        "UPDATE personal_details SET details = replace(details, '見本', "
        "'偽名') WHERE stream > 'account/1001'"
    )
    assert "personal_details account/1002" in first_problem(history).message
    history.sql("DELETE FROM personal_details WHERE stream = 'account/1001'")
    assert "account/1001 1: missing, and no event erased it" in first_problem(history).message


@pytest.mark.slow
def test_recording_goes_on_during_rebuild_and_verify(history, monkeypatch):
    monkeypatch.setattr(derivation, "_EVENTS_IN_A_SPAN", 40)

    def record(number):
        history.start("sakata-home-heating", "2027-12-01", f"{1000 + number}x")
        history.pay("2027-12-01", 100, str(1001 + number % 10), key=str(number))

    with ThreadPoolExecutor(2) as pool:
        recording = [pool.submit(record, number) for number in range(40)]
        while not recording[-1].done():
            history.ledger.audit.rebuild()
            history.verify()
    assert [each.result() for each in recording] == [None] * 40
    assert history.ledger.audit.verify().accounts == 50
    history.verify()


def test_an_auditor_who_may_only_read_can_verify(history, embedded_server):
    embedded_server.run("CREATE ROLE auditor LOGIN IN ROLE pg_read_all_data")
    as_auditor = {"GAS_LEDGER_DB": history.url.replace("//ledger@", "//auditor@")}
    for line in (
        ["verify"],
        ["bills", "--known-at", datetime.now(UTC).isoformat()],
        ["bill", "--dry-run"],
        ["status"],
    ):
        assert history.invoke(*line, env=as_auditor).stderr == ""
    assert "permission denied" in history.invoke("pay", "1001", "5", env=as_auditor).stderr


@pytest.mark.slow
def test_a_column_that_differs_from_its_payload_is_caught_even_under_a_sound_chain(billed):
    tamper(billed, "UPDATE event_log SET amount = 1 WHERE type = 'InvoiceIssued'")
    rehash(billed)
    assert "amount is 1, and the log gives 22432" in first_problem(billed).message
