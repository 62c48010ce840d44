"""Paying, and paying late.

At Tochigi's base rates 100 m³ cost 22,432 yen, or 23,104 if late: a fee of 672.
At Tokyo Gas's, 1,000 m³ cost 120,137 yen, of which 109,216 is not tax.
At Niigata Minami's, 1,000 m³ cost 79,228 yen, of which 72,026 is not tax.
"""

import pytest
from books import AT_BASE, NIIGATA, SAKATA, TOCHIGI, TOKYO

from ledger import Refused


@pytest.fixture
def tochigi(books):
    """One bill, for a period that ends on 10 May. The early charge holds until Monday 1 June."""
    books.prices(AT_BASE[TOCHIGI])
    books.start(TOCHIGI, "2026-04-11")
    books.read("2026-05-10", 100)
    books.bill("2026-05-11")
    return books.at("2026-12-31")


def with_interest(books, tariff):
    """One bill, due on Wednesday 9 June 2027."""
    books.prices(AT_BASE[tariff])
    books.start(tariff, "2027-04-11")
    books.read("2027-05-10", 1000)
    books.bill("2027-05-11")
    assert books.bills("due") == ["2027-06-09"]
    return books.at("2027-12-31")


@pytest.mark.parametrize(("paid", "fee"), [("2026-06-01", 0), ("2026-06-02", 672)])
def test_the_late_charge_starts_the_day_after_the_moved_deadline(tochigi, paid, fee):
    tochigi.pay(paid, 22432)
    assert tochigi.bills("early_until settled_on late_fee") == [("2026-06-01", paid, fee)]


def test_one_yen_paid_late_makes_the_whole_charge_late(tochigi):
    tochigi.pay("2026-05-20", 22431)
    assert tochigi.bills("unpaid settled_on late_fee accruing_fee") == [(1, None, None, 672)]
    tochigi.pay("2026-06-02", 1)
    assert tochigi.bills("late_fee accruing_fee") == [(672, None)]


@pytest.mark.parametrize(
    ("paid", "fees"), [("2026-06-09", [0, 672, 0]), ("2026-06-10", [0, 0, 672])]
)
def test_a_fee_goes_on_the_first_bill_that_ends_after_settlement(tochigi, paid, fees):
    tochigi.pay(paid, 22432)
    assert (tochigi.account()["balance"], tochigi.account()["fees_to_invoice"]) == (0, 672)
    tochigi.read("2026-06-10", 100)
    tochigi.read("2026-07-10", 100)
    tochigi.bill()
    assert tochigi.bills("carried_fees") == fees


def test_a_fee_goes_on_the_next_bill_when_that_one_is_out(tochigi):
    tochigi.read("2026-06-10", 100)
    tochigi.bill()
    tochigi.pay("2026-06-05", 22432)
    assert tochigi.bill().issued == 0
    tochigi.read("2026-07-10", 100)
    tochigi.bill()
    assert tochigi.bills("carried_fees") == [0, 0, 672]


def test_a_carried_fee_is_paid_after_the_charge_and_bears_no_fee(tochigi):
    tochigi.pay("2026-06-05", 22432)
    tochigi.read("2026-06-10", 100)
    tochigi.pay("2026-06-15", 8096)
    tochigi.pay("2026-11-01", 672)
    tochigi.bill()
    assert tochigi.bills("total settled_on late_fee")[1] == (8768, "2026-06-15", 0)
    assert tochigi.account()["fees_to_invoice"] == 0


def test_tax_is_stated_once_on_the_charge_and_late_fee_together(tochigi):
    tochigi.pay("2026-06-05", 22432)
    tochigi.read("2026-06-10", 104)
    tochigi.bill()
    # 8,669 holds 788 of tax and 672 holds 61; together, 9,341 holds 849.
    assert tochigi.bills("charge tax stated_tax")[1] == (8669, 788, 849)
    assert tochigi.journal() == {
        "receivables": 9341,
        "cash": 22432,
        "sales": -(22432 - 2039) - (8669 - 788),
        "consumption-tax": -2039 - 849,
        "late-fees": -611,
    }


def test_stated_tax_can_exceed_the_sum_of_the_lines(books):
    books.prices(AT_BASE[TOCHIGI])
    books.start(TOCHIGI, "2026-04-11")
    books.read("2026-05-10", 2)  # 8,382; its fee of 251 holds 22.8 of tax.
    books.pay("2026-06-05", 8382)
    books.read("2026-06-10", 102)  # 22,432, which holds 2,039.3.
    books.bill()
    assert books.bills("carried_fees tax stated_tax")[1] == (251, 2039, 2062)


