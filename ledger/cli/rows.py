"""A list of results as a table, JSON or CSV."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from events.messages import msg, on_lines
from ledger.cli.common import echo, print_json, print_json_list, wants_json
from ledger.cli.language import said, spoken
from ledger.language.catalogue import ENGLISH
from ledger.language.labels import Column, cell, columns

if TYPE_CHECKING:
    from ledger.files.output import Format


def print_rows(
    rows: Iterable[object],
    fields: str,
    empty: str = "",
    *,
    total: bool = False,
) -> None:
    """A table of the named fields. JSON and files have all of them."""
    if export := click.get_current_context().meta.get("export"):
        _save(rows, columns(fields), *export)
    elif wants_json():
        print_json_list(rows)
    else:
        from ledger.cli.views.terminal import print_table

        shown = columns(fields)
        cells = ([cell(each.field, getattr(row, each.field)) for each in shown] for row in rows)
        titles = [_title(each) + ">" * each.is_figure for each in shown]
        print_table(
            titles, _with_total(cells, shown) if total else cells, empty=empty or msg("Nothing.")
        )


def _title(column: Column) -> str:
    """In English a table is headed by the names that JSON and files give."""
    if spoken.get() != ENGLISH:
        return said(column.label)
    return re.sub(r"(\d) (\d)", r"\1–\2", column.field.replace("_", " ")).capitalize()


def _with_total(rows: Iterable[list[Any]], shown: list[Column]) -> Iterator[list[Any]]:
    sums: dict[int, Any] = {}
    for row in rows:
        yield row
        sums = {i: sums.get(i, 0) + row[i] for i, each in enumerate(shown) if each.is_figure}
    if sums:
        yield [msg("Total"), *(sums.get(index) for index in range(1, len(shown)))]


def wants_table() -> bool:
    return not wants_json() and "export" not in click.get_current_context().meta


def _save(rows: Iterable[Any], usual: list[Column], kind: "Format", path: Path) -> None:
    from ledger.files.output import replacing, write_records

    with replacing(path) as file:
        write_records(file, kind, rows, usual, spoken.get())
    print_written([path])


def print_written(paths: list[Path]) -> None:
    if wants_json():
        print_json({"file": str(paths[0]) if paths else None, "files": list(map(str, paths))})
    else:
        echo(on_lines(msg("Wrote {path}.", path=path) for path in paths))
