"""Which payment covers which debt (消込)."""

from collections.abc import Iterable
from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from projections.account.debts import in_line
from projections.account.state import Account, Debt, Payment


class Part(Struct, frozen=True):
    payment: Payment
    amount: int
    left_over: bool = False
    """Whether the payment went elsewhere first."""


class Standing(Struct):
    debt: Debt
    unpaid: int
    parts: list[Part]

    @property
    def settled_on(self) -> date | None:
        if self.unpaid or self.debt.written_off:
            return None
        return self.parts[-1].payment.on if self.parts else self.debt.terms.arises_on

    def paid_after(self, day: date) -> int:
        return sum(each.amount for each in self.parts if each.payment.on > day)

    def is_late(self, today: date) -> bool:
        deadline = self.debt.kept_deadline
        return bool(self.paid_after(deadline) or (self.unpaid and deadline < today))

    def is_overdue(self, day: date) -> bool:
        return self.unpaid > 0 and self.is_unpaid_past_due(day)

    def is_unpaid_past_due(self, day: date) -> bool:
        """What the retailer has written off has still not been paid."""
        debt = self.debt
        is_unpaid = self.unpaid or debt.written_off
        return bool(is_unpaid and debt.due < day and debt.first_asked_on <= day)


class Allocation(Struct, frozen=True):
    account: Account
    standings: list[Standing]
    credits: list[Part]

    def is_behind(self, day: date) -> bool:
        """Whether something whose deadline came before a day is still unpaid."""
        return any(each.unpaid and each.debt.kept_deadline < day for each in self.standings)


def allocate(account: Account, through: date = date.max, today: date = date.min) -> Allocation:
    """In date order, each payment goes to the invoice it names and then to the oldest debt.

    Given `today`, a deadline before it is taken to have passed with no more money coming.
    """
    standings = [Standing(debt, debt.amount - debt.written_off, []) for debt in account.debts]
    credits = []
    oldest, is_by_deadline = 0, account.rules_version > 1
    payments = [each for each in account.payments if each.on <= through]
    for index, payment in enumerate(payments):
        left = payment.amount
        if payment.invoice:
            named = [
                e for e in standings if payment.invoice in e.debt.asked_by[e.debt.named_from :]
            ]
            for standing in _by_deadline(named, payment.on) if is_by_deadline else named:
                left -= _cover(standing, payment, left, named=True)
        while left and oldest < len(standings):
            if standings[oldest].unpaid and oldest + 1 < len(standings) and is_by_deadline:
                for standing in _due_sooner(standings[oldest:], left, payments[index:], today):
                    left -= _cover(standing, payment, left)
            left -= _cover(standings[oldest], payment, left)
            if not standings[oldest].unpaid:
                oldest += 1
        if left:
            credits.append(Part(payment, left))
    return Allocation(account, standings, credits)


def with_cancelled_in_line(account: Account) -> Account:
    """As the customer knows it, while some cancelled bills await their replacements."""
    awaited = [each.debt for each in account.taken_back if each.awaited]
    return replace(account, debts=in_line(account.debts, *awaited))


def _deadline_known(debt: Debt, day: date) -> date:
    """As a payer on a day could know it."""
    terms = debt.own_terms if debt.own_terms and day < debt.terms.counted_from else debt.terms
    return max(terms.deadline, debt.extended_to)


def _by_deadline(standings: Iterable[Standing], day: date) -> list[Standing]:
    return sorted(standings, key=lambda each: _deadline_known(each.debt, day))


def _waits_until(debt: Debt, day: date) -> date:
    """A bill that went out after its own deadline could not be paid before it did."""
    return max(_deadline_known(debt, day), debt.first_asked_on)


def may_go_before(younger: Debt, older: Debt) -> bool:
    """Whether a payment of any day could pass the older by for the younger."""
    return _waits_until(younger, date.min) < _waits_until(older, date.max)


def _due_sooner(
    line: list[Standing], left: int, payments: list[Payment], today: date
) -> list[Standing]:
    """Younger debts that the first of these payments goes to, if all are then paid in time."""
    waiting, later = line[0].debt, payments[1:]
    # Until it was asked for, the money was credit.
    asked_on = waiting.terms.counted_from if waiting.put_off_by else waiting.first_asked_on
    day = max(payments[0].on, waiting.first_asked_on, asked_on)
    until = _waits_until(waiting, day)
    if (waiting.kind == "fee" and not waiting.is_item) or until < day:
        return []
    asked = [each for each in line if each.unpaid and each.debt.first_asked_on <= day]

    def is_paid_by(last_day: date, owed: Iterable[Standing]) -> bool:
        money = left + sum(each.amount for each in later if each.on <= last_day)
        return money >= sum(each.unpaid for each in owed)

    sooner = [
        each
        for each in _by_deadline(asked, day)
        if each is not line[0]
        and each.debt.terms.arises_on <= day
        and _waits_until(each.debt, day) < until
    ]
    while sooner and not is_paid_by(_waits_until(sooner[-1].debt, day), sooner):
        sooner.pop()
    last_day = _waits_until(waiting, date.max)
    was_put_off = waiting.put_off_by and day == asked_on
    may_yet_come = was_put_off or max(today, payments[-1].on) <= last_day
    due = (each for each in asked if each.debt.deadline <= last_day)
    return sooner if sooner and (may_yet_come or is_paid_by(last_day, due)) else []


def _cover(standing: Standing, payment: Payment, available: int, named: bool = False) -> int:
    amount = min(available, standing.unpaid)
    if amount:
        was_elsewhere = bool(payment.invoice or payment.spent or available < payment.amount)
        standing.unpaid -= amount
        standing.parts.append(Part(payment, amount, was_elsewhere and not named))
    return amount
