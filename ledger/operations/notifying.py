"""Handing the alarms to a command of the operator's choice, which takes them to a person."""

import logging
import os
import signal
import subprocess
import time
from collections.abc import Callable, Sequence
from contextlib import suppress

from events.errors import LedgerError
from events.messages import code_of, msg
from ledger.operations.status import DELIVERY, status
from ledger.session import Session
from scheduler import history

_LONGEST_SECONDS = 60
_REMIND_AFTER_SECONDS = 86_400

logger = logging.getLogger("gas-ledger.scheduler")


def notify(command: str, alarms: Sequence[str], worded_by: Callable[[str], str]) -> None:
    """The text goes to its standard input, and never into the command line."""
    lines = alarms or [msg("Nothing needs attention.")]
    codes = {"GAS_LEDGER_ALARMS": " ".join(dict.fromkeys(str(code_of(each)) for each in alarms))}
    with subprocess.Popen(
        command, shell=True, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL,
        env=os.environ | codes, start_new_session=True,
    ) as process:  # fmt: skip
        try:
            text = "".join(f"{worded_by(line)}\n" for line in lines)
            process.communicate(text.encode(errors="replace"), _LONGEST_SECONDS)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
    if process.returncode:
        raise LedgerError(
            msg(
                "The alarm command ended with status {status}.",
                code="alarm-command-failed",
                status=process.returncode,
            )
        )


class Watch:
    """Tells when the alarms change, and daily while any lasts."""

    def __init__(
        self, session: Session, command: str | None, worded_by: Callable[[str], str]
    ) -> None:
        self._session, self._command, self._worded_by = session, command, worded_by
        self._told: set[str | None] = set()
        self._told_at, self._has_failed = 0.0, False

    def look(self, is_leading: bool) -> None:
        try:
            alarms = status(self._session).attention
            if not is_leading and "no-scheduler" not in map(code_of, alarms):
                self._told = set()
                return
        except LedgerError as error:
            alarms = [error.message]
        alarms = [each for each in alarms if code_of(each) != "alarm-undelivered"]
        codes, now = set(map(code_of, alarms)), time.monotonic()
        if codes == self._told and not (codes and now > self._told_at + _REMIND_AFTER_SECONDS):
            return
        logger.log(logging.WARNING if alarms else logging.INFO, "alarms", extra={"alarms": alarms})
        if not self._command or self._deliver(self._command, alarms):
            self._told, self._told_at = codes, now

    def _deliver(self, command: str, alarms: list[str]) -> bool:
        """Before any use of the database, which may be what is wrong."""
        failure = None
        try:
            notify(command, alarms, self._worded_by)
        except LedgerError as error:
            failure = error.message
            logger.error("alarm undelivered", extra={"error": failure})
        if not (failure and self._has_failed):
            with suppress(LedgerError), self._session.database.session() as connection:
                history.record_done(connection, DELIVERY, {}, failure)
        self._has_failed = failure is not None
        return failure is None
