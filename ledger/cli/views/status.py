"""The last and next runs."""

from events.messages import commas, msg, on_lines, sentences, word
from ledger.cli.language import said
from ledger.cli.views.terminal import heading, print_table, say
from ledger.operations.status import Status
from scheduler.history import Run

SHOWN = (
    "issued",
    "corrected",
    "held",
    "total",
    "windows_missing",
    "invoices",
    "unpaid",
    "reads",
    "position",
)


def result(run: Run) -> str:
    summary = run.summary or {}
    counts = [
        msg("{what} {count:,}", what=word(name.replace("_", " "), "run"), count=summary[name])
        for name in SHOWN
        if name in summary
    ]
    return commas([word(run.outcome), *counts])


def print_status(status: Status) -> None:
    scheduler = (
        msg("A scheduler is running.")
        if status.scheduler_running
        else msg("No scheduler is running.")
    )
    say(
        sentences(
            scheduler,
            msg("The log has {position:,} events. Times are in Japan.", position=status.position),
        )
    )
    say("")
    rows = [
        [
            word(job.job),
            job.last and job.last.started_at,
            result(job.last) if job.last else msg("never run"),
            job.next_at,
        ]
        for job in status.jobs
    ]
    print_table([msg("Job"), msg("Last"), msg("Result"), msg("Next")], rows)
    heading(msg("Needs attention") if status.attention else msg("Nothing needs attention."))
    for line in status.attention:
        say(f"  {said(line)}", "yellow")


def print_runs(runs: list[Run]) -> None:
    rows = (
        [word(run.job), run.started_at, run.host, on_lines([result(run), run.error])]
        for run in runs
    )
    print_table(
        [msg("Job"), msg("Started (JST)"), msg("Host"), msg("Result")],
        rows,
        empty=msg("Nothing has run yet."),
    )
