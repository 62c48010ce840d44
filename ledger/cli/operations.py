"""Running unattended."""

import signal
from contextlib import closing

import click

from ledger.cli import common, options


def _timing(text: str) -> str | None:
    from scheduler.timetable import trigger

    if text == "off":
        return None
    trigger(text)
    return text.lower()


def _time_option(name: str, default: str, what: str) -> click.Option:
    variable = f"GAS_LEDGER_{name.upper()}_AT"
    return click.Option(
        [f"--{name}-at"], type=_timing, default=default, envvar=variable, metavar="TIME",
        show_default=True, show_envvar=True, help=what,
    )  # fmt: skip


@click.command(
    cls=common.Command,
    examples=["schedule", "schedule --bill-at 05:30 --verify-at 'sat 01:00' --workers 2"],
    params=[
        _time_option("bill", "02:00", "The bill run."),
        _time_option("checks", "06:00", "The checks for prices, overdue bills and missing reads."),
        _time_option("verify", "sun 03:00", "Verifying the whole ledger."),
    ],
)
@options.workers
@click.option("--against", multiple=True, metavar="FILE", help="A saved head for verify to check.")
@click.option(
    "--poll-seconds",
    type=click.IntRange(1, 3600),
    default=5,
    show_default=True,
    metavar="N",
    help="How often to look for missed runs, or for a leader that has gone.",
)
def schedule(
    bill_at: str | None,
    checks_at: str | None,
    verify_at: str | None,
    workers: int,
    against: tuple[str, ...],
    poll_seconds: int,
) -> None:
    """Run billing, the daily checks and a weekly verify, until stopped.

    A TIME is in Japan: 02:00 for every day, 'sun 03:00' for every week, or off. Missed runs are
    made up at once. Of several schedulers, one leads and the others stand by.
    """
    from ledger.operations.jobs import jobs
    from ledger.session import Session
    from scheduler.logs import log_to_standard_error
    from scheduler.service import Scheduler

    log_to_standard_error()
    with closing(Session(common.given_db(), None, None, "scheduler", create=False)) as session:
        to_run = jobs(session, bill_at, checks_at, verify_at, workers, against)
        scheduler = Scheduler(session.database.session, to_run, poll_seconds)
        for stop_signal in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop_signal, lambda *_: scheduler.stop())
        scheduler.run()


@click.command(cls=common.Command, examples=["status", "status --json"])
def status() -> None:
    """Show the last and next runs, and what needs attention. If anything does, exit with 1."""
    found = common.open_ledger().status()
    if common.wants_json():
        common.print_json(found)
    else:
        from ledger.cli.views.status import print_status

        print_status(found)
    if not found.ok:
        raise SystemExit(1)
