"""Running unattended, and serving the console."""

import signal
from typing import Any

import click

from events.messages import msg
from ledger.cli import common, options
from ledger.cli.common import echo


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


def _timetable() -> list[click.Parameter]:
    return [
        _time_option("bill", "02:00", "The bill run."),
        _time_option("checks", "06:00", "The checks for prices, overdue bills and missing reads."),
        _time_option("verify", "sun 03:00", "Verifying the whole ledger."),
        click.Option(
            ["--against"], multiple=True, metavar="FILE", help="A saved head for verify to check."
        ),
        click.Option(
            ["--poll-seconds"],
            type=click.IntRange(1, 3600),
            default=5,
            show_default=True,
            metavar="N",
            help="How often to look for missed runs, or for a leader that has gone.",
        ),
    ]


@click.command(
    cls=common.Command,
    examples=["schedule", "schedule --bill-at 05:30 --verify-at 'sat 01:00' --workers 2"],
    params=_timetable(),
)
@options.workers
def schedule(**timetable: Any) -> None:
    """Run billing, the daily checks and a weekly verify, until stopped.

    A TIME is in Japan: 02:00 for every day, 'sun 03:00' for every week, or off. Missed runs are
    made up at once. Of several schedulers, one leads and the others stand by.
    """
    from scheduler.logs import log_to_standard_error

    log_to_standard_error()
    scheduler = common.open_ledger(source="scheduler").scheduler(**timetable)
    for stop_signal in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop_signal, lambda *_: scheduler.stop())
    scheduler.run()


@click.command(
    cls=common.Command, examples=["serve", "serve --port 8080 --schedule"], params=_timetable()
)
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@options.port
@click.option("--schedule", "with_schedule", is_flag=True, help="Run the scheduler alongside.")
@options.workers
def serve(host: str, port: int, with_schedule: bool, **timetable: Any) -> None:
    """Serve the web console and /api/v1, until stopped. Add a login first with `user add`.

    It speaks plain HTTP, so put a reverse proxy with TLS before it for other machines. The times
    are those of `schedule`, and count only with --schedule.
    """
    from ledger.web.server import serve

    def announce(url: str) -> None:
        echo(msg("The console is at {url}. Ctrl-C stops it.", url=url))
        if not ledger.access.users():
            echo(msg("Nobody can sign in yet: gas-ledger user add NAME --role administrator"))

    ledger = common.open_ledger(source="scheduler")
    serve(ledger, host, port, announce, ledger.scheduler(**timetable) if with_schedule else None)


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
