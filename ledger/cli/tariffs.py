"""Commands about tariffs."""

import os
import sys
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

import click

from events.errors import Refused, Unavailable
from events.messages import commas, msg
from events.tariff.schema import Tariff
from events.values import Fuel, parse_day
from ledger import bundled
from ledger.cli import common, options
from ledger.cli.common import echo
from ledger.commands import PublishTariff
from ledger.commands.parsing import parse
from ledger.database.layout import Layout
from ledger.database.location import locate
from ledger.explain.rules import rules_of
from ledger.files.toml import read_toml, tariff_toml
from ledger.pricing import quotes
from ledger.pricing.quick_table import quick_table
from projections.catalog import Catalog, catalog_of

if TYPE_CHECKING:
    from ledger.api import Ledger


def _ledger_if_any() -> "Ledger | None":
    location = locate(common.given_db())
    try:
        if isinstance(location, Path) and not Layout(location).has_data():
            return None
        return common.open_ledger()
    except Unavailable as error:
        echo(msg("Going by the bundled tariffs. {error}", error=str(error)), err=True)
        return None


def _is_file(name: str) -> bool:
    return name.lower().endswith(".toml") or os.sep in name


def _bundled_catalog(tariff_id: str) -> Catalog:
    if found := bundled.tariff(tariff_id):
        return catalog_of(found)
    ids = commas(each.id for each in bundled.tariffs())
    raise Refused(
        msg(
            "{tariff} is not a file, a published tariff or a bundled one: {ids}.",
            code="tariff-not-found",
            tariff=tariff_id,
            ids=ids,
        )
    )


def _find(name: str, on: date | None) -> Tariff:
    """A file, else the ledger's tariff, else a bundled one."""
    if _is_file(name):
        return read_toml(Path(name), Tariff)
    ledger = _ledger_if_any()
    published = [each for each in ledger.tariffs() if each.id == name] if ledger else []
    catalog = catalog_of(*published) if published else _bundled_catalog(name)
    return catalog.version_on(name, on or date.max).tariff


_on_option = click.option(
    "--on", type=parse_day, metavar="DATE", help="The version in force then, not the newest."
)


@click.group(cls=common.Group)
def tariff() -> None:
    """Publish, list, show or export tariffs."""


@tariff.command(examples=["tariff publish general.toml"])
@click.argument("file", type=click.Path(path_type=Path, readable=False))
@click.option("--reason", help="Why. It is kept in the log.")
@click.option(
    "--yes", "-y", is_flag=True, help="Do not ask, where issued bills would be corrected."
)
@click.option("--forgo-increases", is_flag=True, help="Raise no bill that is issued already.")
@options.dry_run
def publish(
    file: Path, reason: str | None, yes: bool, forgo_increases: bool, dry_run: bool
) -> None:
    """Publish a tariff, or a new version of one, from a TOML file."""
    from ledger.cli.recording import confirm_corrections, print_dry_run, print_outcome

    command = parse(
        PublishTariff,
        {"tariff": read_toml(file, Tariff), "reason": reason, "forgo_increases": forgo_increases},
    )
    ledger = common.open_ledger()
    if dry_run:
        print_dry_run(ledger.submit(command, dry_run=True), ledger.preview(command))
        if not common.wants_json():
            from ledger.cli.views.tariffs import print_quick_table

            print_quick_table(command.tariff)
        return
    if sys.stdin.isatty() and not yes:
        confirm_corrections(ledger.preview(command), ask=True)
    print_outcome(ledger.publish_tariff(file, reason=reason, forgo_increases=forgo_increases))


@tariff.command("list", examples=["tariff list"])
def list_tariffs() -> None:
    """List the published versions, or with no ledger the bundled ones."""
    ledger = _ledger_if_any()
    tariffs = ledger.tariffs() if ledger else bundled.tariffs()
    if common.wants_json():
        common.print_json_list(tariffs)
    else:
        from ledger.cli.views.tariffs import print_tariffs

        print_tariffs(tariffs)


@tariff.command(examples=["tariff show sakata-home-heating", "tariff show draft.toml"])
@click.argument("tariff")
@_on_option
def show(tariff: str, on: date | None) -> None:
    """Show a tariff's rates, its bills by usage, and each rule with its clause or assumption."""
    found = _find(tariff, on)
    if common.wants_json():
        rules = list(rules_of(found).values())
        common.print_json({"tariff": found, "rules": rules, "quick_table": quick_table(found)})
    else:
        from ledger.cli.views.tariffs import print_tariff

        print_tariff(found)


@tariff.command(examples=["tariff export tochigi-ac > tochigi-2027.toml"])
@click.argument("tariff")
@_on_option
def export(tariff: str, on: date | None) -> None:
    """Print a tariff as a file, with every setting, to edit and publish."""
    found = _find(tariff, on)
    if common.wants_json():
        common.print_json(found)
    else:
        click.echo(tariff_toml(found).encode(), nl=False)


@click.command(
    cls=common.Command,
    examples=[
        "quote tochigi-ac --plan 2 --end 2026-04-10 --usage 412 --lng 85940 --lpg 81040",
        "quote draft.toml --end 2026-04-10 --usage 30",
        "quote draft.toml --end 2026-04-10 --usage 30 --discount eco --quantity flow=64",
    ],
)
@click.argument("tariff")
@click.option("--end", required=True, metavar="DATE", help="The period's last day.")
@click.option("--usage", required=True, metavar="M3", help="Decimals count.")
@click.option("--plan")
@click.option("--lng", metavar="YEN", help="The three-month average per tonne.")
@click.option("--lpg", metavar="YEN")
@click.option("--propane", metavar="YEN")
@click.option("--butane", metavar="YEN")
@click.option("--subsidy", metavar="YEN", help="Per m³, with tax.")
@click.option("--discount", "discounts", multiple=True, metavar="ID", help="Repeat it for more.")
@click.option(
    "--quantity",
    "quantities",
    multiple=True,
    metavar="NAME=N",
    help="A contract quantity. Repeat it for more.",
)
@click.option("--adjustment", metavar="YEN", help="The retailer's own, per m³. It can be negative.")
def quote(tariff: str, quantities: tuple[str, ...], **given: Any) -> None:
    """Price one regular month. TARIFF is an id or a file.

    Given its prices it needs no ledger. Without them, the ledger's prices and subsidy apply.
    """
    prices = {fuel: yen for fuel in get_args(Fuel) if (yen := given.pop(fuel)) is not None}
    try:
        given |= {"prices": prices, "quantities": quotes.quantities_in(quantities)}
        request = parse(quotes.QuoteRequest, given)
    except Refused as refusal:
        raise common.WrongCall(refusal.message) from None
    result = _quote(tariff, request)
    if common.wants_json():
        common.print_json(result)
    else:
        from ledger.cli.views.explanation import print_quote

        print_quote(result)


def _quote(name: str, request: quotes.QuoteRequest) -> quotes.Quote:
    if _is_file(name):
        found = read_toml(Path(name), Tariff)
        ledger = _ledger_if_any() if quotes.needs_ledger(found, request) else None
    else:
        ledger = _ledger_if_any()
        if ledger and any(each.id == name for each in ledger.tariffs()):
            return ledger.quote(name, **dict(request))
        found = quotes.version_for(name, request.end, _bundled_catalog(name))
    return ledger.quote(found, **dict(request)) if ledger else quotes.quote(found, request, None)
