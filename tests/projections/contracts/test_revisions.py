"""When a tariff's new version reaches a customer."""

import pytest
from books import AT_BASE, NIIGATA, SAKATA, TATEBAYASHI, TOCHIGI, TOKYO

from ledger import Refused


class TestRevisions:
    @pytest.mark.parametrize(
        ("tariff", "last_read", "read", "priced"),
        [
            (TOCHIGI, "2026-02-28", "2026-03-31", False),
            (TOCHIGI, "2026-03-01", "2026-04-01", True),
            (TATEBAYASHI, "2026-02-28", "2026-03-31", False),
            (TOKYO, "2026-09-10", "2026-10-10", False),
            (TOKYO, "2026-09-30", "2026-10-31", False),
            (TOKYO, "2026-10-01", "2026-11-01", True),
            (SAKATA, "2025-11-30", "2025-12-31", False),
            (SAKATA, "2025-12-01", "2026-01-01", True),
            (NIIGATA, "2021-10-31", "2021-11-30", False),
            (NIIGATA, "2021-11-01", "2021-12-01", True),
        ],
    )
    def test_a_continuing_customer_comes_under_each_by_its_own_rule(
        self, books, tariff, last_read, read, priced
    ):
        books.prices(AT_BASE[tariff])
        books.do("publish-prices", window="2021-07", lng=50000)
        books.open(tariff)
        plan = None if tariff in (TOKYO, SAKATA) else "2"
        books.do(
            "carry-over",
            account="A",
            tariff=tariff,
            plan=plan,
            start="2020-01-01",
            read_on=last_read,
            reading=0,
        )
        books.read(read, 10)
        run = books.bill()
        assert run.issued == priced
        assert priced or "No published version" in run.held_accounts[0].reason

    def test_contract_rules_change_on_the_versions_own_day(self, books):
        books.start(TOKYO, "2026-10-15")
        later = {"period_start": "2027-04-01", "continuing_after_next_read": True}
        books.revise(TOKYO, applies_from=later, contract={"transfer_needs_consent": False})
        with pytest.raises(Refused, match="written consent"):
            books.on("transfer", "2027-03-31", customer="C2", name="見本")
        assert books.on("transfer", "2027-04-01", customer="C2", name="見本").outcome == "recorded"

    def test_a_term_renews_by_the_version_then_in_force(self, books):
        books.start(TOCHIGI, "2026-04-15")
        later = {"applies_from": {"period_end": "2027-01-01"}}
        books.revise(TOCHIGI, contract={"term": {"renewal_months": 24}}, **later)
        assert [end for _, end in books.terms("2027-05-01")] == ["2027-04-10", "2029-04-10"]

    def test_a_new_customer_comes_under_it_from_its_first_day(self, books):
        books.prices(AT_BASE[TOKYO])
        books.start(TOKYO, "2026-10-01")
        books.read("2026-10-10", 0)
        assert books.bill().issued == 1
