"""Periods and meters, on a made-up tariff of 1,100 yen a month and 220 a cubic metre."""

import pytest
from books import AT_BASE, NIIGATA, SAKATA, TOCHIGI, TOKYO, fields

from ledger import Refused


@pytest.fixture
def metered(books):
    """Read at 1,000 on 10 April, and due on the 10th."""
    general = books.general(TOCHIGI)
    books.open(general)
    books.do(
        "carry-over",
        account="A",
        tariff=general,
        start="2025-01-01",
        read_on="2026-04-10",
        reading=1000,
    )
    books.bill()
    return books


def missing(books, today):
    return [fields(each, "due_on kind") for each in books.at(today).ledger.missing_reads()]


@pytest.mark.parametrize(
    ("do", "on", "given", "basic"),
    [
        ("read", "2026-05-04", {}, 880),  # 24 days
        ("read", "2026-05-05", {}, 1100),
        ("read", "2026-05-15", {}, 1100),
        ("read", "2026-05-16", {}, 1320),  # 36 days
        ("read", "2026-05-16", {"retailer_delay": True}, 1100),
        ("cancel", "2026-04-11", {}, 36),
        ("cancel", "2026-05-09", {}, 1063),  # 29 days
        ("cancel", "2026-05-11", {}, 1100),
        ("cancel", "2026-05-16", {}, 1320),
    ],
)
def test_proration_at_its_limits(metered, do, on, given, basic):
    metered.on(do, on, reading=1000, **given)
    metered.bill()
    assert metered.bills("charge") == [basic]


@pytest.mark.parametrize(
    ("start", "basic"), [("2026-04-12", 1063), ("2026-04-10", 1100), ("2026-05-10", 36)]
)
def test_the_first_period_includes_the_day_gas_starts(books, start, basic):
    books.start(books.general(TOCHIGI), start)
    books.read("2026-05-10", 0)
    books.bill()
    assert books.bills("period_start charge") == [(start, basic)]


def test_a_closing_period_uses_its_own_months_prices(books):
    books.do("publish-prices", window="2026-06", lng=72830, lpg=72830)
    books.do("publish-prices", window="2026-07", lng=99990, lpg=99990)
    books.start(TOCHIGI, "2026-11-11")
    books.on("cancel", "2026-11-25", reading=1)
    books.bill()
    assert books.bills("unit_rate") == ["159.95"]


def test_a_routes_published_dates_decide_the_cycle(books):
    books.prices(AT_BASE[TOCHIGI])
    books.start(TOCHIGI, "2026-11-10", route="north")
    books.on("cancel", "2026-11-11", reading=1)
    books.bill()
    books.do(
        "publish-read-dates", retailer="tochigi-gas", route="north", dates={"2026-11": "2026-11-12"}
    )
    books.bill()
    assert books.bills("kind unit_rate") == [("gas", "159.95"), ("correction", "143.36")]


@pytest.mark.parametrize(
    "dates", [{"2026-11": "2027-01-05"}, {"2026-11": "2026-12-02", "2026-12": "2026-12-01"}]
)
def test_read_dates_out_of_place_are_refused(books, dates):
    with pytest.raises(Refused, match=r"too far|out of order"):
        books.do("publish-read-dates", retailer="tochigi-gas", route="north", dates=dates)


def test_a_month_has_one_regular_read_and_an_early_one_names_its_month(books):
    books.prices(AT_BASE[TOCHIGI])
    books.start(TOCHIGI, "2026-10-02", read_day=1)
    books.read("2026-11-01", 10)
    books.bill()
    with pytest.raises(Refused, match="for 2026-11 was taken on 2026-11-01"):
        books.read("2026-11-30", 20)
    books.read("2026-11-30", 20, month="2026-12")
    books.bill()
    assert books.bills("unit_rate") == ["143.36", "159.95"]


def test_decimals_are_dropped_from_each_reading_unless_tenths_are_kept(metered):
    metered.read("2026-05-10", "1010.99")
    metered.read("2026-06-10", "1020.01")
    metered.do("set-retailer", retailer="tochigi-gas", reading_decimals=1)
    metered.read("2026-07-10", "1027.49")
    metered.bill()
    assert metered.bills("usage charge") == [("10", 3300), ("10", 3300), ("7.4", 2728)]


def test_a_lower_reading_is_refused_unless_it_is_a_rollover(metered):
    metered.read("2026-05-10", 9990)
    metered.bill()
    for given, message in (
        ({}, "below the one before it, 9990"),
        ({"rollover_digits": 3}, "over 3 digits"),
    ):
        with pytest.raises(Refused, match=message):
            metered.read("2026-06-10", 15, **given)
    metered.read("2026-06-10", 15, rollover_digits=4)
    metered.bill()
    assert metered.bills("usage") == ["8990", "25"]


