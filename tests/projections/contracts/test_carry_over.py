"""Accounts that come from another system, with their contracts and debts."""

import pytest
from books import AT_BASE, TATEBAYASHI, TOCHIGI

from ledger import Refused


class TestCarryOver:
    def carry(self, books, tariff=TATEBAYASHI, **given):
        books.open(tariff)
        contract = {"tariff": tariff, "plan": "2", "start": "2019-06-01"}
        last_read = {"read_on": "2026-04-10", "reading": 8000}
        return books.do("carry-over", account="A", **(contract | last_read | given))

    def test_it_is_the_way_onto_the_closed_tariff(self, books):
        books.prices(AT_BASE[TATEBAYASHI])
        self.carry(books)
        books.read("2026-05-10", 8010)
        books.bill()
        assert books.bills("period_start usage charge") == [("2026-04-11", "10", 2935)]

    def test_but_not_for_a_contract_that_began_after_it_closed(self, books):
        with pytest.raises(Refused, match="closed on 2026-04-01"):
            self.carry(books, start="2026-04-01")

    @pytest.mark.database
    def test_unpaid_bills_are_paid_first_and_bear_the_tariffs_fee(self, books):
        books.prices(AT_BASE[TATEBAYASHI])
        unpaid = [
            {"period_end": "2026-04-10", "amount": 5000},
            {"period_end": "2026-03-10", "amount": 4000, "fees": 90},
        ]
        self.carry(books, unpaid=unpaid)
        books.pay("2026-05-01", 9090)
        books.read("2026-05-10", 8010)
        books.bill()
        assert books.bills("kind total early_until late_fee") == [
            ("opening", 4090, "2026-04-06", 120),
            ("opening", 5000, "2026-05-07", 0),
            ("gas", 2935 + 120, "2026-06-04", None),
        ]
        assert books.journal()["opening-balances"] == -9090
        books.do("publish-subsidy", month="2026-04", per_m3=6)
        assert books.bill().corrected == 0

    @pytest.mark.database
    def test_a_wrong_one_is_replaced_with_its_debts_and_later_bills(self, books):
        books.prices(AT_BASE[TATEBAYASHI])
        self.carry(
            books, unpaid=[{"period_end": "2026-03-10", "amount": 53000, "fees": 9}], credit=100
        )
        books.pay("2026-05-01", 60000)
        books.read("2026-05-10", 8010)
        books.bill()
        right = {"plan": "1", "unpaid": [{"period_end": "2026-04-10", "amount": 5300}]}
        with pytest.raises(Refused, match="give a reason"):
            self.carry(books, **right)
        self.carry(books, reason="wrong row", **right)
        books.bill()
        assert books.account()["balance"] == 5300 + 4626 - 60000
        assert books.journal()["opening-balances"] == -5300
        assert sum(books.bills("carried_fees")) == 0

    def test_its_last_read_can_be_an_earlier_months_and_gives_the_first_estimate(self, books):
        books.prices(AT_BASE[TATEBAYASHI])
        self.carry(books, read_on="2026-05-01", month="2026-04", previous_usage=40)
        books.bill()
        books.on("estimate", "2026-05-31")
        books.bill()
        assert books.bills("usage") == ["40"]

    @pytest.mark.database
    def test_a_credit_is_used_on_the_first_bill(self, books):
        books.prices(AT_BASE[TATEBAYASHI])
        self.carry(books, credit=3000)
        books.read("2026-05-10", 8010)
        books.bill()
        assert (books.account()["balance"], "cash" in books.journal()) == (-65, False)

    @pytest.mark.parametrize(
        ("given", "end"), [({}, "2026-06-10"), ({"term_ends": "2026-09"}, "2026-09-10")]
    )
    def test_its_term_keeps_its_dates(self, books, given, end):
        self.carry(books, TOCHIGI, **given)
        assert books.terms("2026-05-01")[-1][1] == end
