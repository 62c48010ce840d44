"""Slips are questioned as they are recorded, with the usual value beside them."""

import pytest
from books import SAKATA, TOCHIGI, fields, simple_tariff

from ledger import Refused
from projections.dates import add_months

GENERAL = "tochigi-gas-general"
MISREAD = {"on": "2026-06-10", "reading": 925, "reason": "x"}
FAR = ("usage-far-above-usual",)


@pytest.fixture
def homes(books):
    books.general(TOCHIGI)
    return books


def live(books, usages, account="A", **given):
    """A month for each usage, from May 2026. Gives the outcomes of the reads."""
    books.start(GENERAL, "2026-04-11", account, **given)
    return [
        books.read(f"{add_months('2026-05', month)}-10", sum(usages[: month + 1]), account)
        for month in range(len(usages))
    ]


def move_in(books, day, reading, account="B", do="apply", **given):
    books.open(GENERAL, account, **given)
    if do == "carry-over":
        return books.do(
            do, account=account, tariff=GENERAL, start=day, read_on=day, reading=reading
        )
    return books.apply(GENERAL, day, account, gas_start=day, reading=reading)


@pytest.mark.parametrize("is_billed", [False, True])
def test_25_and_then_900(homes, is_billed):
    live(homes, [25])
    if is_billed:
        homes.bill("2026-05-11")
    outcome = homes.at("2026-06-10").read("2026-06-10", 925)
    assert outcome.message.endswith("The usage is 900 m³, after 25 m³ the period before.")
    assert outcome.warnings == (
        "Check the reading: account A has 900 m³ up to 2026-06-10. "
        "Its highest recent month had 25 m³.",
    )


@pytest.mark.parametrize(
    ("usages", "codes"),
    [([25, 75], FAR), ([25, 74], ()), ([10, 59], ()), ([10, 60], FAR), ([100, 8, 9, 299], ())],
)
def test_from_three_times_the_highest_and_50_more(homes, usages, codes):
    assert live(homes, usages)[-1].warning_codes == codes


def test_a_households_seasons_pass_from_whichever_month_it_starts(homes):
    year = [100, 96, 80, 52, 24, 13, 9, 8, 9, 19, 45, 82]
    for first in range(0, 12, 3):
        assert not any(e.warnings for e in live(homes, (year * 2)[first:][:13], str(first)))


@pytest.mark.parametrize(
    ("do", "given"),
    [
        ("correct-read", MISREAD),
        ("correct-read", MISREAD | {"taken_on": "2026-06-11"}),
        ("cancel", {"on": "2026-06-20", "reading": 950}),
        ("exchange-meter", {"on": "2026-06-20", "old_reading": 950, "new_reading": 0}),
        ("read", {"on": "2026-07-10", "reading": 5, "rollover_digits": 3}),
    ],
)
def test_every_way_that_a_reading_enters(homes, do, given):
    live(homes, [25, 25])
    homes.bill("2026-06-11")
    [warning] = homes.at("2026-07-10").do(do, account="A", **given).warnings
    assert warning.endswith("Its highest recent month had 25 m³.")


def test_an_estimate_that_repeats_a_slip(homes):
    live(homes, [25, 900])
    homes.bill("2026-06-11")
    assert "had 25 m³" in homes.at("2026-07-10").on("estimate", "2026-07-10").warnings[0]


def test_long_periods_estimates_and_vouched_usage_pass(homes):
    live(homes, [40])
    assert not homes.read("2026-08-10", 160).warnings  # Three months of 40.
    assert not homes.on("estimate", "2026-09-10").warnings
    assert not homes.read("2026-10-10", 170).warnings
    assert not homes.read("2026-11-10", 1070, confirmed=True).warnings
    assert not homes.on("estimate", "2026-12-10").warnings


def test_a_first_period_goes_by_the_premises_and_else_by_the_tariff(homes):
    assert "over 10,000 m³" in live(homes, [98765], "X")[0].warnings[0]
    homes.on("correct-read", "2026-05-10", "X", reading=20, reason="slip")
    live(homes, [30])
    homes.bill("2026-05-11")
    assert "on its tariff have 30 m³ or less" in live(homes, [90], "Y")[0].warnings[0]
    assert not live(homes, [89], "Z")[0].warnings
    homes.at("2026-06-10").do("cancel", account="X", on="2026-05-10", reading=20)
    assert not move_in(homes, "2026-05-11", 20, premises="PX").warnings
    assert "at its premises had 20 m³" in homes.read("2026-06-10", 90, "B").warnings[0]


