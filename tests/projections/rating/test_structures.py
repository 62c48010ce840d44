"""Discounts, blocks and the other structures of rates. Amounts are worked by hand."""

import tomllib
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from math import ceil, floor

import pytest
from books import ROOT, day, simple_tariff
from hypothesis import given
from hypothesis import strategies as st

from events.catalog import Retailer, RetailerRegistered, TariffPublished
from events.errors import Refused
from events.invoices import RatingInputs
from events.tariff.rates import Allowance
from events.tariff.schema import Tariff
from ledger.commands.parsing import parse
from ledger.files.toml import read_toml, tariff_toml
from ledger.pricing import quotes
from projections.catalog import Catalog, evolve
from projections.rating.charge import price, subsidy_given
from projections.rating.doubts import doubts_beside
from projections.rating.rounding import tax_on, tax_within

EXAMPLES = {
    path.stem: read_toml(path, Tariff)
    for path in (ROOT / "examples").glob("*.toml")
    if path.stem != "retailer"
}
GENERAL, REVISED = EXAMPLES["general"], EXAMPLES["general-revised"]
AT_BASE = {"lng": 80_000}
NET = {"rate": "0.10", "included": False}


def made(**changes):
    return parse(Tariff, simple_tariff("mihon-gas", **changes))


def ledger_of(*tariffs):
    retailer = RetailerRegistered(on=date.min, retailer=Retailer(id="mihon-gas", name="見本"))
    catalog = evolve(Catalog(), retailer)
    for tariff in tariffs:
        catalog = evolve(catalog, TariffPublished(on=date.min, tariff=tariff))
    return catalog


def quoted(tariff, usage, end="2026-06-10", catalog=None, **given):
    request = parse(quotes.QuoteRequest, {"end": end, "usage": usage, **given})
    return quotes.quote(
        EXAMPLES.get(tariff) if isinstance(tariff, str) else tariff, request, catalog
    )


def priced(tariff, usage, days=30, **given):
    end = day("2026-06-10")
    period = {"start": end - timedelta(days - 1), "end": end, "cycle": "2026-06"}
    inputs = RatingInputs(tariff=tariff.id, tariff_version=1, usage=usage, **period, **given)
    return inputs, price(tariff, inputs)


