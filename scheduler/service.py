"""The scheduler. Any number may run: one leads, and another takes over when it goes."""

import logging
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import datetime

from apscheduler.schedulers.background import BackgroundScheduler
from sqlalchemy import Connection, func, select

from events.errors import LedgerError
from scheduler import history, locks, timetable
from scheduler.history import Connect, Stopped
from scheduler.timetable import TOKYO

logger = logging.getLogger("gas-ledger.scheduler")

_FIRST_RETRY_SECONDS, _LONGEST_RETRY_SECONDS = 5, 1800


@dataclass(frozen=True)
class Job:
    """`work` does all that is due and records its run, so one run makes up for any missed.

    It is handed a function to call between chunks, which raises when it should stop.
    """

    name: str
    timing: str
    work: Callable[[Callable[..., None]], object]


class Scheduler:
    def __init__(self, connect: Connect, jobs: Sequence[Job], poll_seconds: int) -> None:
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
            logger.info("stopped")

    def _stand_by_or_lead(self, connection: Connection) -> None:
        if not connection.scalar(select(locks.try_to_lead())):
            logger.info("standing by")
            while not connection.scalar(select(locks.try_to_lead())):
                if self._stopping.wait(self._poll_seconds):
                    return
        timetable.store(connection, {job.name: job.timing for job in self._jobs})
        self._leading.set()
        logger.info("leading")
        while self._jobs:
            # These queries also show that the connection, and with it the lead, still stands.
            for job in self._jobs:
                if self._is_due(connection, job):
                    self._queue(job)
            if self._stopping.wait(self._poll_seconds):
                break
        self._stopping.set()

    def _is_due(self, connection: Connection, job: Job) -> bool:
        due = timetable.next_due(connection, job.name, job.timing)
        now: datetime = connection.execute(select(func.now())).scalar_one()
        return (due is None or due <= now) and self._retry.get(job.name, (0, 0))[
            1
        ] <= time.monotonic()

    def _queue(self, job: Job) -> None:
        if self._leading.is_set() and job.name not in self._queued:
            self._queued.add(job.name)
            self._runner.submit(self._run, job)

    def _between_chunks(self, *_: object) -> None:
        if self._stopping.is_set() or not self._leading.is_set():
            raise Stopped

    def _run(self, job: Job) -> None:
        try:
            self._between_chunks()
            with self._connect() as connection:
                if not self._is_due(connection, job):
                    return
            logger.info("run started", extra={"job": job.name})
            job.work(self._between_chunks)
            self._retry.pop(job.name, None)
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
        finally:
            self._queued.discard(job.name)
