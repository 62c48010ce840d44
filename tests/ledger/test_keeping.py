"""Backup and restore, erasure, and a role that cannot alter the log."""

import gzip
import json
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from hashlib import sha256

import psycopg
import pytest
from bank_files import transfer, type_01
from books import CASES, ROOT, Books, day, plain
from office import add_users

from ledger import Ledger, Refused, Unavailable


def state(books):
    head = books.ledger.audit.verify().head
    tables = [
        books.sql(f"SELECT * FROM {name} ORDER BY 1, 2")
        for name in ("personal_details", "app_user")
    ]
    return head, plain(list(books.ledger.bills())), books.journal(), tables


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


def erase(books, today):
    return books.at(today).do("erase-details", account="1001", reason="retention over")


def test_a_former_customer_is_erased_after_the_retention_period(billed, tmp_path, empty_url):
    billed.mandate("1001")
    with pytest.raises(Refused, match="still has a contract"):
        erase(billed, "2040-01-01")
    billed.at("2026-05-20").on("cancel", "2026-05-10", "1001")
    with pytest.raises(Refused, match="not settled"):
        erase(billed, "2040-01-01")
    billed.load("bank", type_01(transfer(22432)))
    billed.do("assign", receipt="R20260520-0000001", account="1001")
    with pytest.raises(Refused, match="kept through 2036-05-20"):
        erase(billed, "2036-05-20")
    assert [each.account for each in billed.at("2036-05-21").ledger.erasable()] == ["1001"]
    erase(billed, "2036-05-21")
    assert billed.sql("SELECT * FROM personal_details") == [] == list(billed.ledger.erasable())
    assert (billed.account("1001")["name"], billed.bills("total", "1001")) == (None, [22432])
    assert (
        billed.ledger.find("見本") == []
        and billed.ledger.documents.invoice("0000001001000001").data
    )
    billed.bill()
    billed.ledger.backup(tmp_path / "b")
    assert Ledger.restore(tmp_path / "b", empty_url).erased_details == 4


def test_an_earlier_holder_is_erased_and_the_present_one_kept(billed):
    billed.do("set-retailer", retailer="tochigi-gas", retention_years=7)
    billed.on("transfer", "2026-05-15", "1001", customer="C2", name="次の人")
    erase(billed, "2033-05-16")
    assert billed.account("1001")["name"] == "次の人"
    assert billed.account("1001", on=day("2026-05-14"))["name"] is None
    billed.verify()


def test_the_manuals_role_does_a_days_work_and_cannot_alter_the_log(billed, embedded_server):
    manual = (ROOT / "docs/deployment.md").read_text("utf-8")
    billed.sql(re.search(r"```sql\n(.*?)```", manual, re.S)[1])
    with closing(Books(billed.url.replace("//ledger@", "//gas_ledger_app@"))) as limited:
        limited.start("tochigi-ac", "2026-04-11", "1002")
        limited.read("2026-05-10", 5, "1002")
        limited.load("bank", type_01(transfer(5, "1001")))
        limited.ledger.audit.rebuild()
        assert limited.bill().issued == 1
        add_users(limited)
        for statement in (
            "UPDATE event_log SET actor = ''",
            "DELETE FROM event_log",
            "TRUNCATE event_log",
            "ALTER TABLE event_log DISABLE TRIGGER ALL",
            "SET session_replication_role = replica",
            "DROP TABLE event_log",
        ):
            with pytest.raises(psycopg.errors.InsufficientPrivilege):
                limited.sql(statement)


def test_an_open_ledger_forgets_what_a_recovery_lost(books, embedded_server):
    name = books.url.rpartition("/")[2]
    books.close()
    embedded_server.create(name, "earlier")
    books.do("set-retailer", retailer="tochigi-gas", name="失われた名前")
    assert books.ledger.retailers()[3].name == "失われた名前"
    embedded_server.run(f"DROP DATABASE {name} WITH (FORCE)")
    embedded_server.run(f"ALTER DATABASE earlier RENAME TO {name}")
    with closing(Books(books.url)) as other:
        other.do("set-retailer", retailer="tochigi-gas", name="新しい名前")
    assert books.ledger.retailers()[3].name == "新しい名前"
