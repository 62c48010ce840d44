"""Start dates, terms, switches and endings, clause by clause."""

import pytest
from books import AT_BASE, NIIGATA, SAKATA, TATEBAYASHI, TOCHIGI, TOKYO, day, fields

from ledger import Refused


def terms(books, today, index=-1):
    return [(t["start"], t["end"]) for t in books.at(today).account()["contracts"][index]["terms"]]


@pytest.mark.parametrize("tariff", [TOCHIGI, NIIGATA, SAKATA])
@pytest.mark.parametrize(
    ("start", "read_day", "first_end", "second_end"),
    [
        ("2026-04-01", 10, "2027-04-10", "2028-04-10"),
        ("2026-04-30", 10, "2027-04-10", "2028-04-10"),
        ("2027-02-01", 31, "2028-02-29", "2029-02-28"),
        ("2028-02-29", 29, "2029-02-28", "2030-02-28"),
        ("2026-12-31", 1, "2027-12-01", "2028-12-01"),
    ],
)
def test_a_new_term_ends_twelve_months_on_and_renews(
    books, tariff, start, read_day, first_end, second_end
):
    books.start(tariff, start, read_day=read_day)
    renewal = str(day(first_end).fromordinal(day(first_end).toordinal() + 1))
    assert terms(books, first_end) == [(start, first_end)]
    assert terms(books, renewal) == [(start, first_end), (renewal, second_end)]


@pytest.mark.parametrize("tariff", [TATEBAYASHI, TOKYO])
def test_open_ended_tariffs_have_no_term_or_restriction(books, tariff):
    books.start(tariff, "2026-10-15")
    books.on("cancel", "2026-11-20", reading=0)
    assert (terms(books, "2026-12-01"), books.account()["reapply_from"]) == ([], None)


@pytest.mark.parametrize(
    ("tariff", "read_day", "applied", "start", "end"),
    [
        (TOCHIGI, 10, "2026-07-10", "2026-07-11", "2027-06-10"),
        (TOCHIGI, 10, "2026-07-11", "2026-08-11", "2027-07-10"),
        (TOCHIGI, 31, "2027-03-05", "2027-04-01", "2028-02-29"),
        (NIIGATA, 10, "2026-07-10", "2026-07-11", "2027-07-10"),
        (NIIGATA, 31, "2028-02-05", "2028-03-01", "2029-02-28"),
        (SAKATA, 10, "2026-07-10", "2026-07-11", "2027-07-10"),
        (SAKATA, 31, "2028-02-05", "2028-03-01", "2029-03-31"),
    ],
)
def test_each_tariff_counts_the_term_after_a_switch_its_own_way(
    books, tariff, read_day, applied, start, end
):
    books.open(tariff, read_day=read_day)
    books.apply(books.general(tariff), "2026-01-01", gas_start="2026-01-01", reading=0)
    books.switch(tariff, applied)
    assert terms(books, applied) == [(start, end)]


@pytest.mark.parametrize(
    ("tariff", "start"),
    [
        (TOCHIGI, "2026-03-11"),
        (NIIGATA, "2026-03-11"),
        (SAKATA, "2026-04-11"),
        (TOKYO, "2026-04-11"),
        (TATEBAYASHI, "2026-03-12"),
    ],
)
def test_a_start_counts_from_the_application_or_from_acceptance(books, tariff, start):
    books.open(tariff)
    books.apply(tariff, "2026-03-09", accepted_on="2026-03-12")
    assert books.contracts("start") == [(start,)]


def test_without_new_supply_the_regular_read_opens_the_contract(books):
    books.prices(AT_BASE[TOCHIGI])
    books.open(TOCHIGI)
    books.apply(TOCHIGI, "2026-04-01")
    books.read("2026-04-13", 5000)
    books.read("2026-05-10", 5100)
    books.bill()
    # A regular period of 27 days is not prorated, as an opening one would be.
    assert books.bills("period_start usage charge") == [("2026-04-14", "100", 22432)]


