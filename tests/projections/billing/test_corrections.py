"""A later fact changes what a bill should have been. Tochigi's plan 2, at its base rates."""

from dataclasses import astuple

import pytest
from books import AT_BASE, TOCHIGI, day

from ledger import Refused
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


@pytest.mark.database
def test_a_republished_price_corrects_only_its_month(billed):
    preview = billed.ledger.preview(
        {"do": "publish-prices", "window": "2025-12", "lng": 73830, "lpg": 73830, "reason": "x"}
    )
    assert [(each.account, each.total) for each in preview.next_run.corrections] == [("A", 89)]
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


@pytest.mark.database
def test_new_code_by_itself_rebills_nothing(billed, monkeypatch):
    monkeypatch.setattr(owed, "price", None)
    billed.sql("UPDATE account_state SET next_work = '2000-01-01', snapshot = NULL")
    run = billed.bill()
    assert (run.corrected, run.held) == (0, 0)


@pytest.mark.database
def test_an_earlier_moment_still_shows_what_was_known_then(billed):
    position, then = billed.events(), billed.account()
    billed.on("correct-read", "2026-06-10", reading=210, reason="misread")
    billed.bill()
    known = billed.account(known_at=position)
    assert (known["on"], known["balance"]) == ("2026-06-11", 44864)
    assert known["readings"] == then["readings"]
    assert billed.account(on=day("2026-07-14"))["balance"] == 44864
    assert billed.account()["balance"] == 44864 + 1433


def reread(books, wrong_day, on, reading):
    books.on("void-read", wrong_day, reason="wrong day")
    books.read(on, reading)
    books.bill()


def test_a_replacement_for_more_makes_nobody_late(billed):
    billed.pay("2026-05-20", 22432)
    billed.pay("2026-06-20", 22432)
    reread(billed, "2026-06-10", "2026-06-11", 201)
    billed.pay("2026-07-15", 143)
    assert billed.bills("charge early_until late_fee")[-1] == (22575, "2026-08-04", 0)


def test_nor_does_splitting_a_bill_that_was_paid_on_time(books):
    books.prices(AT_BASE[TOCHIGI])
    books.start(TOCHIGI, "2026-04-11")
    books.read("2026-06-10", 200)
    books.bill("2026-06-11")
    books.at("2026-07-15").pay("2026-06-30", 45133)
    books.read("2026-05-10", 100)
    books.bill()
    assert books.bills("early_until late_fee")[2:] == [("2026-06-30", 0)] * 2


def test_a_replacement_keeps_the_payments_and_waiver_of_the_bill_it_replaces(billed):
    number = billed.bills("number")[1]
    billed.pay("2026-07-10", 22432, invoice=number)
    billed.on("waive-fee", "2026-07-10", invoice=number, reason="in hospital")
    reread(billed, "2026-06-10", "2026-06-11", 200)
    reread(billed, "2026-06-11", "2026-06-12", 200)
    assert billed.bills("unpaid")[0] == 22432
    assert billed.bills("early_until settled_on late_fee")[-1] == ("2026-07-02", "2026-07-10", 0)


def test_a_backdated_move_to_another_tariff_replaces_the_bill(billed):
    general = billed.general(TOCHIGI)
    billed.switch(general, "2026-05-01")
    billed.bill()
    assert billed.bills("kind tariff charge")[2:] == [
        ("cancellation", None, -22432),
        ("gas", general, 23100),
    ]


def test_a_mistyped_correction_is_held_like_any_read(billed):
    billed.on("confirm-read", "2026-06-10")
    billed.on("correct-read", "2026-06-10", reading=2_100_000, reason="typo")
    run = billed.bill()
    assert (run.corrected, run.held) == (0, 1)


