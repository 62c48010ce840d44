"""What sits beside the log is checked too: details, the schema, users, and heads."""

from contextlib import closing

import psycopg
import pytest
from books import Books, day, slow, wait_for
from office import PASSWORD

from events.store import guards
from ledger import Refused

BANK = {"bank": "0000", "branch": "001", "account_type": "ordinary", "account_number": "7654321"}


def tamper(books, statement):
    books.sql(f"SET session_replication_role = replica; {statement}")


def problems(books, **options):
    return [(each.check, each.message) for each in books.ledger.audit.verify(**options).problems]


def codes(books):
    return books.ledger.status().attention_codes


@pytest.mark.parametrize(
    "edit",
    [
        "UPDATE personal_details SET details = replace(details, '1234567', '9999999')",
        *slow("DELETE FROM personal_details WHERE details LIKE '%1234567%'"),
    ],
)
def test_an_edited_bank_account_never_reaches_the_bank(billed, tmp_path, edit):
    billed.mandate("1001")
    consignor = {"consignor_code": "0" * 10, "consignor_name": "ミホン"}
    billed.do("set-collection", retailer="tochigi-gas", **consignor, **BANK)
    collection, debit = billed.ledger.collection, ("tochigi-gas", day("2026-05-27"))
    collection.request_debit(*debit)
    billed.ledger.backup(tmp_path / "b")
    billed.sql(edit)
    with pytest.raises(Refused, match="not what was recorded"):
        collection.debit_file(*debit)
    assert billed.ledger.operations.mend_details(tmp_path / "b") == 1
    assert b"1234567" in collection.debit_file(*debit)
    assert (problems(billed), codes(billed)) == ([], ["details-altered"])


@pytest.mark.slow
def test_an_edited_name_is_not_printed(billed, cli, tmp_path):
    billed.sql("UPDATE personal_details SET details = replace(details, '見本', '偽名')")
    assert "not what was recorded" in cli(f"print bill 0000001001000001 {tmp_path}/b.pdf", 1)


def test_the_list_of_guards_is_current(books_on_each_server):
    with books_on_each_server.session.database.transaction() as connection:
        assert guards.as_text(guards.present(connection)) == guards.EXPECTED.read_text(), (
            "Run `make guards`."
        )


@pytest.mark.slow
def test_a_guard_that_is_gone_or_does_nothing_is_named(books):
    for statement, part in (
        ("DROP TRIGGER gapless ON event_log", "trigger event_log.gapless"),
        ("ALTER TABLE event_log DISABLE TRIGGER append_only", "trigger event_log.append_only"),
        ("ALTER TABLE trail ENABLE REPLICA TRIGGER append_only", "trigger trail.append_only"),
        ("DROP INDEX invoice_one_bill_a_period", "invoice_one_bill_a_period"),
        ("ALTER TABLE journal_entry DROP CONSTRAINT balanced, ADD CONSTRAINT balanced CHECK (true)",
         "constraint journal_entry.balanced"),
        ("CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql "
         "AS 'BEGIN RETURN NULL; END'", "function refuse_change"),
        ("ALTER TABLE personal_details SET UNLOGGED", "table personal_details"),
        ("ALTER TABLE invoice ALTER kind DROP NOT NULL", "column invoice.kind"),
        ("CREATE RULE mute AS ON INSERT TO debit DO INSTEAD NOTHING", "rule debit.mute"),
    ):  # fmt: skip
        assert part not in str(problems(books))
        books.sql(statement)
        assert [check for check, message in problems(books) if part in message] == ["guards"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("statement", "check"),
    [
        ("INSERT INTO app_user VALUES ('x', 'administrator', NULL, false)", "access"),
        ("UPDATE app_user SET role = 'administrator'", "access"),
        ("UPDATE app_user SET password_hash = 'other'", "access"),
        ("INSERT INTO credential VALUES (9, 'x', 'sato', 'mine', NULL, now())", "access"),
        ("INSERT INTO credential VALUES (9, 'x', 'sato', NULL, now(), '2199-01-01')", "access"),
        ("UPDATE credential SET secret_hash = 'x'", "access"),
        ("UPDATE trail SET actor = 'another' WHERE position = 1", "trail"),
        ("UPDATE personal_details SET fact = 'x'", "details"),
    ],
    ids=lambda value: value[:45],
)
def test_a_change_beside_the_log_is_caught(billed, statement, check):
    billed.ledger.access.add_user("sato", "operator", None)
    billed.ledger.access.add_token("sato", "crm")
    assert problems(billed) == []
    tamper(billed, statement)
    assert [found for found, _ in problems(billed)] == [check]


