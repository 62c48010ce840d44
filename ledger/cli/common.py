"""What every command shares: --db, --json, examples, and errors without a traceback."""

import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click
from msgspec import json

from events.errors import LedgerError, Refused
from events.messages import coded, msg
from ledger.cli import language
from ledger.cli.language import said, spoken
from ledger.files.output import as_json
from ledger.progress import Progress

if TYPE_CHECKING:
    from ledger.api import Ledger


class WrongCall(Refused):
    """Found before the ledger is asked, and so given exit status 2."""


class Command(click.Command):
    def __init__(self, *args: Any, examples: Sequence[str] = (), **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.epilog = language.examples(examples)
        self.params += [
            click.Option(
                ["--db"], metavar="URL|FOLDER", help="The ledger. Default: GAS_LEDGER_DB."
            ),
            click.Option(["--json"], is_flag=True, help="Print one JSON document."),
            language.option(),
        ]

    def invoke(self, ctx: click.Context) -> Any:
        ctx.meta["db"] = ctx.params.pop("db") or ctx.find_root().params.get("db")
        ctx.meta["json"] = ctx.params.pop("json")
        try:
            return super().invoke(ctx)
        except LedgerError as error:
            if wants_json() and not ctx.meta.get("json begun"):
                print_json({"error": error.message, "code": error.code})
            if isinstance(error, WrongCall):
                raise click.UsageError(said(error.message), ctx) from None
            raise click.ClickException(said(error.message)) from None


class Group(click.Group):
    command_class = Command

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.params.append(language.option())


def given_db() -> str | None:
    db: str | None = click.get_current_context().meta["db"]
    return db


def open_ledger(*, source: str = "command line", create: bool = False) -> "Ledger":
    from ledger.api import Ledger

    ledger = Ledger(given_db(), source=source, create=create)
    return click.get_current_context().with_resource(ledger)


def with_options(refusal: Refused, fields: Iterable[str]) -> str:
    """A message names a file's keys, which here are options."""
    message = said(refusal.message)
    for name in fields:
        written = rf"`{name}`|\b{name}\b" if "_" in name else f"`{name}`"
        message = re.sub(written, "--" + name.replace("_", "-"), message, flags=re.ASCII)
    return coded(refusal.code, message) if refusal.code else message


def echo(text: str, *, err: bool = False) -> None:
    click.echo(said(text), err=err)


def note(text: str) -> str:
    return msg("Note: {text}", text=text)


def wants_json() -> bool:
    return bool(click.get_current_context().meta["json"])


def print_json(value: object) -> None:
    click.echo(json.format(as_json(value, spoken.get())))


def print_json_list(items: Iterable[object]) -> None:
    """An item to a line, without holding them all."""
    separator = b"[\n"
    for item in items:
        click.get_current_context().meta["json begun"] = True
        sys.stdout.buffer.write(separator + as_json(item, spoken.get()))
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
        task = bar.add_task(said(label), total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
