"""An account's regular read dates (定例検針日)."""

from datetime import date

from projections.account.state import Account, in_force
from projections.catalog import Catalog
from projections.dates import add_months, day_in, last_day, month_of


class ReadCalendar:
    def __init__(self, account: Account, catalog: Catalog) -> None:
        self._account = account
        self._published = catalog.read_dates
        self.taken = dict(account.closed.regular_reads) if account.closed else {}
        self.taken.update({mark.cycle: mark.on for mark in account.marks if mark.cycle})

    def read_date(self, month: str) -> date:
        """The day the read was taken, else the route's published date, else the read day."""
        return self.taken.get(month) or self.planned(month)

    def planned(self, month: str) -> date:
        read_day, route = in_force(self._account.schedules, last_day(month))
        published = route and self._published.get((self._account.retailer, route, month))
        return published or day_in(month, read_day)

    def cycle_of(self, day: date) -> str:
        """The month of the first regular read on or after a day."""
        # A month's read can slip into the next month.
        month = add_months(month_of(day), -1)
        while self.read_date(month) < day:
            month = add_months(month, 1)
        return month
