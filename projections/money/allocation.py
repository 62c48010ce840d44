"""Which payment covers which debt (消込)."""

from collections.abc import Iterator
from datetime import date

from msgspec import Struct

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

    @property
    def paid_late(self) -> int:
        return sum(e.amount for e in self.parts if e.payment.on > self.debt.terms.deadline)

    def is_overdue(self, day: date) -> bool:
        return self.unpaid > 0 and self.is_unpaid_past_due(day)

    def is_unpaid_past_due(self, day: date) -> bool:
        """What the retailer has written off has still not been paid."""
        debt = self.debt
        is_unpaid = self.unpaid or debt.written_off
        return bool(is_unpaid and debt.terms.due < day and debt.first_asked_on <= day)


class Allocation(Struct, frozen=True):
    account: Account
    standings: list[Standing]
    credits: list[Part]

    def is_behind(self, day: date) -> bool:
        """Whether something whose deadline came before a day is still unpaid."""
        return any(each.unpaid and each.debt.terms.deadline < day for each in self.standings)


def allocate(account: Account, through: date = date.max) -> Allocation:
    """In date order, each payment goes to the invoice it names and then to the oldest debt."""
    standings = [Standing(debt, debt.amount - debt.written_off, []) for debt in account.debts]
    credits = []
    oldest = 0
    payments = [each for each in account.payments if each.on <= through]
    for index, payment in enumerate(payments):
        left = payment.amount
        if payment.invoice:
            for standing in standings:
                if payment.invoice in standing.debt.asked_by[standing.debt.named_from :]:
                    left -= _cover(standing, payment, left, named=True)
        while left and oldest < len(standings):
            if (
                standings[oldest].unpaid
                and oldest + 1 < len(standings)
                and account.rules_version > 1
            ):
                sooner = _due_sooner(standings, oldest, payment.on)
                if sooner and _can_wait(
                    standings[oldest:], payment.on, left, payments[index + 1 :]
                ):
                    for standing in sooner:
                        left -= _cover(standing, payment, left)
            left -= _cover(standings[oldest], payment, left)
            if not standings[oldest].unpaid:
                oldest += 1
        if left:
            credits.append(Part(payment, left))
    return Allocation(account, standings, credits)


def _deadline_known(debt: Debt, day: date) -> date:
    """As a payer on a day could know it."""
    terms = debt.own_terms if debt.own_terms and day < debt.terms.counted_from else debt.terms
    return terms.deadline


def _waits_until(debt: Debt, day: date) -> date:
    """A bill that went out after its own deadline could not be paid before it did."""
    return max(_deadline_known(debt, day), debt.first_asked_on)


def _due_sooner(standings: list[Standing], oldest: int, day: date) -> list[Standing]:
    """A debt that can wait does not take the money for a younger one that cannot."""
    waiting = standings[oldest].debt
    until = _waits_until(waiting, day)
    if waiting.kind == "fee" or until < day:
        return []

    def younger() -> Iterator[Standing]:
        for index in range(oldest + 1, len(standings)):
            debt = standings[index].debt
            if debt.terms.arises_on > day:
                return
            if _deadline_known(debt, day) < until and debt.first_asked_on <= day:
                yield standings[index]

    return sorted(younger(), key=lambda standing: _deadline_known(standing.debt, day))


def _can_wait(line: list[Standing], day: date, left: int, later: list[Payment]) -> bool:
    """The first in line has no reason to, once it is known that too little came in time."""
    until = _waits_until(line[0].debt, date.max)
    if all(each.on <= until for each in later):
        return True
    owed = sum(
        each.unpaid
        for each in line
        if each.debt.terms.deadline <= until and each.debt.first_asked_on <= day
    )
    return left + sum(each.amount for each in later if each.on <= until) >= owed


def _cover(standing: Standing, payment: Payment, available: int, named: bool = False) -> int:
    amount = min(available, standing.unpaid)
    if amount:
        was_elsewhere = bool(payment.invoice or payment.spent or available < payment.amount)
        standing.unpaid -= amount
        standing.parts.append(Part(payment, amount, was_elsewhere and not named))
    return amount
