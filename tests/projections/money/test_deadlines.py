"""Deadlines, and the settings that move them."""

import pytest
from books import AT_BASE, TOCHIGI

from ledger import Refused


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


@pytest.mark.database
def test_a_deadline_beyond_the_holiday_calendar_is_an_error(books):
    general = books.general(TOCHIGI)
    books.at("2099-12-31").start(general, "2099-11-11")
    books.read("2099-12-10", 1)
    assert "holiday calendar covers only" in books.bill().held_accounts[0].reason


def test_an_accounts_due_date_cannot_precede_the_early_deadline(tochigi):
    with pytest.raises(Refused, match="allows 20 days"):
        tochigi.on("set-account", "2026-06-01", due_days=19)
