"""Deciding the withdrawal of a start, a cancellation or a finding."""

from datetime import date

from events.base import Event
from events.contracts import ChangeWithdrawn
from events.errors import Refused
from events.meters import ReadVoided
from ledger.commands import Withdraw
from ledger.recording.deciders.endings import INELIGIBLE
from ledger.recording.decision import Decision
from ledger.recording.work import Work
from projections.account.state import Change, Mark
from projections.contracts.timeline import Timeline
from projections.dates import DAY


def withdraw(command: Withdraw, work: Work) -> Decision:
    timeline, on, reason = work.timeline(command.account), command.on, command.reason
    chosen = _chosen(timeline, command.effective)
    finding = timeline.account.findings[-1] if timeline.account.findings else None
    if finding and not command.effective and (not chosen or chosen[1].version < finding.version):
        _check_mistake(command, f"back-billing since {finding.since}", date.min)
        withdrawn = ChangeWithdrawn(on=on, change=finding.version, reason=reason)
        return Decision(f"Withdrew the back-billing since {finding.since}.", [withdrawn])
    if chosen is None:
        raise Refused(f"Account {command.account} has no such start or cancellation to withdraw.")

    day, change = chosen
    what = f"start of {change.tariff} on {day}" if change.tariff else f"cancellation of {day - DAY}"
    _check_mistake(command, what, day)
    is_switch = change.tariff and change.origin == "switch" and timeline.contract_on(day - DAY)
    if not is_switch and timeline.changes[-1][1] is not change:
        raise Refused(f"Later changes to the contract rest on the {what}. Withdraw those first.")
    versions = [change.version]
    if finding and change.reason == INELIGIBLE and finding.through == day - DAY:
        versions.append(finding.version)
        what += ", and the back-billing before it"
    events: list[Event] = [ChangeWithdrawn(on=on, change=each, reason=reason) for each in versions]
    readings = _readings_for(timeline, day, change)
    events += [ReadVoided(on=mark.on, read=mark.version, reason=reason) for mark in readings]
    warnings = [f"The reading of {mark.on} is voided with it." for mark in readings]
    return Decision(f"Withdrew the {what}.", events, warnings=warnings)


def _chosen(timeline: Timeline, effective: date | None) -> tuple[date, Change] | None:
    """The change on that day, else the one last recorded. A cancellation goes by its last day."""
    candidates = [
        (day, change)
        for day, change in timeline.changes
        if change.origin != "carried" and effective in (None, day if change.tariff else day - DAY)
    ]
    return max(candidates, key=lambda dated: dated[1].version, default=None)


def _check_mistake(command: Withdraw, what: str, takes_effect: date) -> None:
    if takes_effect <= command.on and not command.mistake:
        raise Refused(f"The {what} has taken effect. If it was recorded in error, give `mistake`.")


def _readings_for(timeline: Timeline, day: date, change: Change) -> list[Mark]:
    """Those that were taken only because of the change."""
    marks = timeline.account.marks
    if change.origin == "new":
        return [mark for mark in marks if mark.on == day]
    if not timeline.contract_on(day - DAY):
        return [mark for mark in marks if mark.on == day - DAY]
    return [m for m in marks if m.on == day - DAY and m.kind == "read" and m.cycle is None]
