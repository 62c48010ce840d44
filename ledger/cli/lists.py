"""Lists of what needs attention, and of the retailers."""

from collections.abc import Iterable

import click

from ledger.cli import common

_retailer_option = click.option("--retailer", metavar="ID", help="Only this retailer's accounts.")


def _print(items: Iterable[object], fields: str, empty: str) -> None:
    if common.wants_json():
        common.print_json_list(items)
        return
    from ledger.cli.views.terminal import print_table

    names = fields.split()
    rows = ([getattr(item, name) for name in names] for item in items)
    print_table([name.replace("_", " ").capitalize() for name in names], rows, empty=empty)


@click.group("list", cls=common.Group)
def lists() -> None:
    """List held accounts, missing reads, ending terms, restrictions or retailers."""


@lists.command(examples=["list held"])
@_retailer_option
def held(retailer: str | None) -> None:
    """The accounts that the last bill run held, and why."""
    _print(common.open_ledger().held(retailer), "account reason", "No account is held.")


@lists.command("missing-reads", examples=["list missing-reads --retailer tochigi-gas"])
@_retailer_option
def missing_reads(retailer: str | None) -> None:
    """Reads that were due before the business date."""
    missing = common.open_ledger().missing_reads(retailer)
    _print(missing, "account due_on kind", "No read is missing.")


@lists.command("ending-terms", examples=["list ending-terms --within 90"])
@_retailer_option
@click.option(
    "--within",
    type=click.IntRange(0, 3660),
    default=60,
    show_default=True,
    metavar="DAYS",
    help="How far ahead to look.",
)
def ending_terms(retailer: str | None, within: int) -> None:
    """Contract terms that end soon."""
    ending = common.open_ledger().ending_terms(retailer, within_days=within)
    _print(ending, "account tariff plan term_end renews", f"No term ends within {within} days.")


@lists.command(examples=["list restrictions"])
@_retailer_option
def restrictions(retailer: str | None) -> None:
    """Reapplication restrictions in force."""
    fields = "account customer premises tariff left_on reapply_from"
    _print(common.open_ledger().restrictions(retailer), fields, "No restriction is in force.")


@lists.command(examples=["list retailers --json"])
def retailers() -> None:
    """The ledger's retailers. With --json, their settings too."""
    fields = "id name registration_number address"
    _print(common.open_ledger().retailers(), fields, "The ledger has no retailer yet.")
