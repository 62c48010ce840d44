"""Late bills, extended deadlines, and payments that go by their amount.

The made-up tariff is ¥1,000 + ¥200 a m³, and 3% more after day 20. So 20 m³ cost ¥5,000, whose
late fee is ¥150. A read of 10 May is early until Monday 1 June, and due on 29 June.
"""

import pytest
from bank_files import COLLECTION
from books import day, simple_tariff

from ledger import Refused

WHY = {"reason": "made up"}
FIRST, SECOND = "0000000001000001", "0000000001000002"
TERMS = {"due_days": 50, "late_charge": {"early_days": 20, "rate": "0.03"}}


@pytest.fixture
def home(books):
    tables = [{"name": "A", "basic": "1000", "unit": "200"}]
    tariff = simple_tariff("tochigi-gas", tables=tables, payment=TERMS)
    books.do("publish-tariff", tariff=tariff)
    books.at("2026-04-11")
    who = {"customer": "C", "premises": "P", "name": "見本商店"}
    books.do("open-account", account="1", retailer="tochigi-gas", read_day=10, **who)
    books.on("apply", "2026-04-01", "1", tariff=tariff["id"], gas_start="2026-04-11", reading=0)
    return books


def bill(books, on, reading):
    books.at(on).on("read", on, "1", reading=reading)
    books.bill()


def pay(books, on, amount, **given):
    books.at(on).on("pay", on, "1", amount=amount, **given)


def extend(books, on, until, **given):
    return books.at(on).on("extend-deadline", on, "1", until=until, **given, **WHY)


def fees(books):
    books.bill()
    return sum(books.bills("carried_fees", "1")) + books.ledger.account("1").fees_to_invoice


def choose(books, **settings):
    books.do("set-retailer", retailer="tochigi-gas", **settings)


class TestLateBills:
    def a_year_at_once(self, books):
        books.at("2027-04-12")
        for month in range(12):
            year, index = divmod(4 + month, 12)
            books.on("read", f"{2026 + year}-{index + 1:02}-10", "1", reading=20 * (month + 1))
        return books.bill()

    def test_they_keep_their_deadlines_unless_set_and_the_run_says_what_to_change(self, home):
        run = self.a_year_at_once(home)
        assert run.issued_late == 11
        assert "--late-bills new-deadlines" in run.advice
        pay(home, "2027-04-12", 60000)
        assert fees(home) == 1650

    def test_with_new_deadlines_there_is_no_fee_and_nothing_is_overdue(self, home):
        choose(home, late_bills="new-deadlines")
        run = self.a_year_at_once(home)
        assert (run.issued_late, run.advice) == (0, None)
        # 2 May is a Sunday, and Golden Week follows. The last bill was in time, and keeps its day.
        assert home.bills("early_until", "1") == ["2027-05-06"] * 11 + ["2027-04-30"]
        assert min(home.bills("due", "1")) > "2027-04-12"
        pay(home, "2027-04-12", 60000)
        assert fees(home) == 0

    def test_the_setting_changes_no_bill_that_is_issued(self, home):
        self.a_year_at_once(home)
        choose(home, late_bills="new-deadlines")
        pay(home, "2027-04-12", 60000)
        assert fees(home) == 1650


class TestExtensions:
    @pytest.fixture
    def may(self, home):
        bill(home, "2026-05-10", 20)
        return home

    @pytest.mark.parametrize(("paid_on", "fee"), [("2026-07-31", 0), ("2026-08-01", 150)])
    def test_no_fee_arises_through_the_new_day(self, may, paid_on, fee):
        extend(may, "2026-05-20", "2026-07-31")
        assert may.bills("extended_to", "1") == ["2026-07-31"]
        pay(may, paid_on, 5000)
        assert fees(may) == fee

    def test_a_fee_that_is_billed_is_taken_back_and_comes_again_with_the_undo(self, may):
        pay(may, "2026-06-05", 5000)
        bill(may, "2026-06-10", 40)
        assert "fall by ¥150" in extend(may, "2026-06-12", "2026-06-05", invoice=FIRST).message
        assert fees(may) == 0
        assert "¥150" in may.do("void-extension", account="1", **WHY).message
        assert fees(may) == 150

    @pytest.mark.parametrize("mend", ["correct-read", "void-read", "void-read, then extend"])
    def test_it_holds_through_a_mend_and_covers_what_that_adds(self, may, mend):
        if mend != "void-read, then extend":
            extend(may, "2026-05-20", "2026-07-31")
        may.at("2026-05-21")
        if mend == "correct-read":
            may.on(mend, "2026-05-10", "1", reading=25, **WHY)
        else:
            may.on("void-read", "2026-05-10", "1", **WHY)
            may.bill()
            extend(may, "2026-05-21", "2026-07-31")
            may.on("read", "2026-05-10", "1", reading=25)
        may.bill()
        pay(may, "2026-07-31", 6000)
        assert (fees(may), may.ledger.account("1").balance) == (0, 0)

    def test_a_later_bill_is_not_extended_and_paying_it_in_time_is_enough(self, may):
        extend(may, "2026-05-20", "2026-07-31")
        bill(may, "2026-06-10", 50)
        assert may.bills("extended_to", "1") == ["2026-07-31", None]
        pay(may, "2026-06-30", 7000)
        pay(may, "2026-07-31", 5000)
        assert fees(may) == 0

    def test_it_is_not_chased_until_then(self, may):
        extend(may, "2026-05-20", "2026-07-31")
        with pytest.raises(Refused, match="nothing overdue"):
            may.at("2026-07-31").on("remind", "2026-07-31", "1", pay_by="2026-08-10")
        done = may.at("2026-08-01").on("remind", "2026-08-01", "1", pay_by="2026-08-10")
        assert "¥5,000" in done.message

    @pytest.mark.slow
    @pytest.mark.database
    def test_it_is_not_debited_until_then(self, may):
        may.do("set-collection", **COLLECTION)
        may.mandate("1")
        extend(may, "2026-05-20", "2026-07-27")
        request = may.ledger.collection.request_debit
        assert request("tochigi-gas", day("2026-05-27")).total == 0
        may.at("2026-07-20")
        assert request("tochigi-gas", day("2026-07-27")).total == 5000

    def test_what_cannot_be_meant_is_refused(self, may):
        for until, given, cause in [
            ("2062-07-31", {}, "more than 2 years"),
            ("2026-05-25", {"invoice": FIRST}, "until 2026-06-01 already"),
            ("2026-07-31", {"invoice": SECOND}, "no invoice"),
        ]:
            with pytest.raises(Refused, match=cause):
                extend(may, "2026-05-20", until, **given)
        with pytest.raises(Refused, match="no such extension"):
            may.do("void-extension", account="1", **WHY)

    def test_an_account_that_owes_nothing_does_not_stop_a_file(self, may):
        pay(may, "2026-05-15", 5000)
        assert extend(may, "2026-05-20", "2026-07-31").outcome == "duplicate"