@pytest.mark.parametrize(
    ("do", "on", "given", "message"),
    [
        ("read", "2026-06-10", {"reading": 1021}, "recorded as 1020. Use correct-read"),
        ("read", "2026-05-10", {"reading": 1021}, "1020 on 2026-06-10 is below"),
        ("read", "2024-12-10", {"reading": 1}, "no contract"),
        ("read", "2026-03-10", {"reading": 1}, "before the carried-over reading"),
        ("read", "2031-01-01", {"reading": 2000}, "after the business date"),
        ("read", "2026-07-10", {"reading": 2000, "meter": "9"}, "no meter 9"),
        ("correct-read", "2026-06-10", {"reading": 999, "reason": "x"}, "is below"),
        ("correct-read", "2026-06-11", {"reading": 1030, "reason": "x"}, "no such reading"),
        ("cancel", "2026-05-20", {"reading": 1010}, "entry on 2026-06-10, when the account has no"),
        ("remove-meter", "2026-06-20", {"meter": "1", "reading": 1030}, "leave no meter"),
        ("estimate", "2026-06-10", {}, "already"),
    ],
)
def test_what_contradicts_the_meters_history_is_refused(metered, do, on, given, message):
    metered.read("2026-06-10", 1020)
    metered.bill()
    before = metered.events()
    with pytest.raises(Refused, match=message):
        metered.on(do, on, **given)
    assert metered.events() == before


def test_an_exchange_adds_the_two_meters_usages(metered):
    metered.on("exchange-meter", "2026-04-20", old_reading=1012, new_reading=3)
    metered.read("2026-05-10", 21)
    metered.bill()
    metered.on("exchange-meter", "2026-04-20", old_reading=1013, new_reading=3, reason="misread")
    metered.bill()
    assert metered.bills("usage charge") == [("30", 7700), ("31", 220)]


def test_on_a_read_day_the_order_of_recording_says_which_meter_was_read(metered):
    metered.read("2026-05-10", 1010)
    metered.bill()
    metered.on("exchange-meter", "2026-05-10", old_reading=1010, new_reading=0)
    metered.on("exchange-meter", "2026-06-10", old_reading=20, new_reading=500)
    metered.read("2026-06-10", 500)
    metered.bill()
    assert metered.bills("usage") == ["10", "20"]


@pytest.mark.parametrize(
    ("tariff", "charge"),
    [
        (NIIGATA, 2 * 1584 + 7697),
        (SAKATA, 28135),  # 2 × 1,460 + 22,658 = 25,578, + 2,557
        (TOKYO, 14189),
        (TOCHIGI, 22432),
    ],
)
def test_parallel_meters_add_and_some_tariffs_charge_for_each(books, tariff, charge):
    books.prices(AT_BASE[tariff])
    books.start(tariff, "2027-05-11")
    books.on("add-meter", "2027-05-11", meter="2", reading=500)
    with pytest.raises(Refused, match="has meters 1, 2"):
        books.read("2027-06-10", 60)
    books.read("2027-06-10", 60, meter="1")
    assert "Meter 2 has no reading" in books.bill().held_accounts[0].reason
    assert missing(books, "2027-06-11") == [("2027-06-10", "parallel")]
    books.read("2027-06-10", 540, meter="2")
    books.bill()
    assert books.bills("usage charge") == [("100", charge)]


def test_a_removed_meter_counts_until_its_last_reading(metered):
    metered.on("add-meter", "2026-04-15", meter="2", reading=0)
    metered.on("remove-meter", "2026-04-25", meter="2", reading=7)
    metered.read("2026-05-10", 1010)
    metered.bill()
    assert metered.bills("usage") == ["17"]


@pytest.mark.parametrize(
    ("reading", "later"),
    [
        (1070, [("gas", "10")]),
        (1060, [("gas", "0")]),
        (1055, [("correction", "12"), ("gas", "13")]),
    ],
)
def test_the_next_real_read_settles_an_estimate(metered, reading, later):
    metered.read("2026-05-10", 1030)
    metered.bill()
    metered.on("estimate", "2026-06-10")
    metered.bill()
    assert metered.bills("usage estimated")[1] == ("30", True)
    metered.read("2026-07-10", reading)
    metered.bill()
    assert metered.bills("kind usage")[2:] == later


def test_a_first_period_is_estimated_at_nothing(books):
    books.start(books.general(TOCHIGI), "2026-04-11")
    books.on("estimate", "2026-05-10")
    books.read("2026-06-10", 25)
    books.bill()
    assert books.bills("usage") == ["0", "25"]


