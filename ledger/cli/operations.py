"""Running unattended, and serving the console."""

import signal
from collections.abc import Callable
from functools import partial
from typing import Any

import click

from events.errors import LedgerError
from events.messages import msg
from ledger.cli import common, options
from ledger.cli.common import echo
from ledger.cli.database import key_option
from ledger.cli.language import spoken
from ledger.language.catalogue import translate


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


_alarm_option = click.option(
    "--alarm-command",
    envvar="GAS_LEDGER_ALARM_COMMAND",
    show_envvar=True,
    metavar="COMMAND",
    help="A shell command that takes alarms to a person. It reads them from standard input.",
)


def _worded() -> Callable[[str], str]:
    return partial(translate, language=spoken.get())


def _timetable() -> list[click.Parameter]:
    return [
        _time_option("bill", "02:00", "The bill run."),
        _time_option("checks", "06:00", "The checks for prices, overdue bills and missing reads."),
        _time_option("verify", "sun 03:00", "Verifying the whole ledger."),
        click.Option(
            ["--backup-to"],
            envvar="GAS_LEDGER_BACKUP_TO",
            show_envvar=True,
            metavar="FOLDER",
            help="Where to keep backups and saved heads. Without it, none is taken.",
        ),
        _time_option("backup", "04:00", "The backup."),
        _time_option("prove", "sun 05:00", "Restoring the latest backup, to prove that it can be."),
        click.Option(
            ["--keep"],
            type=click.IntRange(1, 10_000),
            default=14,
            show_default=True,
            metavar="N",
            help="How many backups to keep.",
        ),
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
@key_option
@_alarm_option
def schedule(**timetable: Any) -> None:
    """Run billing, the daily checks and a weekly verify, until stopped.

    A TIME is in Japan: 02:00 for every day, 'sun 03:00' for every week, or off. Missed runs are
    made up at once. Of several schedulers, one leads and the others stand by.
    """
    from scheduler.logs import log_to_standard_error

    log_to_standard_error()
    scheduler = common.open_ledger(source="scheduler").scheduler(**timetable, worded_by=_worded())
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
@key_option
@_alarm_option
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
    scheduler = ledger.scheduler(**timetable, worded_by=_worded()) if with_schedule else None
    serve(ledger, host, port, announce, scheduler)


@click.command(cls=common.Command, examples=["status", "status --json"])
@_alarm_option
def status(alarm_command: str | None) -> None:
    """Show the last and next runs, and what needs attention. If anything does, exit with 1."""
    from ledger.operations.notifying import notify

    try:
        found = common.open_ledger().status()
    except LedgerError as error:
        if alarm_command:
            notify(alarm_command, [error.message], _worded())
        raise
    if common.wants_json():
        common.print_json(found)
    else:
        from ledger.cli.views.status import print_status

        print_status(found)
    if not found.ok:
        if alarm_command:
            notify(alarm_command, found.attention, _worded())
        raise SystemExit(1)
