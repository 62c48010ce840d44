"""Writes this format's ledger: `PYTHONPATH=tests python tests/released/story.py FOLDER`."""

import gzip
import json
import sys
from contextlib import closing
from datetime import date
from pathlib import Path

from bank_files import COLLECTION, debit_result, transfer, type_01, type_03
from books import CASES, SAKATA, TOCHIGI, TOKYO, Books, day, plain, simple_tariff

from events.store import schema
from events.store.tables import metadata
from ledger import Ledger, bundled
from ledger.database.connection import Database

WHY = {"reason": "made up"}
BILL = "0000000001000001"


def set_up(books):
    books.record(CASES / "history.jsonl")
    books.do("set-collection", **COLLECTION)
    books.do(
        "set-journal-names", retailer="tochigi-gas", software="freee", names={"sales": "ガス売上"}
    )
    books.do(
        "publish-read-dates", retailer="tochigi-gas", route="north", dates={"2027-07": "2027-07-12"}
    )
    for tariff in (TOCHIGI, SAKATA):
        books.general(tariff)
    for account, tariff in (("1", TOCHIGI), ("2", SAKATA), ("3", TOKYO)):
        books.start(tariff, "2027-01-11", account)
        books.read("2027-02-10", 100, account)
    books.open(TOCHIGI, "4")
    books.do(
        "carry-over",
        account="4",
        tariff=TOCHIGI,
        plan="2",
        start="2025-01-11",
        read_on="2027-01-10",
        reading=0,
        credit=500,
    )


def meters_and_contracts(books):
    books.on("interrupt", "2027-02-15", "1", last_day="2027-02-16", **WHY)
    books.on("void-interruption", "2027-02-15", "1", **WHY)
    books.on("exchange-meter", "2027-02-20", "1", old_reading=120, new_reading=0)
    books.on("estimate", "2027-03-10", "1")
    books.on("void-read", "2027-03-10", "1", **WHY)
    books.read("2027-03-10", 30, "1")
    books.on("confirm-read", "2027-03-10", "1")
    books.on("set-account", "2027-04-01", "1", route="north", subsidy_eligible=False, due_days=40)
    books.on("change-details", "2027-03-01", "1", kana="ミホン")
    books.on("object-to-renewal", "2027-03-01", "1")
    books.on("withdraw", "2027-03-02", "1", **WHY)
    books.on("find-ineligible", "2027-02-10", "2", since="2027-01-20", **WHY)
    books.on("cancel", "2027-02-20", "3", reason="other-retailer", notice_on="2027-02-15")
    books.switch(TOCHIGI, "2027-03-05", "1", plan="1")
    books.on("correct-read", "2027-02-10", "3", reading=90, **WHY)


def money(books):
    collection = books.at("2027-04-15").ledger.collection
    books.on("remind", "2027-04-15", "1", pay_by="2027-04-30")
    books.on("write-off", "2027-04-15", "1", invoice=BILL, **WHY)
    books.on("reverse-write-off", "2027-04-15", "1", invoice=BILL, **WHY)
    books.on("extend-deadline", "2027-04-15", "1", until="2027-06-30", invoice=BILL, **WHY)
    books.do("void-extension", account="1", **WHY)
    books.on("waive-fee", "2027-04-15", "1", invoice=BILL, **WHY)
    books.on("reissue", "2027-04-15", "1", invoice=BILL, **WHY)
    books.on("refund", "2027-04-15", "4", amount=100, **WHY)
    books.on("reverse-refund", "2027-04-15", "4", **WHY)
    books.on("refund", "2027-04-15", "4", amount=200, **WHY)
    books.on("reverse-waiver", "2027-04-15", "1", invoice=BILL, **WHY)
    books.on("forgo", "2027-04-15", "1", invoice=BILL, amount=100, **WHY)
    books.on("reverse-forgo", "2027-04-15", "1", invoice=BILL, **WHY)
    books.do("correct-contract", account="5", tariff=TOCHIGI, plan="1", start="2027-01-12", **WHY)
    books.bill()
    books.do(
        "set-mandate",
        account="1",
        bank="0000",
        branch="001",
        account_number="0000001",
        holder="ミホン",
    )
    collection.request_debit("tochigi-gas", day("2027-04-16"))
    collection.withdraw_debit("tochigi-gas", day("2027-04-16"), "made up")
    asked = collection.request_debit("tochigi-gas", day("2027-04-15"))
    books.load("bank", debit_result("0415", (1, asked.total, "1")))
    books.on("end-mandate", "2027-04-15", "1", **WHY)
    rows = [transfer(n, code, day="090120", number=n) for n, code in ((1, ""), (2, "1"), (3, ""))]
    books.load(
        "bank", type_01(*rows, rows[1] | {"cancels": True}, transfer(9, day="090120", cancels=True))
    )
    books.load("bank", type_03(rows[0]))
    books.do("assign", receipt="R20270120-0000001", account="4")
    books.do("dismiss", receipt="R20270120-0000004", **WHY)
    books.do("split", receipt="R20270120-0000003", shares={"1": 1, "5": 2}, **WHY)
    books.do("return-to-suspense", receipt="R20270120-0000003", **WHY)
    books.on("forget-payers", "2027-04-15", "4", **WHY)
    books.on("transfer", "2027-02-01", "4", customer="next", name="見本食堂")
    books.do("close-month", retailer="tochigi-gas", month="2027-03")
    books.at("2037-02-02").do("erase-details", account="4", **WHY)


