"""Commands for auditors."""

from datetime import date, datetime
from pathlib import Path
from typing import Any

import click

from events.messages import joined, msg
from events.values import parse_day
from ledger.cli import common, counted, options
from ledger.cli.common import echo
from ledger.cli.database import tidy_when_stopped
from ledger.cli.rows import print_rows, wants_table
from ledger.clock import as_moment

_PAGE = 50
_FILE = click.Path(path_type=Path, readable=False)
_limit_option = click.option(
    "--limit", metavar="N", help=f"At most this many. A table shows {_PAGE} at a time."
)
_after_option = click.option("--after", metavar="POSITION", help="Go on from an earlier page.")


def _print_entries(wanted: dict[str, Any], known_at: int | datetime | None) -> None:
    wanted = {name: value for name, value in wanted.items() if value is not None}
    audit = common.open_ledger().audit
    if not wants_table():
        print_rows(audit.search(known_at=known_at, **wanted), "position on what")
        return
    from ledger.cli.views.audit import print_entries

    wanted.setdefault("limit", _PAGE)
    page = list(audit.search(known_at=known_at, **wanted))
    print_entries(page, with_account="account" not in wanted)
    rest: dict[str, Any] = wanted | {"after": page[-1].position, "limit": 1} if page else {}
    if rest and list(audit.search(known_at=known_at, **rest)):
        echo(msg("There is more: add --after {position}", position=page[-1].position))


@click.command(cls=common.Command, examples=["history 1001", "history 1001 --csv 1001.csv"])
@click.argument("account")
@_after_option
@_limit_option
@options.known_at
@options.export
def history(known_at: int | datetime | None, **wanted: str | None) -> None:
    """Show an account's events in plain words, with who recorded each, when and from what."""
    _print_entries(wanted, known_at)


@click.command(
    cls=common.Command,
    examples=[
        "search bills --from 2026-04-01 --to 2026-06-30 --min 10000 --customer 見本",
        "search payments --recorded-late 14 --csv late.csv",
    ],
)
@click.argument("kind", type=click.Choice(["events", "bills", "payments"]))
@click.option("--from", "first_day", metavar="DATE", help="Dated on or after.")
@click.option("--to", "last_day", metavar="DATE", help="Dated on or before.")
@click.option("--min", "min_amount", metavar="YEN")
@click.option("--max", "max_amount", metavar="YEN")
@click.option("--customer", help="A customer's id, or part of a name or its kana.")
@click.option("--account")
@options.retailer
@click.option(
    "--recorded-late",
    "recorded_late_days",
    metavar="DAYS",
    help="Recorded at least this long after its date.",
)
@_after_option
@_limit_option
@options.known_at
@options.export
def search(known_at: int | datetime | None, **wanted: str | None) -> None:
    """Search events, bills or payments by date, amount and customer together."""
    _print_entries(wanted, known_at)


@click.command(
    cls=common.Command,
    examples=["diff --from 120 --account 1001", "diff --from-on 2026-05-31 --to-on 2026-06-30"],
)
@click.option(
    "--from",
    "from_known_at",
    type=as_moment,
    metavar="POSITION|TIME",
    help="As known then...",
)
@click.option(
    "--to",
    "to_known_at",
    type=as_moment,
    metavar="POSITION|TIME",
    help="...against as known then. Default: now.",
)
@click.option("--from-on", type=parse_day, metavar="DATE", help="Up to this business date...")
@click.option("--to-on", type=parse_day, metavar="DATE", help="...against up to this one.")
@click.option("--account", help="Only this account.")
def diff(
    account: str | None,
    from_known_at: int | datetime | None,
    to_known_at: int | datetime | None,
    from_on: date | None,
    to_on: date | None,
) -> None:
    """Show what changed between two moments, and which events caused it."""
    changed = common.open_ledger().audit.diff(
        account, from_known_at=from_known_at, from_on=from_on, to_known_at=to_known_at, to_on=to_on
    )
    if common.wants_json():
        common.print_json_list(changed)
    else:
        from ledger.cli.views.audit import print_diffs

        print_diffs(changed)


