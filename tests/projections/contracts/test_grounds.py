"""The grounds to decline, with their clauses and the dates on which they lapse."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from books import AT_BASE, NIIGATA, SAKATA, TATEBAYASHI, TOCHIGI, TOKYO, fields


def grounds(outcome):
    assert outcome.outcome == ("declined" if outcome.grounds else "recorded")
    return [fields(ground, "code clause lapses_on") for ground in outcome.reasons]


def come_back(books, tariff, gas_start, customer="CA", premises="PA", **given):
    books.open(tariff, "B", customer=customer, premises=premises)
    return books.apply(tariff, gas_start, "B", gas_start=gas_start, reading=0, **given)


def optional(books, tariff, **changes):
    return books.general(tariff, **({"id": "other", "kind": "optional"} | changes))


class TestReapplication:
    @pytest.mark.parametrize(
        ("tariff", "clause"), [(TOCHIGI, "§4(3)"), (NIIGATA, "§5(4)"), (SAKATA, "§5(4)")]
    )
    @pytest.mark.parametrize(
        ("left", "last_barred", "anniversary"),
        [
            ("2027-08-31", "2028-08-30", "2028-08-31"),
            ("2028-02-29", "2029-02-27", "2029-02-28"),
            ("2027-04-09", "2028-04-08", "2028-04-09"),
        ],
    )
    def test_it_lapses_on_the_anniversary_under_any_account_number(
        self, books, tariff, clause, left, last_barred, anniversary
    ):
        books.start(tariff, "2026-04-15")
        books.on("cancel", left, reading=0)
        assert grounds(come_back(books, tariff, last_barred)) == [
            ("reapplication", clause, anniversary)
        ]
        assert books.account("B")["reapply_from"] == anniversary
        assert grounds(books.apply(tariff, last_barred, "B", gas_start=anniversary)) == []

    @pytest.mark.parametrize(
        ("cancel", "returning"),
        [
            ({"on": "2027-04-10"}, {}),
            ({"on": "2027-04-09", "reason": "temporary-non-use"}, {}),
            ({"on": "2027-04-09"}, {"customer": "someone else"}),
            ({"on": "2027-04-09"}, {"premises": "elsewhere"}),
        ],
    )
    def test_who_is_not_restricted(self, books, cancel, returning):
        books.start(TOCHIGI, "2026-04-15")
        books.on("cancel", reading=0, **cancel)
        assert grounds(come_back(books, TOCHIGI, "2027-06-01", **returning)) == []

    def test_a_start_on_the_very_last_day_is_barred_and_asking_again_says_so(self, books):
        books.start(TOCHIGI, "2026-04-15")
        books.on("cancel", "2026-05-25", reading=0)
        assert come_back(books, TOCHIGI, "2026-05-25").grounds == ("reapplication",)
        before = books.events()
        assert come_back(books, TOCHIGI, "2026-05-25").grounds == ("reapplication",)
        assert books.events() == before

    def test_a_move_to_the_general_tariff_is_accepted_and_restricts(self, books):
        books.start(TOCHIGI, "2026-04-15")
        books.general(TOCHIGI)
        assert grounds(books.switch("general", "2026-07-01")) == []
        assert grounds(books.switch(TOCHIGI, "2027-06-10")) == [
            ("reapplication", "§4(3)", "2027-07-10")
        ]
        assert grounds(books.switch(TOCHIGI, "2027-06-11")) == []

    def test_a_move_for_temporary_non_use_does_not(self, books):
        books.start(TOCHIGI, "2026-04-15")
        books.switch(books.general(TOCHIGI), "2026-07-01", reason="temporary-non-use")
        assert grounds(books.switch(TOCHIGI, "2026-09-01")) == []

    @pytest.mark.parametrize(
        ("name", "codes"), [("業務用需給契約", ("reapplication",)), ("その他", ())]
    )
    def test_at_niigata_minami_it_covers_the_tariff_that_the_clause_names(self, books, name, codes):
        books.start(NIIGATA, "2026-04-15")
        books.on("cancel", "2026-08-20", reading=0)
        other = optional(books, NIIGATA, name=name)
        assert books.apply(other, "2026-09-01", gas_start="2026-09-01").grounds == codes

    def test_those_in_force_are_listed(self, books):
        books.prices(AT_BASE[TOCHIGI])
        books.start(TOCHIGI, "2026-04-15")
        books.on("cancel", "2026-08-20", reading=0)
        books.bill("2027-08-19")
        assert [fields(r, "account reapply_from") for r in books.ledger.restrictions()] == [
            ("A", "2027-08-20")
        ]
        assert list(books.at("2027-08-20").ledger.restrictions()) == []


class TestMidTermSwitch:
    def test_a_change_of_plan_waits_for_the_terms_last_read(self, books):
        books.start(TOCHIGI, "2026-04-15")
        declined = books.switch(TOCHIGI, "2027-03-10", plan="1")
        assert grounds(declined) == [("mid-term-switch", "§4(4)", "2027-04-11")]
        assert grounds(books.switch(TOCHIGI, "2027-03-11", plan="1")) == []
        assert books.contracts("plan start end") == [
            ("2", "2026-04-15", "2027-04-10"),
            ("1", "2027-04-11", None),
        ]

    def test_a_renewed_term_counts_too(self, books):
        books.start(TOCHIGI, "2026-04-15")
        assert grounds(books.switch(TOCHIGI, "2027-04-11", plan="1")) == [
            ("mid-term-switch", "§4(4)", "2028-04-11")
        ]

    @pytest.mark.parametrize(
        ("tariff", "clause"),
        [
            (TOCHIGI, "§4(4)"),
            (NIIGATA, "§5(5)"),
            (SAKATA, "§5(5)"),
            (TOKYO, None),
            (TATEBAYASHI, None),
        ],
    )
    def test_a_change_to_another_optional_tariff(self, books, tariff, clause):
        books.start(tariff, "2026-04-15")
        outcome = books.switch(optional(books, tariff), "2026-07-01")
        assert grounds(outcome) == ([("mid-term-switch", clause, "2027-04-11")] if clause else [])
        assert books.account()["reapply_from"] is None

    @pytest.mark.parametrize(
        ("tariff", "given"),
        [(NIIGATA, {}), (TATEBAYASHI, {}), (TOCHIGI, {"reason": "temporary-non-use"})],
    )
    def test_changes_of_plan_that_are_free(self, books, tariff, given):
        books.start(tariff, "2026-04-15")
        assert grounds(books.switch(tariff, "2026-07-01", plan="1", **given)) == []

    def test_an_override_records_who_and_why(self, books):
        books.start(TOCHIGI, "2026-04-15")
        books.switch(TOCHIGI, "2026-07-01", plan="1", override="a second chiller")
        [ruling] = books.account()["rulings"]
        assert (ruling["outcome"], ruling["by"], ruling["override"]) == (
            "overridden",
            "clerk",
            "a second chiller",
        )
        assert ruling["grounds"][0]["code"] == "mid-term-switch"


class TestArrears:
    def owe(self, books, tariff):
        """On an account that has ended."""
        books.open(tariff)
        books.apply(books.general(tariff), "2026-01-01", gas_start="2026-01-01", reading=0)
        books.on("cancel", "2026-01-30", reading=0)
        books.bill("2026-01-31")
        assert books.bills("total due") == [(1100, "2026-03-23")]
        return books.at("2026-12-31")

    @pytest.mark.parametrize(
        ("tariff", "clause"),
        [
            (TOCHIGI, "§4(5)"),
            (TATEBAYASHI, "§5(5)"),
            (NIIGATA, "§5(6)"),
            (SAKATA, "§5(6)"),
            (TOKYO, None),
        ],
    )
    def test_a_bill_past_due_on_any_account_bars_an_application(self, books, tariff, clause):
        outcome = come_back(self.owe(books, tariff), tariff, "2026-03-24", premises="elsewhere")
        assert grounds(outcome) == ([("arrears", clause, None)] if clause else [])

    def test_not_on_the_due_date_itself(self, books):
        assert grounds(come_back(self.owe(books, TOCHIGI), TOCHIGI, "2026-03-23")) == []

    def test_it_is_judged_on_the_day_of_application(self, books):
        self.owe(books, TOCHIGI).pay("2026-03-25", 1100)
        assert come_back(books, TOCHIGI, "2026-03-24").grounds == ("arrears",)
        assert grounds(books.apply(TOCHIGI, "2026-03-25", "B")) == []

    def test_it_goes_by_who_held_the_account_that_day(self, books):
        books.start(books.general(TOCHIGI), "2026-01-01")
        books.read("2026-01-30", 0)
        books.bill("2026-01-31")
        books.at("2026-12-31").on("transfer", "2026-05-01", customer="heir", name="見本")
        assert come_back(books, TOCHIGI, "2026-04-30").grounds == ("arrears",)
        assert grounds(books.apply(TOCHIGI, "2026-05-01", "B")) == []

    def test_another_retailers_arrears_do_not_count(self, books):
        assert grounds(come_back(self.owe(books, SAKATA), TOCHIGI, "2026-03-24")) == []


@pytest.mark.parametrize(
    ("on", "expected"), [("2026-03-31", []), ("2026-04-01", [("closed", "付則2, 3", None)])]
)
def test_tatebayashi_is_closed_whatever_staff_say(books, on, expected):
    assert grounds(come_back(books, TATEBAYASHI, on, override="please")) == expected


@pytest.mark.parametrize(
    ("tariff", "given", "clause"),
    [
        (TOCHIGI, {"conditions_met": False}, "§3"),
        (NIIGATA, {"conditions_met": False}, "§3(1), §4"),
        (TATEBAYASHI, {"facts": {"absorption_kw": "105.5"}}, None),
        (TATEBAYASHI, {"facts": {"absorption_kw": "105.6"}}, "§3(1)"),
        (SAKATA, {"facts": {"mixed_use_meter_m3h": 10}}, None),
        (SAKATA, {"facts": {"mixed_use_meter_m3h": 16}}, "§4②"),
        (TOKYO, {"facts": {"intended_months": 12}}, None),
        (TOKYO, {"facts": {"intended_months": 11}}, "§4(4)"),
    ],
)
def test_conditions_cannot_be_overridden(books, tariff, given, clause):
    outcome = come_back(books, tariff, "2026-03-01", override="please", **given)
    assert grounds(outcome) == ([("conditions", clause, None)] if clause else [])


@pytest.mark.parametrize(("annual", "advised"), [(40929, False), (40930, True)])
def test_tochigis_yearly_volume_only_advises(books, annual, advised):
    outcome = come_back(books, TOCHIGI, "2026-04-01", facts={"annual_m3": annual})
    assert (outcome.outcome, bool(outcome.warnings)) == ("recorded", advised)


def test_sakata_allows_no_second_contract_at_the_premises(books):
    books.start(SAKATA, "2026-04-15")
    assert grounds(come_back(books, SAKATA, "2026-06-01")) == [("conditions", "§5(7)", None)]
    assert books.apply(
        books.general(SAKATA), "2026-06-01", "B", gas_start="2026-06-01"
    ).grounds == ("conditions",)


def test_a_decline_gives_every_ground_and_is_recorded(books):
    books.prices(AT_BASE[TOCHIGI])
    books.start(TOCHIGI, "2026-04-15")
    books.on("cancel", "2026-05-01", reading=0)
    books.bill("2026-05-02")
    outcome = come_back(books.at("2026-09-01"), TOCHIGI, "2026-09-01", conditions_met=False)
    assert outcome.grounds == ("reapplication", "arrears", "conditions")
    assert (books.contracts(account="B"), len(books.account("B")["rulings"])) == ([], 1)


@pytest.mark.database
def test_staff_can_ask_without_recording(books):
    books.start(TOCHIGI, "2026-04-15")
    before = books.events()
    question = {
        "do": "switch",
        "account": "A",
        "on": "2026-07-01",
        "tariff": TOCHIGI,
        "plan": "1",
        "conditions_met": True,
    }
    assert books.ledger.submit(question, dry_run=True).grounds == ("mid-term-switch",)
    assert books.ledger.submit(question | {"on": "2027-04-01"}, dry_run=True).outcome == "recorded"
    assert books.events() == before


@pytest.mark.parametrize(
    ("last_day", "given", "lapses"),
    [
        ("2027-03-10", {"notice_on": "2027-02-08"}, None),
        ("2027-03-10", {"notice_on": "2027-02-09"}, "2027-04-10"),
        ("2027-04-11", {"notice_on": "2027-02-09"}, "2027-05-10"),
        ("2027-02-15", {"notice_by_pipeline": True}, None),
        ("2027-02-15", {"override": "hardship"}, None),
        ("2027-02-15", {"reason": "customer"}, None),
        ("2027-02-15", {"reason": "agreement"}, None),
    ],
)
def test_leaving_tokyo_gas_for_another_retailer_needs_notice(books, last_day, given, lapses):
    books.start(TOKYO, "2026-10-15")
    outcome = books.at("2027-02-09").on(
        "cancel", last_day, **({"reason": "other-retailer"} | given)
    )
    assert grounds(outcome) == ([("notice", "§11(2)", lapses)] if lapses else [])
    assert books.contracts("end") == [(None if lapses else last_day,)]


def test_of_racing_applications_for_one_premises_only_one_passes(books_on_each_server):
    books, accounts = books_on_each_server, ["A", "B", "C", "D"]
    for round_ in range(5):
        for account in accounts:
            books.open(SAKATA, f"{account}{round_}", premises=f"house {round_}")
        together = Barrier(len(accounts))

        def apply(account, round_=round_, together=together):
            together.wait()
            return books.apply(SAKATA, "2026-05-01", f"{account}{round_}", gas_start="2026-05-01")

        with ThreadPoolExecutor(len(accounts)) as pool:
            outcomes = sorted(each.outcome for each in pool.map(apply, accounts))
        assert outcomes == ["declined", "declined", "declined", "recorded"]


def test_a_debt_that_was_written_off_is_still_arrears(billed):
    billed.at("2026-07-01").on(
        "write-off", "2026-07-01", "1001", invoice="0000001001000001", reason="gone"
    )
    billed.open(TOCHIGI, "1002", customer="C1001")
    outcome = billed.apply(TOCHIGI, "2026-07-01", "1002", gas_start="2026-07-01")
    assert outcome.grounds == ("arrears",) and "¥22,432" in outcome.reasons[0].detail
