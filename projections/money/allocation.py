"""Which payment covers which debt (消込)."""

from datetime import date

from msgspec import Struct

from projections.account.state import Account, Debt, Payment


class Part(Struct, frozen=True):
    payment: Payment
    amount: int


class Standing(Struct):
    debt: Debt
    unpaid: int
    parts: list[Part]

    @property
    def settled_on(self) -> date | None:
        if self.unpaid or self.debt.written_off:
            return None
        return self.parts[-1].payment.on if self.parts else self.debt.arises_on

    def is_overdue(self, day: date) -> bool:
        return self.unpaid > 0 and self.is_unpaid_past_due(day)

    def is_unpaid_past_due(self, day: date) -> bool:
        """What the retailer has written off has still not been paid."""
        debt = self.debt
        is_unpaid = self.unpaid or debt.written_off
        return bool(is_unpaid and debt.due and debt.due < day and debt.issued_on <= day)


class Allocation(Struct, frozen=True):
    standings: list[Standing]
    credits: list[Part]


def allocate(account: Account, through: date = date.max) -> Allocation:
    """In date order, each payment goes to the invoice it names and then to the oldest debt."""
    standings = [Standing(debt, debt.amount - debt.written_off, []) for debt in account.debts]
    credits = []
    oldest = 0
    for payment in account.payments:
        if payment.on > through:
            break
        left = payment.amount
        if payment.invoice:
            for standing in standings:
                if payment.invoice in (standing.debt.invoice, *standing.debt.replaces):
                    left -= _cover(standing, payment, left)
        while left and oldest < len(standings):
            left -= _cover(standings[oldest], payment, left)
            if not standings[oldest].unpaid:
                oldest += 1
        if left:
            credits.append(Part(payment, left))
    return Allocation(standings, credits)


def _cover(standing: Standing, payment: Payment, available: int) -> int:
    amount = min(available, standing.unpaid)
    if amount:
        standing.unpaid -= amount
        standing.parts.append(Part(payment, amount))
    return amount