def test_a_term_ends_on_the_day_the_read_was_taken(books):
    books.start(TOCHIGI, "2026-04-15")
    books.read("2027-04-13", 0)
    assert terms(books, "2027-04-13") == [("2026-04-15", "2027-04-13")]


@pytest.mark.parametrize(("tariff", "start"), [(TOKYO, "2026-03-11"), (TATEBAYASHI, "2026-03-06")])
def test_gas_that_starts_before_acceptance_starts_on_the_general_tariff(books, tariff, start):
    books.open(tariff)
    given = {"gas_start": "2026-03-05", "reading": 0, "accepted_on": "2026-03-06"}
    with pytest.raises(Refused, match="No general tariff"):
        books.apply(tariff, "2026-03-01", **given)
    general = books.general(tariff)
    books.apply(tariff, "2026-03-01", **given)
    assert books.contracts("tariff start") == [(general, "2026-03-05"), (tariff, start)]


def test_sakata_can_be_set_to_start_new_supply_after_the_first_read(books):
    books.revise(SAKATA, contract={"new_supply": "after-read"})
    general = books.general(SAKATA)
    books.prices(AT_BASE[SAKATA])
    books.start(SAKATA, "2026-05-27")
    books.read("2026-06-10", 5)
    books.read("2026-07-10", 25)
    books.bill()
    assert books.bills("tariff charge") == [(general, 550 + 1100), (SAKATA, 6590)]
    assert terms(books, "2026-07-10") == [("2026-06-11", "2027-06-10")]


def test_a_change_at_tatebayashi_cuts_the_period_and_needs_a_reading(books):
    books.prices(AT_BASE[TATEBAYASHI])
    books.start(TATEBAYASHI, "2026-04-11")
    books.switch(TATEBAYASHI, "2026-04-26", plan="1")
    books.read("2026-05-10", 30)
    assert (
        "after 2026-04-25, and that day's reading is missing"
        in books.bill().held_accounts[0].reason
    )
    books.read("2026-04-25", 10)
    books.switch(TATEBAYASHI, "2026-05-26", plan="2", reading=30)
    books.bill()
    # 632.50 + 1,670.7; then 1,534.50 + 3,115.6; then 1,534.50.
    assert books.bills("period_end table charge") == [
        ("2026-04-25", "2", 2303),
        ("2026-05-10", "1", 4650),
        ("2026-05-25", "1", 1534),
    ]


def test_moving_to_a_general_tariff_that_was_never_published_is_refused(books):
    books.start(TOCHIGI, "2026-04-15")
    with pytest.raises(Refused, match=r"No general tariff .* has been published for tochigi-gas"):
        books.switch("general", "2026-07-01")
    with pytest.raises(Refused, match="has not been published"):
        books.switch("tochigi-general", "2026-07-01")


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"gas_start": "2026-08-20"}, "has a contract from 2026-04-15 to 2026-08-20"),
        ({"plan": "3"}, "needs a plan: one of 1, 2"),
        ({"conditions_met": None}, "whether the conditions"),
        ({"facts": {"colour": 1}}, "no use for the fact colour"),
        ({"accepted_on": "2026-06-30"}, "accepted_on must be from"),
        ({}, "on that tariff and plan already"),
    ],
)
def test_an_application_that_makes_no_sense_is_refused_not_declined(books, given, message):
    books.start(TOCHIGI, "2026-04-15")
    books.on("cancel", "2026-08-20", reading=0)
    before = books.events()
    with pytest.raises(Refused, match=message):
        books.apply(TOCHIGI, "2026-07-01", **given)
    assert books.events() == before


def test_another_retailers_tariff_is_refused(books):
    books.open(TOCHIGI)
    with pytest.raises(Refused, match="a tariff of sakata-gas"):
        books.apply(SAKATA, "2026-07-01")


def test_a_switch_can_be_withdrawn_until_it_takes_effect(books):
    books.start(NIIGATA, "2026-04-15")
    books.switch(NIIGATA, "2026-07-01", plan="1")
    with pytest.raises(Refused, match="has taken effect"):
        books.on("withdraw", "2026-07-11", reason="changed their mind")
    books.on("withdraw", "2026-07-10", reason="changed their mind")
    assert books.contracts() == [(NIIGATA, "2", "2026-04-15", None)]


