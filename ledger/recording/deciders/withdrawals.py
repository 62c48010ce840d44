"""Deciding the withdrawal of a start, a cancellation or a finding."""

from datetime import date

from events.base import Event
from events.contracts import ChangeRestored, ChangeWithdrawn
from events.errors import Refused
from events.messages import msg
from events.meters import ReadVoided
from ledger.commands import Withdraw
from ledger.recording.deciders.applications import FIRST_DAYS, with_events
from ledger.recording.deciders.endings import INELIGIBLE
from ledger.recording.decision import Decision
from ledger.recording.draft import DraftLedger
from projections.account.state import Change, Finding, MeterEntry
from projections.contracts.timeline import Timeline
from projections.dates import DAY


def withdraw(command: Withdraw, draft: DraftLedger) -> Decision:
    timeline = draft.timeline(command.account)
    chosen, findings = _chosen(timeline, command.effective), timeline.account.findings
    if (
        findings
        and not command.effective
        and (not chosen or chosen[1].version < findings[-1].version)
    ):
        found = _found_together(findings, findings[-1].version)
        _check_mistake(command, msg("back-billing since {since}", since=found[0].since), date.min)
        events: list[Event] = [_withdrawn(command, e.version, e.found_on) for e in found]
        return Decision(
            msg("Withdrew the back-billing since {since}.", since=found[0].since), events
        )
    if chosen is None:
        raise Refused(
            msg(
                "Account {account} has no such start or cancellation to withdraw.",
                code="nothing-to-withdraw",
                account=command.account,
            )
        )

    day, change = chosen
    what = (
        msg("start of {tariff} on {day}", tariff=change.tariff, day=day)
        if change.tariff
        else msg("cancellation of {day}", day=day - DAY)
    )
    _check_mistake(command, what, day)
    follows = timeline.contract_on(day - DAY) or sum(e == day for e, _ in timeline.changes) > 1
    is_switch = change.tariff and change.origin == "switch" and follows
    if not is_switch and timeline.changes[-1][1] is not change:
        raise Refused(
            msg(
                "Later changes to the contract rest on the {what}. Withdraw those first.",
                code="later-changes-rest-on-it",
                what=what,
            )
        )
    events = [_withdrawn(command, change.version, change.decided_on)]
    readings = _readings_for(timeline, day, change)
    if change.reason == INELIGIBLE and (found := _found_together(findings, change.version - 1)):
        events += [_withdrawn(command, each.version, each.found_on) for each in found]
        what = msg("{change}, and the back-billing before it", change=what)
    if command.mistake and not command.effective and (first := _first_days(timeline, change)):
        events.append(_withdrawn(command, first[1].version, first[1].decided_on))
        readings += _readings_for(timeline, *first)
    restored, warnings = _given_back(with_events(timeline, *events), change, events[0].on)
    events += restored
    # Unless a change that comes back takes effect there too, and had the reading first.
    needed = {day - DAY for day, each in with_events(timeline, *events).changes if each.tariff}
    readings = [
        entry
        for entry in readings
        if entry.on not in needed or not restored or entry.version == change.version + 1
    ]
    events += [ReadVoided(on=m.on, read=m.version, reason=command.reason) for m in readings]
    warnings += [
        msg("The reading of {day} is voided with it.", code="reading-voided-too", day=entry.on)
        for entry in readings
    ]
    return Decision(msg("Withdrew the {what}.", what=what), events, warnings=warnings)


def _withdrawn(command: Withdraw, version: int, decided_on: date) -> ChangeWithdrawn:
    """A mistake is undone as of its own date, so that no past day shows it."""
    on = decided_on if command.mistake else command.on
    return ChangeWithdrawn(on=on, change=version, reason=command.reason)


def _found_together(findings: tuple[Finding, ...], last_version: int) -> list[Finding]:
    """One command makes a finding for each contract that is liable."""
    by_version, together = {each.version: each for each in findings}, list[Finding]()
    while finding := by_version.get(last_version - len(together)):
        together.insert(0, finding)
    return together


def _first_days(timeline: Timeline, change: Change) -> tuple[date, Change] | None:
    """The supply that the same application began, while nothing else rests on it."""
    if len(timeline.changes) < 2 or timeline.changes[-1][1] is not change:
        return None
    day, first = timeline.changes[-2]
    came_with_it = (first.reason, first.version) == (FIRST_DAYS, change.version - 1)
    is_unread = all(entry.on <= day for entry in timeline.account.meter_entries)
    return (day, first) if came_with_it and is_unread else None


def _given_back(timeline: Timeline, change: Change, on: date) -> tuple[list[Event], list[str]]:
    """The changes that gave way to this one, but for those whose day another has taken since."""
    events: list[Event] = []
    warnings, taken = [], {day for day, _ in timeline.changes}
    for by, each in timeline.account.set_aside:
        if by == change.version:
            day = timeline.effective_day(each)
            if day not in taken:
                events.append(ChangeRestored(on=on, change=each.version))
            if day in taken:
                warnings.append(
                    msg(
                        "The change to {tariff} on {day} stays withdrawn, "
                        "as another takes effect then.",
                        code="change-stays-withdrawn",
                        tariff=each.tariff,
                        day=day,
                    )
                )
            else:
                warnings.append(
                    msg(
                        "The change to {tariff} on {day} stands again.",
                        code="change-stands-again",
                        tariff=each.tariff,
                        day=day,
                    )
                )
    return events, warnings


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
        raise Refused(
            msg(
                "The {what} has taken effect. If it was recorded in error, give `mistake`.",
                code="has-taken-effect",
                what=what,
            )
        )


def _readings_for(timeline: Timeline, day: date, change: Change) -> list[MeterEntry]:
    """Those that were taken only because of the change."""
    entries = timeline.account.meter_entries
    if change.origin == "new":
        return [entry for entry in entries if entry.on == day]
    if not timeline.contract_on(day - DAY):
        return [entry for entry in entries if entry.on == day - DAY]
    return [m for m in entries if m.on == day - DAY and m.kind == "read" and m.cycle is None]
