"""Billing again a customer who did not meet a tariff's conditions."""

import pytest
from books import AT_BASE, SAKATA, TOCHIGI

from ledger import Refused


class TestBackBilling:
    """Sakata §9. The made-up general tariff is 1,100 + 220 a m³."""

    @pytest.fixture
    def heated(self, books):
        books.prices(AT_BASE[SAKATA])
        books.general(SAKATA)
        books.start(SAKATA, "2026-11-11")
        # 17,271 for 100 m³ in winter, against 23,100; 5,142 for 10 m³, against 3,300.
        for on, reading in (("2026-12-10", 100), ("2027-01-10", 200), ("2027-02-10", 210)):
            books.read(on, reading)
        books.bill("2027-02-20")
        return books

    def find(self, books, since):
        return books.on("find-ineligible", "2027-02-20", since=since, reason="no radiators")

    def test_the_difference_in_total_is_billed_and_the_contract_moves(self, heated):
        self.find(heated, "2026-12-10")
        heated.at("2027-03-11").read("2027-03-10", 220)
        heated.bill()
        assert heated.bills("kind period_start period_end charge")[3:] == [
            ("gas", "2027-02-11", "2027-03-10", 3300),
            ("back-billing", "2026-12-11", "2027-02-10", (23100 - 17271) + (3300 - 5142)),
        ]
        explained = heated.ledger.explain(heated.bills("number")[-1])
        assert "§9" in [step.clause for section in explained.sections for step in section.steps]

    def test_a_negative_total_is_not_refunded(self, heated):
        self.find(heated, "2027-01-10")
        run = heated.bill()
        assert (run.issued, run.corrected) == (0, 0)
        assert heated.contracts("start")[-1] == ("2027-02-11",)

    def test_a_corrected_read_corrects_the_back_billing_too(self, heated):
        self.find(heated, "2026-12-10")
        heated.bill()
        heated.on("correct-read", "2027-02-10", reading=300, reason="misread")
        heated.bill()
        assert heated.account()["balance"] == 17271 + 2 * 23100

    def test_it_does_not_revive_a_contract_that_has_ended(self, heated):
        heated.on("cancel", "2027-02-10")
        self.find(heated, "2026-01-01")
        heated.bill()
        assert heated.contracts("end") == [("2027-02-10",)]
        assert heated.account()["balance"] == 2 * 23100 + 3300

    def test_a_later_cancellation_leaves_it_standing(self, heated):
        self.find(heated, "2026-12-10")
        heated.bill()
        heated.on("cancel", "2027-02-10")
        assert heated.bill().corrected == 0

    def test_a_finding_made_in_error_can_be_withdrawn(self, heated):
        self.find(heated, "2026-12-10")
        heated.bill()
        heated.on("withdraw", "2027-02-20", reason="wrong house", mistake=True)
        heated.bill()
        assert heated.account()["balance"] == 2 * 17271 + 5142

    def test_other_tariffs_have_none(self, books):
        books.start(TOCHIGI, "2026-11-11")
        with pytest.raises(Refused, match="no tariff with back-billing"):
            self.find(books, "2026-12-10")
