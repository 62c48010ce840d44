"""Seeded properties of money, dates and parsers."""

import json
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal, localcontext
from fractions import Fraction
from math import floor, trunc

import pytest
from books import TARIFFS, TOCHIGI
from hypothesis import given, settings
from hypothesis import strategies as st

from events.catalog import Retailer
from events.errors import Refused
from events.invoices import RatingInputs
from events.values import parse_day
from ledger.commands.parsing import COMMANDS, parse_command
from ledger.files.jsonl import parse_json
from projections.dates import add_months, anniversary, day_in, month_of
from projections.metering.estimates import settle
from projections.money.deadlines import deadline, is_holiday
from projections.rating.charge import price
from projections.rating.rounding import tax_on, tax_within

days = st.dates(date(2000, 1, 1), date(2098, 12, 31))
fuel_prices = st.integers(20_000, 200_000)


def by_the_text(tariff, table, season, usage, prices):
    """The tariffs' own steps, in fractions."""

    def to_10(amount):
        return floor(Fraction(amount) / 10 + Fraction(1, 2)) * 10

    fuel, with_tax = tariff.fuel, Fraction(11, 10)
    average = to_10(sum(to_10(prices[name]) * Fraction(w) for name, w in fuel.weights.items()))
    hundreds = trunc(Fraction(average - fuel.base_price, 100))
    base = Fraction(table.unit[season] if isinstance(table.unit, dict) else table.unit)
    change = Fraction(fuel.coefficient) * hundreds * (with_tax if tariff.tax.included else 1)
    amount = floor(Fraction(table.basic) + Fraction(floor((base + change) * 100), 100) * usage)
    return amount if tariff.tax.included else floor(amount * with_tax)


@pytest.mark.parametrize("tariff", TARIFFS.values(), ids=TARIFFS)
@given(usage=st.integers(0, 10**7), lng=fuel_prices, lpg=fuel_prices, end=days)
def test_a_charge_is_exact_whatever_the_callers_decimal_context(tariff, usage, lng, lpg, end):
    prices = {"lng": lng, "lpg": lpg}
    inputs = RatingInputs(
        tariff=tariff.id, tariff_version=1, plan="1" if tariff.plans else None, cycle=month_of(end),
        start=end - timedelta(29), end=end, usage=Decimal(usage), prices=prices,
    )  # fmt: skip
    with localcontext(prec=3):
        working = price(tariff, inputs)
    assert working.charge == by_the_text(tariff, working.table, working.season, usage, prices)


@given(net=st.integers(0, 10**12), rate=st.sampled_from(["0.05", "0.08", "0.10"]).map(Decimal))
def test_the_tax_added_to_an_amount_is_the_tax_found_within_it(net, rate):
    tax = tax_on(net, rate)
    assert tax_within(net + tax, rate) == tax == -tax_within(-net - tax, rate)


@given(start=days, count=st.integers(0, 60))
def test_a_deadline_is_the_first_working_day_from_its_nominal_day(start, count):
    retailer, nominal = Retailer(id="r", name="r"), start + timedelta(count)
    due = deadline(start, count, TARIFFS[TOCHIGI].payment, retailer)
    assert due >= nominal
    assert due.weekday() < 5
    assert (due.month, due.day) not in {(12, 31), (1, 1), (1, 2), (1, 3), (2, 11), (5, 3), (11, 23)}
    assert all(
        is_holiday(nominal + timedelta(n), retailer.weekend, ())
        for n in range((due - nominal).days)
    )


@given(day=days, count=st.integers(-600, 600))
def test_month_arithmetic(day, count):
    month = month_of(day)
    assert add_months(add_months(month, count), -count) == month
    assert (add_months(month, count) > month) == (count > 0)
    assert day_in(month, day.day) == parse_day(str(day)) == day
    assert (day_in(month, 31) + timedelta(1)).day == 1
    assert (anniversary(day, 1) - day).days in (365, 366)


@given(st.lists(st.integers(0, 500).map(Decimal), min_size=1, max_size=5), st.integers(0, 3000))
def test_settling_estimates_neither_loses_nor_invents_gas(estimates, total):
    usages = [usage for usage, _ in settle(estimates, Decimal(total))]
    assert (len(usages), sum(usages)) == (len(estimates) + 1, total)
    assert min(usages) >= 0
    assert usages[:-1] == estimates or total < sum(estimates)


json_values = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.text(max_size=12)
    | st.sampled_from(["2026-05-01", "2026-05", "1.5"]),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=4), inner, max_size=3)
    ),
    max_leaves=6,
)


@pytest.mark.parametrize("model", COMMANDS.values(), ids=COMMANDS)
@settings(max_examples=25)
@given(data=st.data())
def test_any_values_give_a_command_or_a_printable_refusal(model, data):
    values = data.draw(
        st.fixed_dictionaries({}, optional=dict.fromkeys(model.model_fields, json_values))
    )
    try:
        assert isinstance(parse_command(values | {"do": model.DO}), model)
    except Refused as refusal:
        assert str(refusal).isprintable()


@given(st.text(alphabet='{}[]",:\\0123456789.eE-tru ', max_size=30))
def test_the_json_reader_refuses_or_agrees_with_the_standard_one(text):
    with suppress(Refused):
        assert parse_json(text) == json.loads(text, parse_float=Decimal)