class TestSameAmountFirst:
    def one_yen_short_once(self, books):
        bill(books, "2026-05-10", 20)
        pay(books, "2026-05-20", 4999)
        for month, reading in (("06", 40), ("07", 60), ("08", 80)):
            bill(books, f"2026-{month}-10", reading)
            pay(books, f"2026-{month}-20", books.bills("total", "1")[-1])

    def test_unless_set_money_goes_to_the_oldest_and_the_next_bill_is_late_too(self, home):
        self.one_yen_short_once(home)
        # May's and June's. In July the yen that is short is of a carried fee, which bears none.
        assert fees(home) == 2 * 150

    def test_a_payment_equal_to_an_invoice_goes_to_it(self, home):
        choose(home, allocation="same-amount-first")
        self.one_yen_short_once(home)
        assert (fees(home), home.bills("unpaid", "1")) == (0, [1, 0, 0, 0])

    def test_a_change_of_setting_moves_no_money(self, home):
        choose(home, allocation="same-amount-first")
        self.one_yen_short_once(home)
        choose(home, allocation="oldest")
        assert (fees(home), home.bills("unpaid", "1")) == (0, [1, 0, 0, 0])

    @pytest.mark.parametrize(
        ("on", "amount", "unpaid"),
        [
            ("2026-06-20", 7000, [5000, 0]),
            ("2026-06-20", 6999, [0, 5001]),
            ("2026-07-05", 7210, [4790, 0]),
        ],
    )
    def test_the_late_charge_counts_too_and_any_other_amount_goes_to_the_oldest(
        self, home, on, amount, unpaid
    ):
        choose(home, allocation="same-amount-first")
        bill(home, "2026-05-10", 20)
        bill(home, "2026-06-10", 50)
        pay(home, on, amount)
        assert home.bills("unpaid", "1") == unpaid

    def test_the_amount_on_the_paper_of_a_bill_that_was_lowered_since(self, home):
        choose(home, allocation="same-amount-first")
        bill(home, "2026-05-10", 20)
        bill(home, "2026-06-10", 50)
        home.on("correct-read", "2026-06-10", "1", reading=49, **WHY)
        home.bill()
        pay(home, "2026-06-20", 7000)
        assert home.bills("unpaid", "1") == [4800, 0, 0]

    def test_of_two_equal_bills_it_takes_the_older_though_some_credit_went_to_that(self, home):
        choose(home, allocation="same-amount-first")
        bill(home, "2026-05-10", 20)
        pay(home, "2026-05-11", 300)
        bill(home, "2026-06-10", 40)
        pay(home, "2026-06-20", 5000)
        assert home.bills("unpaid", "1") == [0, 4700]

    @pytest.mark.parametrize(
        ("wrong", "right", "unpaid"), [(700, 7000, [5000, 0]), (7000, 700, [4300, 7000])]
    )
    def test_a_corrected_amount_is_matched_afresh(self, home, wrong, right, unpaid):
        choose(home, allocation="same-amount-first")
        bill(home, "2026-05-10", 20)
        bill(home, "2026-06-10", 50)
        pay(home, "2026-06-20", wrong)
        home.do("correct-payment", account="1", payment="1-P1", amount=right, **WHY)
        assert home.bills("unpaid", "1") == unpaid


@pytest.mark.slow
@pytest.mark.database
def test_a_district_is_extended_from_a_table(home):
    bill(home, "2026-05-10", 20)
    table = "お客さま番号,受付日,延長後の期限,理由\n1,2026/5/10,R8.7.31,水害\n"
    assert [home.loaded("extensions", table) for _ in range(2)] == [["recorded"], ["duplicate"]]
    assert home.bills("extended_to", "1") == ["2026-07-31"]
