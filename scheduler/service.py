"""The scheduler. Any number may run: one leads, and another takes over when it goes."""

import logging
import math
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass
from datetime import datetime, timedelta

from apscheduler.schedulers.background import BackgroundScheduler
from sqlalchemy import Connection, func, select
from sqlalchemy.exc import DBAPIError

from events.errors import LedgerError
from scheduler import history, locks, timetable
from scheduler.history import Connect, Run, Stopped
from scheduler.timetable import TOKYO

logger = logging.getLogger("gas-ledger.scheduler")

_FIRST_RETRY_SECONDS, _LONGEST_RETRY_SECONDS = 5, 1800
_LIFE_EVERY_SECONDS = _WATCH_EVERY_SECONDS = 60


@dataclass(frozen=True)
class Job:
    """`work` does all that is due and records its run, so one run makes up for any missed.

    It is handed a function to call between chunks, which raises when it should stop.
    """

    name: str
    timing: str
    work: Callable[[Callable[..., None]], object]


class Scheduler:
    def __init__(
        self,
        connect: Connect,
        jobs: Sequence[Job],
        poll_seconds: int,
        watch: Callable[[bool], None] = lambda is_leading: None,
        while_stopping: Callable[[], AbstractContextManager[None]] = nullcontext,
    ) -> None:
        """`watch` is called often, on a thread of its own, so that a stuck job cannot silence it.

        `while_stopping` should end the waits of whatever is still at work.
        """
        self._watch, self._while_stopping = watch, while_stopping
        self._ended, self._failing = threading.Event(), set[str]()
        self._connect, self._jobs, self._poll_seconds = connect, jobs, poll_seconds
        self._stopping, self._leading = threading.Event(), threading.Event()
        self._retry: dict[str, tuple[int, float]] = {}
        self._queued: set[str] = set()
        # One thread, so that jobs follow one another. It is not the clock's, whose shutdown waits
        # for its threads while it holds the lock that adding a job needs.
        self._runner = ThreadPoolExecutor(1)
        # By default a late start is dropped.
        self._clock = BackgroundScheduler(
            timezone=TOKYO, job_defaults={"misfire_grace_time": None, "coalesce": True}
        )
        for job in jobs:
            self._clock.add_job(self._queue, timetable.trigger(job.timing), [job])

    def stop(self) -> None:
        self._stopping.set()

    def run(self) -> None:
        """Until `stop` is called. A run in progress ends after its current chunk."""
        self._clock.start()
        aside = [threading.Thread(target=each) for each in (self._keep_watch, self._hurry_at_stop)]
        for thread in aside:
            thread.start()
        try:
            while not self._stopping.is_set():
                try:
                    with self._connect() as connection:
                        self._stand_by_or_lead(connection)
                except LedgerError as error:
                    logger.warning("database unavailable", extra={"error": str(error)})
                    self._leading.clear()
                    self._stopping.wait(self._poll_seconds)
        finally:
            self._stopping.set()
            self._clock.shutdown()
            self._runner.shutdown()
            aside[0].join()
            self._ended.set()
            aside[1].join()
            logger.info("stopped")

    def _hurry_at_stop(self) -> None:
        self._stopping.wait()
        with self._while_stopping():
            self._ended.wait()

    def _keep_watch(self) -> None:
        while not self._stopping.wait(min(3 * self._poll_seconds, _WATCH_EVERY_SECONDS)):
            try:
                self._watch(self._leading.is_set())
            except Exception:
                logger.exception("watch failed")

    def _stand_by_or_lead(self, connection: Connection) -> None:
        if not connection.scalar(select(locks.try_to_lead())):
            logger.info("standing by")
            while not connection.scalar(select(locks.try_to_lead())):
                if self._stopping.wait(self._poll_seconds):
                    return
        timetable.store(connection, {job.name: job.timing for job in self._jobs})
        self._leading.set()
        logger.info("leading")
        life = timedelta(seconds=2 * (_LIFE_EVERY_SECONDS + self._poll_seconds))
        shown_at, shown_failing = -math.inf, False
        while self._jobs:
            if shown_failing != bool(self._failing):
                shown_failing = not shown_failing
                connection.execute(select(locks.show_failing(shown_failing)))
            if time.monotonic() > shown_at + _LIFE_EVERY_SECONDS:
                shown_at = time.monotonic()
                with suppress(DBAPIError):  # On a full disk it goes on leading, and says so.
                    timetable.show_life(connection, life)
            # These queries also show that the connection, and with it the lead, still stands.
            for job in self._jobs:
                if self._is_due(connection, job):
                    self._queue(job)
            if self._stopping.wait(self._poll_seconds):
                break
        self._stopping.set()
        timetable.show_life(connection, timedelta())

    def _is_due(self, connection: Connection, job: Job) -> bool:
        due = timetable.next_due(connection, job.name, job.timing)
        now: datetime = connection.execute(select(func.now())).scalar_one()
        if due and due > now:
            self._failing.discard(job.name)
            return False
        return self._retry.get(job.name, (0, 0))[1] <= time.monotonic()

    def _queue(self, job: Job) -> None:
        if self._leading.is_set() and job.name not in self._queued:
            self._queued.add(job.name)
            self._runner.submit(self._run, job)

    def _between_chunks(self, *_: object) -> None:
        if self._stopping.is_set() or not self._leading.is_set():
            raise Stopped
        history.moved()

    def _run(self, job: Job) -> None:
        before = None
        try:
            self._between_chunks()
            with self._connect() as connection:
                if not self._is_due(connection, job):
                    return
                before = history.runs(connection, job.name, 1)
            logger.info("run started", extra={"job": job.name})
            job.work(self._between_chunks)
            self._retry.pop(job.name, None)
            self._failing.discard(job.name)
            with self._connect() as connection:
                [run] = history.runs(connection, job.name, 1)
            counts = {k: v for k, v in (run.summary or {}).items() if not isinstance(v, list)}
            facts = {"job": job.name, "outcome": run.outcome, "summary": counts, "error": run.error}
            logger.log(logging.WARNING if run.error else logging.INFO, "run finished", extra=facts)
        except Stopped:
            logger.info("run stopped", extra={"job": job.name})
        except Exception as error:
            last_delay = self._retry.get(job.name, (0, 0))[0]
            delay = min(2 * last_delay or _FIRST_RETRY_SECONDS, _LONGEST_RETRY_SECONDS)
            self._retry[job.name] = (delay, time.monotonic() + delay)
            failure = {"job": job.name, "error": str(error), "retry_seconds": delay}
            logger.error("run failed", extra=failure, exc_info=not isinstance(error, LedgerError))
            self._record_failure(job, error, before)
        finally:
            self._queued.discard(job.name)

    def _record_failure(self, job: Job, error: Exception, before: list[Run] | None) -> None:
        """A job can fail before it has recorded its start, or be unable to record its end."""
        self._failing.add(job.name)
        with suppress(LedgerError), self._connect() as connection:
            last = history.runs(connection, job.name, 1)
            if last == before or not last or last[0].outcome != "failed":
                history.record_failure(connection, job.name, error)
            self._failing.discard(job.name)
