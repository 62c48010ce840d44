"""Finding events, and taking them away."""

import csv
import json
from datetime import date
from hashlib import sha256

import pytest
from books import CASES, fields

from ledger import Ledger, Refused

LINES = [json.loads(line) for line in (CASES / "history.jsonl").read_text("utf-8").splitlines()]


PAYMENTS = [line for line in LINES if line["do"] == "pay"]


def test_history_says_what_who_when_and_from_where(shop):
    shop.pay("2026-05-28", 22432)
    assert [
        fields(e, "what days_late actor source") for e in shop.ledger.audit.search(account="A")
    ][-3:] == [
        ("Reading 100 on 2026-05-10", 1, "clerk", "python"),
        ("Invoice 9000000001000001 (gas) issued for ¥22,432", 0, "clerk", "bill run"),
        ("Payment A-P1 of ¥22,432, paid on 2026-05-28", 8, "clerk", "python"),
    ]
    late = shop.ledger.audit.search(kind="payments", recorded_late_days=8)
    assert [each.reference for each in late] == ["A-P1"]
    assert list(shop.ledger.audit.search(kind="payments", recorded_late_days=9)) == []


def test_search_combines_dates_amounts_and_customer_with_both_ends_included(history):
    ranges = {
        "first_day": "2027-01-02",
        "last_day": "2027-04-14",
        "min_amount": 2408,
        "max_amount": 46633,
    }
    found = history.ledger.audit.search(kind="payments", customer="C1010", **ranges)
    assert [each.amount for each in found] == [46633, 38417, 27187, 2408]
    bills = history.ledger.audit.search(kind="bills", min_amount=100_000, retailer="sakata-gas")
    assert [each.amount for each in bills] == [171810, 108440, 104343]


@pytest.mark.parametrize(
    ("customer", "found"),
    [("見本", 1), ("ミホンショウ", 1), ("CA", 1), ("C", 0), ("%", 0), ("別人", 1)],
)
def test_a_customer_is_found_by_id_or_by_any_name_they_have_had(shop, customer, found):
    shop.on("transfer", "2026-06-01", customer="heir", name="別人")
    assert len(list(shop.ledger.audit.search(kind="bills", customer=customer))) == found


def test_pages_follow_one_another(history):
    pages, after = [], 0
    while page := list(history.ledger.audit.search(kind="payments", after=after, limit=30)):
        pages.append(page)
        after = page[-1].position
    assert [each.amount for page in pages for each in page] == [line["amount"] for line in PAYMENTS]
    assert len(pages) == 3


def test_a_backward_range_is_refused(shop):
    with pytest.raises(Refused, match="ends before it starts"):
        list(shop.ledger.audit.search(min_amount=5, max_amount=-5))


def test_csv_opens_in_excel_with_no_text_taken_for_a_formula(shop, tmp_path):
    with Ledger(shop.url, today=date(2026, 6, 5), actor='=HYPERLINK("x"),見本') as ledger:
        ledger.submit({"do": "pay", "account": "A", "on": "2026-05-28", "amount": 5})
    assert shop.invoke("search", "payments", "--csv", tmp_path / "found.csv").exit_code == 0
    assert (tmp_path / "found.csv").read_bytes().startswith(b"\xef\xbb\xbfposition,on,")
    with (tmp_path / "found.csv").open(encoding="utf-8-sig", newline="") as file:
        [row] = csv.DictReader(file)
    assert (row["amount"], row["actor"]) == ("5", '\'=HYPERLINK("x"),見本')


def test_the_exported_log_can_be_checked_without_our_code(history, tmp_path):
    head = history.ledger.audit.export_log(tmp_path / "log.jsonl")
    previous, lines = "0" * 64, (tmp_path / "log.jsonl").read_bytes().splitlines()
    for line in lines:
        *columns, stored = json.loads(line).values()
        previous = sha256("\n".join([previous, *(c or "" for c in columns)]).encode()).hexdigest()
        assert previous == stored
    assert (
        (head.position, head.head)
        == (history.events(), previous)
        == (len(lines), history.ledger.audit.verify().head)
    )
    assert (tmp_path / "log.jsonl").stat().st_mode & 0o077 == 0


def test_payments_found_add_up_to_what_was_kept_and_a_retailer_has_its_own_events(shop):
    position = shop.events()
    shop.pay("2026-05-28", 500)
    shop.do("correct-payment", account="A", payment="A-P1", amount=5000, reason="misread")
    assert [each.amount for each in shop.ledger.audit.search(kind="payments")] == [500, -500, 5000]
    shop.do("close-month", retailer="tochigi-gas", month="2026-05")
    shop.do("close-month", retailer="tokyo-gas", month="2026-05")
    assert len(list(shop.ledger.audit.search(retailer="tochigi-gas", after=position))) == 7
