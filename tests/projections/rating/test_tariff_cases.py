"""The worked cases in cases/tariffs, each billed from its events."""

import tomllib

import pytest
from books import AT_BASE, CASES, TARIFFS, plain

from projections.dates import DAY, add_months, day_in, month_of


def _cases():
    for tariff in TARIFFS:
        text = (CASES / "tariffs" / f"{tariff}.toml").read_text(encoding="utf-8")
        for case in tomllib.loads(text)["case"]:
            yield pytest.param(tariff, case, id=f"{tariff}: {case['name']}")


@pytest.mark.parametrize(("tariff", "case"), list(_cases()))
def test_worked_case(books, tariff, case):
    end, month = case["end"], month_of(case["end"])
    previous_read = (
        case["start"] - DAY if "start" in case else day_in(add_months(month, -1), end.day)
    )
    prices = {fuel: case.get(fuel, AT_BASE[tariff]) for fuel in ("lng", "lpg")}
    books.do("publish-prices", window=add_months(month, -5), **prices)
    if "subsidy" in case:
        books.do("publish-subsidy", month=month, per_m3=case["subsidy"])
    books.open(tariff, read_day=case.get("read_day", end.day))
    contract = {"tariff": tariff, "plan": case.get("plan"), "start": "2026-01-15"}
    books.do("carry-over", account="A", read_on=previous_read, reading=500, **contract)
    books.on("cancel" if case.get("closing") else "read", end, reading=500 + case["usage"])

    books.bill(end)

    [bill] = map(plain, books.ledger.bills())
    assert {name: bill[name] for name in case["expect"]} == plain(case["expect"])
