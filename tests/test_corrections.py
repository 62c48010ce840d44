"""A later fact changes what a bill should have been. Tochigi's plan 2, at its base rates."""

import pytest
from books import AT_BASE, TOCHIGI, day

from projections.billing import owed


@pytest.fixture
def billed(books):
    """22,432 yen for each of May and June."""
    books.prices(AT_BASE[TOCHIGI])
    books.start(TOCHIGI, "2026-04-11")
    books.read("2026-05-10", 100)
    books.read("2026-06-10", 200)
    books.bill("2026-06-11")
    return books.at("2026-07-15")


def republish(books, lng):
    """May's window. Each 1,000 on both fuels adds 0.891 to the rate."""
    return books.do("publish-prices", window="2025-12", lng=lng, lpg=lng, reason="misprint")


def test_a_corrected_read_corrects_the_bills_on_both_sides(billed):
    before = billed.bills("number charge total due")
    billed.on("correct-read", "2026-05-10", reading=110, reason="misread")
    run = billed.bill()
    assert (run.issued, run.corrected) == (0, 2)
    assert billed.bills("number charge total due")[:2] == before
    # 110 m³ cost 23,865 with 2,169 of tax, and 90 m³ 20,998 with 1,908.
    assert billed.bills("corrects usage charge tax early_until due")[2:] == [
        (before[0][0], "110", 1433, 130, "2026-08-04", "2026-09-03"),
        (before[1][0], "90", -1434, -131, None, None),
    ]


def test_a_republished_price_corrects_only_its_month(billed):
    preview = billed.ledger.preview(
        {"do": "publish-prices", "window": "2025-12", "lng": 73830, "lpg": 73830, "reason": "x"}
    )
    assert [(each.account, each.total) for each in preview.corrections] == [("A", 89)]
    assert billed.bill().corrected == 0
    republish(billed, 73830)
    billed.bill()
    assert billed.bills("period_end unit_rate charge")[2:] == [("2026-05-10", "144.25", 89)]


def test_a_republished_price_that_changes_no_rate_issues_nothing(billed):
    republish(billed, 72850)
    assert billed.bill().corrected == 0


def test_a_subsidy_published_late_is_refunded_as_a_credit(billed):
    billed.pay("2026-05-20", 22432)
    billed.pay("2026-06-20", 22432)
    billed.bill()
    billed.do("publish-subsidy", month="2026-06", per_m3="7.5")
    billed.bill()
    assert billed.account()["balance"] == -750
    billed.on("set-account", "2026-06-01", subsidy_eligible=False)
    billed.bill()
    assert billed.bills("charge")[2:] == [-750, 750]


def test_a_republished_tariff_corrects_and_a_new_version_does_not(billed):
    tables = [{"name": "2", "basic": "8000", "unit": "143.36"}]
    billed.revise(TOCHIGI, applies_from={"period_end": "2026-07-01"}, tables=tables)
    billed.read("2026-07-10", 300)
    assert billed.bill().corrected == 0
    billed.revise(TOCHIGI, tables=tables)
    billed.bill()
    assert billed.bills("charge") == [22432, 22432, 22336, -96, -96]


def test_an_extra_amount_does_not_make_the_first_payment_late(billed):
    billed.pay("2026-05-20", 22432)
    billed.pay("2026-06-20", 22432)
    republish(billed, 82830)  # 891 more.
    billed.bill()
    billed.at("2026-08-05").pay("2026-08-05", 891)
    assert billed.bills("charge late_fee") == [(22432, 0), (22432, 0), (891, 26)]


def test_the_late_fee_rests_on_the_lesser_of_the_old_and_new_charge(billed):
    billed.pay("2026-06-20", 2 * 22432)
    billed.read("2026-07-10", 200)
    billed.bill()
    republish(billed, 82830)
    billed.bill()
    republish(billed, 62830)  # 10,020 under the base → 134.45: 21,541, whose fee is 646.
    billed.bill()
    assert billed.bills("charge carried_fees")[2:] == [(8096, 672), (891, 0), (-1782, 646 - 672)]
    assert billed.bills("late_fee")[0] == 646


