"""Accounting reports."""

import re
from collections.abc import Callable, Iterable
from datetime import date, datetime
from pathlib import Path
from typing import Any, get_args

import click

from events.catalog import Software
from events.messages import commas, msg
from events.values import parse_day
from ledger.cli import common, options
from ledger.cli.common import echo
from ledger.cli.rows import print_rows, print_written, wants_table
from ledger.files.output import save

_KnownAt = int | datetime | None


@click.group(cls=common.Group)
def report() -> None:
    """Report the trial balance, journal, sales, subsidy, ageing or contracts."""


def _month(text: str) -> str:
    if not re.fullmatch(r"[0-9]{4}-(0[1-9]|1[0-2])", text):
        raise ValueError(msg("{text} is not a month such as 2026-04", text=repr(text)))
    return text


def _print_scope(
    closed: dict[str, str], first: str | None, last: str | None, retailer: str | None
) -> None:
    whose, first, last = (
        retailer or msg("All retailers"),
        first or msg("the start"),
        last or msg("now"),
    )
    echo(msg("{retailer}, posted from {first} to {last}.", retailer=whose, first=first, last=last))
    through = [
        msg("{retailer} through {month}", retailer=each, month=month)
        for each, month in closed.items()
        if retailer in (None, each)
    ]
    echo(msg("Closed: {months}.", months=commas(through) or msg("no month")))
    echo("")


def _monthly(name: str, fields: str, about: str, has_cash: bool = False) -> None:
    """A report from the journal, over a range of months."""

    @report.command(
        name,
        help=about,
        examples=[
            f"report {name} --month 2026-05",
            f"report {name} --from 2026-04 --to 2027-03 --csv year.csv",
        ],
    )
    @click.option("--month", type=_month, metavar="MONTH", help="One month.")
    @click.option("--from", "first", type=_month, metavar="MONTH")
    @click.option("--to", "last", type=_month, metavar="MONTH")
    @options.retailer
    @options.known_at
    @options.export
    def run(month: str | None, first: str | None, last: str | None, **rest: Any) -> None:
        if month and (first or last):
            raise common.WrongCall(msg("Give --month, or --from and --to.", code="month-and-range"))
        audit = common.open_ledger().audit
        ask: Callable[..., Iterable[object]] = getattr(audit, name.replace("-", "_"))
        if has_cash and wants_table():
            rest["split_cash"] = True
        rows = ask(first_month=month or first, last_month=month or last, **rest)
        if wants_table():
            _print_scope(
                audit.closed_through(known_at=rest["known_at"]),
                month or first,
                month or last,
                rest["retailer"],
            )
        print_rows(rows, fields, msg("Nothing was posted."), total=True)

    if has_cash:
        about = msg("In JSON and files too, show cash on hand, the bank and agents apart.")
        click.option("--split-cash", is_flag=True, help=about)(run)


@report.command("month", examples=["report month", "report month --month 2026-05 --json"])
@click.option("--month", type=_month, metavar="MONTH", help="One month.")
@options.one_retailer
def month_standing(month: str | None, retailer: str | None) -> None:
    """Where a month stands: prices, reads by route, held bills, debits and the close."""
    it = common.open_ledger().dashboard.month(month, retailer)
    if common.wants_json():
        common.print_json(it)
        return
    billed = msg(
        "{month}: billed ¥{billed:,}, collected ¥{collected:,}.",
        month=it.month, billed=it.billed, collected=it.collected,
    )  # fmt: skip
    echo(billed)
    for window in it.missing_prices:
        echo(msg("The prices for the three months from {window} are not published.", window=window))
    echo(msg("Bills held: {count}", count=it.held))
    echo(msg("Closed: {months}.", months=it.month) if it.closed else msg("It is not closed."))
    reads = "accounts=number_of_accounts> unread=accounts_unread> billed=accounts_billed>"
    for rows, fields in (
        (it.routes, f"route due_on {reads}"),
        (it.issued, "issued_on invoices>"),
        (it.debits, "debit_on requested> collected> failed> awaited>"),
    ):
        if rows:
            echo("")
            print_rows(rows, fields)


@report.command(examples=["report customers --xlsx customers.xlsx"])
@options.retailer
@options.known_at
@options.export
def customers(retailer: str | None, known_at: _KnownAt) -> None:
    """Every account, with its holder's details, route, tariff and balance."""
    rows = common.open_ledger().dashboard.customers(retailer, known_at=known_at)
    print_rows(rows, "account name=customer_name route tariff balance>", msg("Nothing was found."))


