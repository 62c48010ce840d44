"""Events, and differences between moments."""

from collections.abc import Iterable

from rich.text import Text

from events.messages import aside, commas, msg
from ledger.audit.diff import AccountDiff
from ledger.audit.search import Entry
from ledger.cli.language import said
from ledger.cli.views.terminal import heading, print_table, right, say
from ledger.clock import JAPAN
from ledger.operations.control import Finding, TrailEntry


def _what(entry: Entry) -> Text:
    time = f"{entry.recorded_at.astimezone(JAPAN):%Y-%m-%d %H:%M} JST"
    if entry.days_late > 1:
        time = aside(time, msg("{days_late} days later", days_late=entry.days_late))
    recorded = msg(
        "{time}, by {actor}, from {source}", time=time, actor=entry.actor, source=entry.source
    )
    return Text.assemble(said(entry.what), ("\n" + said(recorded), "dim"))


def print_entries(entries: Iterable[Entry], *, with_account: bool, indent: int = 0) -> None:
    rows = (
        [str(e.position), e.on, *([e.account] if with_account else []), _what(e)] for e in entries
    )
    headers = [
        right(msg("Position")),
        msg("Date"),
        *([msg("Account")] if with_account else []),
        msg("What, and how it was recorded"),
    ]
    print_table(headers, rows, empty=msg("Nothing was found."), indent=indent)


def print_diffs(diffs: Iterable[AccountDiff]) -> None:
    changed = False
    for each in diffs:
        heading(msg("Account {account}", account=each.account))
        rows = ([said(c.what).replace("_", " "), c.before, c.after] for c in each.changes)
        print_table(
            [msg("What"), msg("Before"), msg("After")],
            rows,
            empty=msg("No figure changed."),
            indent=2,
        )
        say("")
        print_entries(each.causes, with_account=False, indent=2)
        changed = True
    if not changed:
        say(msg("Nothing changed."))


def print_findings(findings: Iterable[Finding]) -> None:
    rows = ([str(each.id), each.found_at, each.message] for each in findings)
    headers = [right(msg("Id")), msg("Recorded"), msg("What is wrong")]
    print_table(headers, rows, empty=msg("No finding is open."))


def print_trail(entries: Iterable[TrailEntry]) -> None:
    def shown(name: str, value: object) -> str:
        if isinstance(value, list):
            value = len(value)
        elif name in ("password", "secret"):
            value = str(value)[:8]  # Enough to see that it changed.
        return f"{name}={value}"

    rows = (
        [
            *(str(each.position), each.recorded_at, each.actor, f"{each.kind} {each.subject}"),
            each.facts.get("message") or commas(shown(*fact) for fact in each.facts.items()),
        ]
        for each in entries
    )
    headers = [right(msg("Position")), msg("Recorded"), msg("By"), msg("What"), msg("Details")]
    print_table(headers, rows, empty=msg("Nothing was found."))
