"""Any charge and any tax, against the tariffs' own steps in fractions."""

from datetime import date, timedelta
from decimal import Decimal, localcontext
from fractions import Fraction
from math import floor, trunc

import pytest
from books import TARIFFS
from hypothesis import given
from hypothesis import strategies as st

from events.invoices import RatingInputs
from projections.dates import month_of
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
