"""Direct debit and reminders."""

from datetime import date
from pathlib import Path

import click

from events.messages import msg
from events.values import parse_day
from ledger.cli import common, counted, options
from ledger.cli.common import echo
from ledger.files.output import replacing
from ledger.formatting import yen

_debit_day = click.option(
    "--on", type=parse_day, required=True, metavar="DATE", help="The day of the debit (引落日)."
)
_bank = click.option(
    "--bank", metavar="CODE", help="A collecting bank that takes a file of its own."
)


@click.group(cls=common.Group)
def debit() -> None:
    """Request a direct debit (口座振替), or withdraw one. `import bank` reads the result."""


@debit.command(examples=["debit request debit.txt --retailer tochigi-gas --on 2026-05-27"])
@click.argument("file", type=options.FILE)
@options.one_retailer
@_debit_day
@_bank
@options.dry_run
def request(file: Path, retailer: str | None, on: date, bank: str | None, dry_run: bool) -> None:
    """Write the Zengin file for all that accounts with a mandate owe.

    Invoices whose debit failed are presented again. For a day that has been requested, it writes
    the same file again and asks for nothing more.
    """
    ledger = common.open_ledger()
    retailer = ledger.retailer(retailer).id
    collection = ledger.collection
    asked = collection.request_debit(retailer, on, dry_run=True, bank=bank)
    if asked.accounts and not dry_run:
        # Opened first, so that nothing is requested where the file cannot be written.
        with replacing(file) as output:
            asked = collection.request_debit(retailer, on, bank=bank)
            output.write(collection.debit_file(retailer, on, bank=bank))
    if common.wants_json():
        common.print_json(asked)
        return
    for each in asked.left_out:
        echo(msg("Left out {account}: {reason}", account=each.account, reason=each.reason))
    for code, count in asked.other_banks.items():
        waiting = counted.accounts(count)
        echo(msg("Request bank {bank}'s own file for {accounts}.", bank=code, accounts=waiting))
    what = msg(
        "{total} from {accounts} on {day}",
        total=yen(asked.total),
        accounts=counted.accounts(asked.accounts),
        day=on,
    )
    if not asked.accounts:
        echo(msg("There is nothing to ask for, and no file is written."))
    elif dry_run:
        echo(msg("Dry run, and nothing is recorded. The file would ask for {what}.", what=what))
    elif asked.is_repeat:
        echo(
            msg(
                "Wrote {file} again, for {what}. Send the bank only one copy.", file=file, what=what
            )
        )
    else:
        echo(msg("Wrote {file}, which asks for {what}.", file=file, what=what))


@debit.command(
    examples=["debit withdraw --retailer tochigi-gas --on 2026-05-27 --reason 'not sent'"]
)
@options.one_retailer
@_debit_day
@_bank
@click.option("--account", help="Only this account's part.")
@click.option("--reason", required=True, help="Why. It is kept in the log.")
def withdraw(
    retailer: str | None, on: date, bank: str | None, account: str | None, reason: str
) -> None:
    """Withdraw a request that the bank will not act on, which frees its invoices."""
    ledger = common.open_ledger()
    retailer = ledger.retailer(retailer).id
    count = ledger.collection.withdraw_debit(retailer, on, reason, account=account, bank=bank)
    if common.wants_json():
        common.print_json({"accounts": count})
    else:
        echo(
            msg(
                "Withdrew the debit of {day} for {accounts}.",
                day=on,
                accounts=counted.accounts(count),
            )
        )


@click.command(
    "send-reminders", cls=common.Command, examples=["send-reminders --pay-by 2026-07-15"]
)
@click.option("--pay-by", type=parse_day, required=True, metavar="DATE", help="As the letter asks.")
@click.option(
    "--days-overdue",
    type=click.IntRange(1, 3660),
    default=1,
    metavar="N",
    help="Only accounts with an invoice at least this late.",
)
@options.retailer
@options.dry_run
def send_reminders(pay_by: date, days_overdue: int, retailer: str | None, dry_run: bool) -> None:
    """Record a reminder (督促状) for each overdue account that has had none for 14 days.

    `print reminders` then writes the letters.
    """
    reminded = common.open_ledger().collection.send_reminders(
        pay_by, retailer, days_overdue=days_overdue, dry_run=dry_run
    )
    if common.wants_json():
        common.print_json({"accounts": reminded})
    else:
        reminders = counted.reminders(len(reminded))
        echo(
            msg("Dry run: it would record {reminders}.", reminders=reminders)
            if dry_run
            else msg("Recorded {reminders}.", reminders=reminders)
        )


@click.command("send-stop-notices", cls=common.Command, examples=["send-stop-notices --dry-run"])
@options.retailer
@options.dry_run
def send_stop_notices(retailer: str | None, dry_run: bool) -> None:
    """Record each notice of a supply stop (供給停止予告) that is due.

    `print stop-notices` then writes the letters.
    """
    told = common.open_ledger().collection.send_stop_notices(retailer, dry_run=dry_run)
    if common.wants_json():
        common.print_json({"accounts": told})
    elif dry_run:
        echo(msg("Notices would be recorded for {count} accounts.", count=len(told)))
    else:
        echo(msg("Recorded notices for {accounts}.", accounts=counted.accounts(len(told))))
