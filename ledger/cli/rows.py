"""A list of results as a table, JSON or CSV."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ledger.cli.common import print_json, print_json_list, wants_json

if TYPE_CHECKING:
    from ledger.files.output import Format


def print_rows(
    rows: Iterable[object],
    fields: str,
    empty: str = "Nothing.",
    *,
    total: bool = False,
) -> None:
    """A table of the named fields. JSON and files have all of them."""
    if export := click.get_current_context().meta.get("export"):
        _save(rows, fields.replace(">", "").split(), *export)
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


def wants_table() -> bool:
    return not wants_json() and "export" not in click.get_current_context().meta


def _save(rows: Iterable[Any], names_if_empty: list[str], kind: "Format", path: Path) -> None:
    from ledger.files.output import replacing, write_records

    with replacing(path) as file:
        write_records(file, kind, rows, names_if_empty)
    print_written([path])


def print_written(paths: list[Path]) -> None:
    if wants_json():
        print_json({"file": str(paths[0]) if paths else None, "files": list(map(str, paths))})
    else:
        click.echo("\n".join(f"Wrote {path}." for path in paths))
