"""Withdrawals, cancellations and objections, clause by clause."""

import pytest
from books import AT_BASE, NIIGATA, SAKATA, TATEBAYASHI, TOCHIGI, TOKYO, fields

from ledger import Refused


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
