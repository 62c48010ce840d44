"""The last and next runs, and what needs attention."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlalchemy import func, select

from events import stored_messages
from events.messages import code_of, msg, plural, word
from ledger.billing import due
from ledger.database import upgrade
from ledger.operations import alarms
from ledger.queries import worklists
from ledger.queries.moment import Moment
from ledger.session import Session
from projections.rating.fuel import month_priced_by
from scheduler import history, locks, timetable
from scheduler.history import Run

PRICE_WARNING_DAYS = 10
_JOBS = ("bill", "prices", "overdue", "missing-reads", "verify")
_IF_USED = ("backup", "prove-restore")
DELIVERY = "alarm"
_LATE_AFTER, _LATE_BEHIND_ANOTHER = timedelta(hours=1), timedelta(hours=12)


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


def status(session: Session) -> Status:
    with session.moment() as now:
        connection, upcoming = now.connection, timetable.next_runs(now.connection)
        leads = timetable.someone_leads(connection)
        is_failing, time = connection.execute(select(locks.someone_fails(), func.now())).one()
        jobs = []
        for name in (*_JOBS, *_IF_USED):
            timing, next_at = upcoming.get(name, (None, None))
            last = next(iter(history.runs(connection, name, 1)), None)
            if name in _JOBS or timing or last:
                jobs.append(JobStatus(name, timing, last, next_at))

        attention = [*alarms.server(now), *alarms.findings(now)]
        if upcoming and not leads:
            attention.append(
                msg("Jobs are scheduled, and no scheduler is running.", code="no-scheduler")
            )
        if is_failing:
            attention.append(
                msg(
                    "A scheduled run is failing, and cannot record why. See the scheduler's log, "
                    "and whether the database's disk is full.",
                    code="failure-unrecorded",
                )
            )
        stuck = list(alarms.stuck_runs(now, time))
        running = set() if stuck else {job for job, _ in history.last_moves(connection)}
        attention += [*stuck, *_of_jobs(jobs, time, running), *_of_other_runs(now)]
        attention += alarms.future_times(now, time, [job.last for job in jobs if job.last])
        if "bill" not in running:
            attention += alarms.work_waiting(now)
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
    codes = [*map(code_of, attention)]
    return Status(not attention, leads, now.position, held, jobs, attention, codes)


def _of_jobs(jobs: list[JobStatus], time: datetime, running: set[str]) -> Iterator[str]:
    for job in jobs:
        name, last = word(job.job), job.last
        # Jobs follow one another, so one may have to wait its turn.
        late_after = _LATE_BEHIND_ANOTHER if running else _LATE_AFTER
        if last and last.outcome == "failed":
            yield msg(
                "The last {job} run failed: {cause}", code="run-failed", job=name, cause=last.error
            )
        elif last and last.outcome == "interrupted":
            yield msg("The last {job} run was interrupted.", code="run-interrupted", job=name)
        elif job.next_at and job.next_at + late_after < time and job.job not in running:
            yield msg("The {job} run is over an hour late.", code="run-late", job=name)


def _of_other_runs(now: Moment) -> Iterator[str]:
    billed_at = history.last_completed_start(now.connection, "bill")
    for run in history.runs(now.connection, upgrade.JOB, 1):
        if run.error and not (billed_at and billed_at > run.started_at):
            yield run.error
    for run in history.runs(now.connection, DELIVERY, 1):
        if run.error:
            yield msg("An alarm reached nobody. {cause}", code="alarm-undelivered", cause=run.error)