@pytest.mark.database
def test_a_dry_run_of_a_correction_shows_who_is_affected_and_by_how_much(billed):
    before = billed.events()
    line = {"do": "correct-read", "account": "A", "on": "2026-05-10", "reading": 110, "reason": "x"}
    assert [each.total for each in billed.ledger.preview(line).next_run.corrections] == [
        1433,
        -1434,
    ]
    assert (billed.events(), billed.bill().corrected) == (before, 0)


def test_a_correction_is_explained_by_what_changed(billed):
    billed.on("correct-read", "2026-06-10", reading=210, reason="misread")
    billed.bill()
    explained = billed.ledger.explain(billed.bills("number")[-1])
    workings = [step.working for section in explained.sections for step in section.steps]
    assert "usage: 100 → 110" in workings
    assert "Reading of 2026-06-10 corrected to 210: misread" in [e.what for e in explained.events]


class TestPayments:
    @pytest.fixture
    def paid_late(self, billed):
        billed.pay("2026-06-05", 22432, key="slip")
        billed.read("2026-07-10", 200)
        billed.bill()
        assert billed.bills("carried_fees") == [0, 0, 672]
        return billed

    def correct(self, books, account="A", payment="slip", **given):
        return books.do(
            "correct-payment", account=account, payment=payment, reason="slip misread", **given
        )

    @pytest.mark.database
    def test_a_redated_payment_takes_back_its_fee_and_can_be_redated_again(self, paid_late):
        self.correct(paid_late, paid_on="2026-05-25")
        paid_late.bill()
        assert paid_late.journal(last_month="2026-05")["cash"] == 22432
        assert paid_late.account(on=day("2026-06-08"))["balance"] == -22432
        self.correct(paid_late, paid_on="2026-06-03")
        paid_late.at("2026-08-11").read("2026-08-10", 200)
        paid_late.bill()
        assert paid_late.bills("carried_fees") == [0, 0, 672, -672, 672]
        assert paid_late.journal()["cash"] == 22432

    @pytest.mark.database
    def test_a_misapplied_payment_moves_with_its_date(self, paid_late):
        paid_late.start(TOCHIGI, "2026-05-11", "B")
        paid_late.read("2026-06-10", 100, "B")
        self.correct(paid_late, to_account="B")
        paid_late.bill()
        assert paid_late.bills("settled_on late_fee", "B") == [("2026-06-05", 0)]
        assert paid_late.bills("unpaid carried_fees")[::3] == [(22432, 0), (0, -672)]
        assert paid_late.sql("SELECT count(*) FROM event_log WHERE stream LIKE 'payment/%'") == [
            (1,)
        ]
        paid_late.on("reverse-payment", "2026-07-15", "B", payment="A-P1", reason="returned")
        assert "cash" not in paid_late.journal()

    @pytest.mark.database
    def test_a_dry_run_of_a_move_shows_both_accounts_and_what_was_pending_anyway(self, paid_late):
        paid_late.start(TOCHIGI, "2026-05-11", "B")
        paid_late.read("2026-06-10", 100, "B")
        move = {"account": "A", "payment": "slip", "to_account": "B", "reason": "x"}
        preview = paid_late.ledger.preview({"do": "correct-payment", **move})
        assert [astuple(each) for each in preview.accounts] == [
            ("A", 22432 + 8096 + 672, 2 * 22432 + 8096, 672, 2 * 672),
            ("B", 22432, 0, 672, 0),
        ]
        assert (preview.next_run.total, preview.pending) == (22432 - 672, 22432)

    def test_a_payment_can_be_pointed_at_another_invoice(self, paid_late):
        self.correct(paid_late, invoice=paid_late.bills("number")[1])
        paid_late.bill()
        assert paid_late.bills("settled_on")[:2] == [None, "2026-06-05"]
        assert [p["reversed"] for p in paid_late.account()["payments"]] == [True, False]

    def test_money_does_not_move_between_retailers(self, paid_late):
        paid_late.open("sakata-home-heating", "S")
        with pytest.raises(Refused, match="who did not get the money"):
            self.correct(paid_late, to_account="S")
