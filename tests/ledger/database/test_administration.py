"""What a database's administrator may do: limit our role, or recover to an earlier point."""

import re
from contextlib import closing

import psycopg
import pytest
from bank_files import transfer, type_01
from books import ROOT, Books, slow
from office import add_users


@pytest.mark.parametrize("schema", ["public", *slow("gas")])
def test_the_manuals_role_does_a_days_work_and_cannot_alter_the_log(billed, schema):
    manual, role = (ROOT / "docs/deployment.md").read_text("utf-8"), f"app_in_{schema}"
    recipe = re.search(r"```sql\n(.*?)```", manual, re.S)[1].replace("gas_ledger_app", role)
    if schema != "public":
        billed.sql(
            f"REVOKE ALL ON SCHEMA public FROM PUBLIC; ALTER SCHEMA public RENAME TO {schema}"
        )
    billed.sql(f"SET search_path = {schema}; {recipe}")
    with closing(Books(billed.url.replace("//ledger@", f"//{role}@"))) as limited:
        limited.start("tochigi-ac", "2026-04-11", "1002")
        limited.read("2026-05-10", 5, "1002")
        limited.load("bank", type_01(transfer(5, "1001")))
        limited.ledger.audit.rebuild()
        assert limited.bill().issued == 1
        add_users(limited)
        limited.open("tochigi-ac", "1003")
        limited.at("2045-01-01").do("erase-details", account="1003", reason="Never supplied.")
        limited.verify()
        for statement in (
            "UPDATE event_log SET actor = ''",
            "DELETE FROM event_log",
            "TRUNCATE event_log",
            "ALTER TABLE event_log DISABLE TRIGGER ALL",
            "SET session_replication_role = replica",
            "DROP TABLE event_log",
            "UPDATE log_head SET hash = sha256('')",
            "DELETE FROM log_head",
            "DELETE FROM trail",
            "WITH gone AS (DELETE FROM personal_details RETURNING *) "
            "INSERT INTO personal_details SELECT stream, version, salt, '', words, fact FROM gone",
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
