"""The event store, on the embedded server and on an older one reached by URL."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import date
from hashlib import sha256

import psycopg
import pytest
from books import TOCHIGI
from sqlalchemy import inspect

from events.errors import Unavailable
from events.meters import UsageConfirmed
from events.store import log
from events.store.tables import metadata
from ledger import Ledger
from ledger.database.connection import Database

ORIGIN = log.Origin("clerk", "test", date(2026, 5, 1))


@pytest.fixture
def books(books_on_each_server):
    return books_on_each_server


@pytest.fixture
def database(books):
    with closing(Database(books.url)) as database:
        yield database


def append(database, *versions, origin=ORIGIN, identity=None, unchanged=None):
    event = UsageConfirmed(on=date(2026, 4, 1))
    events = [log.new_event("s", v, event, origin, identity or log.Identity()) for v in versions]
    with database.transaction() as connection:
        log.append(connection, events, unchanged)


def check_chain(books):
    """By the documented rule, with none of the ledger's code."""
    rows = books.sql("""
        SELECT position::text, to_char(recorded_at AT TIME ZONE 'UTC',
                'YYYY-MM-DD"T"HH24:MI:SS.US"Z"'),
            stream, version::text, type, payload_version::text, occurred_on::text,
            recorded_on::text, amount::text, actor, source, key, fact, content, payload,
            encode(hash, 'hex')
        FROM event_log ORDER BY event_log.position""")
    previous = "0" * 64
    for expected_position, (*columns, stored) in enumerate(rows, start=1):
        text = "\n".join([previous, *(column or "" for column in columns)])
        assert (columns[0], sha256(text.encode()).hexdigest()) == (str(expected_position), stored)
        previous = stored
    assert [row[1] for row in rows] == sorted(row[1] for row in rows)
    assert books.sql("SELECT position, encode(hash, 'hex') FROM log_head") == [
        (len(rows), previous)
    ]


@pytest.mark.parametrize(
    "statement",
    ["UPDATE event_log SET actor = 'x'", "DELETE FROM event_log", "TRUNCATE event_log"],
)
def test_the_database_refuses_to_change_the_log(books, statement):
    with pytest.raises(psycopg.Error, match="append-only"):
        books.sql(statement)


def test_the_database_refuses_a_gap_in_positions(books):
    with pytest.raises(psycopg.Error, match="positions must follow the head"):
        books.sql("""
            INSERT INTO event_log SELECT position + 2, recorded_at, 'x', 1, type, payload_version,
                occurred_on, recorded_on, 0, actor, source, NULL, NULL, NULL, payload, hash
            FROM event_log WHERE position = (SELECT position FROM log_head)""")


def test_a_writer_must_have_seen_the_streams_latest_version(books, database):
    append(database, 1, 2)
    with pytest.raises(log.Conflict):
        append(database, 2)
    with pytest.raises(Unavailable, match="versions must follow their stream"):
        append(database, 4)
    with pytest.raises(log.Conflict, match="catalog has moved on"):
        append(database, 3, unchanged={"catalog": 1})
    append(database, 3)
    check_chain(books)


def test_a_key_is_used_once(database):
    append(database, 1, identity=log.Identity("k"))
    with pytest.raises(log.Conflict):
        append(database, 2, identity=log.Identity("k"))


def test_metadata_cannot_hold_a_line_break(database):
    with pytest.raises(ValueError, match="line break"):
        append(database, 1, origin=ORIGIN._replace(actor="a\nb"))


def test_racing_writers_leave_one_unbroken_chain(books):
    for account in "ABC":
        books.open(TOCHIGI, account)

    def pay(number):
        key = f"slip\\{number % 40} '伝票'"
        return books.pay("2026-05-01", 100, "ABC"[number % 40 % 3], key=key).outcome

    with ThreadPoolExecutor(6) as pool:
        outcomes = list(pool.map(pay, range(80)))
    assert outcomes.count("recorded") == outcomes.count("duplicate") == 40
    assert sum(books.account(account)["balance"] for account in "ABC") == -4000
    check_chain(books)


def test_each_event_says_when_who_and_from_what(books, tmp_path):
    books.open(TOCHIGI)
    file = tmp_path / "入金.jsonl"
    file.write_text('\n{"do":"pay","account":"A","on":"2026-05-01","amount":5}', encoding="utf-8")
    books.at("2026-05-07").record(file)
    assert books.sql("""
        SELECT type, payload_version, occurred_on::text, recorded_on::text, actor, source,
            recorded_at BETWEEN now() - interval '1 minute' AND now()
        FROM event_log ORDER BY position DESC LIMIT 2""") == [
        (kind, 1, "2026-05-01", "2026-05-07", "clerk", "入金.jsonl:2", True)
        for kind in ("PaymentAssigned", "PaymentReceived")
    ]


def test_personal_details_stay_out_of_the_log_and_can_be_erased(books):
    books.open(TOCHIGI, kana="ミホン", address="見本市9", supply_point="12345678901234567", key="k")
    [(payload, fact, content)] = books.sql(
        "SELECT payload, fact, content FROM event_log WHERE key = 'k'"
    )
    [(salt, details)] = books.sql("SELECT salt, details FROM personal_details")
    assert not any(text in payload for text in ("見本", "ミホン", "12345678901234567"))
    assert (fact, content) == (None, None)
    assert sha256(f"{salt}\n{details}".encode()).hexdigest() in payload
    books.at("2045-01-01").do("erase-details", account="A", reason="Never supplied.")
    assert books.sql("SELECT * FROM personal_details") == []
    assert books.account()["name"] is None
    check_chain(books)


def test_the_migration_creates_the_tables_that_the_code_expects(database):
    with database.transaction() as connection:
        for table in metadata.sorted_tables:
            stored = inspect(connection).get_columns(table.name)
            # The database fills in the others.
            written = [
                c["name"] for c in stored if "computed" not in c and c["name"] != "fact_seal"
            ]
            assert written == table.columns.keys()


def test_a_newer_ledger_is_refused(books):
    books.sql("UPDATE ledger_schema_version SET version_num = '0999'")
    with pytest.raises(Unavailable, match="format 0999"):
        Ledger(books.url)


def test_a_newer_payload_is_refused(books, database, monkeypatch):
    monkeypatch.setattr(UsageConfirmed, "PAYLOAD_VERSION", 2)
    append(database, 1)
    monkeypatch.undo()
    with database.transaction() as connection, pytest.raises(Unavailable, match="version 2"):
        list(log.read(connection, ["s"]))