def test_after_the_last_bill_a_fee_gets_its_own_invoice(tochigi):
    tochigi.on("cancel", "2026-05-25", reading=100)
    tochigi.bill("2026-05-26")
    tochigi.at("2026-07-01").pay("2026-07-01", 22432 + 4048)
    tochigi.bill()
    # Day 50 after issue is Thursday 20 August. 4,048 × 1.03 = 4,169.44.
    assert tochigi.bills("kind charge carried_fees due")[2:] == [
        ("late-fee", 0, 672, "2026-08-20"),
        ("late-fee", 0, 121, "2026-08-20"),
    ]
    tochigi.at("2027-01-01").pay("2027-01-01", 793)
    assert tochigi.bill().issued == 0
    assert tochigi.account()["balance"] == 0


def test_a_fee_waits_for_a_closing_bill_that_lacks_its_reading(tochigi):
    tochigi.on("cancel", "2026-06-08")
    tochigi.pay("2026-06-05", 22432)
    assert tochigi.bill().issued == 0
    tochigi.read("2026-06-08", 100)
    tochigi.bill()
    assert tochigi.bills("kind carried_fees") == [("gas", 0), ("gas", 672)]


def test_sakatas_late_charge_is_worked_out_before_tax(books):
    books.prices(AT_BASE[SAKATA])
    books.start(SAKATA, "2026-05-11")
    books.read("2026-06-10", 21)
    books.pay("2026-07-01", 6839)
    books.bill()
    # 6,218 × 1.03 → 6,404, + 640 = 7,044.
    assert books.bills("charge late_fee") == [(6839, 205)]


@pytest.mark.parametrize(
    ("tariff", "charge", "paid", "fee"),
    [
        (TOKYO, 120137, "2027-06-09", 0),
        (TOKYO, 120137, "2027-06-10", 29),  # 109,216 × 1 × 0.000274 = 29.9
        (TOKYO, 120137, "2027-09-17", 2992),  # × 100 days
        (NIIGATA, 79228, "2027-06-19", 0),
        (NIIGATA, 79228, "2027-06-20", 217),  # 72,026 × 11 × 0.000274 = 217.09
    ],
)
def test_interest_with_and_without_grace(books, tariff, charge, paid, fee):
    with_interest(books, tariff).pay(paid, charge)
    assert books.bills("charge late_fee") == [(charge, fee)]


def test_each_late_part_bears_its_own_days_and_grace(books):
    with_interest(books, NIIGATA)
    books.pay("2027-06-19", 39614)
    books.pay("2027-06-29", 19807)
    books.pay("2027-07-09", 19807)
    # 72,026 × (20 + 30) ÷ 4 × 0.000274 = 246.69. Flooring each part would give 98 + 148.
    assert books.bills("late_fee") == [246]


def test_interest_is_floored_once_and_bears_no_tax(books):
    with_interest(books, TOKYO)
    books.pay("2027-06-10", 60000)  # 14.95
    books.pay("2027-06-11", 60137)  # 29.96
    books.read("2027-06-10", 1000)
    books.read("2027-07-10", 1000)
    books.bill()
    assert books.bills("charge carried_fees stated_tax")[2] == (770, 44, 70)


def test_a_debit_that_the_retailer_took_late_bears_no_interest(books):
    with_interest(books, TOKYO).pay("2027-07-09", 120137, method="debit", retailer_delay=True)
    assert books.bills("late_fee") == [0]


def test_nor_a_late_charge_unless_another_part_was_late(tochigi):
    tochigi.pay("2026-06-20", 22432, method="debit", retailer_delay=True, key="debit")
    assert tochigi.bills("late_fee") == [0]
    tochigi.pay("2026-06-10", 100)
    assert tochigi.bills("late_fee") == [672]
    with pytest.raises(Refused, match="only for the method debit"):
        tochigi.pay("2026-06-20", 1, method="cash", retailer_delay=True)


def test_a_waived_fee_is_never_billed(tochigi):
    [number] = tochigi.bills("number")
    tochigi.on("waive-fee", "2026-06-01", invoice=number, reason="flood")
    tochigi.pay("2026-06-05", 22432)
    tochigi.read("2026-06-10", 100)
    tochigi.bill()
    assert tochigi.bills("late_fee carried_fees") == [(0, 0), (None, 0)]
    assert any("waived: flood" in event.what for event in tochigi.ledger.explain(number).events)


