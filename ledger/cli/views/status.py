"""The last and next runs."""

from ledger.cli.views.terminal import heading, print_table, say
from ledger.operations.status import Status
from scheduler.history import Run

_SHOWN = (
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
    counts = [f"{name.replace('_', ' ')} {summary[name]:,}" for name in _SHOWN if name in summary]
    return ", ".join([run.outcome, *counts])


def print_status(status: Status) -> None:
    scheduler = "A scheduler is running" if status.scheduler_running else "No scheduler is running"
    say(f"{scheduler}. The log has {status.position:,} events. Times are in Japan.\n")
    rows = [
        [
            job.job,
            job.last and job.last.started_at,
            result(job.last) if job.last else "never run",
            job.next_at,
        ]
        for job in status.jobs
    ]
    print_table(["Job", "Last", "Result", "Next"], rows)
    heading("Needs attention" if status.attention else "Nothing needs attention.")
    for line in status.attention:
        say(f"  {line}", "yellow")


def print_runs(runs: list[Run]) -> None:
    rows = (
        [run.job, run.started_at, run.host, "\n".join(filter(None, [result(run), run.error]))]
        for run in runs
    )
    print_table(["Job", "Started (JST)", "Host", "Result"], rows, empty="Nothing has run yet.")
