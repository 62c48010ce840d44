"""Start dates, terms and switches, clause by clause."""

import pytest
from books import AT_BASE, NIIGATA, SAKATA, TATEBAYASHI, TOCHIGI, TOKYO, day, fields

from ledger import Refused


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
    assert books.terms(first_end) == [(start, first_end)]
    assert books.terms(renewal) == [(start, first_end), (renewal, second_end)]


@pytest.mark.parametrize("tariff", [TATEBAYASHI, TOKYO])
def test_open_ended_tariffs_have_no_term_or_restriction(books, tariff):
    books.start(tariff, "2026-10-15")
    books.on("cancel", "2026-11-20", reading=0)
    assert (books.terms("2026-12-01"), books.account()["reapply_from"]) == ([], None)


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
    assert books.terms(applied) == [(start, end)]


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
    assert books.terms("2027-04-13") == [("2026-04-15", "2027-04-13")]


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
    assert books.terms("2026-07-10") == [("2026-06-11", "2027-06-10")]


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
