"""Two time axes, history, search, reports and month close, on the ten made-up accounts."""

import csv
import json
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from hashlib import sha256

import pytest
from books import AT_BASE, CASES, TOCHIGI, day, fields

from ledger import Ledger, Refused

LINES = [json.loads(line) for line in (CASES / "history.jsonl").read_text("utf-8").splitlines()]
BILLS = json.loads((CASES / "history-expected.json").read_text("utf-8"))["bills"]
PAYMENTS = [line for line in LINES if line["do"] == "pay"]


@pytest.fixture
def shop(books):
    """22,432 yen for May, issued on the 11th and due on 29 June. Today is 5 June."""
    books.prices(AT_BASE[TOCHIGI])
    books.at("2026-04-11").start(TOCHIGI, "2026-04-11", kana="ﾐﾎﾝ ｼｮｳﾃﾝ")
    books.at("2026-05-11").read("2026-05-10", 100)
    books.ledger.bill()
    return books.at("2026-06-05")


def test_what_was_owed_on_a_date_and_what_we_knew_then(shop):
    before_the_bank_file = shop.events()
    shop.pay("2026-05-28", 22432)

    def owed(on, known_at=None):
        return shop.ledger.account("A", on=day(on), known_at=known_at).balance

    assert (owed("2026-05-10"), owed("2026-05-27"), owed("2026-05-28")) == (0, 22432, 0)
    assert owed("2026-05-28", before_the_bank_file) == 22432
    assert [bill.unpaid for bill in shop.ledger.bills(on=day("2026-05-27"))] == [22432]
    assert list(shop.ledger.bills(on=day("2026-05-10"))) == []


def test_a_time_finds_its_position_in_any_zone(shop):
    position = shop.events()
    [(time,)] = shop.sql("SELECT recorded_at FROM event_log WHERE position = %s", position)
    shop.pay("2026-05-28", 22432)
    in_japan = (time.astimezone(UTC) + timedelta(hours=9)).replace(tzinfo=None)
    for known_at in (time, in_japan):
        assert fields(shop.ledger.account("A", known_at=known_at), "position on") == (
            position,
            "2026-05-11",
        )
    assert (
        shop.ledger.account("A", known_at=time - timedelta(microseconds=1)).position == position - 1
    )
    assert shop.ledger.account("A", known_at=datetime.now(UTC)).balance == 0


def test_contracts_can_be_asked_on_both_axes(shop):
    position = shop.events()
    shop.switch(TOCHIGI, "2026-05-01", plan="1", override="agreed in May")

    def plans(on, known_at=None):
        return [each.plan for each in shop.ledger.audit.contracts(on=day(on), known_at=known_at)]

    assert (plans("2026-04-10"), plans("2026-05-10"), plans("2026-05-11")) == ([], ["2"], ["1"])
    assert plans("2026-05-11", position) == ["2"]


def test_a_diff_shows_what_changed_and_the_events_that_caused_it(shop):
    shop.start(TOCHIGI, "2026-06-01", "untouched")
    position = shop.events()
    shop.do("publish-prices", window="2025-12", lng=73830, lpg=73830, reason="misprint")
    shop.do("publish-subsidy", month="2026-09", per_m3=5)
    shop.ledger.bill()
    [changed] = shop.ledger.audit.diff(from_known_at=position)
    assert [fields(change, "what before after") for change in changed.changes] == [
        ("balance", 22432, 22521),
        ("invoice 9000000001000002 total", None, 89),
        ("invoice 9000000001000002 unpaid", None, 89),
    ]
    assert [cause.type for cause in changed.causes] == ["PricesPublished", "InvoiceIssued"]
    assert list(shop.ledger.audit.diff(from_known_at=shop.events())) == []


def test_a_diff_between_business_dates(shop):
    shop.pay("2026-05-28", 22432)
    [changed] = shop.ledger.audit.diff("A", from_on=day("2026-05-27"), to_on=day("2026-05-31"))
    assert fields(changed.changes[0], "what before after") == ("balance", 22432, 0)
    assert [cause.reference for cause in changed.causes] == ["A-P1"]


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
    assert shop.command("search", "payments", "--csv", tmp_path / "found.csv").returncode == 0
    assert (tmp_path / "found.csv").read_bytes().startswith(b"\xef\xbb\xbfposition,on,")
    with (tmp_path / "found.csv").open(encoding="utf-8-sig", newline="") as file:
        [row] = csv.DictReader(file)
    assert (row["amount"], row["actor"]) == ("5", '\'=HYPERLINK("x"),見本')


def test_the_trial_balance_agrees_with_the_expected_bills(history):
    journal = history.journal()
    assert journal["cash"] == sum(line["amount"] for line in PAYMENTS)
    assert journal["sales"] == -sum(bill["charge"] - bill["tax"] for bill in BILLS)
    assert journal["receivables"] == 1295 + 221 + 3350 + 329 + 22
    assert sum(journal.values()) == 0
    lines = list(history.ledger.audit.journal())
    assert sum(line.debit for line in lines) == sum(line.credit for line in lines)
    assert sum(line.debit for line in lines if line.heading == "cash") == journal["cash"]


