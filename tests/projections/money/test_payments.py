"""Where a payment goes; refunds, reversals and write-offs.

At Tochigi's base rates 100 m³ cost 22,432 yen, or 23,104 if late: a fee of 672.
"""

import pytest

from ledger import Refused


def test_a_payment_goes_to_the_invoice_it_names_and_then_to_the_oldest(tochigi):
    tochigi.read("2026-06-10", 100)
    tochigi.bill()
    tochigi.pay("2026-06-20", 8096 + 432, invoice=tochigi.bills("number")[1])
    assert tochigi.bills("unpaid settled_on") == [(22000, None), (0, "2026-06-20")]
    with pytest.raises(Refused, match="has no invoice"):
        tochigi.pay("2026-06-20", 1, invoice="0000000099000001")


@pytest.mark.database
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


@pytest.mark.database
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


@pytest.mark.database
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


def test_what_was_refunded_from_a_reversed_payment_is_owed(tochigi):
    tochigi.pay("2026-05-20", 23000)
    tochigi.on("refund", "2026-05-21", amount=568, reason="overpaid")
    tochigi.on("reverse-payment", "2026-05-25", payment="A-P1", reason="returned")
    assert tochigi.account()["balance"] == 23000
    tochigi.pay("2026-05-28", 23000, reference="again")
    with pytest.raises(Refused, match="only ¥0"):
        tochigi.on("refund", "2026-05-29", amount=1, reason="none left")
    assert tochigi.bill().issued == 0


@pytest.mark.database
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
