"""What every command shares: --db, --json, examples, and errors without a traceback."""

import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click
from msgspec import json

from events.errors import LedgerError
from ledger.files.output import as_json
from ledger.progress import Progress

if TYPE_CHECKING:
    from ledger.api import Ledger


class Command(click.Command):
    def __init__(self, *args: Any, examples: Iterable[str] = (), **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.epilog = "\b\nExamples:\n" + "\n".join(f"  gas-ledger {line}" for line in examples)
        self.params += [
            click.Option(
                ["--db"], metavar="URL|FOLDER", help="The ledger. Default: GAS_LEDGER_DB."
            ),
            click.Option(["--json"], is_flag=True, help="Print one JSON document."),
        ]

    def invoke(self, ctx: click.Context) -> Any:
        ctx.meta["db"] = ctx.params.pop("db") or ctx.find_root().params.get("db")
        ctx.meta["json"] = ctx.params.pop("json")
        try:
            return super().invoke(ctx)
        except LedgerError as error:
            if wants_json() and not ctx.meta.get("json begun"):
                print_json({"error": str(error)})
            raise click.ClickException(str(error)) from None


class Group(click.Group):
    command_class = Command


def given_db() -> str | None:
    db: str | None = click.get_current_context().meta["db"]
    return db


def open_ledger(*, source: str = "command line", create: bool = False) -> "Ledger":
    from ledger.api import Ledger

    ledger = Ledger(given_db(), source=source, create=create)
    return click.get_current_context().with_resource(ledger)


def with_options(message: str, fields: Iterable[str]) -> str:
    """A message names a file's keys, which here are options."""
    for name in fields:
        written = rf"`{name}`|\b{name}\b" if "_" in name else f"`{name}`"
        message = re.sub(written, "--" + name.replace("_", "-"), message)
    return message


def wants_json() -> bool:
    return bool(click.get_current_context().meta["json"])


def print_json(value: object) -> None:
    click.echo(json.format(as_json(value)))


def print_json_list(items: Iterable[object]) -> None:
    """An item to a line, without holding them all."""
    separator = b"[\n"
    for item in items:
        click.get_current_context().meta["json begun"] = True
        sys.stdout.buffer.write(separator + as_json(item))
        separator = b",\n"
    sys.stdout.buffer.write(b"[]\n" if separator == b"[\n" else b"\n]\n")


@contextmanager
def progress_bar(label: str) -> Iterator[Progress | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn
    from rich.progress import Progress as Bar

    columns = (*Bar.get_default_columns(), MofNCompleteColumn())
    with Bar(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
