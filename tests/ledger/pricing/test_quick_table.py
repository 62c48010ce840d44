"""Bills by usage, jumps at the edges of bands, and the versions that price a month."""

from decimal import Decimal
from pathlib import Path

import pytest

from events.tariff.schema import Tariff
from ledger.commands.parsing import parse
from ledger.files.toml import read_toml
from ledger.pricing.monthly import rates_for
from ledger.pricing.quick_table import MOST_COLUMNS, quick_table
from projections.catalog import catalog_of

EXAMPLES = Path(__file__).parents[3] / "examples"


def example(name, **changes):
    return parse(Tariff, read_toml(EXAMPLES / f"{name}.toml", Tariff).model_dump() | changes)


def bills(tariff, usage):
    quick = quick_table(tariff)
    return {each.title: each.charges[quick.usages.index(usage)] for each in quick.columns}


def test_bills_are_at_the_rates_as_written_with_tax():
    assert bills(example("general"), 30) == {"Charge with tax": 1200 + 200 * 30}
    # 1,800 + 5 × 600 + 15 × 550 + 5 × 500 is 15,550, before tax.
    assert bills(example("lp-gas"), 25) == {"Charge with tax": 17105}
    assert bills(example("heating"), 100) == {
        "plan small, winter": 16500, "plan small, other": 19500,
        "plan large, winter": 17500, "plan large, other": 20500,
    }  # fmt: skip


def test_a_month_is_never_prorated():
    odd = example("general", proration={"regular_up_to_days": 40, "long_from_days": 41})
    assert bills(odd, 0) == {"Charge with tax": 800}


@pytest.mark.parametrize(
    ("basic", "jumps"),
    [("1200", []), ("1200.90", []), ("1250", [50]), ("1020.50", [Decimal("-179.5")])],
)
def test_a_jump_is_the_gap_between_two_tables_at_their_edge(basic, jumps):
    # Table A comes to 800 + 220 × 20 = 5,200, and B to its basic charge + 4,000.
    low = {"name": "A", "up_to": 20, "basic": "800", "unit": "220"}
    found = quick_table(
        example("general", tables=[low, {"name": "B", "basic": basic, "unit": 200}])
    )
    assert [(each.usage, each.yen) for each in found.jumps] == [(20, each) for each in jumps]


def test_the_first_gas_after_a_free_zero_is_a_jump():
    [jump] = quick_table(example("town")).jumps
    assert jump.message == "Just over 0 m³ the charge jumps up by ¥660, from table Z to A."


def test_too_many_columns_are_cut_and_it_says_so():
    plans, table = [{"id": f"p{n}"} for n in range(31)], {"name": "A", "basic": 1, "unit": 1}
    quick = quick_table(example("heating", plans=plans, tables=[table]))
    assert len(quick.columns) == MOST_COLUMNS and "first 60 of 62" in quick.notes[-1]


@pytest.mark.parametrize(
    ("applies_from", "in_june", "in_july"),
    [
        ({"period_end": "2026-06-01"}, [6], [6]),
        ({"period_end": "2026-06-15"}, [4, 6], [6]),
        ({"period_start": "2026-06-01"}, [4, 6], [6]),
        ({"period_start": "2026-06-15"}, [4, 6], [4, 6]),
        ({"period_end": "2026-06-01", "split_by_days": True}, [4, 6], [6]),
    ],
)
def test_every_version_that_prices_a_months_reads_is_found(applies_from, in_june, in_july):
    catalog = catalog_of(example("heating"), example("heating", applies_from=applies_from))
    for month, wanted in (("2026-03", []), ("2026-06", in_june), ("2026-07", in_july)):
        found = rates_for("mihon-heating", month, catalog)
        assert [each.rates.applies_from.day.month for each in found] == wanted


@pytest.mark.slow
def test_the_command_line_shows_it_before_publishing(books, cli, tmp_path):
    draft = tmp_path / "draft.toml"
    draft.write_text((EXAMPLES / "general.toml").read_text().replace("1200.00", "1020.00"))
    for line in (f"tariff show {draft}", f"tariff publish {draft} --dry-run"):
        said = " ".join(cli(line).split())
        assert "30 7,020" in said and "Just over 20 m³ the charge falls by ¥180" in said