def test_waiving_a_billed_fee_credits_it(tochigi):
    tochigi.pay("2026-06-05", 22432)
    tochigi.read("2026-06-10", 100)
    tochigi.bill()
    number = tochigi.bills("number")[0]
    tochigi.on("waive-fee", "2026-07-01", invoice=number, reason="goodwill")
    tochigi.bill()
    assert tochigi.bills("kind corrects charge carried_fees stated_tax")[2] == (
        "correction", number, 0, -672, -61,
    )  # fmt: skip
    assert tochigi.account()["balance"] == 8096


def test_a_payment_goes_to_the_invoice_it_names_and_then_to_the_oldest(tochigi):
    tochigi.read("2026-06-10", 100)
    tochigi.bill()
    tochigi.pay("2026-06-20", 8096 + 432, invoice=tochigi.bills("number")[1])
    assert tochigi.bills("unpaid settled_on") == [(22000, None), (0, "2026-06-20")]
    with pytest.raises(Refused, match="has no invoice"):
        tochigi.pay("2026-06-20", 1, invoice="0000000099000001")


def test_an_advance_settles_bills_before_they_are_issued(tochigi):
    tochigi.pay("2026-05-20", 40000)
    assert tochigi.journal()["customer-credit"] == -17568
    for month in ("06", "07", "08"):
        tochigi.read(f"2026-{month}-10", 100)
        tochigi.bill()
    assert tochigi.bills("settled_on unpaid")[1:] == [
        ("2026-05-20", 0),
        ("2026-05-20", 0),
        (None, 3 * 8096 - 17568),
    ]
    assert "customer-credit" not in tochigi.journal()


def test_a_payment_counts_on_its_own_day_however_late_it_is_recorded(tochigi):
    tochigi.pay("2026-06-05", 22432)
    tochigi.read("2026-06-10", 100)
    tochigi.bill()
    tochigi.pay("2026-05-15", 22432)
    tochigi.bill()
    assert tochigi.bills("settled_on late_fee carried_fees") == [
        ("2026-05-15", 0, 0),
        ("2026-06-05", 0, 672),
        (None, None, -672),
    ]


def test_a_refund_takes_only_credit(tochigi):
    tochigi.pay("2026-05-20", 23000)
    with pytest.raises(Refused, match="only ¥568 of credit"):
        tochigi.on("refund", "2026-05-21", amount=569, reason="overpaid")
    with pytest.raises(Refused, match="only ¥0 of credit"):
        tochigi.on("refund", "2026-05-19", amount=1, reason="overpaid")
    tochigi.on("refund", "2026-06-15", amount=568, reason="overpaid")
    tochigi.read("2026-06-10", 100)
    tochigi.bill()
    assert tochigi.bills("unpaid") == [0, 8096]
    assert tochigi.journal()["cash"] == 22432


def test_a_reversed_payment_counts_as_never_made(tochigi):
    tochigi.pay("2026-05-20", 22432, key="slip-1")
    tochigi.bill()
    tochigi.on("reverse-payment", "2026-05-25", payment="slip-1", reason="returned")
    assert tochigi.bills("unpaid settled_on") == [(22432, None)]
    again = tochigi.on("reverse-payment", "2026-05-26", payment="A-P1", reason="returned")
    assert again.outcome == "duplicate"
    tochigi.pay("2026-06-05", 22432)
    assert tochigi.bills("late_fee") == [672]
    assert "suspense" not in tochigi.journal()


def test_reversing_a_late_payment_takes_back_its_fee_until_it_is_paid_again(books):
    with_interest(books, TOKYO).pay("2027-06-10", 120137)
    books.read("2027-06-10", 1000)
    books.read("2027-07-10", 1000)
    books.bill()
    books.on("reverse-payment", "2027-07-20", payment="A-P1", reason="returned")
    books.bill()
    books.pay("2027-09-17", 120137)
    books.read("2027-10-10", 1000)
    books.bill()
    assert books.bills("carried_fees") == [0, 0, 29, -29, 2992]


def test_what_was_refunded_from_a_reversed_payment_is_owed(tochigi):
    tochigi.pay("2026-05-20", 23000)
    tochigi.on("refund", "2026-05-21", amount=568, reason="overpaid")
    tochigi.on("reverse-payment", "2026-05-25", payment="A-P1", reason="returned")
    assert tochigi.account()["balance"] == 23000
    tochigi.pay("2026-05-28", 23000, reference="again")
    with pytest.raises(Refused, match="only ¥0"):
        tochigi.on("refund", "2026-05-29", amount=1, reason="none left")
    assert tochigi.bill().issued == 0


