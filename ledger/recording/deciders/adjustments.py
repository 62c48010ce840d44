"""Deciding that the usage was not what the meter counted."""

from datetime import date
from decimal import Decimal

from events.base import Event
from events.errors import Refused
from events.messages import msg, plural
from events.meters import AdjustmentVoided, MeterErred, UsageAgreed
from ledger.commands import AdjustMeter, AgreeUsage, VoidAdjustment
from ledger.recording.deciders.reads import counted, which_meter
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.draft import DraftLedger
from projections.account.recall import Stretch, is_same_supply
from projections.account.state import Adjustment
from projections.contracts.timeline import Timeline
from projections.dates import DAY, add_months, day_in, month_of
from projections.metering.periods import Metering

_MONTHS_BACK = 3


def _voided(adjustment: Adjustment, reason: str) -> AdjustmentVoided:
    return AdjustmentVoided(on=adjustment.last, adjustment=adjustment.version, reason=reason)


def _error(command: AdjustMeter) -> Decimal:
    if bool(command.fast) == bool(command.slow):
        raise Refused(
            msg("Give either fast or slow, above zero.", code="fast-or-slow-needed"), "fast"
        )
    return command.fast or -(command.slow or Decimal(0))


def _periods_within(timeline: Timeline, since: date, until: date) -> list[Stretch]:
    """Those that lie mostly after `since`, each cut off at `until`."""
    metering = Metering(timeline)
    stretches = [(each.start, min(each.end, until)) for each in metering.periods]
    if metering.next_start and metering.dials.stretches():
        stretches.append((metering.next_start, until))
    return [
        (start, end) for start, end in stretches if start <= end and since <= _middle(start, end)
    ]


def _middle(start: date, end: date) -> date:
    return start + (end - start) // 2


def adjust_meter(command: AdjustMeter, draft: DraftLedger) -> Decision:
    timeline, error = draft.timeline(command.account), _error(command)
    account = timeline.account
    exchanges = [
        entry
        for entry in account.meter_entries
        if entry.kind == "exchanged" and command.meter in (None, entry.meter)
    ]
    if not (command.until or exchanges):
        raise Refused(
            msg(
                "No exchange is recorded. Use exchange-meter first, or give until.",
                code="no-exchange-to-adjust",
            ),
            "until",
        )
    until = command.until or exchanges[-1].on
    draft.check_has_come(until, "until")
    meter = which_meter(timeline, until, command.meter) if command.until else exchanges[-1].meter
    since = command.since or day_in(add_months(month_of(until), -_MONTHS_BACK), until.day)
    fitted = max((e.on for e in exchanges if e.meter == meter and e.on < until), default=date.min)
    periods = [each for each in _periods_within(timeline, since, until) if each[1] > fitted]
    # From the middle of the first, so that a read which moves by some days changes nothing.
    first = max(_middle(*periods[0]), fitted + DAY) if periods else date.max
    if not any(e.meter == meter and first <= e.on <= until for e in account.meter_entries):
        raise Refused(
            msg(
                "The ledger has no usage of meter {meter} from {since} to {until}.",
                code="no-usage-to-adjust",
                meter=meter,
                since=since,
                until=until,
            )
        )
    events: list[Event] = []
    for other in account.adjustments:
        if other.meter == meter and other.first <= until and first <= other.last:
            if other.last != until:
                raise Refused(
                    msg(
                        "That usage is adjusted already, up to {day}. Use void-adjustment first.",
                        code="adjusted-already",
                        day=other.last,
                    )
                )
            if (other.first, other.error) == (first, error):
                return DUPLICATE
            events.append(_voided(other, command.reason))
    events.append(
        MeterErred(on=until, read_from=first, meter=meter, error=error, reason=command.reason)
    )
    message = plural(
        "The usage of {count} period, from {start} to {end}, is taken as {share}% of that read.",
        "The usage of {count} periods, from {start} to {end}, is taken as {share}% of that read.",
        len(periods),
        start=max(periods[0][0], fitted),
        end=until,
        share=100 - error,
    )
    return Decision(message, events)


def agree_usage(command: AgreeUsage, draft: DraftLedger) -> Decision:
    timeline = draft.timeline(command.account)
    period = next((each for each in Metering(timeline).periods if each.end == command.on), None)
    if period is None:
        raise Refused(
            msg(
                "Account {account} has no period that ends on {day}.",
                code="unknown-period",
                account=command.account,
                day=command.on,
            ),
            "on",
        )
    if period.estimate == "estimated":
        raise Refused(
            msg(
                "The usage up to {day} is an estimate. Record the reading with `read`.",
                code="reading-is-estimate",
                day=command.on,
            )
        )
    usage = counted(command.usage, timeline.account, draft.catalog)
    if period.agreed and period.usage == usage:
        return DUPLICATE
    events: list[Event] = [
        _voided(each, command.reason)
        for each in timeline.account.adjustments
        if each.usage is not None
        and is_same_supply((each.first, each.last), (period.start, period.end))
    ]
    events.append(
        UsageAgreed(on=period.end, period_start=period.start, usage=usage, reason=command.reason)
    )
    message = msg(
        "The usage from {start} to {end} is agreed as {usage} m³, in place of {before} m³.",
        start=period.start,
        end=period.end,
        usage=usage,
        before=period.usage,
    )
    return Decision(message, events)


def void_adjustment(command: VoidAdjustment, draft: DraftLedger) -> Decision:
    named = [e for e in draft.whole(command.account).adjustments if command.until in (None, e.last)]
    if not named:
        raise Refused(
            msg(
                "Account {account} has no such adjusted or agreed usage.",
                code="unknown-adjustment",
                account=command.account,
            )
        )
    message = msg("Voided the adjustment of the usage up to {day}.", day=named[-1].last)
    return Decision(message, [_voided(named[-1], command.reason)])