def test_a_real_reading_replaces_that_days_estimate(metered):
    metered.read("2026-05-10", 1030)
    metered.on("estimate", "2026-06-10")
    metered.bill()
    metered.read("2026-06-10", 1050)
    metered.bill()
    assert metered.bills("kind charge")[2:] == [("correction", -2200)]


@pytest.mark.parametrize(
    ("first", "last", "reading", "charges"),
    [
        ("2026-04-15", "2026-04-20", 1010, [880 + 2200, 1100]),
        ("2026-05-08", "2026-05-16", 1000, [990, 880]),
        ("2026-04-11", "2026-06-10", 1000, [0, 0]),
    ],
)
def test_an_interruption_comes_off_the_basic_charge(metered, first, last, reading, charges):
    metered.on("interrupt", first, last_day=last, reason="earthquake")
    metered.read("2026-05-10", reading)
    metered.bill()
    metered.read("2026-06-10", reading)
    metered.bill()
    assert metered.bills("charge") == charges
    metered.on("void-interruption", first, reason="another district")
    metered.bill()
    assert metered.account()["balance"] == 2200 + 220 * (reading - 1000)


def test_an_interruption_raises_the_months_equivalent_for_the_band(books):
    books.prices(AT_BASE[TOKYO])
    books.start(TOKYO, "2027-05-11")
    books.on("interrupt", "2027-05-21", last_day="2027-06-04", reason="mains work")
    books.read("2027-06-10", 31)
    books.bill()
    assert books.bills("table charge") == [("B", 4678)]  # 659.56 + 129.65 × 31


@pytest.mark.parametrize(
    "vouch",
    [
        {"do": "confirm-read"},
        {"do": "read", "reading": 9000, "confirmed": True},
        {"do": "correct-read", "reading": 8999, "reason": "checked", "confirmed": True},
    ],
)
def test_unusual_usage_is_held_until_a_person_vouches(metered, vouch):
    metered.read("2026-05-10", 1030)
    metered.bill()
    metered.read("2026-06-10", 9000)
    assert "Unusual usage: 7970 m³" in metered.bill().held_accounts[0].reason
    metered.ledger.submit(vouch | {"account": "A", "on": "2026-06-10"})
    assert (metered.bill().issued, list(metered.ledger.held())) == (1, [])


def test_an_air_conditioners_seasons_pass(metered):
    reading = 1000
    for month, usage in enumerate([0, 700, 4000, 6500, 900, 0, 3, 2500], start=5):
        reading += usage
        metered.read(f"2026-{month:02}-10", reading)
        assert metered.bill().held == 0


def test_the_limits_of_unusual_usage_are_settings_that_leave_issued_bills_alone(metered):
    metered.read("2026-05-10", 1030)
    metered.read("2026-06-10", 1330)
    metered.bill()
    metered.do("set-retailer", retailer="tochigi-gas", unusual_factor=2, unusual_margin_m3=50)
    metered.on("change-details", "2026-06-11", name="見本")
    metered.on("confirm-read", "2026-05-10")
    assert metered.bill().held == 0
    metered.read("2026-07-10", 2000)
    assert metered.bill().held == 1


def test_a_month_without_a_read_is_listed_and_never_estimated(metered):
    assert missing(metered, "2026-05-10") == []
    assert missing(metered, "2026-06-11") == [("2026-05-10", "regular"), ("2026-06-10", "regular")]
    assert metered.bill().issued == 0
    metered.read("2026-05-12", 1010)
    metered.on("set-account", "2026-06-01", read_day=31)
    metered.on("cancel", "2026-07-05")
    assert missing(metered, "2026-12-01") == [("2026-06-30", "regular"), ("2026-07-05", "closing")]
    metered.read("2026-07-05", 1020)
    metered.bill()
    assert missing(metered, "2026-12-01") == []


def test_an_opening_reading_can_follow_the_application(books):
    books.start(books.general(TOCHIGI), "2026-04-11", reading=None)
    books.read("2026-05-10", 510)
    assert "opening reading, of 2026-04-11, is missing" in books.bill().held_accounts[0].reason
    assert missing(books, "2026-05-11") == [("2026-04-11", "opening")]
    books.read("2026-04-11", 500)
    books.bill()
    assert books.bills("usage") == ["10"]


def test_an_opening_reading_given_again_is_not_the_months_read(books):
    books.start(books.general(TOCHIGI), "2026-04-03", reading=5)
    assert books.read("2026-04-03", 5).outcome == "duplicate"
    with pytest.raises(Refused, match="recorded as 5"):
        books.read("2026-04-03", 6)


def test_a_skipped_month_is_listed_until_it_is_billed_over(metered):
    metered.read("2026-06-10", 1020)
    assert missing(metered, "2026-06-11") == [("2026-05-10", "regular")]
    metered.bill()
    assert missing(metered, "2026-06-11") == []
