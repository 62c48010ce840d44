"""The laws of mending, case by case.

At Tochigi's base rates a month on plan 2 costs 8,096 + 143.36 a m³: ¥22,432 for 100 m³, whose
late fee is ¥672. The bill of 10 May is early until 1 June, and that of 10 June until 30 June.
"""

import pytest
from bank_files import COLLECTION
from books import AT_BASE, SAKATA, TATEBAYASHI, TOCHIGI, TOKYO, day, fields

from ledger import Refused

WHY = {"reason": "made up"}
FIRST, SECOND, THIRD = (f"0000000001{number:06}" for number in (1, 2, 3))


class Story:
    """Account 1, on whose every step the business date moves to the day given."""

    def __init__(self, books):
        self.books, self.ledger = books, books.ledger

    def do(self, today, do, on=None, **given):
        return self.books.at(today).on(do, on or today, "1", **given)

    def read(self, on, reading):
        self.do(on, "read", reading=reading)
        return self.books.bill()

    def pay(self, on, amount, **given):
        self.do(on, "pay", amount=amount, **given)

    def mend(self, today, do, on, **given):
        self.do(today, do, on, **given, **WHY)
        return self.books.bill()

    def bills(self, names):
        return self.books.bills(names, "1")

    @property
    def account(self):
        return self.ledger.account("1")

    @property
    def fees(self):
        """Billed or not."""
        return sum(self.bills("carried_fees")) + self.account.fees_to_invoice


@pytest.fixture
def may(books):
    books.prices(AT_BASE[TOCHIGI])
    books.start(TOCHIGI, "2026-04-11", "1", route="north")
    story = Story(books)
    story.read("2026-05-10", 100)
    return story


with_a_run_or_none = pytest.mark.parametrize("run_between", [False, True])


def reread(story, today, wrong_day, on, reading, run_between):
    story.do(today, "void-read", wrong_day, **WHY)
    if run_between:
        story.books.bill()
    story.do(today, "read", on, reading=reading)
    story.books.bill()


