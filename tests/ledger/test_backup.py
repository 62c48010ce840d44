"""Backup and restore."""

import gzip
import json
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from hashlib import sha256

import psycopg
import pytest
from books import CASES, Books, plain, wait_for
from office import add_users

from ledger import Ledger, Refused, Unavailable


def state(books):
    head = books.ledger.audit.verify().head
    tables = [
        books.sql(f"SELECT * FROM {name} ORDER BY 1, 2")
        for name in ("personal_details", "app_user", "import_mapping")
    ]
    return head, plain(list(books.ledger.bills())), books.journal(), tables


@pytest.mark.slow
def test_a_ledger_moves_to_an_older_server_and_back(books, external_server, folder, tmp_path):
    books.ledger.record(CASES / "history.jsonl")
    books.bill()
    add_users(books)
    books.sql("INSERT INTO import_mapping VALUES ('meters', 'reads', '[]', '{}')")
    source = books
    for place in (external_server.create("template0"), str(folder)):
        head = source.ledger.backup(tmp_path / "b")
        assert Ledger.restore(tmp_path / "b", place).head == head.head
        if source is not books:
            source.close()
        source = Books(place)
        assert state(source) == state(books)
    with closing(source):
        assert source.bill().issued == 0
        assert {each.outcome for each in source.record(CASES / "history.jsonl")} == {"duplicate"}
        source.pay("2030-01-01", 1, "1001")
        source.verify()


@pytest.mark.slow
def test_a_backup_is_whole_while_others_record(billed, embedded_server, tmp_path):
    with ThreadPoolExecutor(1) as pool:
        opening = [pool.submit(billed.open, "tochigi-ac", f"N{n}") for n in range(40)]
        opening[3].result()
        head = billed.ledger.backup(tmp_path / "b")
    restored = Ledger.restore(tmp_path / "b", embedded_server.create("template0"))
    assert restored.ok and restored.position == head.position < billed.events()


def resealed(lines):
    text = b"".join(lines)
    return gzip.compress(text + json.dumps({"sha256": sha256(text).hexdigest()}).encode())


def test_only_a_sound_backup_is_restored_and_only_into_an_empty_ledger(
    billed, cli, empty_url, tmp_path
):
    cli(f"backup {tmp_path}/b")
    good = (tmp_path / "b").read_bytes()
    *lines, trailer = gzip.decompress(good).splitlines(keepends=True)
    for damaged, cause in (
        (b"{}", "not a backup"),
        (good[:-30], "damaged"),
        (gzip.compress(b"".join(lines)), "cut off"),
        (gzip.compress(b"".join([*lines[:-1], trailer])), "cut off or was altered"),
        (resealed(line.replace(b"22432", b"22431") for line in lines), "was altered or moved"),
        (resealed(lines[:-1]), "missing, and no event erased it"),
        (resealed([*lines[:-2], lines[-1]]), "cut off"),
        (resealed([*lines[:5], *lines[6:]]), "without a gap"),
        (resealed([lines[0].replace(b'"0002"', b'"0003"')]), "Upgrade gas-ledger"),
    ):
        (tmp_path / "bad").write_bytes(damaged)
        with pytest.raises(Refused, match=cause):
            Ledger.restore(tmp_path / "bad", empty_url)
    with pytest.raises(Unavailable, match="no ledger"):
        Ledger(empty_url)
    assert "only an earlier backup" in cli(f"backup {tmp_path}/bad", 1)
    assert "not empty" in cli(f"restore {tmp_path}/b", 1)
    cli(f"init --db {empty_url}")
    assert cli(f"restore {tmp_path}/b --db {empty_url} --json")["position"] == billed.events()
    with (
        psycopg.connect(empty_url) as connection,
        pytest.raises(psycopg.Error, match="append-only"),
    ):
        connection.execute("DELETE FROM event_log")


EDIT_A_NAME = "UPDATE personal_details SET details = replace(details, '見本', '偽名')"


