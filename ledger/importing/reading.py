"""What reading a file gives: commands, and what there is to say beside their outcomes."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import groupby
from operator import attrgetter

from events.messages import msg, plural, sentences
from ledger.files.tables import Table
from ledger.recording.decision import Outcome
from ledger.recording.spool import Line


@dataclass
class Reading:
    """The rest is filled in as `lines` is gone through."""

    table: Table | None = None
    lines: Iterable[Line] = ()
    warnings: dict[int, list[str]] = field(default_factory=lambda: defaultdict(list))
    if_new: dict[int, list[str]] = field(default_factory=lambda: defaultdict(list))
    """Warnings that a row which was recorded before does not need again."""
    passed_over: dict[int, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    """About the whole file."""

    def by_row(self, outcomes: list[Outcome], is_whole: bool) -> list[Outcome]:
        """One outcome for each row, or one for each of its faults.

        Where not `is_whole`, nothing was recorded, and only the refusals are listed.
        """
        passed = [
            Outcome(line, "duplicate", msg("Passed over."), warnings=(why,))
            for line, why in self.passed_over.items()
            if is_whole
        ]
        ordered = sorted([*outcomes, *passed], key=attrgetter("line"))
        rows = (list(of_row) for _, of_row in groupby(ordered, attrgetter("line")))
        merged = [each for row in rows for each in self._faults(row) or [self._one(row)]]
        notes = [*(self.table.notes if self.table else ()), *self.notes]
        if len(passed) > 1:
            counted = plural(
                "{count:,} row in all is passed over.",
                "{count:,} rows in all are passed over.",
                len(passed),
                code="rows-passed-over",
            )
            notes.append(counted)
        if merged and notes:
            merged[0] = replace(merged[0], warnings=(*merged[0].warnings, *notes))
        return merged

    def _faults(self, row: list[Outcome]) -> list[Outcome]:
        refusals = [each for each in row if each.outcome == "refused"]
        # A row that could not open its account has nothing more to say.
        faults = refusals[:1] + [each for each in refusals[1:] if each.column != "account"]
        return [
            replace(each, column=self.table.title(each.column) if self.table else None)
            for each in faults
        ]

    def _one(self, row: list[Outcome]) -> Outcome:
        new = [each for each in row if each.outcome != "duplicate"] or row[:1]
        first, line = new[0], new[0].line
        more = [*self.warnings.get(line, ())]
        more += self.if_new.get(line, ()) if first.outcome == "recorded" else ()
        if not new[1:] and not more:
            return first
        warnings = dict.fromkeys([*(said for each in new for said in each.warnings), *more])
        return replace(first, message=sentences(*(e.message for e in new)), warnings=(*warnings,))
