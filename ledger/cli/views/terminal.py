"""Tables and headings that line up with Japanese text, and never take text for markup."""

import os
import sys
from collections.abc import Iterable, Sequence
from datetime import datetime
from decimal import Decimal
from itertools import islice

from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from events.messages import msg
from ledger.cli.language import said
from ledger.clock import JAPAN

_ROWS_AT_ONCE = 500
_WIDEST = 130
_NEVER_WRAPPED = 24


def console(to_stderr: bool = False) -> Console:
    plain = Console(markup=False, emoji=False, highlight=False, stderr=to_stderr)
    piped = not (sys.stdout.isatty() or "COLUMNS" in os.environ)
    plain.width = _WIDEST if piped else min(plain.width, _WIDEST)
    return plain


def say(text: str, style: str = "", *, to_stderr: bool = False) -> None:
    console(to_stderr).print(Text(said(text), style), soft_wrap=True)


def heading(text: str) -> None:
    say(f"\n{said(text)}", "bold")


def right(title: str) -> str:
    """The header of a column of figures."""
    return f"{said(title)}>"


def _cell(value: object) -> Text:
    if isinstance(value, bool):
        return Text(said(msg("yes") if value else msg("no")))
    if isinstance(value, int | Decimal):
        return Text(f"{value:,}")
    if isinstance(value, list):
        return Text("\n".join(said(str(each)) for each in value))
    if isinstance(value, datetime):
        return Text(f"{value.astimezone(JAPAN):%Y-%m-%d %H:%M}")
    if isinstance(value, str):
        return Text(said(value))
    return value if isinstance(value, Text) else Text("" if value is None else str(value))


def print_table(
    headers: Sequence[str],
    rows: Iterable[Sequence[object]],
    *,
    empty: str = "",
    indent: int = 0,
    to_stderr: bool = False,
) -> None:
    """A header that ends in ">" is right-aligned. With no text in any, there is no header row."""
    out, remaining, printed = console(to_stderr), iter(rows), False
    titles = [said(header).rstrip(">") for header in headers]
    while page := [[_cell(value) for value in row] for row in islice(remaining, _ROWS_AT_ONCE)]:
        table = Table(box=None, pad_edge=False, show_header=any(titles), header_style="underline")
        widths = [max(row[index].cell_len for row in page) for index in range(len(headers))]
        for header, title, width in zip(headers, titles, widths, strict=True):
            # Numbers and dates stay whole; prose gives way when the terminal is narrow.
            whole = width <= _NEVER_WRAPPED and width < max(widths)
            right = header.endswith(">")
            table.add_column(
                title, justify="right" if right else "left", no_wrap=whole, overflow="fold"
            )
        for row in page:
            table.add_row(*row)
        with out.capture() as captured:
            out.print(Padding(table, (0, 0, 0, indent), expand=False))
        out.file.write("".join(line.rstrip() + "\n" for line in captured.get().splitlines()))
        printed = True
    if not printed and empty:
        say(" " * indent + said(empty), to_stderr=to_stderr)
