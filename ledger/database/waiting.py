"""A limit on every wait for the server.

The server limits waits for locks. It cannot limit a commit that waits for a synchronous standby,
nor its own freezing, so the connection keeps the time too.
"""

import os
import time
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from typing import Any

import psycopg

from events.errors import Unavailable
from events.messages import msg

_USUAL_SECONDS, _MOST_SECONDS = 60, 86_400
_LONGEST_STATEMENT_SECONDS = 3600
# So that the server, which can say why, is the first to give up.
_MARGIN_SECONDS = 5
_WHEN_STOPPING_SECONDS = 10


class NoAnswer(psycopg.OperationalError):
    pass


class Patience:
    """Shared by the connections to one ledger."""

    def __init__(self) -> None:
        given = os.environ.get("GAS_LEDGER_WAIT_SECONDS") or str(_USUAL_SECONDS)
        if not (given.isascii() and given.isdigit() and 1 <= int(given[:9]) <= _MOST_SECONDS):
            raise Unavailable(
                msg(
                    "GAS_LEDGER_WAIT_SECONDS must be a whole number from 1 to {most:,}.",
                    code="invalid-wait-seconds",
                    most=_MOST_SECONDS,
                )
            )
        self.seconds = int(given)
        self.ends_at = float("inf")

    @contextmanager
    def stopping(self) -> Iterator[None]:
        """What is under way has a few seconds more."""
        self.ends_at = time.monotonic() + _WHEN_STOPPING_SECONDS
        try:
            yield
        finally:
            self.ends_at = float("inf")


class LimitedConnection(psycopg.Connection[Any]):
    patience: Patience | None = None
    _is_committing = False

    def commit(self) -> None:
        self._is_committing = True
        try:
            super().commit()
        finally:
            self._is_committing = False

    def wait(self, gen: Any, *given: Any, **named: Any) -> Any:
        if self.patience is None:
            return super().wait(gen, *given, **named)
        try:
            return super().wait(self._limited(gen, self.patience), *given, **named)
        except NoAnswer:
            # Not cancelled: a commit would then be acknowledged without its standby.
            self.pgconn.finish()
            raise

    def _limited(
        self, steps: Generator[Any, Any, Any], patience: Patience
    ) -> Generator[Any, Any, Any]:
        most, began = patience.seconds + _MARGIN_SECONDS, time.monotonic()
        if not (self._is_committing or self.autocommit):
            most += _LONGEST_STATEMENT_SECONDS
        try:
            awaited = next(steps)
            while True:
                # The driver comes back with nothing several times a second.
                ready = yield awaited
                if not ready:
                    now = time.monotonic()
                    if now > min(began + most, max(patience.ends_at, began + 1)):
                        raise NoAnswer(f"no answer in {now - began:.0f} seconds")
                awaited = steps.send(ready)
        except StopIteration as end:
            return end.value
