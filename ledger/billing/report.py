"""What a bill run did, or would do."""

from dataclasses import dataclass, field
from datetime import date

from events.invoices import InvoiceIssued

LISTED = 1000
"""The most entries in each list, so that a run's memory does not grow with the ledger."""


@dataclass(frozen=True, slots=True)
class HeldAccount:
    account: str
    reason: str


@dataclass(frozen=True, slots=True)
class IssuedInvoice:
    number: str
    account: str
    kind: str
    corrects: str | None
    period_end: date | None
    total: int


@dataclass(slots=True)
class BillRun:
    """`corrected` counts corrections and cancellations, and `issued` every other invoice."""

    issued: int = 0
    corrected: int = 0
    held: int = 0
    total: int = 0
    issued_late: int = 0
    held_accounts: list[HeldAccount] = field(default_factory=list)
    invoices: list[IssuedInvoice] = field(default_factory=list)
    corrections: list[IssuedInvoice] = field(default_factory=list)
    late_invoices: list[IssuedInvoice] = field(default_factory=list)


def is_issued_late(invoice: InvoiceIssued) -> bool:
    first_deadline = invoice.early_until or invoice.due
    return invoice.kind == "gas" and first_deadline is not None and invoice.on > first_deadline


def add_invoice(run: BillRun, account: str, invoice: InvoiceIssued) -> None:
    total = invoice.total
    run.total += total
    if invoice.kind in ("correction", "cancellation"):
        run.corrected += 1
        lists = [run.corrections]
    else:
        run.issued += 1
        lists = [run.invoices]
    if is_issued_late(invoice):
        run.issued_late += 1
        lists.append(run.late_invoices)
    for entries in lists:
        if len(entries) < LISTED:
            entries.append(
                IssuedInvoice(
                    invoice.number,
                    account,
                    invoice.kind,
                    invoice.corrects,
                    invoice.period_end,
                    total,
                )
            )


def add_hold(run: BillRun, account: str, reason: str) -> None:
    run.held += 1
    if len(run.held_accounts) < LISTED:
        run.held_accounts.append(HeldAccount(account, reason))
