"""A run that is still to come, beside last month's and each account's usual bill."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from fractions import Fraction
from statistics import median_low

from sqlalchemy import Connection, func, literal, select

from events.store import log
from events.store.tables import among, event_log
from ledger.billing.report import BillRun, Comparison, UnusualBill
from ledger.database.connection import Database
from projections.dates import DAY, add_months, day_in, last_day, month_of
from projections.tables.schema import invoice

_LISTED = 10
_USUAL_OF_LAST = 3
_LOOKS_BACK = 200 * DAY

_bill = invoice.c
_YEN = (
    select(event_log.c.amount)
    .where(
        event_log.c.stream == literal(log.ACCOUNTS) + _bill.account,
        event_log.c.version == _bill.version,
    )
    .scalar_subquery()
)


class Comparing:
    """It sees each chunk whole, before the run's lists are cut short."""

    def __init__(self, database: Database, today: date) -> None:
        self._database, self._month = database, add_months(month_of(today), -1)
        self._ranked: list[tuple[Fraction, UnusualBill]] = []
        self._now = self._before = 0

    def through(self, chunks: Iterable[BillRun]) -> Iterator[BillRun]:
        for chunk in chunks:
            self._take(chunk)
            yield chunk

    def _take(self, chunk: BillRun) -> None:
        bills = [(e, e.period_end) for e in chunk.invoices if e.kind == "gas" and e.period_end]
        if not bills:
            return
        with self._database.transaction() as connection:
            since = min(end for _, end in bills) - _LOOKS_BACK
            issued = _issued(connection, {each.account for each, _ in bills}, since)
        typical = median_low(each.total for each, _ in bills)
        for each, end in bills:
            earlier = [yen for day, yen in issued[each.account] if day < end][-_USUAL_OF_LAST:]
            usual = median_low(earlier) if earlier else None
            if earlier:
                self._now, self._before = self._now + each.total, self._before + earlier[-1]
            # A first bill stands out only by being far above the others of its run.
            beside = usual or min(each.total, 2 * typical)
            low, high = sorted((max(1, each.total), max(1, beside)))
            if low < high:
                listed = UnusualBill(each.account, end, each.total, usual)
                self._ranked.append((Fraction(high, low), listed))
        self._ranked.sort(key=lambda ranked: -ranked[0])
        del self._ranked[_LISTED:]

    def result(self) -> Comparison:
        query = select(func.coalesce(func.sum(_YEN), 0)).where(
            _bill.issued_on.between(day_in(self._month, 1), last_day(self._month)),
            _bill.kind.not_in(("opening", "repayment")),
        )
        with self._database.transaction() as connection:
            total = int(connection.scalar(query.select_from(invoice)) or 0)
        unusual = [each for _, each in self._ranked]
        return Comparison(self._month, total, self._now, self._before, unusual)


def _issued(
    connection: Connection, accounts: set[str], since: date
) -> defaultdict[str, list[tuple[date, int]]]:
    """By account, each period's last day and its yen as corrected, oldest first."""
    keys = _bill.account, _bill.period_end
    query = select(*keys, func.sum(_YEN)).where(
        among(_bill.account, accounts),
        _bill.period_end >= since,
        _bill.kind.in_(("gas", "correction", "cancellation")),
    )
    query = query.group_by(*keys).having(func.bool_or(_bill.live)).order_by(*keys)
    found = defaultdict(list)
    for account, end, yen in connection.execute(query):
        found[account].append((end, int(yen)))
    return found