@pytest.mark.slow
def test_changes_to_users_leave_a_record_without_secrets_that_cannot_be_cut_off(
    books, cli, tmp_path
):
    access = books.ledger.access
    access.add_user("sato", "operator", PASSWORD)
    token = access.add_token("sato", "crm")
    secrets = [
        token,
        PASSWORD,
        *books.sql("SELECT password_hash, secret_hash FROM app_user, credential")[0],
    ]
    access.change_user("sato", disabled=True)
    entries = cli("trail --json")
    assert [(each["actor"], each["kind"]) for each in entries] == [
        ("clerk", kind) for kind in ("user", "token", "token", "user")
    ]
    assert [each for each in secrets if each in str(entries)] == []

    cli(f"verify --save-head {tmp_path}/head")
    books.sql("INSERT INTO app_user VALUES ('x', 'administrator', NULL, true)")
    access.change_user("sato", disabled=False)  # An honest change does not cover the other.
    assert (problems(books), codes(books)) == ([], ["access-unrecorded"])
    tamper(books, "DELETE FROM trail WHERE position > 2")
    assert "trail" in dict(problems(books, against=[tmp_path / "head"]))


@pytest.mark.slow
def test_a_removed_payment_is_not_called_sound_and_its_trace_is_kept(billed, cli, tmp_path):
    billed.pay("2026-05-20", 432, "1001")
    cli(f"verify --save-head {tmp_path}/head")
    saved = (tmp_path / "head").read_text()
    tamper(
        billed,
        "DELETE FROM event_log WHERE type LIKE 'Payment%'; UPDATE log_head SET "
        "(position, hash) = (SELECT position, hash FROM event_log ORDER BY 1 DESC LIMIT 1)",
    )
    said = cli("verify", 1)
    assert "may have been removed" in said and "is sound" not in said
    cli("rebuild")
    assert "'cash': 432" in str(cli("trail --json"))
    assert "cut off" in cli(f"verify --save-head {tmp_path}/head", 1)
    assert (tmp_path / "head").read_text() == saved
    cli("verify")
    assert codes(billed) == ["events-lost", "events-lost", "rows-overwritten"]


@pytest.mark.slow
def test_the_procedure_after_lost_events(billed, embedded_server, tmp_path):
    """A standby that lacked the last bill is promoted, and the old primary can still be read."""
    name = billed.url.rpartition("/")[2]
    billed.at("2026-06-11").read("2026-06-10", 200, "1001")
    billed.close()
    promoted = embedded_server.create(name)
    billed.ledger.bill()
    [read] = billed.ledger.audit.feed(after=billed.events() - 1, limit=1).items
    billed.invoke("verify", "--save-head", tmp_path / "head")

    with closing(Books(promoted).at("2026-06-11")) as books:
        books.pay("2026-06-11", 5, "1001")
        assert books.ledger.audit.feed(after=read.position - 1, limit=1).items[0].hash != read.hash
        against = ("--against", tmp_path / "head", "--checks-at=off", "--verify-at=off")
        books.sql("DELETE FROM job_run")  # So that a run is due.
        with books.process("schedule", *against):
            [run] = wait_for(lambda: books.ledger.runs("bill"))
        assert "Events may have been lost" in run.error
        assert len(books.bills("number", "1001")) == 1
        with pytest.raises(Refused, match="may have been lost"):
            books.ledger.audit.feed(after=read.position, limit=1)
        books.do("set-retailer", retailer="tochigi-gas", invoice_series=1)
        [finding] = books.ledger.operations.findings()
        books.ledger.operations.acknowledge(finding.id, "Readers are told.")
        assert books.ledger.audit.feed(after=read.position, limit=1).items
        books.bill()
        lost, new = billed.bills("number", "1001")[-1], books.bills("number", "1001")[-1]
        assert (lost, new) == ("0000001001000002", "0000001001100002")
        books.pay("2026-06-11", 6, "1001", invoice=new)
        with pytest.raises(Refused):
            books.pay("2026-06-11", 7, "1001", invoice=lost)
        assert books.ledger.explain(new).invoice.number == new


def test_a_hash_of_the_wrong_length_is_refused(books):
    with pytest.raises(psycopg.errors.CheckViolation):
        tamper(books, "UPDATE event_log SET hash = hash || hash")
