"""A retailer's own adjustment, beside those around it. The lowest unit rate is ¥500."""

from decimal import Decimal
from pathlib import Path

import pytest
from msgspec.structs import replace

from events.errors import Refused
from events.tariff.schema import Tariff
from ledger.files.toml import read_toml
from ledger.recording.slips.figures import of_adjustment
from projections.catalog import PerM3, catalog_of

LP_GAS = Path(__file__).parents[3] / "examples/lp-gas.toml"


def in_june(per_m3, known):
    adjustments = {("mihon-lp", f"2026-0{m}"): PerM3(0, Decimal(e)) for m, e in known.items()}
    catalog = replace(catalog_of(read_toml(LP_GAS, Tariff)), adjustments=adjustments)
    return of_adjustment("mihon-lp", "2026-06", Decimal(per_m3), catalog)


@pytest.mark.parametrize(
    ("per_m3", "known", "says"),
    [
        (-20, {5: 1}, None),
        (59, {5: 10}, None),
        (60, {5: 10}, "far from the ¥10 of 2026-05"),
        (-30, {5: 30}, "far from the ¥30 of 2026-05"),
        (60, {5: 10, 7: 70}, None),
        (100, {4: 10}, None),
        (149, {}, None),
        (150, {}, "large beside the unit rate of ¥500"),
        (10, {5: 1000}, "far from the ¥1,000 of 2026-05"),
    ],
)
def test_it_is_questioned_by_what_it_does_to_the_rate(per_m3, known, says):
    assert [says in each for each in in_june(per_m3, known)] == [True] * bool(says)


def test_a_lost_decimal_point_is_refused():
    with pytest.raises(Refused, match="If it is right, give confirmed"):
        in_june(1025, {5: "10.25"})
