"""The lines of a bill that are not gas: monthly items, and one-off charges and credits."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal

from events.extras import ItemLine
from projections.account.extras import running_on
from projections.account.extras_state import Priced, Waiting
from projections.account.state import Account
from projections.billing.bills import Bill
from projections.dates import DAY, add_months, day_in, month_of
from projections.metering.calendar import ReadCalendar
from projections.metering.periods import Period

Lines = tuple[ItemLine, ...]


def line_of(name: str, item: Priced, usual_rate: Decimal, *, one_off: bool) -> ItemLine:
    return ItemLine(
        id=name,
        one_off=one_off,
        description=item.description,
        amount=item.amount,
        tax=item.tax,
        tax_rate=(item.tax_rate or usual_rate) if item.tax == "taxed" else None,
        heading=item.heading,
    )


def net_of(lines: Iterable[ItemLine], less: Iterable[ItemLine] = ()) -> Lines:
    """Those that differ only in amount make one line, and none if that is nothing."""
    amounts = Counter[ItemLine]()
    for sign, some in ((-1, less), (1, lines)):
        for line in some:
            amounts[line.model_copy(update={"amount": 0})] += sign * line.amount
    return tuple(line.model_copy(update={"amount": yen}) for line, yen in amounts.items() if yen)


def billed_on(bill: Bill) -> Lines:
    return net_of(line for invoice in bill.invoices for line in invoice.items or ())


def monthly_changes(
    account: Account, calendar: ReadCalendar, period: Period, rate: Decimal, bill: Bill | None
) -> Lines:
    """What a period's bill lacks of its monthly items, or has too much."""
    owed = [
        line_of(change.id, change.item, rate, one_off=False)
        for day in (_month_ends(period, calendar) if account.extras.items else ())
        for change in running_on(account.extras, day)
        if change.item and change.payment_method in (None, account.debit.method_on(day))
    ]
    return net_of(owed, (each for each in billed_on(bill) if not each.one_off) if bill else ())


def _month_ends(period: Period, calendar: ReadCalendar) -> Iterator[date]:
    """A day for each month that a period pays for: its last, and one for each skipped read."""
    contract = period.contract
    if period.kind == "closing" and not (contract.ends_supply and contract.end == period.end):
        return  # The month goes on under another tariff, whose bill has the items.
    yield period.end
    began = next((m for m, day in calendar.taken.items() if day == period.start - DAY), None)
    back = 1
    while began and add_months(period.cycle, -back) > began:
        yield max(period.start, day_in(add_months(month_of(period.end), -back), period.end.day))
        back += 1


def taken_back_with(bill: Bill) -> Lines:
    """By its cancellation. A credit stays, as the customer may have spent it."""
    return net_of((), (line for line in billed_on(bill) if line.amount > 0))


def voided_on(bill: Bill, account: Account) -> Lines:
    voided = {each.id for each in account.extras.waiting if each.item.amount < 0}
    return tuple(line for line in taken_back_with(bill) if line.one_off and line.id in voided)


def waiting_for(account: Account, end: date, *, is_next: bool, is_last: bool) -> list[Waiting]:
    """The one-off charges that go on the bill of a period. `is_last` is of this run's."""
    return [
        each
        for each in account.extras.waiting
        if (each.on <= end if each.was_billed else is_next and (each.on <= end or is_last))
    ]
