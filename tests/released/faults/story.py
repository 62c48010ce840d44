"""Writes a ledger of format 0001 with that release's faults in it, one to an account.

Run it with that release's code, from a checkout of it:
`PYTHONPATH=.:tests python PATH/TO/story.py FOLDER`.
"""

import gzip
import json
import sys
from datetime import date
from pathlib import Path

from books import AT_BASE, SAKATA, TARIFFS, TATEBAYASHI, TOCHIGI, Books

from events.store.schema import REVISION
from events.store.tables import metadata
from ledger import Ledger, bundled

WHY = {"reason": "made up"}
TERMS = {"due_days": 50, "late_charge": {"early_days": 20, "rate": "0.03"}}


def number(account, sequence):
    return f"{int(account):010}{sequence:06}"


def own_tariff(books, name, rate):
    """Tochigi's under another id, so that mending it touches one account."""
    tariff = TARIFFS[TOCHIGI].model_dump(mode="json", exclude_none=True)
    payment = TERMS | {"late_charge": {"early_days": 20, "rate": rate}}
    books.publish(tariff | {"id": name, "payment": payment})


def run(books, day):
    books.at(day).ledger.bill()


def spring(books):
    """At these prices 100 m³ cost ¥22,432, and its late fee is ¥672."""
    windows = ["2025-12", *(f"2026-{month:02}" for month in range(1, 8))]
    price = AT_BASE[TOCHIGI]
    books.record({"do": "publish-prices", "window": w, "lng": price, "lpg": price} for w in windows)
    own_tariff(books, "too-dear", "0.30")
    own_tariff(books, "too-cheap", "0.003")
    for tariff in (TOCHIGI, SAKATA):
        books.general(tariff, tables=[{"name": "A", "basic": "1100", "unit": "300"}])
    tariffs = {"6": "too-dear", "7": "too-cheap", "9": SAKATA}
    for account in map(str, range(1, 15)):
        tariff = tariffs.get(account, TOCHIGI)
        plan = None if tariff == SAKATA else "2"
        books.start(tariff, "2026-04-11", account, plan=plan, route=account)
        books.read("2026-05-10", 100, account)
    run(books, "2026-05-10")
    own_tariff(books, "too-dear", "0.03")
    own_tariff(books, "too-cheap", "0.03")
    for account in ("1", "2", "8", "10", "12", "13", "14"):
        books.pay("2026-05-10", 22432, account)
    books.pay("2026-05-10", 5000, "8")
    books.at("2026-05-20").on("refund", "2026-05-15", "8", amount=5000, **WHY)
    books.on("reverse-payment", "2026-05-20", "8", payment="8-P2", **WHY)


def june(books):
    books.at("2026-06-01").switch("general", "2026-06-01", "10")
    books.on("cancel", "2026-06-12", "10")
    dates = {"2026-06": "2026-06-15"}
    books.do("publish-read-dates", retailer="tochigi-gas", route="10", dates=dates)
    books.on("end-tariff", "2026-06-01", "9", reason="no-equipment")
    books.at("2026-06-03").on("void-read", "2026-05-10", "1", **WHY)
    run(books, "2026-06-03")
    books.at("2026-06-04").read("2026-05-11", 101, "1")
    books.on("correct-read", "2026-05-10", "2", reading=101, **WHY)
    run(books, "2026-06-04")
    for account in ("1", "2"):
        books.pay("2026-06-04", 143, account)
    books.on("void-read", "2026-05-10", "2", **WHY)
    books.read("2026-05-11", 101, "2")
    for account in ("5", "6", "7", "11"):
        books.at("2026-06-05").pay("2026-06-05", 22432, account)
    books.at("2026-06-10")
    for account in ("1", "2", "3", "4", "5", "6", "7", "11"):
        books.read("2026-06-10", 201 if account in ("1", "2") else 200, account)
    run(books, "2026-06-10")
    books.at("2026-06-11").on("find-ineligible", "2026-06-11", "9", since="2026-04-11", **WHY)
    for account in ("9", "10"):
        books.at("2026-06-12").read("2026-06-12", 200, account)
    run(books, "2026-06-12")
    books.at("2026-06-22").pay("2026-06-20", 22432, "3", invoice=number("3", 2))
    debit = {"method": "debit", "amount": 22432}
    books.on("pay", "2026-06-15", "4", invoice=number("4", 2), **debit)
    books.on("pay", "2026-06-22", "4", invoice=number("4", 1), retailer_delay=True, **debit)
    books.on("correct-read", "2026-06-10", "4", reading=199, **WHY)
    books.on("void-read", "2026-05-10", "5", **WHY)
    books.read("2026-05-11", 101, "5")
    run(books, "2026-06-22")


def later(books):
    books.at("2026-07-10")
    for account in ("3", "4", "12"):
        books.read("2026-07-10", 300, account)
    run(books, "2026-07-10")
    books.on("void-read", "2026-06-10", "3", **WHY)
    books.at("2026-07-20").pay("2026-07-20", 22432, "10")
    books.at("2026-08-10").on("estimate", "2026-08-10", "12")
    books.at("2026-10-10").read("2026-10-10", 200, "13")
    books.on("set-account", "2026-09-01", "14", route="other")
    books.on("set-account", "2026-06-01", "14", read_day=20)
    run(books, "2026-10-10")
    books.at("2026-11-11").on("cancel", "2026-11-11", "13", reading=300)
    books.open(TATEBAYASHI, "15")
    contract = {"tariff": TATEBAYASHI, "plan": "1", "start": "2025-01-01"}
    books.do("carry-over", account="15", read_on="2026-10-10", reading=0, **contract)
    books.at("2026-11-12").switch(TATEBAYASHI, "2026-11-12", "15", plan="2", reading=1000)
    run(books, "2026-11-12")
    books.at("2026-11-13").read("2026-11-13", 1050, "15")
    run(books, "2026-11-13")


def write(folder):
    assert REVISION == "0001"
    here = Path(__file__).with_name("0001")
    with Ledger(folder, today=date(2026, 1, 1), actor="clerk", create=True) as ledger:
        ledger.add_retailers(*bundled.retailer_ids())
    books = Books(folder).at("2026-05-10")
    for chapter in (spring, june, later):
        chapter(books)
    head = books.ledger.backup(here.with_suffix(".backup"))
    tables = {}
    with books.ledger._session.database.transaction() as connection:
        cursor = connection.connection.driver_connection.cursor()
        for name in sorted(metadata.tables.keys() - {"log_head", "job_run"}):
            with cursor.copy(f"COPY {name} TO STDOUT") as copy:
                tables[name] = b"".join(copy).decode()
    owed = {
        account: books.ledger.account(account).balance
        + books.ledger.account(account).fees_to_invoice
        for account in map(str, range(1, 16))
    }
    stored = {"today": "2026-11-13", "tables": tables, "owed": owed, "head": head.model_dump()}
    here.with_suffix(".json.gz").write_bytes(gzip.compress(json.dumps(stored).encode(), mtime=0))
    books.close()


if __name__ == "__main__":
    write(sys.argv[1])