class TestNobodyIsLateForWhatTheyWereNotAsked:
    def test_a_credit_that_is_taken_back_while_two_periods_are_joined(self, may):
        may.pay("2026-05-10", 22432)
        may.do("2026-05-20", "interrupt", "2026-04-20", last_day="2026-04-25", **WHY)
        may.read("2026-06-10", 200)
        assert may.account.balance < 22432
        may.pay("2026-06-10", may.account.balance)
        may.read("2026-07-10", 300)
        may.pay("2026-07-10", 22432)
        may.mend("2026-07-11", "void-read", "2026-06-10")
        may.mend("2026-07-12", "void-interruption", "2026-04-20")
        may.do("2026-07-13", "read", "2026-06-10", reading=200)
        may.books.bill()
        may.pay("2026-07-14", may.account.balance)
        assert may.fees == 0

    @with_a_run_or_none
    def test_a_replacement_asks_only_its_extra_amount_from_its_own_day(self, may, run_between):
        may.pay("2026-05-10", 22432)
        reread(may, "2026-06-04", "2026-05-10", "2026-05-11", 101, run_between)
        assert may.bills("corrects unpaid early_until")[-1] == (FIRST, 143, "2026-06-24")
        may.pay("2026-06-24", 143)
        assert may.fees == 0

    @with_a_run_or_none
    def test_and_late_payment_of_that_bears_its_own_fee(self, may, run_between):
        may.pay("2026-05-10", 22432)
        reread(may, "2026-06-04", "2026-05-10", "2026-05-11", 101, run_between)
        may.pay("2026-06-25", 143)
        assert may.fees == 4

    @with_a_run_or_none
    def test_a_replacement_keeps_the_deadline_of_a_correction(self, may, run_between):
        may.pay("2026-05-10", 22432, invoice=FIRST)
        may.mend("2026-06-05", "correct-read", "2026-05-10", reading=101)
        may.pay("2026-06-05", 143, invoice=SECOND)
        reread(may, "2026-06-05", "2026-05-10", "2026-05-11", 101, run_between)
        assert may.fees == 0

    def test_a_bill_that_stood_cancelled_on_its_deadline_gets_a_new_one(self, may):
        may.mend("2026-05-20", "void-read", "2026-05-10")
        may.do("2026-06-05", "read", "2026-05-10", reading=100)
        may.books.bill()
        assert may.bills("early_until")[-1] == "2026-06-25"
        may.pay("2026-06-25", 22432)
        assert may.fees == 0

    @pytest.mark.parametrize(("first_paid", "fee"), [("2026-05-20", 0), ("2026-06-02", 672)])
    def test_a_mistaken_credit_that_came_off_the_next_bill(self, may, first_paid, fee):
        """With six days without gas the bill is 8,096 × 24 ÷ 30 + 14,336: ¥1,620 less."""
        may.pay(first_paid, 22432, invoice=FIRST)
        may.mend("2026-06-05", "interrupt", "2026-04-15", last_day="2026-04-20")
        may.read("2026-06-10", 200)
        may.pay("2026-06-30", may.account.balance)
        may.mend("2026-07-15", "void-interruption", "2026-04-15")
        assert fields(may.account.invoices[-1], "charge early_until") == (1620, "2026-08-04")
        assert list(may.ledger.overdue()) == []
        may.pay("2026-08-04", may.account.balance)
        assert may.fees == fee

    def test_a_credit_that_was_refunded(self, may):
        may.pay("2026-05-20", 22432)
        may.mend("2026-06-05", "correct-read", "2026-05-10", reading=90)
        may.do("2026-06-06", "refund", amount=1434, **WHY)
        may.mend("2026-07-15", "correct-read", "2026-05-10", reading=100)
        may.pay("2026-08-04", 1434)
        assert (may.fees, may.account.balance) == (0, 0)

    def test_yen_that_were_rightly_taken_back_do_not_come_back_late(self, books):
        books.prices(AT_BASE[TOCHIGI])
        books.start(TOCHIGI, "2026-04-11", "1")
        story = Story(books)
        story.read("2026-05-10", 101)
        story.pay("2026-05-20", 22432)
        story.mend("2026-06-05", "correct-read", "2026-05-10", reading=100)
        story.mend("2026-07-15", "correct-read", "2026-05-10", reading=110)
        story.pay("2026-08-04", 1433)
        assert story.fees == 0

    def test_an_older_bill_that_can_wait_does_not_take_a_younger_ones_money(self, books):
        books.prices(AT_BASE[TOKYO])
        general = books.general(TOKYO)
        books.start(TOKYO, "2027-04-11", "1")
        story = Story(books)
        story.read("2027-05-10", 1000)  # ¥120,137, due on 9 June.
        books.switch(general, "2027-05-10", "1")
        story.do("2027-05-15", "cancel", reading=1010)  # ¥2,383, early until 4 June.
        books.bill()
        story.pay("2027-06-04", 2383)
        story.pay("2027-06-09", 120137)
        assert (story.fees, story.account.balance) == (0, 0)


