"""Commands that look at bills and accounts."""

from datetime import date, datetime

import click

from events.messages import msg
from ledger.cli import common, options
from ledger.cli.rows import print_rows, wants_table


@click.command(cls=common.Command, examples=["bills --account 1001", "bills --known-at 120 --json"])
@click.option("--account", help="Only this account's.")
@options.on
@options.known_at
@options.export
def bills(account: str | None, on: date | None, known_at: int | datetime | None) -> None:
    """List invoices, and how each stands."""
    invoices = common.open_ledger().bills(account, on=on, known_at=known_at)
    if not wants_table():
        print_rows(invoices, "number account total")
    else:
        from ledger.cli.views.invoices import print_invoices

        print_invoices(invoices, with_account=account is None)


@click.group(cls=common.Group)
def account() -> None:
    """Find or show an account."""


@account.command(examples=["account show 1001", "account show 1001 --on 2026-06-30"])
@click.argument("account")
@options.on
@options.known_at
def show(account: str, on: date | None, known_at: int | datetime | None) -> None:
    """Show an account's holder, contracts, readings, invoices, payments and balance."""
    summary = common.open_ledger().account(account, on=on, known_at=known_at)
    if common.wants_json():
        common.print_json(summary)
    else:
        from ledger.cli.views.account import print_account

        print_account(summary)


@click.command(cls=common.Command, examples=["explain 0000001001000001"])
@click.argument("number")
@options.known_at
def explain(number: str, known_at: int | datetime | None) -> None:
    """Show an invoice step by step, with its clauses, assumptions and events."""
    explanation = common.open_ledger().explain(number, known_at=known_at)
    if common.wants_json():
        common.print_json(explanation)
    else:
        from ledger.cli.views.explanation import print_explanation

        print_explanation(explanation)


@account.command(examples=["account find みほん", "account find 10 --limit 200"])
@click.argument("text")
@click.option(
    "--limit", type=click.IntRange(1, 100_000), default=50, show_default=True, metavar="N"
)
@options.export
def find(text: str, limit: int) -> None:
    """Find accounts by number, name, address, phone or meter number, at any width."""
    found = common.open_ledger().find(text, limit=limit)
    print_rows(found, "account name kana address balance>", msg("No account matches."))