def test_a_part_payment_that_covers_the_corrected_charge_was_on_time(billed):
    billed.pay("2026-05-20", 21541)
    billed.pay("2026-06-20", 22432 + 891)
    billed.read("2026-07-10", 200)
    billed.bill()
    republish(billed, 62830)
    billed.bill()
    assert billed.bills("charge carried_fees")[3:] == [(-891, -672)]
    assert billed.bills("settled_on late_fee")[0] == ("2026-05-20", 0)


def test_a_voided_read_cancels_and_replaces_and_payments_keep_their_dates(billed):
    billed.pay("2026-05-20", 22432)
    billed.on("void-read", "2026-05-10", reason="another account's")
    run = billed.bill()
    first, second = billed.bills("number")[:2]
    assert (run.issued, run.corrected) == (1, 2)
    # 61 days: 8,096 × 61 ÷ 30 = 16,461.86, + 28,672.
    assert billed.bills("kind corrects charge tax unpaid")[2:] == [
        ("cancellation", second, -22432, -2039, 0),
        ("cancellation", first, -22432, -2039, 0),
        ("gas", first, 45133, 4103, 45133 - 22432),
    ]
    billed.read("2026-05-10", 100)
    billed.bill()
    assert billed.bills("period_end settled_on")[-2:] == [
        ("2026-05-10", "2026-05-20"),
        ("2026-06-10", None),
    ]
    assert billed.account()["balance"] == 22432


def test_cancelling_takes_back_corrections_and_moves_carried_fees(billed):
    billed.pay("2026-06-20", 2 * 22432)
    billed.read("2026-07-10", 300)
    billed.bill()
    billed.on("correct-read", "2026-07-10", reading=310, reason="misread")
    billed.bill()
    billed.on("void-read", "2026-07-10", reason="wrong day")
    billed.read("2026-07-11", 300)
    billed.bill()
    assert billed.bills("kind charge carried_fees")[2:] == [
        ("gas", 22432, 672),
        ("correction", 1433, 0),
        ("cancellation", -23865, -672),
        ("gas", 22432, 672),
    ]
    assert sum(billed.bills("stated_tax")[2:5]) == 0


def test_a_bill_is_not_cancelled_while_its_replacement_is_held(billed):
    billed.on("void-read", "2026-06-10", reason="wrong day")
    billed.read("2026-06-12", 99_000)
    run = billed.bill()
    assert (run.corrected, run.held) == (0, 1)
    billed.on("correct-read", "2026-06-12", reading=200, reason="typed twice")
    run = billed.bill()
    assert (run.issued, run.corrected, run.held) == (1, 1, 0)


def test_a_backdated_switch_corrects_the_bills_after_it(billed):
    billed.switch(TOCHIGI, "2026-05-01", plan="1", override="agreed in May")
    billed.bill()
    assert billed.bills("period_end table charge")[2:] == [("2026-06-10", "1", 34271 - 22432)]


def test_new_code_by_itself_rebills_nothing(billed, monkeypatch):
    monkeypatch.setattr(owed, "price", None)
    billed.sql("UPDATE account_state SET next_work = '2000-01-01', snapshot = NULL")
    run = billed.bill()
    assert (run.corrected, run.held) == (0, 0)


def test_an_earlier_moment_still_shows_what_was_known_then(billed):
    position, then = billed.events(), billed.account()
    billed.on("correct-read", "2026-06-10", reading=210, reason="misread")
    billed.bill()
    known = billed.account(known_at=position)
    assert (known["on"], known["balance"]) == ("2026-06-11", 44864)
    assert known["readings"] == then["readings"]
    assert billed.account(on=day("2026-07-14"))["balance"] == 44864
    assert billed.account()["balance"] == 44864 + 1433
