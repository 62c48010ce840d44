"""Months and deadlines, from any day."""

from datetime import date, timedelta

from books import TARIFFS, TOCHIGI
from hypothesis import given
from hypothesis import strategies as st

from events.catalog import Retailer
from events.tariff.rates import Allowance
from events.values import parse_day
from projections.dates import add_months, anniversary, day_in, month_of
from projections.money.deadlines import deadline, is_holiday

days = st.dates(date(2000, 1, 1), date(2098, 12, 31))


@given(start=days, count=st.integers(0, 60))
def test_a_deadline_is_the_first_working_day_from_its_nominal_day(start, count):
    retailer, nominal = Retailer(id="r", name="r"), start + timedelta(count)
    due = deadline(start, Allowance(count), TARIFFS[TOCHIGI].payment, retailer)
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