def test_a_young_account_passes_with_what_many_on_its_tariff_use(homes):
    for number in range(20):
        live(homes, [100 if number > 1 else 20], str(number))
    homes.at("2026-05-11").ledger.bill()
    assert not homes.at("2026-06-10").read("2026-06-10", 120, "0").warnings
    assert homes.read("2026-06-10", 121, "1").warning_codes == FAR


def test_a_rate_with_its_point_misplaced(homes):
    def revised(unit):
        return homes.publish(simple_tariff(tables=[{"name": "A", "basic": "1100", "unit": unit}]))

    assert "rate-far-from-usual" not in revised("235").warning_codes
    assert "has ¥23.5 where the version before has ¥235." in revised("23.5").warnings[0]


def test_a_low_reading_suggests_an_exchange_too(homes):
    live(homes, [25])
    with pytest.raises(Refused, match=r"exchange-meter.*rollover_digits"):
        homes.read("2026-06-10", 3)


@pytest.mark.parametrize("do", ["apply", "carry-over"])
@pytest.mark.parametrize("same", [{"premises": "P"}, {"supply_point": "1" * 17}])
def test_a_second_supply_at_an_occupied_place(homes, do, same):
    live(homes, [25], **same)
    outcome = move_in(homes, "2026-05-20", 30, do=do, **same)
    assert outcome.warning_codes == ("premises-occupied",)
    assert (
        "Account A is supplied at the same premises or supply point on 2026-05-20"
        in outcome.warnings[0]
    )
    assert not homes.read("2026-06-10", 40, "B").warnings
    assert not homes.on("change-details", "2026-06-10", "B", name="見本").warnings


def test_a_supply_point_that_is_changed_to_anothers(homes):
    live(homes, [], supply_point="1" * 17)
    live(homes, [], "B")
    change = homes.on("change-details", "2026-05-01", "B", supply_point="1" * 17)
    assert change.warning_codes == ("premises-occupied",)
    homes.on("change-details", "2026-05-01", "B", supply_point="2" * 17)
    homes.on("change-details", "2026-05-01", "A", supply_point="3" * 17)
    assert not move_in(homes, "2026-05-20", 0, "C", supply_point="1" * 17).warnings


@pytest.fixture
def vacated(homes):
    live(homes, [25])
    homes.do("cancel", account="A", on="2026-05-20", reading=32)
    homes.bill("2026-05-21")
    return homes.at("2026-06-10")


@pytest.mark.parametrize("do", ["apply", "carry-over"])
def test_an_opening_reading_below_the_last_closing_one(vacated, do):
    [warning] = move_in(vacated, "2026-06-01", 25, do=do, premises="PA").warnings
    assert "below the 32 at which account A closed" in warning and "7 m³ is billed twice" in warning


def test_the_same_account_reopening_lower(vacated):
    vacated.apply(GENERAL, "2026-06-01", gas_start="2026-06-01")
    assert vacated.read("2026-06-01", 25).warning_codes == ("opening-below-closing",)


def test_a_handover_passes_until_the_closing_is_corrected_or_withdrawn(vacated):
    assert not move_in(vacated, "2026-05-20", 32, premises="PA").warnings
    raised = vacated.on("correct-read", "2026-05-20", reading=35, reason="x")
    assert raised.warning_codes == ("opening-below-closing",)
    vacated.on("void-read", "2026-05-20", reason="x")
    stays = vacated.on("withdraw", "2026-06-10", reason="x", mistake=True)
    assert "premises-occupied" in stays.warning_codes


def test_a_bank_account_that_is_another_customers(homes):
    def mandate(account, branch="001"):
        bank = {"bank": "0000", "branch": branch, "account_number": "1234567", "holder": "ミホン"}
        return homes.do("set-mandate", account=account, **bank).warnings

    for account, customer in zip("ABCD", ["C1", "C1", "C2", "C3"], strict=True):
        homes.open(SAKATA, account, customer=customer)
    assert not mandate("A") and not mandate("B") and not mandate("C", "002")
    assert "account A, which belongs to another customer, C1" in mandate("D")[0]
    homes.on("end-mandate", "2026-05-01", "C", reason="x")
    assert not mandate("D", "002")


