"""Paying late: late charges and interest.

At Tochigi's base rates 100 m³ cost 22,432 yen, or 23,104 if late: a fee of 672.
At Tokyo Gas's, 1,000 m³ cost 120,137 yen, of which 109,216 is not tax.
At Niigata Minami's, 1,000 m³ cost 79,228 yen, of which 72,026 is not tax.
"""

import pytest
from books import AT_BASE, NIIGATA, SAKATA, TOCHIGI, TOKYO

from ledger import Refused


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


@pytest.mark.database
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


def test_an_account_can_have_its_own_due_days(books):
    with_interest(books, NIIGATA).on("set-account", "2027-06-01", due_days=45)
    books.read("2027-06-10", 1000)
    books.bill()
    assert books.bills("due") == ["2027-06-09", "2027-07-26"]  # The 25th is a Sunday.


def test_a_late_payment_says_what_fee_it_makes(billed):
    assert "late fee" not in billed.at("2026-06-02").pay("2026-06-02", 432, "1001").message
    assert "A late fee of ¥672 will be billed" in billed.pay("2026-06-02", 22000, "1001").message