def test_a_withdrawal_takes_the_change_last_recorded_or_the_one_named(books):
    books.start(NIIGATA, "2026-04-15")
    books.on("cancel", "2026-12-20")
    books.switch(NIIGATA, "2026-07-01", plan="1")
    books.on("withdraw", "2026-07-02", reason="no switch")
    assert books.contracts("plan end") == [("2", "2026-12-20")]
    books.switch(NIIGATA, "2026-07-03", plan="1")
    books.on("withdraw", "2026-07-04", reason="staying", effective="2026-12-20")
    assert books.contracts("plan end") == [("2", "2026-07-10"), ("1", None)]


def test_an_objection_lapses_with_the_contract_that_it_was_to(books):
    books.start(NIIGATA, "2026-04-15")
    books.general(NIIGATA)
    books.on("object-to-renewal", "2026-06-01")
    assert "is withdrawn" in books.switch(NIIGATA, "2026-06-02", plan="1").warnings[0]
    assert books.contracts("plan end") == [("2", "2026-06-10"), ("1", None)]


def test_a_cancellation_can_be_given_ahead_and_withdrawn(books):
    books.start(TOCHIGI, "2026-04-15")
    books.at("2026-08-01")
    with pytest.raises(Refused, match="after the business date"):
        books.on("cancel", "2026-08-20", reading=10)
    books.on("cancel", "2026-08-20")
    assert books.account()["reapply_from"] == "2027-08-20"
    books.on("withdraw", "2026-08-01", reason="staying")
    assert (books.contracts("end"), books.account()["reapply_from"]) == ([(None,)], None)


def test_a_cancellation_made_in_error_is_undone_with_its_closing_bill(books):
    books.prices(AT_BASE[TOCHIGI])
    books.start(TOCHIGI, "2026-04-11")
    books.on("cancel", "2026-04-25", reading=40)
    books.bill()
    books.on("withdraw", "2026-05-01", reason="wrong account", mistake=True)
    books.read("2026-05-10", 100)
    books.bill()
    assert books.bills("kind period_end") == [
        ("gas", "2026-04-25"),
        ("cancellation", "2026-04-25"),
        ("gas", "2026-05-10"),
    ]
    assert books.account()["balance"] == 22432


def test_new_supply_can_be_withdrawn_with_its_opening_reading(books):
    books.start(TOCHIGI, "2026-04-15", reading=77)
    books.on("withdraw", "2026-04-01", reason="the shop did not open")
    assert (books.contracts(), books.account()["readings"]) == ([], [])


def test_a_cancellation_withdraws_a_switch_still_to_come(books):
    books.start(NIIGATA, "2026-04-15")
    books.switch(NIIGATA, "2026-07-01", plan="1")
    outcome = books.on("cancel", "2026-07-10", reading=0)
    assert "is withdrawn" in outcome.warnings[0]
    assert books.contracts() == [(NIIGATA, "2", "2026-04-15", "2026-07-10")]


def test_supply_can_start_again_on_the_same_account(books):
    books.prices(AT_BASE[TOKYO])
    books.start(TOKYO, "2027-04-11")
    books.on("cancel", "2027-04-25")
    with pytest.raises(Refused, match="lacks its closing reading"):
        books.apply(TOKYO, "2027-04-26", gas_start="2027-04-26", reading=700)
    books.read("2027-04-25", 10)
    books.bill()
    books.apply(TOKYO, "2027-04-26", gas_start="2027-04-26", reading=700)
    books.read("2027-05-10", 710)
    books.bill()
    assert books.bills("period_start usage charge") == [
        ("2027-04-11", "10", 1771),
        ("2027-04-26", "10", 1771),
    ]


