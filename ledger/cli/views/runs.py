"""What a bill run did."""

from ledger.billing.preview import Preview
from ledger.billing.report import BillRun, IssuedInvoice
from ledger.cli.views.terminal import heading, print_table, say
from ledger.formatting import counted, yen

_SHOWN = 20


def _print_invoices(invoices: list[IssuedInvoice], count: int, to_stderr: bool = False) -> None:
    rows = [
        [each.account, each.number, each.kind, each.period_end, yen(each.total), each.corrects]
        for each in invoices[:_SHOWN]
    ]
    linked = any(each.corrects for each in invoices[:_SHOWN])
    headers = ["Account", "Invoice", "Kind", "Period end", "Total>", "Corrects" if linked else ""]
    print_table(headers, rows, indent=2, to_stderr=to_stderr)
    if count > len(rows):
        say(f"  and {count - len(rows):,} more", to_stderr=to_stderr)


def print_run(run: BillRun, title: str) -> None:
    counts = f"{run.issued:,} issued, {run.corrected:,} corrected, {run.held:,} held"
    say(f"{title}: {counts}; {yen(run.total)} in all.", "bold")
    if run.failed_workers:
        say(f"{counted(run.failed_workers, 'worker')} failed: the counts may be a chunk short.")
    for label, invoices, count in (
        ("Invoices", run.invoices, run.issued),
        ("Corrections", run.corrections, run.corrected),
    ):
        if count:
            heading(label)
            _print_invoices(invoices, count)
    if run.issued_late:
        heading("Issued after their first deadline (waive-fee can set a late fee aside)")
        _print_invoices(run.late_invoices, run.issued_late)
    if run.held:
        heading("Held")
        rows = [[each.account, each.reason] for each in run.held_accounts[:_SHOWN]]
        print_table(["Account", "Reason"], rows, indent=2)
        if run.held > len(rows):
            say(f"  and {run.held - len(rows):,} more: see `gas-ledger list held`")


def _print_pending(preview: Preview, to_stderr: bool = False) -> None:
    if preview.pending:
        own = yen(preview.next_run.total - preview.pending)
        say(
            f"\n{yen(preview.pending)} would be issued anyway, so this makes {own}.",
            to_stderr=to_stderr,
        )


def print_preview(preview: Preview) -> None:
    if preview.covered:
        heading("Where the money goes")
        covered = ([e.invoice or "credit", e.amount, e.unpaid, e.late_fee] for e in preview.covered)
        print_table(["Invoice", "Amount>", "Left unpaid>", "Late fee>"], covered, indent=2)
    if preview.unit_rates:
        heading(f"Unit rates for {preview.unit_rates[0].month}")
        rates = (
            [e.tariff, e.table, e.adjustment, e.subsidy, e.unit_rate] for e in preview.unit_rates
        )
        print_table(["Tariff", "Table", "Adjustment>", "Subsidy>", "Per m³>"], rates, indent=2)
    rows = [
        [
            e.account,
            f"{yen(e.balance_before)} → {yen(e.balance_after)}",
            f"{yen(e.fees_before)} → {yen(e.fees_after)}",
        ]
        for e in preview.accounts
        if (e.balance_before, e.fees_before) != (e.balance_after, e.fees_after)
    ]
    if rows:
        heading("After the next run, without it → with it")
        print_table(["Account", "Balance>", "Late fees still to come>"], rows, indent=2)
    run = preview.next_run
    if run.issued or run.corrected or run.held:
        print_run(run, "\nThe next run, for the accounts affected")
        _print_pending(preview)


def print_corrections(preview: Preview, to_stderr: bool) -> None:
    run = preview.next_run
    count = counted(run.corrected, "correction")
    say(f"This changes issued bills. The next run would issue {count}:", to_stderr=to_stderr)
    _print_invoices(run.corrections, run.corrected, to_stderr)
    _print_pending(preview, to_stderr)