class TestMendingForgivesNothing:
    @with_a_run_or_none
    @pytest.mark.parametrize("reading", [100, 101])
    def test_a_rightful_fee_stays_when_its_read_moves(self, may, run_between, reading):
        may.pay("2026-06-05", 22432)
        may.read("2026-06-10", 200)
        reread(may, "2026-06-12", "2026-05-10", "2026-05-11", reading, run_between)
        assert (sum(may.bills("carried_fees")), may.account.fees_to_invoice) == (672, 0)

    def test_and_when_a_reading_is_lowered_by_mistake(self, may):
        may.pay("2026-06-05", 22432)
        may.mend("2026-06-06", "correct-read", "2026-05-10", reading=10)
        assert may.fees == 285  # 3% of 9,529
        may.mend("2026-06-07", "correct-read", "2026-05-10", reading=100)
        assert may.fees == 672

    @with_a_run_or_none
    def test_what_was_overdue_stays_overdue(self, may, run_between):
        reread(may, "2026-07-01", "2026-05-10", "2026-05-11", 101, run_between)
        overdue = [fields(each, "due unpaid fee_to_date") for each in may.ledger.overdue()]
        assert overdue == [("2026-06-30", 22432, 672)]  # Day 50 from the 11th

    @with_a_run_or_none
    def test_a_waiver_and_a_named_payment_stay(self, may, run_between):
        may.read("2026-06-10", 200)
        may.pay("2026-07-05", 22432, invoice=SECOND)
        may.do("2026-07-05", "waive-fee", invoice=SECOND, **WHY)
        reread(may, "2026-07-06", "2026-06-10", "2026-06-11", 200, run_between)
        assert (may.bills("unpaid")[0], may.bills("unpaid")[-1], may.fees) == (22432, 0, 0)

    def test_a_waiver_does_not_spread_to_a_bill_that_is_joined_to_it(self, may):
        may.read("2026-06-10", 200)
        may.do("2026-06-10", "waive-fee", invoice=FIRST, **WHY)
        may.mend("2026-07-05", "void-read", "2026-05-10")
        may.pay("2026-07-05", 45133)
        assert may.fees == 672

    @with_a_run_or_none
    def test_a_write_off_passes_to_the_replacement(self, may, run_between):
        may.do("2026-07-01", "write-off", invoice=FIRST, **WHY)
        reread(may, "2026-07-02", "2026-05-10", "2026-05-11", 100, run_between)
        assert (may.bills("written_off"), may.account.balance) == ([0, 0, 22432], 0)
        may.do("2026-07-03", "reverse-write-off", invoice=THIRD, **WHY)
        assert may.bills("unpaid") == [0, 0, 22432]

    @with_a_run_or_none
    @pytest.mark.database
    def test_the_same_yen_are_in_one_debit_request(self, may, run_between):
        may.books.do("set-collection", **COLLECTION)
        may.books.mandate("1")
        request = may.books.at("2026-05-12").ledger.collection.request_debit
        assert request("tochigi-gas", day("2026-05-27")).total == 22432
        reread(may, "2026-05-13", "2026-05-10", "2026-05-11", 101, run_between)
        assert request("tochigi-gas", day("2026-05-28")).total == 143

    @pytest.mark.parametrize("invoice", [FIRST, None])
    def test_lowering_one_bill_leaves_anothers_late_debit_excused(self, may, invoice):
        may.read("2026-06-10", 200)
        may.pay("2026-06-15", 22432, method="debit", invoice=SECOND)
        may.pay("2026-06-22", 22432, method="debit", invoice=invoice, retailer_delay=True)
        may.books.do("publish-subsidy", month="2026-06", per_m3=1)
        may.books.bill()
        assert may.fees == 0

    def test_a_mended_tariff_mends_its_fees(self, books):
        late_charge = {"early_days": 2, "rate": "0.30"}
        books.revise(TOCHIGI, payment={"late_charge": late_charge})
        books.prices(AT_BASE[TOCHIGI])
        books.start(TOCHIGI, "2026-04-11", "1")
        story = Story(books)
        story.read("2026-05-10", 100)
        story.pay("2026-06-05", 22432)
        story.read("2026-06-10", 200)
        story.pay("2026-06-30", 22432)
        assert story.fees == 2 * 6729
        books.revise(TOCHIGI)
        books.bill()
        assert story.fees == 672


