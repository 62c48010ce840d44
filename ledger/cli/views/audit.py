"""Events, and differences between moments."""

from collections.abc import Iterable

from rich.text import Text

from ledger.audit.diff import AccountDiff
from ledger.audit.search import Entry
from ledger.cli.views.terminal import heading, print_table, say
from ledger.clock import JAPAN


def _what(entry: Entry) -> Text:
    late = f" ({entry.days_late} days later)" if entry.days_late > 1 else ""
    recorded = f"{entry.recorded_at.astimezone(JAPAN):%Y-%m-%d %H:%M} JST{late}"
    return Text.assemble(
        entry.what, (f"\n{recorded}, by {entry.actor}, from {entry.source}", "dim")
    )


def print_entries(entries: Iterable[Entry], *, with_account: bool, indent: int = 0) -> None:
    rows = (
        [str(e.position), e.on, *([e.account] if with_account else []), _what(e)] for e in entries
    )
    headers = [
        "Position>",
        "Date",
        *(["Account"] if with_account else []),
        "What, and how it was recorded",
    ]
    print_table(headers, rows, empty="Nothing was found.", indent=indent)


def print_diffs(diffs: Iterable[AccountDiff]) -> None:
    changed = False
    for each in diffs:
        heading(f"Account {each.account}")
        rows = ([c.what.replace("_", " "), c.before, c.after] for c in each.changes)
        print_table(["What", "Before", "After"], rows, empty="No figure changed.", indent=2)
        say("")
        print_entries(each.causes, with_account=False, indent=2)
        changed = True
    if not changed:
        say("Nothing changed.")
