"""The last and next runs, and what needs attention."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlalchemy import func, select

from events import stored_messages
from events.messages import code_of, msg, parts_of, plural, word
from ledger.billing import due
from ledger.database import upgrade
from ledger.queries import worklists
from ledger.queries.moment import Moment
from projections.rating.fuel import month_priced_by
from scheduler import history, locks, timetable
from scheduler.history import Run

PRICE_WARNING_DAYS = 10
_JOBS = ("bill", "prices", "overdue", "missing-reads", "verify")
_LATE_AFTER = timedelta(hours=1)


@dataclass(frozen=True, slots=True)
class JobStatus:
    job: str
    timing: str | None
    last: Run | None
    next_at: datetime | None


@dataclass(frozen=True, slots=True)
class Status:
    ok: bool
    scheduler_running: bool
    position: int
    held: int
    jobs: list[JobStatus]
    attention: list[str]
    attention_codes: list[str | None]


def price_warning(window: str) -> str:
    return stored_messages.PRICES_NEEDED(window=window, month=month_priced_by(window))


def status(now: Moment) -> Status:
    connection, upcoming = now.connection, timetable.next_runs(now.connection)
    leads, time = connection.execute(select(locks.someone_leads(), func.now())).one()
    jobs = []
    for name in _JOBS:
        timing, next_at = upcoming.get(name, (None, None))
        last = next(iter(history.runs(connection, name, 1)), None)
        jobs.append(JobStatus(name, timing, last, next_at))

    attention = (
        [msg("Jobs are scheduled, and no scheduler is running.", code="no-scheduler")]
        if upcoming and not leads
        else []
    )
    busy = any(job.last and job.last.outcome == "running" for job in jobs)
    for job in jobs:
        if job.last and job.last.outcome in ("failed", "interrupted"):
            cause = job.last.error
            attention.append(
                msg(
                    "The last {job} run failed: {cause}",
                    code="run-failed",
                    job=word(job.job),
                    cause=cause,
                )
                if cause
                else msg(
                    "The last {job} run was interrupted.", code="run-interrupted", job=word(job.job)
                )
            )
        elif job.next_at and job.next_at + _LATE_AFTER < time and not busy:
            attention.append(
                msg("The {job} run is over an hour late.", code="run-late", job=word(job.job))
            )
    if problem := history.last_attention(connection, "verify"):
        attention.append(
            msg(
                "The last verify found: {problem}",
                code="verify-found-problem",
                problem=parts_of(problem)[0],
            )
        )
    billed_at = history.last_completed_start(connection, "bill")
    for run in history.runs(connection, upgrade.JOB, 1):
        if run.error and not (billed_at and billed_at > run.started_at):
            attention.append(run.error)
    # These two are asked afresh, so that they clear as soon as they are put right.
    if held := due.count(connection, worklists.IS_HELD):
        attention.append(
            plural(
                "{count:,} account held: see `gas-ledger list held`.",
                "{count:,} accounts held: see `gas-ledger list held`.",
                held,
                code="accounts-held",
            )
        )
    attention += map(price_warning, worklists.windows_missing(now, PRICE_WARNING_DAYS))
    return Status(
        not attention, leads, now.position, held, jobs, attention, [*map(code_of, attention)]
    )