def test_the_retailers_holidays_move_new_deadlines_only(tochigi):
    tochigi.do("set-retailer", retailer="tochigi-gas", holidays=["06-01", "2026-06-30", "07-01"])
    tochigi.read("2026-06-10", 100)
    assert tochigi.bill().corrected == 0
    assert tochigi.bills("early_until") == ["2026-06-01", "2026-07-02"]


def test_a_retailer_can_work_on_saturdays(books):
    books.do("set-retailer", retailer="tochigi-gas", weekend="sunday")
    books.prices(AT_BASE[TOCHIGI])
    books.start(TOCHIGI, "2026-04-11")
    books.read("2026-05-10", 100)
    books.bill()
    assert books.bills("early_until") == ["2026-05-30"]


def test_an_account_can_have_its_own_due_days(books):
    with_interest(books, NIIGATA).on("set-account", "2027-06-01", due_days=45)
    books.read("2027-06-10", 1000)
    books.bill()
    assert books.bills("due") == ["2027-06-09", "2027-07-26"]  # The 25th is a Sunday.


def test_a_tariff_can_change_each_assumed_payment_rule(books):
    changes = {"counted_from": "issue", "move_off_holidays": False, "carry_fees": False}
    books.revise(
        TOCHIGI, payment=changes | {"excuse_late_debit": False}, rounding={"late_charge": "up"}
    )
    books.prices(AT_BASE[TOCHIGI])
    books.start(TOCHIGI, "2026-04-11")
    books.read("2026-05-10", 100)
    books.bill("2026-05-11")
    books.at("2026-06-01").pay("2026-06-01", 22432, method="debit", retailer_delay=True)
    books.bill()
    assert books.bills("kind early_until total") == [
        ("gas", "2026-05-31", 22432),
        ("late-fee", None, 673),
    ]


def test_a_bill_issued_after_its_deadline_goes_out_and_is_pointed_out(tochigi):
    tochigi.read("2026-06-10", 100)
    run = tochigi.bill("2026-07-01")
    assert [each.number for each in run.late_invoices] == tochigi.bills("number")[1:]
    assert tochigi.bills("early_until issued_late") == [("2026-06-01", False), ("2026-06-30", True)]


def test_a_deadline_beyond_the_holiday_calendar_is_an_error(books):
    general = books.general(TOCHIGI)
    books.at("2099-12-31").start(general, "2099-11-11")
    books.read("2099-12-10", 1)
    assert "holiday calendar covers only" in books.bill().held_accounts[0].reason


def test_an_accounts_due_date_cannot_precede_the_early_deadline(tochigi):
    with pytest.raises(Refused, match="allows 20 days"):
        tochigi.on("set-account", "2026-06-01", due_days=19)


def test_a_write_off_gives_up_what_is_unpaid_with_its_tax_and_can_be_reversed(tochigi):
    [number] = tochigi.bills("number")
    tochigi.pay("2026-06-05", 432)
    tochigi.on("write-off", "2026-12-01", invoice=number, reason="bankrupt")
    tochigi.bill()
    assert tochigi.bills("unpaid written_off late_fee") == [(0, 22000, None)]
    assert tochigi.journal() == {
        "cash": 432,
        "sales": -20393,
        "consumption-tax": -39,
        "bad-debts": 20000,
    }
    assert "reverse-write-off" in tochigi.pay("2026-12-20", 22000).warnings[0]
    with pytest.raises(Refused, match="written off"):
        tochigi.on("refund", "2026-12-21", amount=1, reason="credit")
    tochigi.on("reverse-write-off", "2026-12-21", invoice=number, reason="paid")
    assert tochigi.bills("settled_on late_fee") == [("2026-12-20", 672)]
    assert "bad-debts" not in tochigi.journal()


def test_a_written_off_bill_is_not_lowered_into_a_credit(tochigi):
    tochigi.on("write-off", "2026-12-01", invoice=tochigi.bills("number")[0], reason="bankrupt")
    tochigi.do("publish-subsidy", month="2026-05", per_m3=10)
    assert "is written off" in tochigi.bill().held_accounts[0].reason
    assert tochigi.account()["balance"] == 0


def test_a_late_payment_says_what_fee_it_makes(billed):
    assert "late fee" not in billed.at("2026-06-02").pay("2026-06-02", 432, "1001").message
    assert "A late fee of ¥672 will be billed" in billed.pay("2026-06-02", 22000, "1001").message
