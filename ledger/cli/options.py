"""Options that several commands take."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from events.messages import msg
from events.values import parse_day
from ledger.cli.language import said
from ledger.clock import as_moment

F = TypeVar("F", bound=Callable[..., Any])


known_at = click.option(
    "--known-at",
    type=as_moment,
    metavar="POSITION|TIME",
    help="As known at a position in the log, or a time (in Japan, unless it gives an offset).",
)
on = click.option(
    "--on", type=parse_day, metavar="DATE", help="Leave out facts dated after this day."
)
retailer = click.option("--retailer", metavar="ID", help="Only this retailer's.")
FILE = click.Path(path_type=Path, dir_okay=False, readable=False)


def _note_export(context: click.Context, option: click.Parameter, path: Path | None) -> None:
    if path and context.meta.setdefault("export", (option.name, path))[1] is not path:
        raise click.UsageError(said(msg("Give --csv or --xlsx, not both.")))


def export(command: F) -> F:
    """`print_rows` then writes the file."""
    for name, about in (
        ("--xlsx", msg("Write an Excel workbook.")),
        ("--csv", msg("Write a CSV file.")),
    ):
        option = click.option(
            name, type=FILE, expose_value=False, callback=_note_export, help=about
        )
        command = option(command)
    return command


workers = click.option(
    "--workers", type=click.IntRange(1, 64), default=1, metavar="N", help="Processes to bill with."
)
partial = click.option(
    "--partial", is_flag=True, help="Record the good lines even if others are refused."
)
dry_run = click.option("--dry-run", is_flag=True, help="Say what would happen.")
one_retailer = click.option("--retailer", metavar="ID", help="Needed if the ledger has several.")
port = click.option(
    "--port", type=click.IntRange(0, 65535), default=8000, show_default=True, metavar="N"
)
