"""A program that was written against a release still finds all that it uses."""

import gzip
import json
from functools import cache

import click
import pytest
import surface
from books import ROOT

from ledger import Invoice, Ledger, commands
from ledger.audit.questions import Audit
from ledger.cli.app import app

RELEASES = sorted((ROOT / "tests/released").glob("interface-*.json.gz"))
FIRST = ROOT / "tests/released/interface-0.1.0.json.gz"


@cache
def released(file, *starts):
    listed = json.loads(gzip.decompress(file.read_bytes()))
    return {place: traits for place, traits in listed.items() if place.startswith(starts or "")}


@pytest.fixture
def openapi(office):
    return office.api("auditor").get("/openapi.json").json()


@pytest.mark.parametrize("file", RELEASES, ids=lambda file: file.name)
def test_all_that_was_released_is_still_there(file, openapi):
    present = surface.command_line() | surface.routes(openapi) | surface.python()
    assert surface.breaks(released(file), present) == []


def test_a_break_in_the_command_line_is_found(monkeypatch):
    context = click.Context(app)
    bill, debit = app.get_command(context, "bill"), app.get_command(context, "debit")
    monkeypatch.setattr(bill, "params", [each for each in bill.params if each.name != "workers"])
    bill.params.append(click.Option(["--month"], required=True))
    monkeypatch.delitem(debit.commands, "withdraw")
    [retailer] = [each for each in debit.commands["request"].params if each.name == "retailer"]
    monkeypatch.setattr(retailer, "required", True)
    monkeypatch.setattr(commands.Refund, "ARGUMENTS", "account")
    assert set(surface.breaks(released(FIRST, "cli"), surface.command_line())) == {
        "cli > bill > --workers: is gone",
        "cli > bill > --month: is now required",
        "cli > debit > withdraw: is gone",
        "cli > debit > request > --retailer: is now required",
        "cli > refund > argument 2: is gone",
        "cli > refund > --amount: is now required",
    }


def test_a_break_in_the_routes_is_found(openapi):
    paths, schemas = openapi["paths"], openapi["components"]["schemas"]
    del paths["/api/v1/status"]
    [job, _] = paths["/api/v1/runs"]["get"]["parameters"]
    paths["/api/v1/runs"]["get"]["parameters"] = [job | {"required": True}]
    schemas["Pay"]["required"].append("method")
    del schemas["Refund"]["properties"]["reason"], schemas["Listing"]["properties"]["name"]
    then = released(FIRST, "GET", "POST", "DELETE")
    assert set(surface.breaks(then, surface.routes(openapi))) == {
        "GET /api/v1/status: is gone",
        "GET /api/v1/runs > query limit: is gone",
        "GET /api/v1/runs > query job: is now required",
        "POST /api/v1/commands/pay > application/json > method: is now required",
        "POST /api/v1/commands/refund > application/json > reason: is gone",
        "GET /api/v1/accounts > 200 application/json > items > each > name: is gone",
    }


def test_a_break_in_python_is_found(monkeypatch):
    def closed_through(self, *, known_at) -> list[str]: ...

    def compare_plans(self, year, account) -> object: ...

    compare_plans.__annotations__["return"] = surface.returned_by(Ledger.compare_plans)
    monkeypatch.delattr(Ledger, "held")
    monkeypatch.setattr(Ledger, "compare_plans", compare_plans)
    monkeypatch.setattr(Audit, "closed_through", closed_through)
    kept = {name: each for name, each in Invoice.__dataclass_fields__.items() if name != "total"}
    monkeypatch.setattr(Invoice, "__dataclass_fields__", kept)
    fields = commands.Dismiss.model_fields
    monkeypatch.setattr(commands.Dismiss, "__pydantic_fields__", dict(reversed(fields.items())))
    assert set(surface.breaks(released(FIRST, "Ledger", "commands"), surface.python())) >= {
        "Ledger > held: is gone",
        "Ledger > compare_plans > year: is now required",
        "Ledger > compare_plans > account: position was 1, and is 2",
        "Ledger > audit > result > closed_through > known_at: is now required",
        "Ledger > audit > result > closed_through > result: gives was ['dict'], and is ['list']",
        "Ledger > bills > result > each > total: is gone",
        f"commands > Dismiss: order was {[*fields]}, and is {[*reversed(fields)]}",
    }
