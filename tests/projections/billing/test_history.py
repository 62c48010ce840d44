"""Ten made-up accounts, against the bills that a separate implementation gives."""

import json

import pytest
from books import CASES, plain

from projections.dates import add_months, last_day

HISTORY = CASES / "history.jsonl"
LINES = [json.loads(line) for line in HISTORY.read_text(encoding="utf-8").splitlines()]
EXPECTED = json.loads((CASES / "history-expected.json").read_text(encoding="utf-8"))
MONTH_ENDS = [str(last_day(add_months("2026-03", count))) for count in range(22)]


def check(books):
    gas = [plain(invoice) for invoice in books.ledger.bills() if invoice.kind == "gas"]
    assert [{name: bill[name] for name in EXPECTED["bills"][0]} for bill in gas] == EXPECTED[
        "bills"
    ]
    balances = {account: books.account(account)["balance"] for account in EXPECTED["balances"]}
    assert balances == EXPECTED["balances"]
    assert {invoice.kind for invoice in books.ledger.bills()} == {"gas", "late-fee"}


def record_and_bill_on(books, days):
    books.at(days[0]).record(line for line in LINES if "on" not in line)
    for before, today in zip(["", *days], days, strict=False):
        books.at(today).record(line for line in LINES if before < line.get("on", "") <= today)
        assert books.ledger.bill().held == 0


def test_billed_once_at_the_end(books_on_each_server):
    books = books_on_each_server.at(EXPECTED["today"])
    books.record(HISTORY)
    assert books.bill().held == 0
    check(books)


@pytest.mark.slow
def test_recorded_and_billed_month_by_month(books_on_each_server):
    record_and_bill_on(books_on_each_server, MONTH_ENDS)
    check(books_on_each_server)


def test_recorded_and_billed_day_by_day(books):
    record_and_bill_on(books, sorted({line["on"] for line in LINES if "on" in line}))
    check(books)


def test_recorded_first_and_then_billed_month_by_month(books):
    books.at(EXPECTED["today"]).record(HISTORY)
    for today in MONTH_ENDS:
        books.bill(today)
        assert all(str(bill.period_end or "") <= today for bill in books.ledger.bills())
    check(books)


@pytest.mark.database
def test_moving_the_date_back_undoes_nothing(books):
    books.at(EXPECTED["today"]).record(HISTORY)
    books.bill()
    books.sql("UPDATE account_state SET next_work = '2000-01-01', snapshot = NULL")
    run = books.bill("2026-06-01")
    assert (run.issued, run.corrected) == (0, 0)
    check(books)


@pytest.mark.database
def test_recording_it_twice_changes_nothing(books):
    books.at(EXPECTED["today"]).record(HISTORY)
    books.bill()
    before = books.events()
    assert [each.outcome for each in books.record(HISTORY)] == ["duplicate"] * len(LINES)
    books.bill()
    assert books.events() == before
    check(books)


def test_every_invoice_is_explained_down_to_its_total(books):
    books.at(EXPECTED["today"]).record(HISTORY)
    books.bill()
    for invoice in list(books.ledger.bills()):
        explained = books.ledger.explain(invoice.number)
        results = {s.name: s.result for section in explained.sections for s in section.steps}
        assert results["Total 請求額"] == f"¥{invoice.total:,}"
        if invoice.kind == "gas":
            assert results["Charge 料金"] == f"¥{invoice.charge:,}"
            assert sum(event.what.startswith("Reading") for event in explained.events) == 2
            assert sum(event.what.startswith("Prices") for event in explained.events) == 1
