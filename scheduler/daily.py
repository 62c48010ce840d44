"""Running a job every day at a time in Japan, whatever the host's zone."""

from collections.abc import Callable
from datetime import datetime, time
from zoneinfo import ZoneInfo

from apscheduler.schedulers.background import BackgroundScheduler
from apscheduler.triggers.cron import CronTrigger

TOKYO = ZoneInfo("Asia/Tokyo")


class Daily:
    """The job must do all that is due, so that one run makes up for any that were missed."""

    def __init__(self, job: Callable[[], None], at: time) -> None:
        self._scheduler = BackgroundScheduler(timezone=TOKYO)
        self._job = self._scheduler.add_job(
            job,
            CronTrigger(hour=at.hour, minute=at.minute, timezone=TOKYO),
            next_run_time=datetime.now(TOKYO),
            # By default a run that starts a second late is dropped.
            misfire_grace_time=None,
            coalesce=True,
        )

    def start(self) -> None:
        """Runs the job at once, and then daily."""
        self._scheduler.start()

    def next_run(self) -> datetime:
        when: datetime = self._job.trigger.get_next_fire_time(None, datetime.now(TOKYO))
        return when

    def stop(self) -> None:
        """Waits for a run in progress."""
        self._scheduler.shutdown()
