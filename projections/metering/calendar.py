"""An account's regular read dates (定例検針日)."""

from datetime import date

from projections.account.state import Account, in_force
from projections.catalog import Catalog
from projections.dates import add_months, day_in, days_from, last_day, month_of


class ReadCalendar:
    def __init__(self, account: Account, catalog: Catalog) -> None:
        self._account = account
        self._published = catalog.read_dates
        self.taken = dict(account.closed.regular_reads) if account.closed else {}
        self.taken.update({entry.cycle: entry.on for entry in account.meter_entries if entry.cycle})

    def read_date(self, month: str) -> date:
        """The day the read was taken, else the route's published date, else the read day."""
        return self.taken.get(month) or self.planned(month)

    def planned(self, month: str) -> date:
        read_day = in_force(self._account.read_days, last_day(month))
        route = in_force(self._account.routes, last_day(month))
        published = route and self._published.get((self._account.retailer, route, month))
        return published or day_in(month, read_day)

    def cycle_of(self, day: date) -> str:
        """The month of the first regular read on or after a day."""
        # A month's read can slip into the next month.
        month = add_months(month_of(day), -1)
        while self.read_date(month) < day:
            month = add_months(month, 1)
        return month

    def cycle_between_reads(self, start: date, end: date) -> str:
        """That of the next regular read, unless most of the period led up to a skipped one."""
        month = self.cycle_of(end)
        skipped = add_months(month, -1)
        is_most = 2 * days_from(start, self.read_date(skipped)) > days_from(start, end)
        return skipped if is_most else month
