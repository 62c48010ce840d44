"""Real history under other tariffs and prices."""

from decimal import Decimal

import pytest
import tomli_w
from books import AT_BASE, CASES, TARIFFS, TOCHIGI, fields, simple_tariff

from events.tariff.schema import Tariff
from ledger import Refused
from projections.dates import add_months


def test_a_draft_shows_the_change_its_spread_and_who_is_hit(billed, cli, tmp_path):
    for account, usage in (("1002", 10), ("1003", 1000)):
        billed.start(TOCHIGI, "2026-04-11", account)
        billed.read("2026-05-10", usage, account)
    billed.bill()
    draft = simple_tariff(id=TOCHIGI, applies_from={"period_end": "2030-04-01"})
    (tmp_path / "draft.toml").write_text(tomli_w.dumps(draft), "utf-8")
    before, result = billed.events(), cli(f"what-if --tariff {tmp_path}/draft.toml --json")
    # From 8,096 + 143.36 a cubic metre to 1,100 + 220.
    assert [fields(each, "account before after percent") for each in result["accounts"]] == [
        ("1003", 151456, 221100, "46.0"),
        ("1001", 22432, 23100, "3.0"),
        ("1002", 9529, 3300, "-65.4"),
    ]
    spread = {band["band"]: band["change"] for band in result["spread"] if band["accounts"]}
    assert spread == {"≤ −20%": -6229, "+2…+5%": 668, "≥ +20%": 69644}
    assert (result["change"], billed.events()) == (64083, before)
    assert "█" in cli(f"what-if --tariff {tmp_path}/draft.toml")
    assert cli(f"what-if --tariff {tmp_path}/draft.toml --to 2026-04 --json")["bills"] == 0


def test_it_foretells_what_the_bill_run_then_issues(books):
    books.ledger.record(CASES / "history.jsonl")
    books.bill()
    scope = {"first_month": "2020-01"}
    unchanged = [books.ledger.what_if(draft=tariff, **scope) for tariff in TARIFFS.values()]
    assert [(each.change, each.bills > 0) for each in unchanged] == [(0, True)] * 5
    foretold = books.ledger.what_if(prices={"lng": 123_450}, **scope)
    windows = books.session.catalog().prices
    books.record(
        {"do": "publish-prices", "window": w, "lng": 123_450, "reason": "x"} for w in windows
    )
    books.bill()
    corrections = [each for each in books.ledger.bills() if each.kind == "correction"]
    assert foretold.change == sum(each.charge for each in corrections) > 0


def test_what_cannot_be_priced_is_left_out_and_said(billed):
    fuel = {"base_price": 1, "weights": {"propane": "1"}, "coefficient": "0.1"}
    draft = Tariff.model_validate(simple_tariff(fuel=fuel))
    with pytest.raises(Refused, match="instead_of"):
        billed.ledger.what_if(draft=draft)
    result = billed.ledger.what_if(draft=draft, instead_of=TOCHIGI)
    assert (result.bills, result.left_out) == (
        0,
        {"No propane price has been published for 2025-12.": 1},
    )
    # 10% on 72,830 is 80,113, which weighs 80,310: 73 steps of 0.0891, on 100 m³.
    assert billed.ledger.what_if(prices_percent=10).change == 650


# Plan 1 costs 12 × 12,694 more in basic charges and about 8.55 less a cubic metre. So it is the
# cheaper at the tariff's own threshold of 40,930 m³, and already from about 17,810.
@pytest.mark.parametrize(
    ("annual", "cheapest", "advised"),
    [(17_760, "2", "2"), (17_880, "1", "2"), (40_920, "1", "2"), (40_932, "1", "1")],
)
def test_plans_against_tochigis_own_threshold(books, annual, cheapest, advised):
    books.prices(AT_BASE[TOCHIGI])
    books.general(TOCHIGI)
    books.start(TOCHIGI, "2026-04-11")
    books.record(
        {
            "do": "read",
            "account": "A",
            "on": f"{add_months('2026-04', n)}-10",
            "reading": annual // 12 * n,
        }
        for n in range(1, 15)
    )
    books.bill()
    found = books.ledger.compare_plans("A")
    assert (found.usage, found.plans[0].plan) == (Decimal(annual), cheapest)
    assert [each.difference for each in found.plans if each.is_current] == [0]
    assert found.plans[-1].charge == 12 * 1100 + 220 * annual
    assert [each.plan for each in found.plans if each.is_advised] == [advised]