# At LNG 90,000 the adjustment is 8.80, so 31 m³ is 1,200 + 208.80 × 31 = 7,672.80.
@pytest.mark.parametrize(
    ("usage", "discounts", "discount", "charge"),
    [
        (31, [], 0, 7672),
        (31, ["eco"], 231, 7441),  # 3% of 7,672 is 230.16.
        (31, ["set"], 148, 7524),  # 2% of 1,200 + 200 × 31
        (10, ["set"], 30, 3058),  # Table A: 1% of 3,000, off 3,088.
        (31, ["family"], 103, 7569),  # 102.30
        (31, ["debit", "family", "set", "eco"], 537, 7135),  # None compounds.
        (1000, ["eco"], 2000, 208_000),
        (0, ["eco", "set", "family", "debit"], 55, 745),
    ],
)
def test_discounts(usage, discounts, discount, charge):
    found = quoted("general", usage, prices={"lng": 90_000}, discounts=discounts)
    assert (found.discount, found.charge, found.tax) == (discount, charge, charge // 11)
    assert found.late_charge == charge * 103 // 100


def test_a_discount_is_a_step_with_its_working_and_clause():
    steps = quoted("general", 31, prices=AT_BASE, discounts=["eco"]).steps
    assert [(each.working, each.result, each.clause) for each in steps[-3:-1]] == [
        ("エコ割: 3% of the charge, 7,400, is 222, rounded up", "−¥222", "別表3"),
        ("7,400 − 222", "¥7,178", None),
    ]


def test_discounts_stop_at_a_charge_of_nothing():
    tariff = made(discounts=[{"id": i, "name": i, "yen": 1000} for i in ("a", "b")])
    found = quoted(tariff, 1, discounts=["a", "b"])
    assert (found.discount, found.charge, found.tax) == (1320, 0, 0)


def test_where_rates_are_without_tax_so_are_discounts_and_caps():
    tariff = made(tax=NET, discounts=[{"id": "a", "name": "a", "rate": "0.5", "cap": 305}])
    found = quoted(tariff, 10, discounts=["a"])  # 3,300 − 305 = 2,995, and 299 of tax.
    assert (found.discount, found.tax, found.charge) == (305, 299, 3294)


def test_the_late_charge_rounds_its_tax_as_the_charge_does():
    tables = [{"name": "A", "basic": "10068", "unit": "0"}]
    found = quoted(made(tax=NET, tables=tables, rounding={"tax": "half-up"}), 0)
    assert (found.charge, found.late_charge) == (11_075, 10_370 + 1037)


def test_a_cap_is_not_prorated():
    _, working = priced(GENERAL, 300, days=15, prices=AT_BASE, discounts=("eco",))
    assert (working.discount, working.charge) == (1818, 58_782)  # 3% of 600 + 60,000


def test_kansais_published_basic_charge_by_flow():
    """kepco.jp/gas/menu_nattoku: 20,408.29 + 1,122.96 × 64 + 72.78 × 5,000, and 3% of that."""
    table = {"name": "A", "basic": "20408.29", "unit": "72.78", "per_quantity": {"flow": "1122.96"}}
    discount = {"id": "set", "name": "セット割引", "rate": "0.03", "of": "before-adjustment"}
    tariff = made(tables=[table], discounts=[discount])
    found = quoted(tariff, 5000, quantities={"flow": 64}, discounts=["set"])
    assert (found.discount, found.charge) == (13_686, 456_177 - 13_686)


def test_the_whole_basic_charge_is_prorated():
    given = {"quantities": {"flow": 3, "night": 101}, "adjustments": {"mihon-business": "-1.5"}}
    _, working = priced(EXAMPLES["business"], 10, days=10, **given)
    # 23,528.75 ÷ 3 = 7,842.91, and 10 m³ at 88.50.
    assert working.charge == 8727


@pytest.mark.parametrize(
    ("usage", "net"), [(0, 1800), (5, 4750), ("5.1", 4804), (20, 12_850), (21, 13_340)]
)
def test_an_adjustment_moves_every_block(usage, net):
    found = quoted("lp-gas", usage, adjustment=-10, subsidy=15)  # 590, 540 and 490
    assert (found.charge - found.tax, found.tax) == (net, (net + 5) // 10)


def test_blocks_are_not_prorated():
    _, working = priced(EXAMPLES["lp-gas"], 6, days=15, adjustments={"mihon-lp": 0})
    assert working.undiscounted == 900 + 5 * 600 + 550


def test_an_own_adjustment_can_come_on_top_of_the_fuel_adjustment():
    tariff = GENERAL.model_copy(update={"published_adjustment": True})
    found = quoted(tariff, 10, prices={"lng": 90_000}, adjustment="-2.505")
    assert found.unit_rate == Decimal("226.295")


@pytest.mark.parametrize(
    ("lng", "unit_rate"),
    [(80_000, "131.2345"), (80_300, "131.4765"), (79_700, "130.9925")],  # 0.225 → 0.22 → 0.242
)
def test_four_decimals_and_a_cut_before_tax(lng, unit_rate):
    found = quoted("town", 1, prices={"lng": lng})
    assert (str(found.unit_rate), found.warnings) == (unit_rate, [])


def test_a_longer_rate_is_never_cut_without_a_word():
    fuel = {"base_price": 80_000, "weights": {"lng": "1"}, "coefficient": "0.08"}
    tables = [{"name": "A", "basic": "0", "unit": "124.157"}]
    found = quoted(made(fuel=fuel, tables=tables), 100, prices=AT_BASE)
    assert (found.charge, [each.code for each in found.warnings]) == (12_415, ["rate-will-be-cut"])
    assert not quoted(made(fuel=fuel | {"decimals": 2}, tables=tables), 1, prices=AT_BASE).warnings


@pytest.mark.parametrize("lng", [70_000, 80_000, 90_000])
def test_nothing_is_to_pay_for_no_gas_in_a_subsidy_month(lng):
    assert quoted("town", 0, prices={"lng": lng}, subsidy=15).charge == 0


def test_a_free_block_gets_no_subsidy():
    blocks = [{"up_to": 2, "unit": "0"}, {"unit": "200"}]
    tariff = made(tables=[{"name": "A", "basic": "1000", "blocks": blocks}])
    inputs, working = priced(tariff, 5, subsidy=15)
    assert (working.charge, subsidy_given(inputs, working)) == (1555, 45)


def test_a_season_at_the_general_tariff_keeps_the_plans_discount():
    given = {"catalog": ledger_of(GENERAL), "prices": {"lng": 90_000}, "discounts": ["dryer"]}
    summer = quoted("floor-heating", 31, **given)  # 3% of 6,472.80, off 7,672
    assert (summer.table, summer.discount, summer.charge) == ("B", 195, 7477)
    winter = quoted("floor-heating", 31, "2027-01-10", **given)  # 5% of 4,650, off 7,150
    assert (winter.table, winter.discount, winter.charge) == ("W", 233, 6917)


# 11 September to 10 October: 20 days before the revision and 10 after.
@pytest.mark.parametrize("tariff", ["general-revised", "floor-heating"])
@pytest.mark.parametrize(
    ("usage", "end", "charge"),
    [
        (10, "2026-10-10", 3073),  # 533.33 + 220 × 6 + 300 + 230 × 4
        (25, "2026-10-10", 6300),  # Table B for both parts: 800 + 500 + 200 × 25
        (10, "2026-10-31", 3200),  # It starts on the day.
    ],
)
def test_a_revision_splits_a_period_by_days(tariff, usage, end, charge):
    catalog = ledger_of(GENERAL, REVISED)
    assert quoted(tariff, usage, end, catalog, prices=AT_BASE).charge == charge


def test_two_revisions_split_a_period_in_three():
    versions = [made(), *(
        made(
            applies_from={"period_start": since, "split_by_days": True},
            tables=[{"name": "A", "basic": basic, "unit": unit}],
        )
        for since, basic, unit in [("2026-09-21", "0", "100"), ("2026-10-01", "300", "10")]
    )]  # fmt: skip
    found = quoted(versions[-1], 10, "2026-10-10", ledger_of(*versions))
    assert found.charge == floor(366.66 + 220 * 3 + 100 * 3 + 100 + 10 * 4)


@given(
    tenths=st.integers(0, 500), since=st.dates(day("2026-05-12"), day("2026-06-10")),
    basic=st.decimals(0, 9999, places=2),
)  # fmt: skip
def test_a_split_that_changes_no_rate_changes_no_bill(tenths, since, basic):
    blocks = [{"up_to": "5.5", "unit": "600.01"}, {"unit": "550.33"}]
    tables, usage = [{"name": "A", "basic": basic, "blocks": blocks}], Decimal(tenths) / 10
    old = made(tables=tables)
    new = made(tables=tables, applies_from={"period_end": since, "split_by_days": True})
    first = min(usage, Decimal("5.5"))
    by_hand = basic + first * Decimal("600.01") + (usage - first) * Decimal("550.33")
    assert quoted(new, usage, catalog=ledger_of(old, new)).charge == int(by_hand)


@given(net=st.integers(0, 10**12), rate=st.sampled_from(["0.05", "0.08", "0.10"]).map(Decimal))
def test_tax_rounded_any_way_is_found_again_within_the_charge(net, rate):
    exact = net * Fraction(rate)
    for direction, tax in (("up", ceil(exact)), ("half-up", floor(exact + Fraction(1, 2)))):
        assert tax_on(net, rate, direction) == tax == tax_within(net + tax, rate, direction)


@pytest.mark.parametrize(
    ("since", "last"),
    [
        ("2026-04-10", "2026-05-10"), ("2026-12-10", "2027-01-10"), ("2026-04-30", "2026-05-31"),
        ("2026-01-30", "2026-02-28"), ("2026-01-31", "2026-02-28"), ("2028-01-29", "2028-02-29"),
    ],
)  # fmt: skip
def test_a_calendar_month_ends_as_the_civil_code_has_it(since, last):
    assert Allowance(30, 1).last_day(day(since)) == day(last)


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_exported_tariff_reads_back_the_same(name):
    assert parse(Tariff, tomllib.loads(tariff_toml(EXAMPLES[name]))) == EXAMPLES[name]
    assert Tariff.model_validate_json(EXAMPLES[name].model_dump_json()) == EXAMPLES[name]


@pytest.mark.parametrize(
    ("tariff", "given", "message"),
    [
        ("general", {"discounts": ["ecco"]}, "no discount ecco. It has: eco, set, family, debit"),
        ("general", {"quantities": {"flow": 1}}, "no contract quantity flow. It has: none"),
        ("general", {"adjustment": 1}, "takes no adjustment"),
        ("lp-gas", {}, "needs the month's adjustment"),
        ("lp-gas", {"adjustment": -601}, "comes to -1: check the adjustment"),
        ("business", {"adjustment": 0, "quantities": {"flow": 1}}, "contract quantity night"),
        ("floor-heating", {}, "priced by general in this season"),
        ("floor-heating", {"catalog": ledger_of(GENERAL, made())}, "there are several"),
        (
            "floor-heating",
            {"catalog": ledger_of(made(tax=NET)), "discounts": ["dryer"]},
            "states tax in another way",
        ),
    ],
)
def test_what_cannot_be_quoted_is_refused(tariff, given, message):
    with pytest.raises(Refused, match=message):
        quoted(tariff, 10, prices=AT_BASE, **given)


def test_what_would_hold_bills_is_doubted():
    def codes(tariff, *published):
        return [each.code for each in doubts_beside(tariff, ledger_of(*published))]

    assert codes(EXAMPLES["floor-heating"]) == ["season-tariff-not-one"]
    assert codes(EXAMPLES["floor-heating"], GENERAL) == codes(REVISED, GENERAL) == []
    assert codes(REVISED, made(id=GENERAL.id, tax=NET)) == ["split-across-tax"]


def table(**keys):
    return {"tables": [{"name": "A", "basic": "1", **keys}]}


def discount(**keys):
    return {"discounts": [{"id": "a", "name": "a", **keys}]}


def seasons(**priced_by):
    months = {"winter": [1, 2, 3], "summer": list(range(4, 13))}
    return {"seasons": {"by": "cycle", "months": months, "priced_by": priced_by}}


def early(**keys):
    return {"payment": {"due_days": 50, "late_charge": {"rate": "0.03", **keys}}}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (table(), r"tables\[1\].unit: is required"),
        (table(unit="2", blocks=[{"unit": "1"}]), "unit or blocks, not both"),
        (table(blocks=[{"up_to": 5, "unit": "1"}]), "no block covers usage over 5"),
        (table(blocks=[{"unit": "1"}, {"unit": "1"}]), "needs an up_to above"),
        (table(blocks=[*[{"up_to": 5, "unit": "1"}] * 2, {"unit": "1"}]), "needs an up_to above"),
        (table(blocks=[{"unit": {"winter": "1"}}]), "needs one unit rate"),
        (discount(), "one of rate, yen and per_m3"),
        (discount(rate="0.1", yen=1), "one of rate, yen and per_m3"),
        (discount(rate="3"), r"discounts\[1\].rate: 3 is outside 0 to 1"),
        (discount(yen=1, of="volume"), "of goes with rate"),
        (discount(yen={"B": 1}), "one yen, or one for each of: A"),
        ({"discounts": discount(yen=1)["discounts"] * 2}, "discount a is listed twice"),
        (seasons(spring="general"), "spring, which is no season"),
        (seasons(summer="general", winter="general"), "must leave a season"),
        (seasons(summer="general") | table(unit="1", season="summer"), "another tariff prices"),
        (early(), "early_days: is required"),
        (early(early_months=1, early_days=20), "early_days or early_months, not both"),
        (early(early_months="x"), "early_months: 'x' is not a number"),
        (early(early_months=2), "after due_days"),
    ],
)
def test_a_faulty_structure_is_refused(changes, message):
    with pytest.raises(Refused, match=message):
        made(**changes)