def facts(books):
    """What every later release must give."""
    names = "number account kind corrects period_start period_end usage unit_rate charge tax total"
    names += " stated_tax early_until due unpaid settled_on late_fee"
    bills = [
        {name: bill[name] for name in names.split()} for bill in plain(list(books.ledger.bills()))
    ]
    return {"head": books.ledger.audit.verify().head, "bills": bills, "journal": books.journal()}


def load_tables(tables, revision, url):
    with closing(Database(url)) as database, database.transaction() as connection:
        schema.migrate(connection, revision)
        cursor = connection.connection.driver_connection.cursor()
        cursor.execute("SELECT set_config('gas_ledger.format', %s, true)", [revision])
        cursor.execute("DELETE FROM billing_progress")
        for name, text in tables.items():
            with cursor.copy(f"COPY {name} FROM STDIN") as copy:
                copy.write(text)


def mends(books):
    """Account 5 has an undo that gives back, a start that moves, and a refund owed back."""
    books.start(TOCHIGI, "2027-01-11", "5")
    books.on("correct-read", "2027-01-11", "5", reading=0, taken_on="2027-01-12", **WHY)
    books.switch("general", "2027-03-11", "5")
    books.on("cancel", "2027-03-20", "5")
    books.on("withdraw", "2027-03-11", "5", **WHY)
    books.pay("2027-03-01", 500, "5")
    books.on("refund", "2027-03-02", "5", amount=500, **WHY)
    books.on("reverse-payment", "2027-03-03", "5", payment="5-P1", **WHY)


def usage(books):
    """Account 6 has its usage adjusted and swapped, and moves out to account 7 and back."""
    for account, reading in (("6", 40), ("8", 60)):
        books.start(TOCHIGI, "2027-01-11", account)
        books.read("2027-02-10", reading, account)
    books.general(TOCHIGI, name="一般料金（見本）")
    books.do("forgo-increases", **WHY)
    books.do("restore-increases", **WHY)
    books.do("swap-meters", account="6", other_account="8", **WHY)
    books.do("adjust-meter", account="8", fast=8, until="2027-02-10", **WHY)
    books.on("agree-usage", "2027-02-10", "6", usage=50, **WHY)
    books.do("void-adjustment", account="6", **WHY)
    books.open(TOCHIGI, "7")
    books.on("correct-move-out", "2027-01-31", "6", to_account="7", reading=30, **WHY)
    books.do("reverse-move-out", account="6", to_account="7", **WHY)


def people(books):
    """Account 6 moves out and back, and account 8 makes way for account 9."""
    books.do("set-meter", account="8", serial="A000001", size=6, expires="2033-04")
    books.do("set-walk-order", account="8", walk_order=10)
    for text in ("見本の電話", "見本の訪問"):
        books.on("add-note", "2027-03-01", "8", text=text)
    books.do("void-note", account="8")
    for account in "68":
        books.on("move-out", "2027-03-01", account, reading=90, mailing_address="例町1-2")
    books.do("withdraw-move-out", account="6", **WHY)
    books.on("move-in", "2027-03-02", "9", previous_account="8", name="見本", tariff="general")