class TestUndoingRestores:
    def test_a_mistaken_closing_bill_leaves_no_trace_on_the_fee(self, may):
        may.pay("2026-05-10", 22432)
        may.do("2026-05-15", "cancel", reading=115)
        may.books.bill()
        may.mend("2026-06-08", "withdraw", "2026-06-08", mistake=True)
        may.read("2026-06-10", 200)
        assert may.bills("early_until")[-1] == "2026-06-30"
        may.pay("2026-06-30", 22431)
        assert may.account.fees_accruing == 0
        may.pay("2026-07-01", 1)
        assert may.fees == 672

    def test_a_cancellation_gives_back_the_switch_that_it_withdrew(self, may):
        general = may.books.general(TOCHIGI)
        may.books.at("2026-06-01").switch(general, "2026-06-01", "1")
        before = may.books.contracts(account="1")
        may.do("2026-06-01", "cancel", "2026-06-05")
        assert "stands again" in may.do("2026-06-02", "withdraw", **WHY).warnings[0]
        assert may.books.contracts(account="1") == before

    def test_a_switch_at_renewal_replaces_an_objection_and_gives_it_back(self, may):
        general = may.books.general(TOCHIGI)
        may.pay("2026-05-10", 22432)
        may.do("2027-02-01", "object-to-renewal")
        may.books.at("2027-03-20").switch(TOCHIGI, "2027-03-20", "1", plan="1")
        assert may.books.contracts("tariff plan start", "1")[-1] == (TOCHIGI, "1", "2027-04-11")
        may.do("2027-03-21", "withdraw", **WHY)
        assert may.books.contracts("tariff start", "1")[-1] == (general, "2027-04-11")

    @pytest.mark.database
    def test_a_mistake_shows_on_no_past_day_but_as_it_was_known(self, may):
        may.do("2026-05-15", "cancel", reading=115)
        known = may.books.events()
        may.do("2026-06-08", "withdraw", mistake=True, **WHY)
        in_force = may.ledger.audit.contracts
        assert [each.end for each in in_force(on=day("2026-05-20"))] == [None]
        assert list(in_force(on=day("2026-05-20"), known_at=known)) == []

    def test_a_setting_that_is_left_out_stays(self, may):
        may.do("2026-05-20", "set-account", "2026-09-01", route="south")
        may.do("2026-05-20", "set-account", "2026-06-01", read_day=20)
        may.books.at("2026-10-01")
        assert fields(may.account, "read_day route") == (20, "south")
        assert may.account.contracts[0].terms[0].end == day("2027-04-20")

    def test_a_setting_that_is_put_back_leaves_no_trace(self, may):
        for on, days in (
            ("2026-09-01", {"due_days": 60}),
            ("2026-09-01", {"tariff_due_days": True}),
        ):
            may.do("2026-05-20", "set-account", on, **days)
        may.do("2026-05-20", "set-account", "2026-06-01", due_days=40)
        assert may.books.at("2026-10-01").account("1")["due_days"] == 40

    def test_a_transfer_back_on_its_own_day_gives_back_the_mandate(self, may):
        may.books.mandate("1")
        may.do("2026-05-20", "transfer", customer="C2", name="見本食堂")
        assert may.account.mandate is None
        may.do("2026-05-25", "transfer", "2026-05-20", customer="C1", name="見本商店")
        assert (may.account.customer, may.account.mandate.branch) == ("C1", "001")
        may.books.bill()

    def test_a_corrected_payment_keeps_its_refund(self, may):
        may.pay("2026-05-10", 27432)
        may.do("2026-05-15", "refund", amount=5000, **WHY)
        may.books.do("correct-payment", account="1", payment="1-P1", paid_on="2026-05-12", **WHY)
        assert (may.books.bill().issued, may.account.balance) == (0, 0)


class TestADecisionStaysTrue:
    def test_supply_ends_on_the_day_stated(self, may):
        may.pay("2026-05-10", 22432)
        may.books.at("2026-06-01").switch(may.books.general(TOCHIGI), "2026-06-01", "1")
        may.do("2026-06-01", "cancel", "2026-06-12")
        dates = {"2026-06": "2026-06-15"}
        told = may.books.do(
            "publish-read-dates", retailer="tochigi-gas", route="north", dates=dates
        )
        assert any("lapses, as supply ends first" in each for each in told.warnings)
        may.read("2026-06-12", 200)
        may.pay("2026-07-20", 22432)
        may.books.bill()
        assert (may.account.contracts[-1].end, may.account.balance) == (day("2026-06-12"), 672)

    def test_a_change_of_plan_keeps_to_the_renewal_when_a_read_is_late(self, may):
        may.pay("2026-05-10", 22432)
        may.books.at("2027-03-11").switch(TOCHIGI, "2027-03-11", "1", plan="1")
        may.do("2027-03-12", "read", reading=200)
        assert may.books.contracts("plan start", "1")[-1] == ("1", "2027-04-11")

    def test_a_change_that_is_free_follows_the_first_read_as_its_tariff_says(self, may):
        may.books.at("2026-06-11").switch(may.books.general(TOCHIGI), "2026-06-11", "1")
        may.do("2026-06-12", "read", reading=200)
        assert may.books.contracts("start", "1")[-1] == ("2026-06-13",)

    def test_leaving_on_the_terms_last_day_brings_no_bar_when_the_read_is_early(self, may):
        may.do("2027-03-20", "cancel", "2027-04-10")
        may.do("2027-04-09", "read", reading=200)
        assert may.account.reapply_from is None

    def test_nor_when_the_read_day_moves_on(self, may):
        may.do("2027-03-20", "cancel", "2027-04-10")
        may.do("2027-03-20", "set-account", "2027-04-01", read_day=20)
        assert may.account.reapply_from is None

    @pytest.mark.parametrize("read_on", ["2026-06-08", "2026-06-12"])
    def test_back_billing_covers_the_last_period_whenever_it_is_read(self, books, read_on):
        books.prices(72830)
        books.general(SAKATA, tables=[{"name": "A", "basic": "1100", "unit": "300"}])
        books.start(SAKATA, "2026-04-11", "1")
        story = Story(books)
        story.read("2026-05-10", 100)
        story.do("2026-06-11", "end-tariff", "2026-06-01", reason="no-equipment")
        story.do("2026-06-11", "find-ineligible", since="2026-04-11", **WHY)
        story.do("2026-06-12", "read", read_on, reading=200)
        books.bill()
        assert story.account.balance == 2 * (1100 + 300 * 100)

    @pytest.mark.parametrize("moves_in", ["2026-04-30", "2026-05-01"])
    def test_an_undo_makes_no_second_contract_at_sakata(self, books, moves_in):
        books.start(SAKATA, "2026-04-11", "1", premises="P")
        books.at("2026-04-20").on("cancel", "2026-04-30", "1")
        books.start(SAKATA, moves_in, "2", premises="P")
        with pytest.raises(Refused, match="allows no second one"):
            books.on("withdraw", "2026-04-20", "1", **WHY)

    def test_staff_are_told_of_a_bar_that_a_backdated_ending_puts_on_a_later_start(self, may):
        may.books.start(TOCHIGI, "2026-07-01", "2", customer="C1", premises="P1")
        told = may.do("2026-07-05", "cancel", "2026-06-20")
        assert any("Account 2's start on 2026-07-01 meets a ground" in e for e in told.warnings)

    @pytest.mark.parametrize(("tariff", "version"), [(SAKATA, "earlier"), (TOKYO, "later")])
    def test_a_switch_does_not_make_continuing_supply_new(self, books, tariff, version):
        books.prices(AT_BASE[tariff])
        later = {"period_start": "2027-06-11", "continuing_after_next_read": True}
        books.revise(
            tariff, applies_from=later, tables=[{"name": "new", "basic": "1", "unit": "1"}]
        )
        books.open(tariff, "1")
        books.apply(books.general(tariff), "2027-05-11", "1", gas_start="2027-05-11", reading=0)
        books.switch(tariff, "2027-06-01", "1")
        story = Story(books)
        story.read("2027-06-10", 10)
        story.read("2027-07-10", 20)
        assert (story.bills("table")[-1] == "new") == (version == "later")


