"""The figures of the whole ledger. They take a pass over every account."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from ledger.queries import worklists
from ledger.queries.moment import Moment
from ledger.queries.month import Tally, Tallying, posted_by_day
from projections.account.state import Account
from projections.dates import add_months, month_of
from projections.money.arrears import AGES, age

Worklist = Callable[[Moment, Iterable[Account]], Iterator[Any]]
_WORKLISTS: tuple[Worklist, ...] = (
    worklists.reads_missing,
    worklists.meters_stopped,
    worklists.terms_ending,
    worklists.restrictions_in_force,
    worklists.erasable,
)
_MONTHS = 12


@dataclass(frozen=True, slots=True)
class MonthFigures:
    """By posting date, with tax."""

    month: str
    billed: int
    collected: int


@dataclass(frozen=True, slots=True)
class Overview:
    position: int
    on: date
    accounts: int
    receivable: int
    months: list[MonthFigures]
    overdue_by_age: dict[str, int]
    accounts_on: dict[Worklist, list[str]]
    tallies: dict[tuple[str, str], Tally]
    """By retailer, of this month and the last."""

    @property
    def overdue_accounts(self) -> list[str]:
        return self.accounts_on[worklists.overdue]

    @property
    def overdue(self) -> int:
        return sum(self.overdue_by_age.values())


def overview(moment: Moment, between_pages: Callable[[], None]) -> Overview:
    count = receivable = 0
    by_age = Counter(dict.fromkeys(AGES[1:], 0))
    listed: dict[Worklist, list[str]] = {each: [] for each in (worklists.overdue, *_WORKLISTS)}
    month = month_of(moment.today)
    tallying = Tallying(moment, [add_months(month, -1), month])
    for page in moment.account_pages():
        between_pages()
        states = list(moment.states(page))
        owing = [account for account in states if account.balance > 0]
        count, receivable = count + len(states), receivable + sum(a.balance for a in owing)
        late = list(worklists.overdue(moment, owing))
        for each in late:
            by_age[age(each.due, moment.today)] += each.unpaid
        listed[worklists.overdue] += dict.fromkeys(each.account for each in late)
        # A past moment has no work to do.
        tallying.add(() if moment.is_past else states)
        for worklist in () if moment.is_past else _WORKLISTS:
            listed[worklist] += dict.fromkeys(row.account for row in worklist(moment, states))
    return Overview(
        moment.position, moment.today, count, receivable, _months(moment), by_age, listed,
        {} if moment.is_past else tallying.tallies(),
    )  # fmt: skip


def _months(moment: Moment) -> list[MonthFigures]:
    months = [add_months(month_of(moment.today), back) for back in range(1 - _MONTHS, 1)]
    sums = {month: [0, 0] for month in months}
    for _, day, *amounts in moment.connection.execute(posted_by_day(moment, months[0])):
        for index, amount in enumerate(amounts if month_of(day) in sums else ()):
            sums[month_of(day)][index] += int(amount)
    return [MonthFigures(month, *amounts) for month, amounts in sums.items()]
