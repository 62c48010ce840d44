"""The bill run."""

import click

from events.messages import msg
from ledger.cli import common, options


@click.command("bill-account", cls=common.Command, examples=["bill-account 1001"])
@click.argument("account")
def bill_account(account: str) -> None:
    """Issue what is due on one account, such as its last bill after move-out."""
    ledger = common.open_ledger()
    run = ledger.bill_account(account)
    if common.wants_json():
        common.print_json(run)
    else:
        from ledger.cli.views.runs import print_run

        print_run(run, msg("Bill run for {day}", day=ledger.today))


@click.command(cls=common.Command, examples=["bill", "bill --dry-run", "bill --workers 4"])
@options.workers
@click.option("--dry-run", is_flag=True, help="Show what would be issued, beside the usual.")
def bill(workers: int, dry_run: bool) -> None:
    """Issue all that is due by the business date.

    That is new bills, late fees and corrections. An account that cannot be billed is held and
    listed with its reason, and the others go ahead. A second run issues nothing, and runs on
    several hosts share the work.
    """
    ledger = common.open_ledger()
    with common.progress_bar(msg("Billing accounts")) as progress:
        run = ledger.bill(workers=workers, dry_run=dry_run, progress=progress)
    if common.wants_json():
        common.print_json(run)
    else:
        from ledger.cli.views.runs import print_run

        day = ledger.today
        print_run(
            run,
            msg("Dry run (nothing is recorded) for {day}", day=day)
            if dry_run
            else msg("Bill run for {day}", day=day),
        )
