"""Lists of what needs attention, and of the retailers."""

from functools import partial

import click

from events.messages import msg
from ledger.cli import common, options
from ledger.cli.rows import print_rows, wants_table


@click.group("list", cls=common.Group)
def lists() -> None:
    """List held accounts, overdue invoices, missing reads, ending terms and more."""


@lists.command(examples=["list held"])
@options.retailer
@options.export
def held(retailer: str | None) -> None:
    """The accounts that the last bill run held, and why."""
    print_rows(common.open_ledger().held(retailer), "account reason", msg("No account is held."))


@lists.command("missing-reads", examples=["list missing-reads --retailer tochigi-gas"])
@options.retailer
@options.export
def missing_reads(retailer: str | None) -> None:
    """Reads that were due before the business date."""
    missing = common.open_ledger().missing_reads(retailer)
    print_rows(missing, "account due_on kind", msg("No read is missing."))


@lists.command("stopped-meters", examples=["list stopped-meters"])
@options.retailer
@options.export
def stopped_meters(retailer: str | None) -> None:
    """Meters that may have stopped (不動): no usage for months, where there was some."""
    stopped = common.open_ledger().stopped_meters(retailer)
    fields = "account meter idle_since periods> usual_usage>"
    print_rows(stopped, fields, msg("No meter seems to have stopped."))


@lists.command("ending-terms", examples=["list ending-terms --within 90"])
@options.retailer
@options.export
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
    print_rows(
        ending,
        "account tariff plan term_end renews",
        msg("No term ends within {within} days.", within=within),
    )


@lists.command(examples=["list restrictions"])
@options.retailer
@options.export
def restrictions(retailer: str | None) -> None:
    """Reapplication restrictions in force."""
    fields = "account customer premises tariff left_on reapply_from"
    print_rows(
        common.open_ledger().restrictions(retailer), fields, msg("No restriction is in force.")
    )


@lists.command(examples=["list retailers --json"])
@options.export
def retailers() -> None:
    """The ledger's retailers. With --json, their settings too."""
    fields = "id name registration_number address"
    print_rows(common.open_ledger().retailers(), fields, msg("The ledger has no retailer yet."))


@lists.command(examples=["list overdue --csv overdue.csv"])
@options.retailer
@options.export
def overdue(retailer: str | None) -> None:
    """Invoices unpaid past their due date, with the fee if paid today."""
    fields = "account number due days_overdue> unpaid> fee_to_date> reminded_on"
    print_rows(common.open_ledger().overdue(retailer), fields, msg("Nothing is overdue."))


@lists.command(examples=["list runs --job bill --json"])
@click.option("--job", help="Only this job's.")
@click.option("--limit", type=click.IntRange(1, 10_000), default=20, show_default=True, metavar="N")
@options.export
def runs(job: str | None, limit: int) -> None:
    """The latest runs. With --json, their held accounts too."""
    found = common.open_ledger().runs(job, limit=limit)
    if not wants_table():
        print_rows(found, "job started_at outcome")
    else:
        from ledger.cli.views.status import print_runs

        print_runs(found)


@lists.command(examples=["list suspense", "list suspense --xlsx suspense.xlsx"])
@options.retailer
@options.export
def suspense(retailer: str | None) -> None:
    """Money that matched no account (仮受金), with suggestions. See assign and dismiss."""
    waiting = common.open_ledger().collection.suspense(retailer)
    print_rows(
        waiting, "receipt on kind amount> payer suggestions note", msg("Nothing is in suspense.")
    )


@lists.command(examples=["list debits"])
@options.retailer
@options.export
def debits(retailer: str | None) -> None:
    """Direct debit requests, and how each stands."""
    fields = "retailer debit_on bank accounts=number_of_accounts> requested>"
    fields += " collected> failed> withdrawn> awaited>"
    print_rows(common.open_ledger().collection.debits(retailer), fields, msg("None was requested."))


@lists.command("failed-debits", examples=["list failed-debits"])
@options.retailer
@options.export
def failed_debits(retailer: str | None) -> None:
    """Debits that failed, where the money is still owed and has not been asked for again."""
    failed = common.open_ledger().collection.failed_debits(retailer)
    print_rows(
        failed, "account debit_on unpaid> reason needs_new_mandate", msg("No debit has failed.")
    )


@lists.command(examples=["list erasable"])
@options.retailer
@options.export
def erasable(retailer: str | None) -> None:
    """Former customers whose retention period is over. See erase-details."""
    found = common.open_ledger().erasable(retailer)
    print_rows(found, "account earlier_holders_only", msg("Nobody's details may be erased yet."))


@lists.command(examples=["list stops"])
@options.retailer
@options.export
def stops(retailer: str | None) -> None:
    """The notices, supply stops and reconnections that are due."""
    due = common.open_ledger().collection.stops(retailer)
    fields = "account name step unpaid> stop_on"
    print_rows(due, fields, msg("No notice, stop or reconnection is due."))


@lists.command(examples=["list payers"])
@options.retailer
@options.export
def payers(retailer: str | None) -> None:
    """Those who pay for several premises (一括請求). See bill-with."""
    found = common.open_ledger().collection.payers(retailer)
    fields = "account name accounts=number_of_accounts> unpaid>"
    print_rows(found, fields, msg("Nobody pays for another account."))


@lists.command("expiring-meters", examples=["list expiring-meters --within 12 --xlsx due.xlsx"])
@options.retailer
@options.export
@click.option(
    "--within",
    type=click.IntRange(0, 120),
    default=6,
    show_default=True,
    metavar="MONTHS",
    help="How far ahead to look.",
)
def expiring_meters(retailer: str | None, within: int) -> None:
    """Meters whose verification has expired (検満), or soon will."""
    due = common.open_ledger().expiring_meters(retailer, within_months=within)
    fields = "account name address serial=meter_number size=meter_size>"
    fields += " expires=verification_expires expired in_use"
    print_rows(due, fields, msg("No meter is coming due."))


@lists.command(examples=["list routes"])
@options.retailer
@options.export
def routes(retailer: str | None) -> None:
    """The routes, and the read days of accounts that have none."""
    found = common.open_ledger().routes(retailer)
    print_rows(found, "retailer route read_day", msg("There is no route."))


@lists.command(
    "route-meters",
    examples=["list route-meters --route R1 --xlsx R1.xlsx", "list route-meters --read-day 10"],
)
@click.option("--route", help="The route.")
@click.option("--read-day", type=int, metavar="N", help="Or the accounts of no route, by read day.")
@click.option("--month", help="Default: that of the nearest read.")
@options.retailer
@options.export
def route_meters(
    route: str | None, read_day: int | None, month: str | None, retailer: str | None
) -> None:
    """A route's meters in walking order, with their readings."""
    page = partial(common.open_ledger().route_sheet, route, read_day=read_day, retailer=retailer)
    sheet = page(month=month)
    meters = list(sheet.meters)
    while sheet.next:
        sheet = page(month=sheet.month, after=sheet.next)
        meters += sheet.meters
    fields = "account name address serial=meter_number due_on previous_reading> reading> usage>"
    print_rows(meters, fields, msg("No meter here is to be read in {month}.", month=sheet.month))