def arrears(books):
    """A stop, a joint payer and a second collecting bank, each with its undo."""
    account = {"account": "71"}
    books.open(TOCHIGI, "71")
    contract = {"tariff": TOCHIGI, "plan": "2", "start": "2026-01-11", "reading": 0}
    unpaid = [{"period_end": "2026-12-10", "amount": 5300}]
    books.do("carry-over", read_on="2027-04-10", unpaid=unpaid, **contract, **account)
    books.do("remind", on="2027-04-15", pay_by="2027-04-15", **account)
    books.at("2027-04-16").do("give-stop-notice", on="2027-04-16", **account)
    books.do("void-stop-notice", **account, **WHY)
    books.do("stop-supply", on="2027-04-16", reading=2, override="made up", **account)
    books.do("reconnect", on="2027-04-16", **account)
    books.do("void-reconnection", **account, **WHY)
    books.do("void-stop", **account, **WHY)
    books.do("bill-with", payer="1", **account)
    books.do("bill-alone", **account, **WHY)
    bank = {"retailer": "tochigi-gas", "bank": "9900"}
    books.do(
        "set-collecting-bank", bank_name="ユウチヨ", consignor_code="0000000002",
        consignor_name="ミホン", branch="012", account_type="current", account_number="0000002",
        **bank,
    )  # fmt: skip
    books.do("end-collecting-bank", **bank)


def extras(books):
    """Account 61 is on blocks with a published adjustment, and has all that is not gas."""
    blocks = [{"up_to": "5", "unit": "600"}, {"unit": "550"}]
    table = {"name": "A", "basic": "1800", "blocks": blocks, "per_quantity": {"flow": "10.5"}}
    rates = {"tables": [table], "published_adjustment": True}
    rates["discounts"] = [{"id": "eco", "name": "エコ割", "rate": "0.03"}]
    books.publish(simple_tariff(id="blocks", kind="optional", **rates))
    books.do("publish-adjustment", tariff="blocks", month="2027-03", per_m3="-9.5")
    books.start("blocks", "2027-02-11", "61")
    books.on("set-discounts", "2027-02-11", "61", discounts=["eco"])
    books.on("set-quantities", "2027-02-11", "61", quantities={"flow": 3})
    books.on("add-item", "2027-02-11", "61", item="alarm", description="警報器", amount=330)
    books.on("end-item", "2027-03-01", "61", item="alarm")
    books.do("void-item", account="61", item="alarm", **WHY)
    for amount in (-1000, 8800, 880):
        books.on("charge", "2027-03-01", "61", description="精算", amount=amount)
    books.do("void-charge", account="61", **WHY)
    books.read("2027-03-10", 12, "61")


def write(folder):
    here = Path(__file__).with_name(schema.REVISION)
    assert not here.with_suffix(".backup").exists(), "A released ledger is never written again."
    with Ledger(folder, today=date(2026, 1, 1), actor="clerk", create=True) as ledger:
        ledger.add_retailers(*bundled.retailer_ids())
    books = Books(folder)
    set_up(books)
    books.bill("2027-02-11")
    meters_and_contracts(books.at("2027-03-11"))
    mends(books)
    usage(books)
    people(books)
    extras(books)
    books.bill()
    arrears(books.at("2027-04-15"))
    money(books)
    books.bill()
    books.ledger.backup(here.with_suffix(".backup"))
    tables = {}
    with books.ledger._session.database.transaction() as connection:
        cursor = connection.connection.driver_connection.cursor()
        for name in sorted(metadata.tables.keys() - {"log_head", "job_run"}):
            with cursor.copy(f"COPY {name} TO STDOUT") as copy:
                tables[name] = b"".join(copy).decode()
    stored = {"today": str(books.ledger.today), "tables": tables, "facts": facts(books)}
    here.with_suffix(".json.gz").write_bytes(gzip.compress(json.dumps(stored).encode(), mtime=0))
    books.close()


if __name__ == "__main__":
    write(sys.argv[1])
