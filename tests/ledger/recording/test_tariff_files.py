"""Publishing tariffs and retailers from files."""

import re

import pytest
from books import TARIFFS, TOCHIGI, day

from ledger import Refused
from ledger.explain.rules import rules_of

GENERAL = """
id = "example-general"
retailer = "tochigi-gas"
name = "一般料金"
kind = "general"
applies_from = { period_end = 2026-04-01 }

[tax]
rate = "0.10"
included = true

[fuel]
base_price = 73010
weights = { lng = "0.9479", lpg = "0.0546" }
coefficient = "0.081"
cap = 116820

[payment]
due_days = 50
late_charge = { early_days = 20, rate = "0.03" }

[[tables]]
name = "A"
up_to = 20
basic = "800.00"
unit = "210.00"

[[tables]]
name = "B"
basic = "1200.00"
unit = "190.00"
"""
SEASONS = """
[seasons]
by = "cycle"
months = { winter = [12, 1, 2], other = [3, 4, 5, 6, 7, 8, 9, 10, 11] }
[tax]"""


@pytest.fixture
def publish(books, tmp_path):
    def publish(text, encoding="utf-8"):
        file = tmp_path / "tariff.toml"
        file.write_bytes(text.encode(encoding))
        return books.ledger.publish_tariff(file)

    return publish


def test_a_published_tariff_bills_and_its_cap_holds(books, publish):
    assert publish(GENERAL).outcome == "recorded"
    assert publish(GENERAL.replace("\n", "\r\n"), "utf-8-sig").outcome == "duplicate"
    assert publish(GENERAL, "cp932").outcome == "duplicate"
    books.prices(150000)
    books.start("example-general", "2026-04-11")
    books.read("2026-05-10", 20)
    books.bill()
    # 116,820 − 73,010 → 43,800. 210 + 0.081 × 438 × 1.1 = 249.0258
    assert books.bills("table unit_rate charge") == [("A", "249.02", 5780)]


def test_without_fuel_or_a_late_fee_the_rates_stand_as_written(books, publish):
    bare = re.sub(r"\[fuel\].*?\n\n|late_charge.*?\n", "", GENERAL, flags=re.S)
    publish(bare.replace('"210.00"', "210.1239"))
    books.start("example-general", "2026-04-11")
    books.read("2026-05-10", 10)
    books.pay("2027-05-10", 2901)
    books.bill()
    assert books.bills("unit_rate charge late_charge late_fee") == [("210.1239", 2901, None, 0)]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "coefficient",
            "coeficient",
            "fuel.coefficient: is required; fuel.coeficient: unknown key",
        ),
        ("up_to", "upto", r"tables\[1\].upto: unknown key"),
        ("[payment]", "[payments]", "payments: unknown key"),
        ("lpg =", "coal =", "fuel.weights.coal: Input should be 'lng'"),
        ("[tax]", '[clauses]\ntabel = "§1"\n[tax]', "clauses.tabel"),
        ('name = "B"', 'name = "B"\nup_to = 80', "gap: no table covers usage over 80"),
        ('name = "B"', 'name = "B"\nover = 21', "gap: no table covers over 20 up to 21"),
        ('name = "A"', 'name = "A"\nover = 5', "gap: no table covers over 0 up to 5"),
        ('name = "B"', 'name = "B"\nover = 19', "overlap: table B starts at 19"),
        ('name = "B"', 'name = "B"\nup_to = 20', "overlap: table B ends at 20"),
        ("up_to = 20", "", "overlap: table B follows a table that has no up_to"),
        ('name = "B"', 'name = "A"', "table A is listed twice"),
        ('name = "B"', 'name = "B"\nplan = "1"', "plan 1, which is not in"),
        ("[tax]", SEASONS.replace("[3, ", "["), "gap: month 3 is in no season"),
        ("[tax]", SEASONS.replace("[3, ", "[2, 3, "), "overlap: month 2"),
        ('"190.00"', '{ winter = "190.00" }', "needs one unit rate"),
        ('"190.00"', '"-190.00"', r"tables\[2\].unit: -190.00 is outside"),
        ('"190.00"', "nan", "is not a number"),
        ('"0.10"', '"10"', "tax.rate: 10 is outside 0 to 1"),
        ("due_days = 50", 'due_days = 50\ninterest = { daily_rate = "0.0003" }', "not both"),
        ("due_days = 50", "due_days = 10", "early_days is after due_days"),
        ("period_end = 2026-04-01", "", "either period_end or period_start"),
        ("included = true", "included = ", r"tariff.toml: .*line 10"),
        ("included = true", "included = " + "[\n" * 5000, "nested too deeply"),
        ("tochigi-gas", "tochigi-gs", "did you mean tochigi-gas"),
        ("example-general", TOCHIGI, "optional tariff, and a new version cannot change that"),
    ],
    ids=lambda value: value[:25],
)
def test_a_faulty_tariff_is_refused(books, publish, old, new, message):
    before = books.events()
    with pytest.raises(Refused, match=message):
        publish(GENERAL.replace(old, new))
    assert books.events() == before


def test_every_season_needs_its_rate_and_its_tables(publish):
    seasonal = GENERAL.replace("[tax]", SEASONS)
    with pytest.raises(Refused, match="a unit rate for each of: other, winter"):
        publish(seasonal.replace('"190.00"', '{ winter = "190.00" }'))
    with pytest.raises(Refused, match="usage over 20 m³ in other"):
        publish(seasonal.replace('name = "B"', 'name = "B"\nseason = "winter"'))


def test_a_new_retailer_comes_from_its_tariff_or_its_own_file(books, publish, tmp_path):
    assert "new retailer" in publish(GENERAL.replace("tochigi-gas", "mihon")).warnings[0]
    file = tmp_path / "mihon.toml"
    file.write_text(
        'id = "mihon"\nname = "見本ガス"\nregistration_number = "T0000000000000"', encoding="utf-8"
    )
    books.ledger.add_retailers(file)
    books.do("set-retailer", retailer="mihon", address="見本市1")
    [mihon] = [each for each in books.ledger.retailers() if each.id == "mihon"]
    assert (mihon.name, mihon.address, mihon.registration_number) == (
        "見本ガス",
        "見本市1",
        "T0000000000000",
    )
    with pytest.raises(Refused, match="T followed by 13 digits"):
        books.do("set-retailer", retailer="mihon", registration_number="0000000000000")


def test_adding_a_bundled_retailer_again_keeps_the_ledgers_own_version(books):
    books.revise(TOCHIGI, tables=[{"name": "X", "basic": "1", "unit": "1"}])
    assert books.ledger.add_retailers("tochigi-gas") == []
    quoted = books.ledger.quote(
        TOCHIGI, end=day("2026-06-10"), usage=1, prices={"lng": 72830, "lpg": 72830}
    )
    assert quoted.charge == 2


@pytest.mark.parametrize("tariff", TARIFFS.values(), ids=TARIFFS)
def test_a_bundled_tariff_cites_or_marks_every_rule(tariff):
    rules = rules_of(tariff)
    assert tariff.clauses.keys() | tariff.assumptions.keys() <= rules.keys()
    unsupported = {
        name for name, rule in rules.items() if rule.basis == "stated" and not rule.clause
    }
    assert unsupported == set()