class TestAllThatIsOwedIsOnAnInvoice:
    @pytest.fixture
    def owed_back(self, may):
        may.pay("2026-05-10", 22432)
        may.pay("2026-05-10", 5000)
        may.do("2026-05-15", "refund", amount=5000, **WHY)
        may.mend("2026-05-20", "reverse-payment", "2026-05-20", payment="1-P2")
        return may

    @pytest.mark.database
    def test_a_refund_that_is_owed_back_can_be_chased_and_written_off(self, owed_back):
        books = owed_back.books
        assert owed_back.bills("kind total stated_tax due")[-1] == (
            "repayment",
            5000,
            0,
            "2026-07-09",
        )
        assert owed_back.ledger.documents.invoice(SECOND).data
        books.at("2026-07-10")
        assert [(each.number, each.unpaid) for each in owed_back.ledger.overdue()] == [
            (SECOND, 5000)
        ]
        owed_back.do("2026-07-10", "write-off", invoice=SECOND, **WHY)
        books.bill()
        assert (owed_back.account.balance, books.journal()["bad-debts"]) == (0, 5000)

    def test_it_leaves_the_next_bill_whole(self, owed_back):
        owed_back.read("2026-06-10", 200)
        owed_back.pay("2026-06-20", 22432)
        assert owed_back.bills("unpaid") == [0, 5000, 0]


