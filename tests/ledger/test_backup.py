"""Backup and restore."""

import gzip
import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from hashlib import sha256

import psycopg
import pytest
from books import CASES, Books, plain
from office import add_users

from ledger import Ledger, Refused, Unavailable


def state(books):
    head = books.ledger.audit.verify().head
    tables = [
        books.sql(f"SELECT * FROM {name} ORDER BY 1, 2")
        for name in ("personal_details", "app_user")
    ]
    return head, plain(list(books.ledger.bills())), books.journal(), tables


@pytest.mark.slow
def test_a_ledger_moves_to_an_older_server_and_back(books, external_server, folder, tmp_path):
    books.ledger.record(CASES / "history.jsonl")
    books.bill()
    add_users(books)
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
