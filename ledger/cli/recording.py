"""The `record` command, and how outcomes are shown."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from events.errors import Refused
from events.messages import (
    aside,
    commas,
    msg,
    on_lines,
    placed,
    plural,
    sentences,
    tariff_text,
    word,
)
from ledger.cli import common, options
from ledger.cli.common import echo
from ledger.cli.language import said
from ledger.recording.decision import Outcome, rows_by_outcome

if TYPE_CHECKING:
    from ledger.billing.preview import Preview

_DUPLICATES_SHOWN = 20


def _notes(outcome: Outcome) -> list[str]:
    notes = []
    for ground in outcome.reasons:
        named = word(ground.code)
        named = aside(named, tariff_text(ground.clause)) if ground.clause else named
        lapses = (
            msg("The first date it allows is {day}.", day=ground.lapses_on)
            if ground.lapses_on
            else None
        )
        notes.append(placed(named, sentences(ground.detail, lapses)))
    notes += [common.note(each) for each in outcome.warnings if each != outcome.message]
    return [f"  {said(each)}" for each in notes]


def print_outcome(outcome: Outcome) -> None:
    if common.wants_json():
        common.print_json(outcome)
    else:
        echo(on_lines([outcome.message, *_notes(outcome)]))


def print_dry_run(outcome: Outcome, preview: "Preview") -> None:
    if common.wants_json():
        common.print_json(asdict(outcome) | {"preview": preview})
        return
    echo(msg("Dry run, and nothing is recorded. It would say:"))
    print_outcome(outcome)
    from ledger.cli.views.effects import print_effects

    if outcome.outcome == "recorded":
        print_effects(outcome.effects, preview)


def confirm_corrections(preview: "Preview", *, ask: bool) -> None:
    """Show the issued bills that a publication would change, and ask whether to go on."""
    if not preview.next_run.corrected:
        return
    from ledger.cli.views.runs import print_corrections

    print_corrections(preview, to_stderr=common.wants_json())
    try:
        agreed = not ask or click.confirm(said(msg("Publish?")), err=True)
    except click.Abort:
        agreed = False
    if not agreed:
        raise Refused(
            msg(
                "Nothing was published. To publish without being asked, give --yes.",
                code="not-confirmed",
            )
        )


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
    outcomes = common.open_ledger().record(file, partial=partial, dry_run=dry_run, worded_by=said)
    print_outcomes(outcomes, file, "line", partial=partial, dry_run=dry_run)


def print_outcomes(
    outcomes: list[Outcome], file: Path, unit: str, *, partial: bool, dry_run: bool
) -> None:
    counts = rows_by_outcome(outcomes)
    if common.wants_json():
        common.print_json_list(outcomes)
    else:
        _print_lines(outcomes, unit)
    tally = (
        msg("{count:,} {outcome}", count=count, outcome=word(kind))
        for kind, count in counts.items()
    )
    summary = commas(tally) or (msg("no rows") if unit == "row" else msg("no lines"))
    if counts["refused"] and not partial:
        summary = _all_refused(counts["refused"], unit)
    elif dry_run:
        summary = msg("dry run, and nothing is recorded. It would be {summary}", summary=summary)
    summary = msg("{file}: {summary}.", file=file, summary=summary)
    if counts["refused"]:
        raise click.ClickException(said(summary))
    if not common.wants_json():
        echo(summary)


def _all_refused(count: int, unit: str) -> str:
    if unit == "row":
        return plural(
            "{count:,} row refused, so nothing was recorded",
            "{count:,} rows refused, so nothing was recorded",
            count,
        )
    return plural(
        "{count:,} line refused, so nothing was recorded",
        "{count:,} lines refused, so nothing was recorded",
        count,
    )


def _place(outcome: Outcome, unit: str) -> str:
    if unit != "row":
        return msg("Line {line}", line=outcome.line)
    return (
        msg("Row {line}, column {column}", line=outcome.line, column=outcome.column)
        if outcome.column
        else msg("Row {line}", line=outcome.line)
    )


def _print_lines(outcomes: list[Outcome], unit: str) -> None:
    duplicates = 0
    for outcome in outcomes:
        is_plain_duplicate = outcome.outcome == "duplicate" and not outcome.warnings
        duplicates += is_plain_duplicate
        if is_plain_duplicate and duplicates > _DUPLICATES_SHOWN:
            continue
        if outcome.outcome != "recorded" or outcome.warnings:
            heading = placed(
                commas([_place(outcome, unit), word(outcome.outcome)]), outcome.message
            )
            echo(on_lines([heading, *_notes(outcome)]), err=outcome.outcome == "refused")
    if duplicates > _DUPLICATES_SHOWN:
        echo(
            msg(
                "{count:,} more are duplicates: --json lists all.",
                count=duplicates - _DUPLICATES_SHOWN,
            )
        )