@pytest.mark.parametrize("tariff", [TOCHIGI, NIIGATA, SAKATA])
def test_an_objection_ends_the_contract_with_its_term_and_brings_no_restriction(books, tariff):
    books.start(tariff, "2026-04-15")
    general = books.general(tariff)
    books.at("2027-03-01").on("object-to-renewal", "2027-03-01", by="retailer")
    assert [fields(each, "term_end renews") for each in books.ledger.ending_terms()] == [
        ("2027-04-10", False)
    ]
    books.at("2027-05-01").read("2027-04-12", 0)
    assert books.contracts("tariff end") == [(tariff, "2027-04-12"), (general, None)]
    assert books.account()["reapply_from"] is None


@pytest.mark.parametrize(
    ("tariff", "reason"),
    [(TATEBAYASHI, "no-equipment"), (SAKATA, "refused-entry"), (SAKATA, "no-equipment")],
)
def test_the_retailer_can_move_a_customer_to_the_general_tariff(books, tariff, reason):
    books.start(tariff, "2026-04-15")
    general = books.general(tariff)
    books.on("end-tariff", "2026-06-11", reason=reason)
    assert books.contracts("tariff end ended") == [
        (tariff, "2026-07-10", reason),
        (general, None, None),
    ]


def test_the_retailer_ends_a_contract_only_on_the_tariffs_own_grounds(books):
    books.start(TOCHIGI, "2026-04-15")
    books.general(TOCHIGI)
    books.start(NIIGATA, "2026-04-15", account="N")
    for do, reason in (("end-tariff", "no-equipment"), ("cancel", "breach")):
        with pytest.raises(Refused, match="does not let the retailer end it"):
            books.on(do, "2026-06-11", reason=reason)
    books.on("cancel", "2026-06-11", "N", reason="breach", reading=0)
    assert books.contracts("ended", "N") == [("breach",)]


@pytest.mark.parametrize("reason", ["agreement", "retailer-breach", "other-retailer"])
def test_niigata_minami_can_end_within_the_term(books, reason):
    books.start(NIIGATA, "2026-04-15")
    books.on("cancel", "2026-06-30", reason=reason, reading=0)
    assert books.contracts("end ended") == [("2026-06-30", reason)]


def test_a_name_changes_and_the_earlier_one_is_still_known(books):
    books.start(TOCHIGI, "2026-04-15", kana="ミホン", supply_point="0" * 17)
    before = books.events()
    books.on("change-details", "2026-06-01", name="髙﨑見本㈱")
    assert (books.account()["name"], books.account()["kana"]) == ("髙﨑見本㈱", "ミホン")
    assert books.account(known_at=before)["name"] == "見本商店"


def test_a_transfer_at_tokyo_gas_needs_consent(books):
    books.start(TOKYO, "2026-10-15", kana="ミホン", address="見本市1")
    with pytest.raises(Refused, match=r"written consent .*§10"):
        books.on("transfer", "2026-12-01", customer="C2", name="見本食堂")
    books.on("transfer", "2026-12-01", customer="C2", name="見本食堂", consent="letter 17")
    assert fields(books.ledger.account("A"), "customer name kana address") == (
        "C2",
        "見本食堂",
        None,
        "見本市1",
    )


def test_terms_about_to_end_are_listed(books):
    books.start(TOCHIGI, "2026-04-15")
    books.start(SAKATA, "2026-06-15", account="later")
    books.start(NIIGATA, "2026-04-15", account="leaving")
    books.on("cancel", "2027-03-20", "leaving")
    books.at("2027-02-09")
    assert [fields(each, "account term_end renews") for each in books.ledger.ending_terms()] == [
        ("A", "2027-04-10", True)
    ]
    assert list(books.ledger.ending_terms(within_days=59)) == []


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
        assert terms(books, "2026-05-01")[-1][1] == end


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
        assert [end for _, end in terms(books, "2027-05-01")] == ["2027-04-10", "2029-04-10"]

    def test_a_new_customer_comes_under_it_from_its_first_day(self, books):
        books.prices(AT_BASE[TOKYO])
        books.start(TOKYO, "2026-10-01")
        books.read("2026-10-10", 0)
        assert books.bill().issued == 1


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
