"""Commands that keep the data safe."""

from pathlib import Path

import click

from events.errors import Refused
from events.messages import commas, msg
from ledger.cli import common, counted, options
from ledger.cli.common import echo
from ledger.cli.views.terminal import right
from ledger.database.location import describe, locate
from ledger.formatting import yen


@click.command(cls=common.Command, examples=["backup 2026-06-01.backup"])
@click.argument("file", type=options.FILE)
def backup(file: Path) -> None:
    """Write the whole ledger to a file, as of one instant. Recording can go on.

    The file holds personal details and users' password hashes, so keep it as safe as the ledger.
    """
    with common.progress_bar(msg("Backing up")) as progress:
        head = common.open_ledger().backup(file, progress=progress)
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
def restore(file: Path) -> None:
    """Restore a backup into a new folder or an empty database, and verify it."""
    from ledger.api import Ledger

    with common.progress_bar(msg("Restoring")) as progress:
        result = Ledger.restore(file, common.given_db(), progress=progress)
    if common.wants_json():
        common.print_json(result)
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
    """Upgrade the ledger's format, or stop the embedded server."""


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
