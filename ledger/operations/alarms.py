"""What is wrong, judged by outcomes, so that no cause has to be foreseen."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta

from sqlalchemy import func, literal, or_, select, text

from events.messages import coded, msg, parts_of, plural, word
from events.store import log, trail
from events.store.tables import event_log, log_head
from ledger.billing import due
from ledger.clock import JAPAN
from ledger.database.reached import reached_by
from ledger.queries.moment import Moment
from projections.tables.schema import account_state
from scheduler import history

# Long enough for an office that bills by hand to have a weekend.
DUE_FOR_DAYS = 3
_FINDINGS_SHOWN = 5
_HAS_NO_STANDBY = text("""
    SELECT current_setting('synchronous_standby_names') <> '' AND NOT pg_is_in_recovery()
        AND NOT EXISTS (SELECT FROM pg_stat_replication)
""")


def shown(time: datetime) -> str:
    return f"{time.astimezone(JAPAN):%Y-%m-%d %H:%M}"


def long_due(now: Moment) -> int:
    """The accounts with work that a bill run could have done some days ago."""
    long_ago, state, event = now.today - timedelta(DUE_FOR_DAYS), account_state.c, event_log.c
    # Work is dated by the fact behind it, which may have been recorded only today.
    is_fresh = select(event.position).where(
        event.stream == literal(log.ACCOUNTS) + state.account,
        event.recorded_on > long_ago,
        event.recorded_on <= now.today,
        or_(event.occurred_on <= state.next_work, state.next_work == date.min),
    )
    waiting = (state.next_work <= long_ago) & state.held.is_(None) & ~is_fresh.exists()
    reviewed = due.reviewed_version(now.connection)
    published = select(func.max(event.version)).where(
        event.stream == log.CATALOG, event.version > reviewed, event.recorded_on <= long_ago
    )
    if version := now.connection.scalar(published):
        reaches = [each for each in now.catalog.reaches_since(reviewed) if each.version <= version]
        if (reached := reached_by(now.connection, reaches)) is not None:
            waiting |= reached
    return due.count(now.connection, waiting)


def work_waiting(now: Moment) -> Iterator[str]:
    if count := long_due(now):
        yield plural(
            "{count:,} account has waited {days} days or more for a bill run.",
            "{count:,} accounts have waited {days} days or more for a bill run.",
            count,
            code="work-overdue",
            days=DUE_FOR_DAYS,
        )


def stuck_runs(now: Moment, time: datetime) -> Iterator[str]:
    for job, moved_at in history.last_moves(now.connection):
        since = time - history.STUCK_AFTER
        if moved_at < since and not (job == "bill" and _has_billed_since(now, since)):
            yield msg(
                "The {job} run has not moved since {time}.",
                code="run-stuck",
                job=word(job),
                time=shown(moved_at),
            )


def _has_billed_since(now: Moment, since: datetime) -> bool:
    """A run's workers do not report to the history."""
    event, first = event_log.c, log.position_at(now.connection, since)
    billed = select(event.position).where(event.position > first, event.source == "bill run")
    return bool(now.connection.scalar(billed.limit(1)))


def future_times(now: Moment, time: datetime, runs: list[history.Run]) -> Iterator[str]:
    connection = now.connection
    position, recorded_at, _ = connection.execute(select(log_head)).one()
    held_at = select(func.max(account_state.c.held_at)).where(
        account_state.c.next_work.is_not(None)
    )
    times = [connection.scalar(held_at), *(run.started_at for run in runs)]
    if recorded_at > time and position not in log.clock_corrections(connection):
        times.append(recorded_at)
    if (latest := max(filter(None, times), default=time)) > time + history.CLOCKS_DIFFER:
        yield msg(
            "The ledger holds a time that has not come, {time}. "
            "Check the server's clock, and then run `gas-ledger db accept-clock`.",
            code="time-in-future",
            time=shown(latest),
        )


def findings(now: Moment) -> Iterator[str]:
    still_open = trail.open_findings(now.connection)
    still_open.sort(key=lambda each: each.code != trail.EVENTS_LOST)
    for each in still_open[:_FINDINGS_SHOWN]:
        first = parts_of(parts_of(each.message)[0])[0]
        yield coded(each.code, msg("Finding {id} is open: {problem}", id=each.id, problem=first))
    # One by an earlier release, or by a role that could leave no finding.
    if not still_open and (problem := history.last_attention(now.connection, "verify")):
        began = history.last_completed_start(now.connection, "verify")
        seen = trail.entries(now.connection, "acknowledged")
        if began and all(each.recorded_at < began for each in seen):
            yield msg(
                "The last verify found: {problem}",
                code="verify-found-problem",
                problem=parts_of(problem)[0],
            )


def server(now: Moment) -> Iterator[str]:
    if now.connection.scalar(_HAS_NO_STANDBY):
        yield msg(
            "No standby is connected, and the server waits for one before it records anything.",
            code="no-standby",
        )
