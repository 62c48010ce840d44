"""A bill as it now stands: its first invoice together with the corrections to it."""

from collections.abc import Iterable
from datetime import date

from msgspec import Struct

from events.invoices import InvoiceIssued, RatedPeriod
from projections.account.debts import bill_of
from projections.account.state import Account


class Bill(Struct, frozen=True):
    invoices: list[InvoiceIssued]

    @property
    def first(self) -> InvoiceIssued:
        return self.invoices[0]

    @property
    def charge(self) -> int:
        return sum(invoice.charge for invoice in self.invoices)

    @property
    def tax(self) -> int:
        return sum(invoice.tax for invoice in self.invoices)

    @property
    def rated(self) -> tuple[RatedPeriod, ...]:
        return next((each.rated for each in reversed(self.invoices) if each.rated), ())

    @property
    def cancelled(self) -> bool:
        return any(invoice.kind == "cancellation" for invoice in self.invoices)


def bills_in(invoices: Iterable[InvoiceIssued]) -> dict[str, Bill]:
    bills: dict[str, Bill] = {}
    for invoice in invoices:
        bills.setdefault(bill_of(invoice), Bill([])).invoices.append(invoice)
    return bills


def billed_through(account: Account) -> date | None:
    ends = [
        bill.first.period_end
        for bill in bills_in(account.invoices).values()
        if bill.first.kind == "gas" and bill.first.period_end and not bill.cancelled
    ]
    if account.closed:
        ends.append(account.closed.through)
    ends += [mark.on for mark in account.marks if mark.kind == "carried"]
    return max(ends, default=None)