@click.command(
    cls=common.Command,
    examples=["verify", "verify --against june.head --save-head july.head"],
)
@click.option(
    "--against", type=_FILE, multiple=True, help="A saved head, which the log must still hold."
)
@click.option(
    "--save-head", type=_FILE, help="If all is well, save the head here, to keep elsewhere."
)
def verify(against: tuple[Path, ...], save_head: Path | None) -> None:
    """Check the hash chain, every issued bill, the read tables and the journal."""
    from ledger.audit.chain import save_anchor

    if save_head and save_head.exists():
        against += (save_head,)  # Only a head that the log still holds may be replaced.
    with common.progress_bar(msg("Verifying")) as progress:
        result = common.open_ledger().audit.verify(against=against, progress=progress)
    if save_head and result.ok:
        save_anchor(save_head, result)
    if common.wants_json():
        common.print_json(result)
    elif result.ok:
        echo(
            msg(
                "Verified {events}, {accounts} and {invoices}.",
                events=counted.events(result.position),
                accounts=counted.accounts(result.accounts),
                invoices=counted.invoices(result.invoices),
            )
        )
        if result.erased_details:
            echo(
                msg(
                    "Personal details erased: {records}.",
                    records=counted.records(result.erased_details),
                )
            )
        echo(
            msg(
                "The head at position {position} is {head}.",
                position=result.position,
                head=result.head,
            )
        )
    else:
        echo(
            joined(
                "{a}\n  {b}",
                [msg("The ledger does NOT verify."), *(p.message for p in result.problems)],
            )
        )
        if all(problem.check in ("tables", "journal") for problem in result.problems):
            echo(msg("The log itself is sound. `gas-ledger rebuild` derives the tables anew."))
    if not result.ok:
        raise SystemExit(1)


@click.command(cls=common.Command, examples=["rebuild"])
def rebuild() -> None:
    """Derive every read table anew from the log. Recording can go on, and nothing is issued."""
    with common.progress_bar(msg("Rebuilding")) as progress:
        done = common.open_ledger().audit.rebuild(progress=progress)
    if common.wants_json():
        common.print_json(done)
    else:
        echo(
            msg(
                "Rebuilt {accounts} from {events}.",
                accounts=counted.accounts(done.accounts),
                events=counted.events(done.events),
            )
        )
        if done.overwritten:
            echo(msg("Rows overwritten, and kept in the trail: {count:,}.", count=done.overwritten))


@click.command("export-log", cls=common.Command, examples=["export-log log.jsonl"])
@click.argument("file", type=_FILE)
def export_log(file: Path) -> None:
    """Write the log as JSON Lines, whose chain can be checked without this program."""
    with tidy_when_stopped(), common.progress_bar(msg("Exporting")) as progress:
        head = common.open_ledger().audit.export_log(file, progress=progress)
    if common.wants_json():
        common.print_json(head)
    else:
        echo(
            msg(
                "Wrote {events} to {file}. The head is {head}.",
                events=counted.events(head.position),
                file=file,
                head=head.head,
            )
        )


@click.command(cls=common.Command, examples=["findings"])
def findings() -> None:
    """List what was found wrong, and is not yet acknowledged."""
    found = common.open_ledger().operations.findings()
    if common.wants_json():
        common.print_json_list(found)
    else:
        from ledger.cli.views.audit import print_findings

        print_findings(found)


@click.command(cls=common.Command, examples=["acknowledge 12 --reason 'restored from June 1'"])
@click.argument("finding", type=int)
@click.option("--reason", required=True, help="What caused it, and what was done.")
def acknowledge(finding: int, reason: str) -> None:
    """End a finding's alarm. The trail keeps the finding, your name and your reason."""
    common.open_ledger().operations.acknowledge(finding, reason)
    if common.wants_json():
        common.print_json({"id": finding})
    else:
        echo(msg("Acknowledged finding {id}.", id=finding))


@click.command(cls=common.Command, examples=["trail", "trail --json"])
def trail() -> None:
    """Show changes to users and tokens, findings, restores, and what a rebuild overwrote."""
    entries = common.open_ledger().operations.trail()
    if common.wants_json():
        common.print_json_list(entries)
    else:
        from ledger.cli.views.audit import print_trail

        print_trail(entries)
