"""Writing PDFs."""

from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from events.values import parse_day
from ledger.cli import common, options
from ledger.cli.common import echo
from ledger.cli.rows import print_written
from ledger.files.output import save

if TYPE_CHECKING:
    from ledger.printing.pdf import Pdf

_file = click.argument("file", type=options.FILE)


def _write(parts: Iterable["Pdf"], file: Path) -> None:
    written = []
    for number, part in enumerate(parts, start=1):
        written.append(file.with_stem(f"{file.stem}-{number}") if number > 1 else file)
        save(written[-1], part.data)
        for warning in part.warnings:
            echo(common.note(warning), err=True)
    print_written(written)


@click.group("print", cls=common.Group)
def print_pdf() -> None:
    """Write bills, reminders or a receipt as PDF. A reprint shows what was issued."""


@print_pdf.command(examples=["print bill 0000001001000001 bill.pdf"])
@click.argument("number")
@_file
@click.option("--original", is_flag=True, help="As first issued, although it has been reissued.")
def bill(number: str, file: Path, original: bool) -> None:
    """One invoice or correction."""
    _write([common.open_ledger().documents.invoice(number, original=original)], file)


@print_pdf.command(examples=["print statement 0000001001000007 statement.pdf"])
@click.argument("number")
@_file
def statement(number: str, file: Path) -> None:
    """A correction, on one paper with the account's other corrections of that run."""
    _write([common.open_ledger().documents.statement(number)], file)


@print_pdf.command(examples=["print bills bills.pdf", "print bills may.pdf --on 2026-05-11"])
@_file
@click.option("--on", type=parse_day, metavar="DATE", help="The day of issue. Default: the latest.")
@options.retailer
@click.option("--route", help="Only this route's.")
@click.option(
    "--method",
    type=click.Choice(["debit", "slip", "payer"]),
    help="Only those paid by debit, by slip or transfer, or by a payer for several premises.",
)
@click.option("--original", is_flag=True, help="As issued, with superseded bills unmarked.")
def bills(file: Path, on: date | None, retailer: str | None, **batch: Any) -> None:
    """All that was issued on a day. Past 500, it goes on in FILE-2, FILE-3 and so on."""
    _write(common.open_ledger().documents.run(on, retailer, **batch), file)


@print_pdf.command(examples=["print reminders letters.pdf --on 2026-07-01"])
@_file
@click.option(
    "--on", type=parse_day, metavar="DATE", help="Their date. Default: the business date."
)
@click.option("--account", help="Only this account's.")
@options.retailer
def reminders(file: Path, on: date | None, account: str | None, retailer: str | None) -> None:
    """The reminders (督促状) recorded for a day."""
    ledger = common.open_ledger()
    _write(ledger.documents.reminders(on or ledger.today, retailer, account=account), file)


@print_pdf.command(examples=["print receipt 1001 1001-P1 receipt.pdf"])
@click.argument("account")
@click.argument("payment")
@_file
def receipt(account: str, payment: str, file: Path) -> None:
    """A receipt (領収書) for a payment."""
    _write([common.open_ledger().documents.receipt(account, payment)], file)


@print_pdf.command(examples=["print takings day.pdf --on 2026-05-20"])
@_file
@click.option("--on", type=parse_day, metavar="DATE", help="Default: the business date.")
@options.one_retailer
def takings(file: Path, on: date | None, retailer: str | None) -> None:
    """A day's takings (入金日計表), by method and clerk."""
    ledger = common.open_ledger()
    _write([ledger.documents.takings(on or ledger.today, retailer)], file)


@print_pdf.command("stop-notices", examples=["print stop-notices notices.pdf"])
@_file
@click.option(
    "--on", type=parse_day, metavar="DATE", help="Their date. Default: the business date."
)
@click.option("--account", help="Only this account's.")
@options.retailer
def stop_notices(file: Path, on: date | None, account: str | None, retailer: str | None) -> None:
    """The notices of a supply stop (供給停止予告) recorded for a day."""
    ledger = common.open_ledger()
    _write(ledger.documents.stop_notices(on or ledger.today, retailer, account=account), file)


@print_pdf.command(examples=["print payers payers.pdf", "print payers one.pdf --account 1001"])
@_file
@click.option("--account", help="Only this account's.")
@options.retailer
def payers(file: Path, account: str | None, retailer: str | None) -> None:
    """The statement (合算請求書) of each payer for several premises who owes anything."""
    _write([common.open_ledger().documents.joint_statements(account, retailer)], file)


@print_pdf.command("unit-rates", examples=["print unit-rates 2026-05 rates.pdf"])
@click.argument("month")
@_file
@click.option("--tariff", help="Only this tariff's.")
@options.retailer
def unit_rates(month: str, file: Path, tariff: str | None, retailer: str | None) -> None:
    """The notice to customers of the adjusted unit rates for a month's reads."""
    _write([common.open_ledger().documents.unit_rates(month, retailer, tariff=tariff)], file)
