"""The history of runs, whether scheduled or started by hand."""

import socket
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import ColumnElement, Connection, case, func, insert, select, update
from sqlalchemy.exc import DBAPIError

from events.messages import from_plain, message_of, on_lines, to_plain
from events.stored_messages import recalled
from scheduler import locks
from scheduler.tables import job_run

Connect = Callable[[], AbstractContextManager[Connection]]
"""Opens a connection of its own, on which each statement commits."""

STUCK_AFTER = timedelta(minutes=30)
CLOCKS_DIFFER = timedelta(minutes=5)
_NOTED_EVERY_SECONDS = 60

_run = job_run.c
_moving: ContextVar[Callable[[], None]] = ContextVar("moving", default=lambda: None)


class Stopped(Exception):
    """Raised into a job to end it between two chunks."""


@dataclass
class Report:
    """A job fills this in. Anything in `attention` marks the run as needing a person."""

    summary: dict[str, object] = field(default_factory=dict)
    attention: list[str] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class Run:
    """`outcome` is ok, attention, failed, stopped, running, or interrupted if its process died."""

    id: int
    job: str
    host: str
    started_at: datetime
    finished_at: datetime | None
    outcome: str
    summary: dict[str, Any] | None
    error: str | None


def moved() -> None:
    """Work calls this as it goes, so that a run that has stopped moving can be told."""
    _moving.get()()


@contextmanager
def _noting_moves(connection: Connection, run_id: int) -> Iterator[None]:
    noted = time.monotonic()

    def note() -> None:
        nonlocal noted
        if time.monotonic() > noted + _NOTED_EVERY_SECONDS:
            noted, row = time.monotonic(), update(job_run).where(_run.id == run_id)
            with suppress(DBAPIError):
                connection.execute(row.values(moved_after=func.now() - _run.started_at))

    outer = _moving.set(note)
    try:
        yield
    finally:
        _moving.reset(outer)


def _moved_at() -> ColumnElement[datetime]:
    return _run.started_at + func.coalesce(_run.moved_after, timedelta())


def last_moves(connection: Connection) -> list[tuple[str, datetime]]:
    """Of each run whose process lives: its job, and when it last got on."""
    query = select(_run.job, _moved_at()).where(_run.outcome.is_(None), _is_alive())
    return [(job, at) for job, at in connection.execute(query)]


def _is_alive() -> ColumnElement[bool]:
    """A standby cannot see the primary's locks."""
    has_moved = _moved_at() > func.now() - STUCK_AFTER
    return case((func.pg_is_in_recovery(), has_moved), else_=locks.run_is_alive(_run.id))


@contextmanager
def recorded_run(connect: Connect, job: str) -> Iterator[Report]:
    report = Report()
    with connect() as connection:
        may_write = func.has_table_privilege(job_run.name, "INSERT")
        if not connection.scalar(
            select(may_write & (func.current_setting("transaction_read_only") == "off"))
        ):
            yield report
            return
        start = insert(job_run).values(job=job, host=socket.gethostname(), started_at=func.now())
        # The lock lasts as long as this process does, which is how others know that it lives.
        run_id = connection.execute(start.returning(_run.id, locks.take_run(_run.id))).one()[0]
        finish = update(job_run).where(_run.id == run_id).values(finished_at=func.now())
        try:
            with _noting_moves(connection, run_id):
                yield report
        except BaseException as error:
            stopped = isinstance(error, Stopped | KeyboardInterrupt)
            outcome, message = (
                ("stopped", None) if stopped else ("failed", message_of(error) or repr(error))
            )
            with suppress(DBAPIError):
                connection.execute(finish.values(outcome=outcome, **_error_columns(message)))
            raise
        outcome, message = "attention" if report.attention else "ok", on_lines(report.attention)
        finish = finish.values(
            outcome=outcome, summary=to_plain(report.summary), **_error_columns(message)
        )
        try:
            connection.execute(finish)
        except DBAPIError:
            with connect() as fresh:
                fresh.execute(finish)


def _error_columns(error: str | None) -> dict[str, object]:
    return {"error": str(error), "error_message": to_plain(error)} if error else {}


def _error_from(english: str | None, message: object) -> str | None:
    """The first release kept only the English."""
    if message is None:
        return english and on_lines(map(recalled, english.splitlines()))
    found: str = from_plain(message)
    return found


def record_done(
    connection: Connection, job: str, summary: dict[str, object], attention: str | None
) -> None:
    """For work of one transaction, which this is a part of."""
    connection.execute(
        insert(job_run).values(
            job=job, host=socket.gethostname(), started_at=func.now(),
            finished_at=func.clock_timestamp(), outcome="attention" if attention else "ok",
            summary=summary, **_error_columns(attention),
        )
    )  # fmt: skip


def record_failure(connection: Connection, job: str, error: Exception) -> None:
    connection.execute(
        insert(job_run).values(
            job=job, host=socket.gethostname(), started_at=func.now(), finished_at=func.now(),
            outcome="failed", **_error_columns(message_of(error) or repr(error)),
        )
    )  # fmt: skip


def forget_future_runs(connection: Connection) -> None:
    """They keep their length, and take the time of the run before, so that no job is put off."""
    earlier = job_run.alias().c
    before = select(func.max(earlier.started_at)).where(earlier.started_at <= func.now())
    before = before.where(earlier.id < _run.id, earlier.job == _run.job)
    began = func.coalesce(before.scalar_subquery(), func.now() - timedelta(7))
    ahead = update(job_run).where(_run.started_at > func.now() + CLOCKS_DIFFER)
    connection.execute(
        ahead.values(started_at=began, finished_at=began + (_run.finished_at - _run.started_at))
    )


def runs(connection: Connection, job: str | None, limit: int) -> list[Run]:
    """Newest first."""
    query = select(*job_run.columns[:-1], _is_alive()).order_by(_run.id.desc()).limit(limit)
    found = []
    for *columns, outcome, summary, english, message, alive in connection.execute(
        query.where(_run.job == job) if job else query
    ):
        run_id, name, host, started_at, finished_at = columns
        outcome = outcome or ("running" if alive else "interrupted")
        summary, error = from_plain(summary), _error_from(english, message)
        found.append(Run(run_id, name, host, started_at, finished_at, outcome, summary, error))
    return found


def _last_completed(connection: Connection, job: str) -> Any:
    query = select(_run.started_at, _run.error, _run.error_message)
    query = query.where(_run.job == job, _run.outcome.in_(("ok", "attention")))
    # One under a clock that was ahead would put off the next until then.
    query = query.where(_run.started_at <= func.now() + CLOCKS_DIFFER)
    return connection.execute(query.order_by(_run.id.desc()).limit(1)).first()


def last_completed_start(connection: Connection, job: str) -> datetime | None:
    run = _last_completed(connection, job)
    return run.started_at if run else None


def last_attention(connection: Connection, job: str) -> str | None:
    run = _last_completed(connection, job)
    return _error_from(run.error, run.error_message) if run else None
