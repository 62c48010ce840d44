"""When each job is to run, in Japan's time whatever the host's zone."""

import re
from collections.abc import Mapping
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from apscheduler.triggers.cron import CronTrigger
from sqlalchemy import Connection, case, delete, func, select, update
from sqlalchemy.dialects.postgresql import insert

from events.messages import msg
from scheduler import history, locks
from scheduler.tables import job_timetable

TOKYO = ZoneInfo("Asia/Tokyo")

_TIMING = re.compile(r"(?:(mon|tue|wed|thu|fri|sat|sun) )?([01]?[0-9]|2[0-3]):([0-5][0-9])")


def trigger(timing: str) -> CronTrigger:
    found = _TIMING.fullmatch(timing.lower())
    if found is None:
        raise ValueError(
            msg("{timing} is not a time such as 02:00, or 'sun 04:00'", timing=repr(timing))
        )
    return CronTrigger(
        day_of_week=found[1], hour=int(found[2]), minute=int(found[3]), timezone=TOKYO
    )


def next_due(connection: Connection, job: str, timing: str) -> datetime | None:
    """The first time after its last completed run, which may be past. None if it has had none."""
    last = history.last_completed_start(connection, job)
    if last is None:
        return None
    due: datetime = trigger(timing).get_next_fire_time(None, last + timedelta(microseconds=1))
    return due


def store(connection: Connection, timings: Mapping[str, str]) -> None:
    """So that any host can say what runs next."""
    connection.execute(delete(job_timetable).where(job_timetable.c.job.not_in(timings)))
    for job, timing in timings.items():
        row = insert(job_timetable).values(job=job, timing=timing, since=func.now())
        connection.execute(
            row.on_conflict_do_update(index_elements=["job"], set_={"timing": timing})
        )


def show_life(connection: Connection, lasts: timedelta) -> None:
    """For a standby, which cannot see the leader's lock."""
    connection.execute(update(job_timetable).values(alive_until=func.now() + lasts))


def someone_leads(connection: Connection) -> bool:
    lives = select(job_timetable).where(job_timetable.c.alive_until > func.now()).exists()
    leads = case((func.pg_is_in_recovery(), lives), else_=locks.someone_leads())
    return bool(connection.scalar(select(leads)))


def next_runs(connection: Connection) -> dict[str, tuple[str, datetime]]:
    timed = job_timetable.c
    query = select(timed.job, timed.timing, func.least(timed.since, func.now()))
    return {
        job: (timing, next_due(connection, job, timing) or since)
        for job, timing, since in connection.execute(query).all()
    }
