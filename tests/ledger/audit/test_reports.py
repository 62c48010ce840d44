"""Reports, and closing a month."""

import json
from decimal import Decimal

import pytest
from books import CASES, day, fields

from ledger import Refused

LINES = [json.loads(line) for line in (CASES / "history.jsonl").read_text("utf-8").splitlines()]
BILLS = json.loads((CASES / "history-expected.json").read_text("utf-8"))["bills"]
PAYMENTS = [line for line in LINES if line["do"] == "pay"]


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


def test_receivables_and_credit_tie_to_ageing_after_a_backdated_payment(shop):
    shop.pay("2026-04-20", 30000)
    for month, receivables, credit in (("2026-04", 0, 30000), ("2026-05", 0, 7568)):
        [row], journal = shop.ledger.audit.month_end_ageing(month), shop.journal(last_month=month)
        assert (journal.get("receivables", 0), -journal["customer-credit"]) == (receivables, credit)
        assert row.credit == credit
