"""Contract periods: which tariff and plan an account is on, day by day."""

from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from projections.account.state import Account, Change
from projections.catalog import Catalog
from projections.dates import DAY
from projections.metering.calendar import ReadCalendar


class Contract(Struct, frozen=True):
    tariff: str
    plan: str | None
    start: date
    end: date | None
    began_by: Change
    ended_by: Change | None
    supply_since: date
    """The first day of the unbroken supply that it is a part of."""

    @property
    def ends_supply(self) -> bool:
        return self.ended_by is not None and self.ended_by.tariff is None


class Timeline:
    """An account's contracts, oldest first. Each ends where the next change takes effect."""

    def __init__(self, account: Account, catalog: Catalog) -> None:
        self.account = account
        self.catalog = catalog
        self.calendar = ReadCalendar(account, catalog)
        self.changes: list[tuple[date, Change]] = []
        self.lapsed: list[tuple[date, Change]] = []
        """Changes whose read date has moved past the end of the supply that they were to change."""
        for day, _, change in sorted(
            (self.effective_day(c), c.version, c) for c in account.changes
        ):
            (self.lapsed if self._has_lapsed(change, day) else self.changes).append((day, change))
        self.contracts: list[Contract] = []
        superseded, supply_since = None, None
        for index, (start, change) in enumerate(self.changes, start=1):
            until, ended_by = self.changes[index] if index < len(self.changes) else (None, None)
            if superseded and superseded.origin == "new":
                change = replace(change, origin="new")
            superseded = change if until == start else None
            supply_since = (supply_since or start) if change.tariff else None
            if change.tariff and supply_since and not superseded:
                end = until and until - DAY
                self.contracts.append(
                    Contract(change.tariff, change.plan, start, end, change, ended_by, supply_since)
                )

    def _has_lapsed(self, change: Change, day: date) -> bool:
        return change.tariff is not None and any(
            change.version < stop.version or (change.supply_since or day) < stop.day
            for stop in self.account.changes
            if not stop.tariff and stop.day and stop.day <= day
        )

    def effective_day(self, change: Change) -> date:
        return change.day or self.calendar.read_date(self.read_month(change)) + DAY

    def read_month(self, change: Change) -> str:
        """That of the read which a change without a day of its own follows."""
        if change.after_first_read_from:
            return self.calendar.cycle_of(change.after_first_read_from)
        assert change.after_read_of
        return change.after_read_of

    def contract_on(self, day: date) -> Contract | None:
        for contract in reversed(self.contracts):
            if contract.start <= day:
                return contract if contract.end is None or day <= contract.end else None
        return None