class TestEveryFactCanBeCorrected:
    def test_a_voided_read_holds_nobody_for_good(self, may):
        may.read("2026-06-10", 210)
        may.pay("2026-06-20", 23865, method="store", invoice=SECOND)
        may.read("2026-07-10", 300)
        may.mend("2026-07-10", "void-read", "2026-06-10")
        assert may.read("2026-08-10", 400).held == 0
        # 11 May to 10 July: 8,096 × 61 ÷ 30 + 143.36 × 200 = 45,133.
        assert may.account.balance == 22432 + 45133 + 22432 - 23865

    def test_a_read_behind_an_exchange(self, may):
        may.do("2026-06-10", "read", reading=600)
        may.do("2026-06-10", "exchange-meter", old_reading=600, new_reading=0)
        may.read("2026-07-10", 100)
        told = may.do("2026-07-11", "correct-read", "2026-06-10", reading=400, **WHY)
        assert "still gives the old meter's last reading as 600" in told.warnings[0]
        may.mend("2026-07-11", "exchange-meter", "2026-06-10", old_reading=400, new_reading=0)
        assert may.account.balance == 22432 + (8096 + 43008) + 22432
        may.mend("2026-07-11", "void-read", "2026-06-10", entry="read")
        assert [each.kind for each in may.account.readings][2:] == ["exchanged", "fitted", "read"]

    def test_the_day_that_gas_started(self, may):
        may.read("2026-06-10", 200)
        may.mend("2026-06-11", "correct-read", "2026-04-11", reading=0, taken_on="2026-04-26")
        assert may.books.contracts("start", "1") == [("2026-04-26",)]
        assert may.account.balance == (8096 * 15 // 30 + 14336) + 22432

    def test_the_day_that_supply_ended_though_it_has_started_again(self, may):
        may.do("2026-05-20", "cancel", reading=110, reason="temporary-non-use")
        may.books.at("2026-06-01").apply(
            TOCHIGI, "2026-06-01", "1", gas_start="2026-06-01", reading=110
        )
        may.mend("2026-06-02", "correct-read", "2026-05-20", reading=110, taken_on="2026-05-25")
        ends = may.books.contracts("start end", "1")
        assert ends == [("2026-04-11", "2026-05-25"), ("2026-06-01", None)]
        with pytest.raises(Refused, match="Another change"):
            may.mend("2026-06-02", "correct-read", "2026-05-25", reading=110, taken_on="2026-06-02")

    def test_the_day_that_a_second_meter_was_fitted(self, may):
        may.do("2026-05-20", "add-meter", meter="2", reading=0)
        for meter in "12":
            may.do("2026-06-10", "read", meter=meter, reading=150)
        move = {"meter": "2", "reading": 0, "taken_on": "2026-05-25"}
        may.mend("2026-06-11", "correct-read", "2026-05-20", **move)
        assert [str(e.on) for e in may.account.readings if e.kind == "fitted"] == ["2026-05-25"]


class TestSeasonsAndEstimates:
    """At Tatebayashi plan 1 is 3,069 + 147.71 a m³, or 157.39 from the December cycle."""

    @pytest.fixture
    def autumn(self, books):
        books.prices(72830)
        books.open(TATEBAYASHI, "1")
        contract = {"tariff": TATEBAYASHI, "plan": "1", "start": "2025-01-01"}
        books.do("carry-over", account="1", read_on="2026-10-10", reading=0, **contract)
        return Story(books)

    def test_a_closing_period_that_ran_up_to_a_skipped_read_is_that_months(self, autumn):
        autumn.do("2026-11-11", "cancel", reading=1000)
        autumn.books.bill()
        assert autumn.bills("charge") == [150779]

    def test_a_later_read_changes_a_billed_periods_season(self, autumn):
        autumn.books.do(
            "carry-over",
            account="1",
            read_on="2026-11-08",
            month="2026-10",
            reading=0,
            tariff=TATEBAYASHI,
            plan="1",
            start="2025-01-01",
            **WHY,
        )
        autumn.books.at("2026-11-15").switch(TATEBAYASHI, "2026-11-15", "1", plan="2", reading=1000)
        autumn.books.bill()
        autumn.read("2026-11-16", 1050)
        assert autumn.bills("kind unit_rate")[:2] == [("gas", "157.39"), ("correction", "147.71")]

    def test_an_estimate_after_a_long_period_is_scaled_by_days(self, may):
        may.read("2026-07-10", 300)
        may.do("2026-08-10", "estimate")
        may.books.bill()
        assert may.bills("usage")[-1] == str(200 * 31 // 61)


@pytest.mark.database
def test_a_fee_that_is_billed_anew_is_not_debited_twice(may):
    may.pay("2026-06-05", 22432)
    may.read("2026-06-10", 200)
    may.books.do("set-collection", **COLLECTION)
    may.books.mandate("1")
    request = may.books.at("2026-06-11").ledger.collection.request_debit
    assert request("tochigi-gas", day("2026-06-15")).total == 22432 + 672
    for payment, paid_on in ("1-P1", "2026-05-20"), ("1-P2", "2026-06-05"):
        may.books.do("correct-payment", account="1", payment=payment, paid_on=paid_on, **WHY)
        may.books.bill()
    may.read("2026-07-10", 300)
    assert may.bills("carried_fees")[-1] == 672
    request = may.books.ledger.collection.request_debit
    assert request("tochigi-gas", day("2026-07-15")).total == 22432


def test_a_late_debit_keeps_its_excuse_when_it_is_recorded_after_that_days_cash(may):
    may.read("2026-06-10", 200)
    may.pay("2026-06-15", 10000)
    may.pay("2026-06-15", 22432, method="debit", retailer_delay=True)
    assert may.fees == 0


def test_a_waiver_covers_the_extra_that_a_joined_bill_asked_first(may):
    may.do("2026-05-11", "waive-fee", invoice=FIRST, **WHY)
    may.read("2026-06-10", 200)
    reread(may, "2026-06-11", "2026-05-10", "2026-05-11", 101, run_between=True)
    replacement = may.bills("number period_end charge")[-2]
    assert replacement[1:] == ("2026-05-11", 22575)
    may.pay("2026-08-01", 22575, invoice=replacement[0])
    assert may.fees == 0


class TestItAddsUp:
    def test_a_cancellation_explains_the_fee_that_it_takes_back(self, may):
        may.pay("2026-06-05", 22432)
        may.read("2026-06-10", 200)
        may.mend("2026-06-11", "void-read", "2026-06-10")
        told = may.ledger.explain(THIRD)
        [fee] = [each for each in told.sections if each.title.startswith("Late fee on")]
        assert ([step.result for step in fee.steps], told.invoice.carried_fees) == (["−¥672"], -672)

    @pytest.mark.database
    def test_a_change_of_tax_is_filed_as_sales_at_each_rate(self, may):
        lower = {"applies_from": {"period_end": "2026-05-01"}, "tax": {"rate": "0.08"}}
        may.books.revise(TOCHIGI, **lower)
        names = {"late-charges": "LATE"}
        may.books.do("set-journal-names", retailer="tochigi-gas", software="yayoi", names=names)
        may.books.bill("2026-06-02")
        text = may.ledger.audit.journal_file("yayoi", "tochigi-gas", "2026-06").decode("cp932")
        assert "売上高,,,課税売返込10%,22432,2039,売上高,,,課税売上込8%,22432,1661" in text
        assert "LATE" not in text


@with_a_run_or_none
def test_what_a_moved_read_adds_to_two_bills_has_a_fee_rounded_on_each(books, run_between):
    books.prices(AT_BASE[TOCHIGI])
    books.start(TOCHIGI, "2026-04-25", "1")
    story = Story(books)
    story.read("2026-05-10", 100)
    story.pay("2026-05-10", 18653)  # 8,096 × 16 ÷ 30 + 14,336
    story.read("2026-06-10", 200)
    story.pay("2026-06-10", 22432)
    reread(story, "2026-07-05", "2026-05-10", "2026-05-11", 99, run_between)
    story.pay("2026-08-05", 127 + 143)
    assert (story.account.balance, story.fees) == (0, 3 + 4)


def test_a_replacement_takes_its_own_bills_yen_before_those_of_a_wrong_closing_bill(may):
    may.do("2026-05-11", "cancel", reading=115)
    may.books.bill()
    may.do("2026-05-12", "withdraw", mistake=True, **WHY)
    may.books.bill()
    may.mend("2026-05-22", "correct-read", "2026-05-10", reading=107)
    may.pay("2026-05-22", 22432)
    may.mend("2026-07-01", "correct-read", "2026-05-10", taken_on="2026-05-12", reading=107)
    may.mend("2026-07-01", "correct-read", "2026-05-12", taken_on="2026-05-10", reading=107)
    may.pay("2026-07-01", 1003)  # 7 m³, which were early until 11 June.
    assert (may.account.balance, may.fees) == (0, 30)


def test_a_fee_that_comes_back_with_its_charge_keeps_its_place_in_line(may):
    may.pay("2026-06-05", 22432)
    may.read("2026-06-10", 200)
    may.pay("2026-06-10", 22432 + 672 - 20)
    may.read("2026-07-10", 300)
    may.pay("2026-07-10", 22432)
    may.pay("2026-08-05", 20)  # The last of July's bill, and late.
    for per_m3 in ("10", "0"):
        may.books.do("publish-subsidy", month="2026-05", per_m3=per_m3, confirmed=True, **WHY)
        may.books.bill()
    assert (may.account.balance, may.fees) == (0, 2 * 672)