def test_a_backup_replaces_only_an_earlier_one_of_its_log_and_only_if_it_would_restore(
    billed, other_books, tmp_path
):
    file = tmp_path / "b"
    billed.ledger.backup(file)
    billed.pay("2026-05-20", 5, "1001")
    billed.ledger.backup(file)
    good = file.read_bytes()
    with pytest.raises(Refused, match="of this same log"):
        other_books.ledger.backup(file)
    billed.sql(EDIT_A_NAME)
    with pytest.raises(Refused, match=r"would not restore[^$]*personal_details account/1001 1"):
        billed.ledger.backup(file)
    assert ([*tmp_path.iterdir()], file.read_bytes()) == ([file], good)
    assert "run-failed" in billed.ledger.status().attention_codes


@pytest.mark.slow
def test_an_encrypted_backup_needs_its_key(billed, cli, empty_url, tmp_path):
    for name in ("key", "other"):
        cli(f"db new-key {tmp_path}/{name}")
    assert "never replaces" in cli(f"db new-key {tmp_path}/key", 1)
    for _ in range(2):
        cli(f"backup {tmp_path}/b --key {tmp_path}/key")
    whole, restore = (tmp_path / "b").read_bytes(), f"restore {tmp_path}/b --db {empty_url}"
    assert whole.startswith(b"age-encryption.org/v1")
    assert "Give its key" in cli(restore, 1)
    assert "does not open" in cli(f"{restore} --key {tmp_path}/other", 1)
    assert "is not a key" in cli(f"{restore} --key {CASES}/README.md", 1)
    (tmp_path / "b").write_bytes(whole[:-1])
    cli(f"{restore} --key {tmp_path}/key", 1)
    (tmp_path / "b").write_bytes(whole)
    assert cli(f"{restore} --key {tmp_path}/key --json")["position"] == billed.events()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("damage", "doubts", "balance"),
    [
        (EDIT_A_NAME, ["details of account/1001 version 1 are altered"], 22000),
        (
            "UPDATE event_log SET hash = hash || hash WHERE type = 'InvoiceIssued'",
            ["(InvoiceIssued of account/1001) is kept, but may be altered"],
            22000,
        ),
        (
            "DELETE FROM event_log WHERE type = 'InvoiceIssued'",
            ["are missing", "(PaymentAssigned of account/1001) is left out"],
            0,
        ),
    ],
    ids=["name", "hash", "gap"],
)
def test_a_damaged_ledger_is_salvaged_with_its_doubts(
    billed, cli, empty_url, tmp_path, damage, doubts, balance
):
    billed.pay("2026-05-20", 432, "1001")
    billed.sql("ALTER TABLE event_log DROP CONSTRAINT hash_is_sha256")
    billed.sql(f"SET session_replication_role = replica; {damage}")
    cli(f"backup {tmp_path}/b", 1)
    cli(f"backup {tmp_path}/b --salvage")
    assert "never replaces" in cli(f"backup {tmp_path}/b --salvage", 1)
    cli(f"restore {tmp_path}/b --db {empty_url}", 1)
    said = cli(f"restore {tmp_path}/b --db {empty_url} --salvage")
    with closing(Books(empty_url).at("2026-05-20")) as saved:
        *_, finding = saved.ledger.operations.findings()
        assert [each in said and each in finding.message for each in doubts] == [True] * len(doubts)
        assert saved.balance() == balance
        saved.verify()
        saved.ledger.backup(tmp_path / "again")


@pytest.mark.slow
def test_a_file_that_is_cut_short_is_salvaged(billed, empty_url, tmp_path):
    billed.ledger.backup(tmp_path / "b")
    lines = gzip.decompress((tmp_path / "b").read_bytes()).splitlines(keepends=True)
    (tmp_path / "b").write_bytes(gzip.compress(b"".join(lines[: billed.events()])))
    result = Ledger.restore(tmp_path / "b", empty_url, salvage=True)
    assert (result.ok, result.position) == (False, billed.events() - 1)
    assert f"Events {billed.events()} to {billed.events()} are missing." in str(result.problems)


@pytest.mark.slow
def test_sigterm_leaves_no_file_behind(billed, tmp_path):
    with psycopg.connect(billed.url) as holder:
        holder.execute("LOCK TABLE app_user")
        with billed.process("backup", tmp_path / "b") as process:
            wait_for(lambda: billed.sessions("wait_event_type = 'Lock'"))
            assert len([*tmp_path.iterdir()]) == 1
            process.send_signal(signal.SIGTERM)
            assert process.wait(30) == 1
    assert [*tmp_path.iterdir()] == []
