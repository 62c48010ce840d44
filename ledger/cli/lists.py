"""Lists of what needs attention, and of the retailers."""

from pathlib import Path

import click

from ledger.cli import common, options
from ledger.cli.rows import print_rows


@click.group("list", cls=common.Group)
def lists() -> None:
    """List held accounts, overdue invoices, missing reads, ending terms and more."""


@lists.command(examples=["list held"])
@options.retailer
@options.csv
def held(retailer: str | None, csv: Path | None) -> None:
    """The accounts that the last bill run held, and why."""
    print_rows(common.open_ledger().held(retailer), "account reason", "No account is held.", csv)


@lists.command("missing-reads", examples=["list missing-reads --retailer tochigi-gas"])
@options.retailer
@options.csv
def missing_reads(retailer: str | None, csv: Path | None) -> None:
    """Reads that were due before the business date."""
    missing = common.open_ledger().missing_reads(retailer)
    print_rows(missing, "account due_on kind", "No read is missing.", csv)


@lists.command("ending-terms", examples=["list ending-terms --within 90"])
@options.retailer
@options.csv
@click.option(
    "--within",
    type=click.IntRange(0, 3660),
    default=60,
    show_default=True,
    metavar="DAYS",
    help="How far ahead to look.",
)
def ending_terms(retailer: str | None, csv: Path | None, within: int) -> None:
    """Contract terms that end soon."""
    ending = common.open_ledger().ending_terms(retailer, within_days=within)
    print_rows(
        ending, "account tariff plan term_end renews", f"No term ends within {within} days.", csv
    )


@lists.command(examples=["list restrictions"])
@options.retailer
@options.csv
def restrictions(retailer: str | None, csv: Path | None) -> None:
    """Reapplication restrictions in force."""
    fields = "account customer premises tariff left_on reapply_from"
    print_rows(
        common.open_ledger().restrictions(retailer), fields, "No restriction is in force.", csv
    )


@lists.command(examples=["list retailers --json"])
def retailers() -> None:
    """The ledger's retailers. With --json, their settings too."""
    fields = "id name registration_number address"
    print_rows(common.open_ledger().retailers(), fields, "The ledger has no retailer yet.")


@lists.command(examples=["list overdue --csv overdue.csv"])
@options.retailer
@options.csv
def overdue(retailer: str | None, csv: Path | None) -> None:
    """Invoices unpaid past their due date, with the fee if paid today."""
    fields = "account number due days_overdue> unpaid> fee_to_date>"
    print_rows(common.open_ledger().overdue(retailer), fields, "Nothing is overdue.", csv)


@lists.command(examples=["list runs --job bill --json"])
@click.option("--job", help="Only this job's.")
@click.option("--limit", type=click.IntRange(1, 10_000), default=20, show_default=True, metavar="N")
def runs(job: str | None, limit: int) -> None:
    """The latest runs. With --json, their held accounts too."""
    found = common.open_ledger().runs(job, limit=limit)
    if common.wants_json():
        common.print_json_list(found)
    else:
        from ledger.cli.views.status import print_runs

        print_runs(found)
