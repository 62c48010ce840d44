"""An open ledger: its database, its business date and who is using it."""

import getpass
import os
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import replace
from datetime import date, datetime
from functools import partial
from typing import Self

from events.catalog import LedgerCreated
from events.errors import Refused
from events.messages import msg
from events.store import log, schema
from events.values import is_control
from ledger import clock
from ledger.access import giving
from ledger.database import upgrade
from ledger.database.connection import Database
from ledger.database.location import describe, locate
from ledger.queries.moment import Moment, moment
from projections.catalog import Catalog

PathLike = str | os.PathLike[str]
KnownAt = int | datetime | None


class Session:
    def __init__(
        self, db: PathLike | None, today: date | None, actor: str | None, source: str, create: bool
    ) -> None:
        self._rehearsal_date = today or clock.rehearsal_date()
        self._actor = actor_named(actor)
        self._source = source
        self.database = Database(locate(db), create=create)
        self.database.judge_events_by(giving.check)
        try:
            with self.database.transaction() as connection:
                revision = self.database.check_schema(connection, create=create)
                origin = self.origin("init", writes=False)
                if revision is None:
                    created = LedgerCreated(on=self.today, rehearsal=bool(self._rehearsal_date))
                    log.append(connection, [log.new_event(log.CATALOG, 1, created, origin)])
            if revision in schema.EARLIER:
                upgrading = partial(upgrade.upgrade, self.database, origin=origin)
                if done := self.database.retrying(upgrading):
                    upgrade.announce(done)
        except BaseException:
            self.database.close()
            raise

    def acting_as(self, actor: str, source: str) -> Self:
        """It shares this one's database."""
        other = copy(self)
        other._actor, other._source = _printable(actor), source
        return other

    def close(self) -> None:
        self.database.close()

    @property
    def today(self) -> date:
        return self._rehearsal_date or clock.date_in_japan()

    @property
    def actor(self) -> str:
        return self._actor

    def catalog(self) -> Catalog:
        with self.database.transaction() as connection:
            return self.database.catalog(connection)

    @contextmanager
    def moment(self, known_at: KnownAt = None, after: str = "") -> Iterator[Moment]:
        with self.database.transaction() as connection:
            yield replace(
                moment(self.database, connection, self.today, known_at), after=_printable(after)
            )

    def origin(self, source: str | None = None, *, writes: bool = True) -> log.Origin:
        if writes and self._rehearsal_date and not self.catalog().rehearsal:
            raise Refused(
                msg(
                    "The ledger at {location} is a real one, "
                    "and records nothing under a rehearsal date. Unset GAS_LEDGER_TODAY.",
                    code="rehearsal-date-on-real-ledger",
                    location=describe(self.database.location),
                )
            )
        return log.Origin(self._actor, _printable(source or self._source), self.today)


def actor_named(actor: str | None) -> str:
    return _printable(actor or os.environ.get("GAS_LEDGER_ACTOR") or _login_name())


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return f"uid {os.getuid()}"


def _printable(text: str) -> str:
    return "".join("?" if is_control(character) else character for character in text[:200])
