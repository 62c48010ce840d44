"""What every command shares: --db, --json, examples, and errors without a traceback."""

import dataclasses
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from msgspec import json

from events.errors import LedgerError
from events.values import Value, parse_day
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


def open_ledger(*, create: bool = False) -> "Ledger":
    from ledger.api import Ledger

    ledger = Ledger(given_db(), source="command line", create=create)
    return click.get_current_context().with_resource(ledger)


def wants_json() -> bool:
    return bool(click.get_current_context().meta["json"])


def _as_plain(value: object) -> object:
    if isinstance(value, Value):
        return value.model_dump(mode="json")
    raise NotImplementedError(type(value))


_encoder = json.Encoder(enc_hook=_as_plain)


def print_json(value: object) -> None:
    click.echo(json.format(_encoder.encode(value)))


def print_json_list(items: Iterable[object]) -> None:
    """An item to a line, without holding them all."""
    separator = b"[\n"
    for item in items:
        click.get_current_context().meta["json begun"] = True
        sys.stdout.buffer.write(separator + _encoder.encode(item))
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


def print_rows(
    rows: Iterable[object],
    fields: str,
    empty: str = "Nothing.",
    csv: Path | None = None,
    *,
    total: bool = False,
) -> None:
    """A table of the named fields. JSON and CSV have all of them."""
    if csv:
        _save_csv(rows, fields.replace(">", "").split(), csv)
    elif wants_json():
        print_json_list(rows)
    else:
        from ledger.cli.views.terminal import print_table

        names = fields.split()
        cells = ([getattr(row, name.rstrip(">")) for name in names] for row in rows)
        titles = [re.sub(r"(\d) (\d)", r"\1–\2", n.replace("_", " ")).capitalize() for n in names]
        print_table(titles, _with_total(cells, names) if total else cells, empty=empty)


def _with_total(rows: Iterable[list[Any]], names: list[str]) -> Iterator[list[Any]]:
    sums: dict[int, Any] = {}
    for row in rows:
        yield row
        sums = {i: sums.get(i, 0) + row[i] for i, name in enumerate(names) if name.endswith(">")}
    if sums:
        yield ["Total", *(sums.get(index) for index in range(1, len(names)))]


def _save_csv(rows: Iterable[Any], names_if_empty: list[str], path: Path) -> None:
    from ledger.files.output import replacing, write_csv

    remaining = iter(rows)
    first = list(islice(remaining, 1))
    names = [field.name for field in dataclasses.fields(first[0])] if first else names_if_empty
    with replacing(path) as file:
        write_csv(
            file, names, ([getattr(row, n) for n in names] for row in chain(first, remaining))
        )
    if wants_json():
        print_json({"file": str(path)})
    else:
        click.echo(f"Wrote {path}.")


def as_moment(text: str) -> int | datetime:
    if text.isascii() and text.isdigit():
        return int(text)
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise ValueError(
            f"{text!r} is neither a position nor a time such as 2026-06-01T09:00"
        ) from None
    parse_day(moment.date())
    is_whole_day = len(text) <= len("2026-06-01")
    return datetime.combine(moment, datetime.max.time()) if is_whole_day else moment


known_at_option = click.option(
    "--known-at",
    type=as_moment,
    metavar="POSITION|TIME",
    help="As known at a position in the log, or a time (in Japan, unless it gives an offset).",
)
on_option = click.option(
    "--on", type=parse_day, metavar="DATE", help="Leave out facts dated after this day."
)
retailer_option = click.option("--retailer", metavar="ID", help="Only this retailer's.")
csv_option = click.option(
    "--csv", type=click.Path(path_type=Path, dir_okay=False), help="Write a CSV file."
)
workers_option = click.option(
    "--workers", type=click.IntRange(1, 64), default=1, metavar="N", help="Processes to bill with."
)
