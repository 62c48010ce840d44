"""The bill run, by hand or every day."""

import logging
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime

import click

from events.errors import LedgerError
from ledger.cli import common


@click.command(cls=common.Command, examples=["bill", "bill --dry-run"])
@click.option("--dry-run", is_flag=True, help="Show what would be issued.")
def bill(dry_run: bool) -> None:
    """Issue all that is due by the business date.

    That is new bills, late fees and corrections. An account that cannot be billed is held and
    listed with its reason, and the others go ahead. A second run issues nothing.
    """
    ledger = common.open_ledger()
    with _progress_bar() as progress:
        run = ledger.bill(dry_run=dry_run, progress=progress)
    if common.wants_json():
        common.print_json(run)
    else:
        from ledger.cli.views.runs import print_run

        print_run(run, ledger.today, dry_run)


@contextmanager
def _progress_bar() -> Iterator[Callable[[int, int], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Billing accounts", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@click.command(cls=common.Command, examples=["schedule", "schedule --at 05:30"])
@click.option(
    "--at",
    type=click.DateTime(["%H:%M"]),
    default="02:00",
    metavar="HH:MM",
    show_default=True,
    help="The time in Japan.",
)
def schedule(at: datetime) -> None:
    """Run billing now and then every day, until stopped."""
    from scheduler.daily import Daily

    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(levelname)s %(message)s")
    logger, ledger = logging.getLogger("gas-ledger"), common.open_ledger()
    logger.setLevel(logging.INFO)

    def run_billing() -> None:
        try:
            run = ledger.bill()
        except LedgerError as error:
            logger.error("The bill run failed: %s", error)
        else:
            logger.info("Issued %d, corrected %d, held %d.", run.issued, run.corrected, run.held)
        logger.info("The next run is at %s.", daily.next_run().isoformat())

    stopping = threading.Event()
    for stop_signal in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop_signal, lambda *_: stopping.set())
    daily = Daily(run_billing, at.time())
    daily.start()
    stopping.wait()
    daily.stop()
