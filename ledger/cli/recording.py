"""The `record` command, and how outcomes are shown."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from events.errors import Refused
from ledger.cli import common, options
from ledger.formatting import counted
from ledger.recording.decision import Outcome, rows_by_outcome

if TYPE_CHECKING:
    from ledger.billing.preview import Preview

_DUPLICATES_SHOWN = 20


def _notes(outcome: Outcome) -> list[str]:
    notes = []
    for ground in outcome.reasons:
        clause = f" ({ground.clause})" if ground.clause else ""
        lapses = f" The first date it allows is {ground.lapses_on}." if ground.lapses_on else ""
        notes.append(f"  {ground.code}{clause}: {ground.detail}{lapses}")
    return notes + [
        f"  Note: {warning}" for warning in outcome.warnings if warning != outcome.message
    ]


def print_outcome(outcome: Outcome) -> None:
    if common.wants_json():
        common.print_json(outcome)
    else:
        click.echo("\n".join([outcome.message, *_notes(outcome)]))


def print_dry_run(outcome: Outcome, preview: "Preview") -> None:
    if common.wants_json():
        common.print_json(asdict(outcome) | {"preview": preview})
        return
    click.echo("Dry run, and nothing is recorded. It would say:")
    print_outcome(outcome)
    from ledger.cli.views.runs import print_preview

    print_preview(preview)


def confirm_corrections(preview: "Preview", *, ask: bool) -> None:
    """Show the issued bills that a publication would change, and ask whether to go on."""
    if not preview.next_run.corrected:
        return
    from ledger.cli.views.runs import print_corrections

    print_corrections(preview, to_stderr=common.wants_json())
    try:
        agreed = not ask or click.confirm("Publish?", err=True)
    except click.Abort:
        agreed = False
    if not agreed:
        raise Refused("Nothing was published. To publish without being asked, give --yes.")


@click.command(
    cls=common.Command, examples=["record may.jsonl", "record may.jsonl --partial --json"]
)
@click.argument("file", type=click.Path(path_type=Path, allow_dash=True, readable=False))
@options.partial
@options.dry_run
def record(file: Path, partial: bool, dry_run: bool) -> None:
    """Record a file of commands, one JSON object to a line.

    If any line is refused, nothing is recorded. A line is a command's name under "do" and its
    options as keys: {"do":"pay","account":"1001","on":"2026-05-28","amount":5300}
    """
    outcomes = common.open_ledger().record(file, partial=partial, dry_run=dry_run)
    print_outcomes(outcomes, file, "line", partial=partial, dry_run=dry_run)


def print_outcomes(
    outcomes: list[Outcome], file: Path, unit: str, *, partial: bool, dry_run: bool
) -> None:
    counts = rows_by_outcome(outcomes)
    if common.wants_json():
        common.print_json_list(outcomes)
    else:
        _print_lines(outcomes, unit)
    summary = ", ".join(f"{count:,} {kind}" for kind, count in counts.items()) or f"no {unit}s"
    if counts["refused"] and not partial:
        summary = f"{counted(counts['refused'], unit)} refused, so nothing was recorded"
    elif dry_run:
        summary = f"dry run, and nothing is recorded. It would be {summary}"
    if counts["refused"]:
        raise click.ClickException(f"{file}: {summary}.")
    if not common.wants_json():
        click.echo(f"{file}: {summary}.")


def _print_lines(outcomes: list[Outcome], unit: str) -> None:
    duplicates = 0
    for outcome in outcomes:
        is_plain_duplicate = outcome.outcome == "duplicate" and not outcome.warnings
        duplicates += is_plain_duplicate
        if is_plain_duplicate and duplicates > _DUPLICATES_SHOWN:
            continue
        if outcome.outcome != "recorded" or outcome.warnings:
            column = f", column {outcome.column}" if outcome.column and unit == "row" else ""
            place = f"{unit.capitalize()} {outcome.line}{column}"
            heading = f"{place}, {outcome.outcome}: {outcome.message}"
            click.echo("\n".join([heading, *_notes(outcome)]), err=outcome.outcome == "refused")
    if duplicates > _DUPLICATES_SHOWN:
        click.echo(f"{duplicates - _DUPLICATES_SHOWN:,} more are duplicates: --json lists all.")
