"""A list of results as a table, JSON or CSV."""

import dataclasses
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Any

import click

from ledger.cli.common import print_json, print_json_list, wants_json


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
