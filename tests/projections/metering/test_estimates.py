"""Settling any run of estimates."""

from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from projections.metering.estimates import settle


@given(st.lists(st.integers(0, 500).map(Decimal), min_size=1, max_size=5), st.integers(0, 3000))
def test_settling_estimates_neither_loses_nor_invents_gas(estimates, total):
    usages = [usage for usage, _ in settle(estimates, Decimal(total))]
    assert (len(usages), sum(usages)) == (len(estimates) + 1, total)
    assert min(usages) >= 0
    assert usages[:-1] == estimates or total < sum(estimates)