@report.command(examples=["report payer 1001"])
@click.argument("account")
@options.export
def payer(account: str) -> None:
    """What is unpaid on all the accounts that one payer pays for."""
    lines = common.open_ledger().collection.joint_statement(account).lines
    print_rows(lines, "account address number period_end due unpaid>", total=True)


@report.command(examples=["report takings", "report takings --on 2026-05-20 --xlsx day.xlsx"])
@click.option("--on", type=parse_day, metavar="DATE", help="Default: the business date.")
@options.retailer
@options.known_at
@options.export
def takings(on: date | None, **rest: Any) -> None:
    """A day's takings (入金日計表), by method and clerk."""
    taken = common.open_ledger().audit.takings(on, **rest)
    if common.wants_json() and "export" not in click.get_current_context().meta:
        common.print_json(taken)
        return
    fields = "method clerk entries> received> paid_out> net>"
    print_rows(taken.by_clerk, fields, msg("No money came in or went out that day."), total=True)
    if wants_table() and taken.by_clerk:
        echo("")
        print_rows(taken.journal, "heading net>", total=True)


_monthly(
    "trial-balance",
    "heading opening> debit> credit> closing>",
    "The trial balance (試算表). A debit balance is positive.",
    has_cash=True,
)
_monthly(
    "journal",
    "posted_on reference heading debit> credit>",
    "The journal's lines (仕訳).",
    has_cash=True,
)
_monthly(
    "sales",
    "month tariff sales> discounts> other_items> late_fees> tax>",
    "Sales and tax by month and tariff.",
)
_monthly(
    "sales-by-class",
    "month use_class meters=meters_billed> usage> sales>",
    "Meters, volume and sales by class of use (用途別).",
)
_monthly(
    "sales-by-table",
    "month tariff plan table meters=meters_billed> usage> sales>",
    "Meters, volume and sales by rate table (料金表別).",
)
_monthly(
    "subsidy",
    "month retailer read_month subsidy>",
    "The government's discount granted, in yen with tax.",
)


@report.command(examples=["report ageing", "report ageing --month 2026-05 --csv may.csv"])
@click.option(
    "--month",
    type=_month,
    metavar="MONTH",
    help="At its end; for a closed month, as known at the close.",
)
@options.on
@options.retailer
@options.known_at
@options.export
def ageing(month: str | None, on: date | None, retailer: str | None, known_at: _KnownAt) -> None:
    """Each account's balance, by days past the due date (年齢表)."""
    if month and (on or known_at):
        raise common.WrongCall(
            msg("Give --month, or --on and --known-at.", code="month-and-moment")
        )
    audit = common.open_ledger().audit
    rows = (
        audit.month_end_ageing(month, retailer)
        if month
        else audit.ageing(retailer, on=on, known_at=known_at)
    )
    fields = (
        "account not_due> days_1_30> days_31_60> days_61_90> over_90> credit=in_credit> balance>"
    )
    print_rows(rows, fields, msg("No account has a balance."), total=True)


@report.command(examples=["report contracts --on 2026-05-31"])
@options.on
@options.retailer
@options.known_at
@options.export
def contracts(on: date | None, retailer: str | None, known_at: _KnownAt) -> None:
    """The contracts in force."""
    rows = common.open_ledger().audit.contracts(retailer, on=on, known_at=known_at)
    print_rows(rows, "account tariff plan start term_end end", msg("No contract is in force."))


@click.command(
    "export-journal",
    cls=common.Command,
    examples=["export-journal may.csv --for yayoi --retailer tochigi-gas --month 2026-05"],
)
@click.argument("file", type=options.FILE)
@click.option("--for", "software", type=click.Choice(get_args(Software)), required=True)
@options.one_retailer
@click.option("--month", type=_month, metavar="MONTH", required=True)
def export_journal(file: Path, software: Software, retailer: str | None, month: str) -> None:
    """Write a month's journal for 弥生会計, freee or マネーフォワード."""
    ledger = common.open_ledger()
    retailer = ledger.retailer(retailer).id
    audit = ledger.audit
    save(file, audit.journal_file(software, retailer, month))
    print_written([file])
    if audit.closed_through().get(retailer, "") < month:
        echo(
            common.note(msg("{month} is still open, so its journal can change.", month=month)),
            err=True,
        )