@pytest.mark.parametrize(
    ("usages", "listed"),
    [
        ([20, 30, 25, 0, 0], [("A", "1", "2026-07-11", 2, "25")]),
        ([20, 30, 25, 0], []),
        ([0, 0, 0], []),
        ([20, 0, 0, 0, 30, 0, 0, 0, 0], []),  # It rests for a season.
        ([20, 0, 30, 0, 0, 0], [("A", "1", "2026-07-11", 3, "30")]),
    ],
)
def test_meters_that_may_have_stopped(homes, usages, listed):
    live(homes, usages)
    homes.bill("2027-02-01")
    names = "account meter idle_since periods usual_usage"
    assert [fields(each, names) for each in homes.ledger.stopped_meters()] == listed
    homes.on("exchange-meter", "2027-02-01", old_reading=sum(usages), new_reading=0)
    assert not list(homes.ledger.stopped_meters())


def test_one_of_two_meters_stops(homes):
    live(homes, [])
    homes.on("add-meter", "2026-04-11", meter="2", reading=0)
    for month in (5, 6, 7):
        homes.read(f"2026-0{month}-10", month * 5, meter="1")
        homes.read(f"2026-0{month}-10", 10, meter="2")
    homes.bill("2026-07-11")
    assert [each.meter for each in homes.ledger.stopped_meters()] == ["2"]


@pytest.mark.parametrize("fuel", ["lng", "lpg", "propane", "butane"])
def test_a_price_with_a_digit_missing(books, fuel):
    def publish(window, price, **given):
        return books.do("publish-prices", window=window, **{fuel: price}, **given)

    publish("2025-11", 85940)
    for window, slip in (
        ("2025-12", 8594),
        ("2025-10", 429_700),
        ("2026-06", 8594),
        ("2025-11", 8594),
    ):
        with pytest.raises(Refused, match=r"far from the ¥85,940 of 2025-11.*give confirmed"):
            publish(window, slip, reason="x")
    assert "¥85,940" in publish("2025-12", 60158).warnings[0]  # 85,940 × 0.7
    assert not publish("2025-12", 60159, reason="x").warnings
    assert publish("2026-01", 8594, confirmed=True).outcome == "recorded"
    assert not publish("2026-02", 85940).warnings


def test_a_first_price_goes_by_the_range_of_real_ones(books):
    first = books.do("publish-prices", window="2025-11", lng=8594)
    assert first.warning_codes == ("figure-far-from-usual",)
    assert not books.do("publish-prices", window="2025-11", lng=85940, reason="slip").warnings


def test_a_subsidy_of_800(books):
    def publish(month, per_m3, **given):
        return books.do("publish-subsidy", month=month, per_m3=per_m3, **given)

    with pytest.raises(Refused, match="usual ¥1 to ¥30"):
        publish("2026-02", 800)
    assert not publish("2026-02", 18).warnings and not publish("2026-03", 6).warnings
    with pytest.raises(Refused, match="¥6 of 2026-03"):
        publish("2026-04", 60)
    assert "¥6 of 2026-03" in publish("2026-04", 9).warnings[0]
    assert not publish("2026-04", 0, reason="none after all").warnings
    assert publish("2026-05", 800, confirmed=True).outcome == "recorded"


def test_a_publication_says_how_many_bills_it_changes_and_by_how_much(homes):
    live(homes, [10])
    live(homes, [29], "B")
    homes.bill("2026-05-11")
    # ¥400 less, and ¥20 more a m³: −400 + 200 and −400 + 580.
    tables = [{"name": "A", "basic": "700", "unit": "240"}]
    outcome = homes.publish(simple_tariff(tables=tables))
    assert outcome.warnings[-1] == (
        "This changes 2 issued bills, by −¥20 in all. The next run corrects them. "
        "Some rise, by ¥180, and others fall, by ¥200."
    )
    subsidy = homes.do("publish-subsidy", month="2026-05", per_m3=10)
    assert "2 issued bills, by −¥390" in subsidy.warnings[0]
    assert not homes.do("publish-subsidy", month="2026-06", per_m3=10).warnings
