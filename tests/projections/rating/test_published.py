"""Figures that gas companies published. Each case names its source."""

import json

import pytest
import tomli_w
from books import CASES, simple_tariff
from click.testing import CliRunner

from ledger.cli.app import app

PUBLISHED = json.loads((CASES / "published.json").read_text(encoding="utf-8"))
PLANS = json.loads((CASES / "plans.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("case", PUBLISHED, ids=lambda case: case["source"][:70])
def test_quote_gives_the_published_figure(case, tmp_path):
    rates = {name: case[name] for name in ("tax", "fuel", "tables") if case[name]}
    file = tmp_path / "tariff.toml"
    file.write_text(tomli_w.dumps(simple_tariff(**rates)), encoding="utf-8")
    given = [f"--{name}={case[name]}" for name in ("usage", "lng", "lpg", "subsidy") if case[name]]
    end = f"--end={case['month'] or '2026-06'}-15"

    result = CliRunner().invoke(app, ["quote", str(file), end, *given, "--json"])

    quoted = json.loads(result.stdout)
    assert {name: quoted.get(name) for name in case["expected"]} == case["expected"], case["source"]


@pytest.mark.parametrize("case", PLANS, ids=lambda case: case["id"])
def test_quote_gives_a_plans_published_figure(case, tmp_path):
    file = tmp_path / "tariff.toml"
    file.write_text(tomli_w.dumps(simple_tariff(**case["tariff"])), encoding="utf-8")
    given = [
        f"--{name}={each}"
        for name, value in case["quote"].items()
        for each in (value if isinstance(value, list) else [value])
    ]

    result = CliRunner().invoke(app, ["quote", str(file), "--end=2026-06-15", *given, "--json"])

    quoted = json.loads(result.stdout)
    assert {name: quoted[name] for name in case["expected"]} == case["expected"], case["source"]
