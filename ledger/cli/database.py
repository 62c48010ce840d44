"""Commands that keep the data safe."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from events.errors import Refused
from events.messages import commas, joined, msg
from ledger.cli import common, counted, options
from ledger.cli.common import echo
from ledger.cli.views.terminal import right
from ledger.database.location import describe, locate
from ledger.formatting import yen

key_option = click.option(
    "--key", type=options.FILE, envvar="GAS_LEDGER_BACKUP_KEY", show_envvar=True,
    help="The file of the key that backups are encrypted with. `db new-key` makes one.",
)  # fmt: skip


@contextmanager
def tidy_when_stopped() -> Iterator[None]:
    """SIGTERM then ends a command as Ctrl-C does, and its unfinished file is deleted."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


@click.command(cls=common.Command, examples=["backup 2026-06-01.backup"])
@click.argument("file", type=options.FILE)
@key_option
@click.option("--salvage", is_flag=True, help="Save a ledger that does not verify, as it is.")
def backup(file: Path, key: Path | None, salvage: bool) -> None:
    """Write the whole ledger to a file, as of one instant. Recording can go on.

    The file holds personal details and users' password hashes, so keep it as safe as the ledger.
    """
    with tidy_when_stopped(), common.progress_bar(msg("Backing up")) as progress:
        head = common.open_ledger().backup(file, progress=progress, key=key, salvage=salvage)
    if common.wants_json():
        common.print_json(head)
    else:
        echo(
            msg(
                "Wrote {events} to {file}. The head is {head}.",
                events=counted.events(head.position),
                file=file,
                head=head.head,
            )
        )


@click.command(
    cls=common.Command,
    examples=["restore 2026-06-01.backup --db postgresql://ledger@db.example/gas"],
)
@click.argument("file", type=options.FILE)
@key_option
@click.option("--salvage", is_flag=True, help="Restore what can be, and list what is in doubt.")
def restore(file: Path, key: Path | None, salvage: bool) -> None:
    """Restore a backup into a new folder or an empty database, and verify it."""
    from ledger.api import Ledger

    with common.progress_bar(msg("Restoring")) as progress:
        result = Ledger.restore(
            file, common.given_db(), progress=progress, key=key, salvage=salvage
        )
    if common.wants_json():
        common.print_json(result)
    elif not result.ok:
        salvaged = msg(
            "Salvaged {events}. These are in doubt, by their positions in the file:",
            events=counted.events(result.position),
        )
        echo(joined("{a}\n  {b}", [salvaged, *(each.message for each in result.problems)]))
    else:
        events, accounts = counted.events(result.position), counted.accounts(result.accounts)
        echo(
            msg(
                "Restored and verified {events} and {accounts}. The head is {head}.",
                events=events,
                accounts=accounts,
                head=result.head,
            )
        )


@click.group(cls=common.Group)
def db() -> None:
    """Upgrade or mend the ledger, make a key for backups, or stop the embedded server."""


@db.command(examples=["db upgrade", "db upgrade --db postgresql://owner@db.example/gas"])
def upgrade() -> None:
    """Upgrade a ledger of an earlier format, and list the accounts that it charged wrongly.

    Any command upgrades it if its role owns the tables. Afterwards, this gives the list again.
    """
    from ledger.cli.views.terminal import print_table

    done = common.open_ledger().last_upgrade()
    if common.wants_json():
        common.print_json(done)
        return
    echo(msg("The ledger has format {format}.", format=done.format))
    if done.accounts:
        echo(msg("The first bill run after the upgrade corrects these accounts:"))
        rows = [
            [each.account, yen(each.next_run), yen(each.fees_lowered)] for each in done.accounts
        ]
        print_table([msg("Account"), right(msg("To issue")), right(msg("Fees lowered by"))], rows)
    if done.spared:
        echo(msg("Spared a new late fee for the past: {spared}.", spared=commas(done.spared)))


@db.command("new-key", examples=["db new-key backup.key"])
@click.argument("file", type=options.FILE)
def new_key(file: Path) -> None:
    """Make a key for encrypting backups. Keep a copy elsewhere: nothing restores without it."""
    from ledger.backup import encryption
    from ledger.cli.rows import print_written

    encryption.new_key(file)
    print_written([file])


@db.command("mend-details", examples=["db mend-details 2026-06-01.backup"])
@click.argument("file", type=options.FILE)
@key_option
def mend_details(file: Path, key: Path | None) -> None:
    """Put back altered or missing personal details from a backup. Run it as the tables' owner."""
    count = common.open_ledger().operations.mend_details(file, key=key)
    if common.wants_json():
        common.print_json({"mended": count})
    else:
        echo(msg("Personal details put back: {records}.", records=counted.records(count)))


@db.command("accept-clock", examples=["db accept-clock --reason 'the clock was 60 days ahead'"])
@click.option("--reason", required=True, help="What caused it, and what was done.")
def accept_clock(reason: str) -> None:
    """Take the server's time as right, after its clock was ahead. No event is changed."""
    common.open_ledger().operations.accept_clock(reason)
    if common.wants_json():
        common.print_json({"accepted": True})
    else:
        echo(msg("New events take the server's time, and no work is put off."))


@db.command(examples=["db stop"])
def stop() -> None:
    """Stop the embedded server now. It also stops by itself, a minute after its last use."""
    from ledger.database import embedded

    location = locate(common.given_db())
    if not isinstance(location, Path):
        raise Refused(
            msg(
                "{location} is not an embedded server.",
                code="not-embedded",
                location=describe(location),
            )
        )
    stopped = embedded.stop(location)
    if common.wants_json():
        common.print_json({"stopped": stopped})
    else:
        echo(
            msg("The server in {location} has stopped.", location=location)
            if stopped
            else msg("The server in {location} was not running.", location=location)
        )
