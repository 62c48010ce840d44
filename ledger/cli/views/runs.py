"""What a bill run did."""

from fractions import Fraction

from events.messages import msg, plural, word
from ledger.billing.preview import Preview
from ledger.billing.report import BillRun, Comparison, IssuedInvoice
from ledger.cli import counted
from ledger.cli.language import said
from ledger.cli.views.terminal import heading, print_table, right, say
from ledger.formatting import yen

_SHOWN = 20


def _print_invoices(invoices: list[IssuedInvoice], count: int, to_stderr: bool = False) -> None:
    rows = [
        [
            each.account,
            each.number,
            word(each.kind, "invoice"),
            each.period_end,
            yen(each.total),
            each.corrects,
        ]
        for each in invoices[:_SHOWN]
    ]
    linked = any(each.corrects for each in invoices[:_SHOWN])
    headers = [
        msg("Account"),
        msg("Invoice"),
        msg("Kind"),
        msg("Period end"),
        right(msg("Total")),
        msg("Corrects") if linked else "",
    ]
    print_table(headers, rows, indent=2, to_stderr=to_stderr)
    if count > len(rows):
        say("  " + said(msg("and {count:,} more", count=count - len(rows))), to_stderr=to_stderr)


def _print_comparison(compared: Comparison) -> None:
    total = yen(compared.last_month_total)
    say(msg("Last month, {month}, had {total} in all.", month=compared.last_month, total=total))
    now, before = compared.same_accounts_now, compared.same_accounts_before
    if before:
        say(
            msg(
                "Accounts billed before get {now}, after {before} last time ({change:+}%).",
                now=yen(now),
                before=yen(before),
                change=round(Fraction(100 * (now - before), before)),
            )
        )
    if compared.unusual:
        heading(msg("Furthest from their account's usual"))
        rows = (
            [e.account, e.period_end, yen(e.total), None if e.usual is None else yen(e.usual)]
            for e in compared.unusual
        )
        headers = [msg("Account"), msg("Period end"), right(msg("Total")), right(msg("Usual"))]
        print_table(headers, rows, indent=2)


def print_run(run: BillRun, title: str) -> None:
    counts = msg(
        "{issued:,} issued, {corrected:,} corrected, {held:,} held",
        issued=run.issued,
        corrected=run.corrected,
        held=run.held,
    )
    say(
        msg("{title}: {counts}; {total} in all.", title=title, counts=counts, total=yen(run.total)),
        "bold",
    )
    if run.failed_workers:
        say(
            plural(
                "{count:,} worker failed: the counts may be a chunk short.",
                "{count:,} workers failed: the counts may be a chunk short.",
                run.failed_workers,
            )
        )
    if run.comparison and (run.issued or run.corrected):
        _print_comparison(run.comparison)
    for label, invoices, count in (
        (msg("Invoices"), run.invoices, run.issued),
        (msg("Corrections"), run.corrections, run.corrected),
    ):
        if count:
            heading(label)
            _print_invoices(invoices, count)
    if run.issued_late:
        heading(msg("Issued after their first deadline"))
        _print_invoices(run.late_invoices, run.issued_late)
    if run.advice:
        say("  " + said(run.advice))
    if run.held:
        heading(msg("Held"))
        rows = [[each.account, each.reason] for each in run.held_accounts[:_SHOWN]]
        print_table([msg("Account"), msg("Reason")], rows, indent=2)
        if run.held > len(rows):
            say(
                "  "
                + said(
                    msg(
                        "and {count:,} more: see `gas-ledger list held`", count=run.held - len(rows)
                    )
                )
            )


def _print_pending(preview: Preview, to_stderr: bool = False) -> None:
    if preview.pending:
        own = yen(preview.next_run.total - preview.pending)
        say("", to_stderr=to_stderr)
        say(
            msg(
                "{pending} would be issued anyway, so this makes {own}.",
                pending=yen(preview.pending),
                own=own,
            ),
            to_stderr=to_stderr,
        )


def print_preview(preview: Preview) -> None:
    if preview.covered:
        heading(msg("Where the money goes"))
        covered = (
            [e.invoice or msg("credit"), e.amount, e.unpaid, e.late_fee] for e in preview.covered
        )
        print_table(
            [
                msg("Invoice"),
                right(msg("Amount")),
                right(msg("Left unpaid")),
                right(msg("Late fee")),
            ],
            covered,
            indent=2,
        )
    if preview.unit_rates:
        heading(msg("Unit rates for {month}", month=preview.unit_rates[0].month))
        rates = (
            [e.tariff, e.table, e.adjustment, e.subsidy, e.unit_rate] for e in preview.unit_rates
        )
        print_table(
            [
                msg("Tariff"),
                msg("Table"),
                right(msg("Adjustment")),
                right(msg("Subsidy")),
                right(msg("Per m³")),
            ],
            rates,
            indent=2,
        )
    run = preview.next_run
    if run.issued or run.corrected or run.held:
        say("")
        print_run(run, msg("The next run, for the accounts affected"))
        _print_pending(preview)


def print_corrections(preview: Preview, to_stderr: bool) -> None:
    run = preview.next_run
    count = counted.corrections(run.corrected)
    say(
        msg("This changes issued bills. The next run would issue {count}:", count=count),
        to_stderr=to_stderr,
    )
    _print_invoices(run.corrections, run.corrected, to_stderr)
    _print_pending(preview, to_stderr)
