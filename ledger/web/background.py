"""Work that outlasts a request: the whole ledger's figures, a bill run, a verify, a what-if."""

import logging
import secrets
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from threading import Event, Lock

from events.errors import LedgerError, NotFound
from events.messages import msg
from ledger.api import Ledger
from ledger.operations.dashboard import Viewpoint
from ledger.pricing.what_if import WhatIf
from ledger.progress import Progress
from ledger.queries.overview import Overview
from scheduler.history import Stopped

_WAIT_SECONDS = 2.0
_MOMENTS_KEPT = 4
_TRIALS_KEPT = 4
# So that counting takes no more than this share of the time that clerks need too.
_RESTS_FOR_TIMES = 10


@dataclass
class _Figures:
    latest: Overview | None = None
    took: float = 0
    ended: float = 0
    counting: Future[None] | None = None


@dataclass
class Trial:
    user: str
    result: Future[WhatIf] = field(init=False)
    percent_done: int = 0
    is_dropped: bool = False


class Background:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger, self._lock, self._closing = ledger, Lock(), Event()
        self._counter, self._runner = ThreadPoolExecutor(1), ThreadPoolExecutor(2)
        self._figures: dict[int | None, _Figures] = {}
        self._run, self._after_run = 0, 0
        self._jobs: dict[str, Future[object]] = {}
        # A thread of their own, so that none keeps a bill run waiting.
        self._trier = ThreadPoolExecutor(1)
        self._trials: dict[str, Trial] = {}

    def close(self) -> None:
        self._closing.set()
        for pool in (self._counter, self._runner, self._trier):
            pool.shutdown(cancel_futures=True)

    def _pause(self, *_: object) -> None:
        if self._closing.is_set():
            raise Stopped

    def note_run(self, run: int, at: Viewpoint) -> None:
        """The last bill run that has ended, which ended no later than `at`."""
        with self._lock:
            if run != self._run:
                self._run, self._after_run = run, at.position

    def is_before_run(self, figures: Overview) -> bool:
        """Such figures would leave out the bills, so they are counted again without a rest."""
        return figures.position < self._after_run

    def figures(self, at: Viewpoint) -> Overview | None:
        """Up to date where that is quick. Else the latest, or None while the first are counted."""
        known_at = at.position if at.is_past else None
        with self._lock:
            kept = self._figures[known_at] = self._figures.pop(known_at, _Figures())
            for old in [each for each in self._figures if each is not None][:-_MOMENTS_KEPT]:
                if counting := self._figures.pop(old).counting:
                    counting.cancel()
            is_quick = kept.took < _WAIT_SECONDS / 2
            counted_at = kept.latest and (kept.latest.position, kept.latest.on)
            is_stale = counted_at != (at.position, at.today)
            has_rested = is_quick or time.monotonic() > kept.ended + _RESTS_FOR_TIMES * kept.took
            if kept.latest and not at.is_past:
                has_rested = has_rested or self.is_before_run(kept.latest)
            is_new = is_stale and has_rested and not (kept.counting and not kept.counting.done())
            if is_new:
                kept.counting = self._counter.submit(self._count, kept, at)
        if is_new and is_quick and kept.counting and wait([kept.counting], _WAIT_SECONDS).done:
            kept.counting.result()
        return kept.latest

    def _count(self, kept: _Figures, at: Viewpoint) -> None:
        started = time.monotonic()
        kept.latest = self._ledger.dashboard.count(at, self._pause)
        kept.ended = time.monotonic()
        kept.took = kept.ended - started

    def run(self, job: str, work: Callable[[Progress], object]) -> None:
        """One of a kind at a time. Its result goes into the history of runs."""
        with self._lock:
            if not self.is_running(job):
                self._jobs[job] = self._runner.submit(work, self._pause)
                self._jobs[job].add_done_callback(_log_failure)
        if wait([self._jobs[job]], _WAIT_SECONDS).done:
            self._jobs[job].result()

    def is_running(self, job: str) -> bool:
        return job in self._jobs and not self._jobs[job].done()

    def start_trial(self, user: str, work: Callable[[Progress], WhatIf]) -> str:
        """It takes the place of the user's last one. Only the latest few users' are kept."""
        trial, key = Trial(user), secrets.token_hex(8)

        def report(done: int, of: int) -> None:
            self._pause()
            if trial.is_dropped:
                raise Stopped
            trial.percent_done = 100 * done // of

        with self._lock:
            others = [each for each, old in self._trials.items() if old.user != user]
            for each in self._trials.keys() - others[1 - _TRIALS_KEPT :]:
                self._trials.pop(each).is_dropped = True
            trial.result = self._trier.submit(work, report)
            self._trials[key] = trial
        return key

    def trial(self, user: str, key: str) -> Trial:
        """After a short wait for its result."""
        if (trial := self._trials.get(key)) and trial.user == user:
            wait([trial.result], _WAIT_SECONDS)
            if not trial.is_dropped:
                return trial
        raise NotFound(
            msg(
                "That calculation is no longer kept. Calculate it again.",
                code="calculation-expired",
            )
        )


def _log_failure(job: Future[object]) -> None:
    error = None if job.cancelled() else job.exception()
    if error and not isinstance(error, LedgerError | Stopped):
        logging.getLogger("gas-ledger.web").error("run failed", exc_info=error)