def test_sales_and_subsidy_agree_with_the_expected_bills(history):
    tatebayashi = [bill for bill in BILLS if bill["account"] in ("1002", "1007")]
    [sales] = history.ledger.audit.sales(retailer="tatebayashi-gas")
    assert (sales.month, sales.tariff) == ("2027-12", "tatebayashi-small-ac")
    assert sales.usage == sum(Decimal(bill["usage"]) for bill in tatebayashi)
    assert sales.total == sum(bill["total"] for bill in tatebayashi) + 329
    granted = history.ledger.audit.subsidy(retailer="tatebayashi-gas")
    assert {each.read_month: each.subsidy for each in granted} == {
        "2026-08": 14 * (92 + 12),
        "2026-09": 18 * (144 + 68),
        "2026-10": 14 * 1,
    }


def test_corrections_and_cancellations_change_the_gas_and_subsidy_reported(shop):
    shop.do("publish-subsidy", month="2026-05", per_m3="7.5")
    shop.on("correct-read", "2026-05-10", reading=101, reason="misread")
    shop.bill()
    assert [fields(each, "month usage") for each in shop.ledger.audit.sales()] == [
        ("2026-05", "100"),
        ("2026-06", "1"),
    ]
    assert [each.subsidy for each in shop.ledger.audit.subsidy()] == [Decimal("757.5")]
    shop.on("void-read", "2026-05-10", reason="wrong account")
    shop.bill()
    assert sum(each.usage for each in shop.ledger.audit.sales()) == 0
    assert [each.subsidy for each in shop.ledger.audit.subsidy()] == [0]


@pytest.mark.parametrize(
    ("on", "column"),
    [
        ("2026-06-29", "not_due"),
        ("2026-06-30", "days_1_30"),
        ("2026-07-29", "days_1_30"),
        ("2026-07-30", "days_31_60"),
        ("2026-09-27", "days_61_90"),
        ("2026-09-28", "over_90"),
    ],
)
def test_ageing_goes_by_days_past_the_due_date(shop, on, column):
    [row] = shop.ledger.audit.ageing(on=day(on))
    assert getattr(row, column) == row.balance == 22432


def test_closing_a_month_freezes_its_figures_and_later_facts_post_to_the_open_one(shop):
    audit, may = shop.ledger.audit, {"first_month": "2026-05", "last_month": "2026-05"}

    def figures():
        return (
            audit.trial_balance(**may),
            audit.sales(**may),
            list(audit.month_end_ageing("2026-05")),
        )

    shop.pay("2026-05-20", 432)
    with pytest.raises(Refused, match="cannot be closed"):
        shop.do("close-month", retailer="tochigi-gas", month="2026-06")
    shop.do("close-month", retailer="tochigi-gas", month="2026-05")
    assert shop.do("close-month", retailer="tochigi-gas", month="2026-04").outcome == "duplicate"
    frozen = figures()
    assert frozen[2][0].balance == shop.journal(**may)["receivables"] == 22000

    shop.pay("2026-05-28", 22000)
    shop.do("correct-payment", account="A", payment="A-P1", paid_on="2026-04-30", reason="misread")
    assert shop.bills("settled_on late_fee") == [("2026-05-28", 0)]
    assert {line.posted_on for line in audit.journal(first_month="2026-06")} == {day("2026-06-01")}
    assert figures() == frozen
    audit.rebuild()
    assert figures() == frozen
    shop.verify()


def test_a_report_can_be_asked_as_known_earlier(shop):
    position = shop.events()
    shop.pay("2026-05-28", 22432)
    assert "cash" in shop.journal()
    assert shop.journal(known_at=position) == {
        "receivables": 22432,
        "sales": -20393,
        "consumption-tax": -2039,
    }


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


def test_receivables_and_credit_tie_to_ageing_after_a_backdated_payment(shop):
    shop.pay("2026-04-20", 30000)
    for month, receivables, credit in (("2026-04", 0, 30000), ("2026-05", 0, 7568)):
        [row], journal = shop.ledger.audit.month_end_ageing(month), shop.journal(last_month=month)
        assert (journal.get("receivables", 0), -journal["customer-credit"]) == (receivables, credit)
        assert row.credit == credit


def test_a_time_still_to_come_is_refused(shop):
    with pytest.raises(Refused, match="has not come"):
        shop.ledger.account("A", known_at=datetime.now(UTC) + timedelta(hours=1))


def test_payments_found_add_up_to_what_was_kept_and_a_retailer_has_its_own_events(shop):
    position = shop.events()
    shop.pay("2026-05-28", 500)
    shop.do("correct-payment", account="A", payment="A-P1", amount=5000, reason="misread")
    assert [each.amount for each in shop.ledger.audit.search(kind="payments")] == [500, -500, 5000]
    shop.do("close-month", retailer="tochigi-gas", month="2026-05")
    shop.do("close-month", retailer="tokyo-gas", month="2026-05")
    assert len(list(shop.ledger.audit.search(retailer="tochigi-gas", after=position))) == 7
