"""A bill as it now stands: its first invoice together with the corrections to it."""

from collections.abc import Iterable
from datetime import date

from msgspec import Struct

from events.invoices import InvoiceIssued, RatedPeriod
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

    @property
    def is_live_gas(self) -> bool:
        return self.first.kind == "gas" and not self.cancelled


def bills_in(invoices: Iterable[InvoiceIssued]) -> dict[str, Bill]:
    bills: dict[str, Bill] = {}
    for invoice in invoices:
        bills.setdefault(invoice.bill, Bill([])).invoices.append(invoice)
    return bills


def billed_through(account: Account) -> date | None:
    cancelled = [each.corrects for each in account.invoices if each.kind == "cancellation"]
    ends = [entry.on for entry in account.meter_entries if entry.kind == "carried"]
    for invoice in account.invoices:
        if invoice.kind == "gas" and invoice.period_end and invoice.number not in cancelled:
            ends.append(invoice.period_end)
    if account.closed:
        ends.append(account.closed.through)
    return max(ends) if ends else None
