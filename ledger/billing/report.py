"""What a bill run did, or would do."""

from dataclasses import asdict, dataclass, field, fields
from datetime import date
from operator import attrgetter

from events.messages import msg
from ledger.queries.worklists import HeldAccount
from projections.billing.plan import Plan

LISTED = 1000
"""The most entries in each list, so that a run's memory does not grow with the ledger."""

_FOR_LATE_BILLS = msg(
    "Some bills went out after their first deadline, and can bear a late fee. For these, use "
    "extend-deadline or waive-fee. For later ones, use `set-retailer --late-bills new-deadlines`.",
    code="bills-issued-late",
)


@dataclass(frozen=True, slots=True)
class IssuedInvoice:
    number: str
    account: str
    kind: str
    corrects: str | None
    period_end: date | None
    total: int


@dataclass(frozen=True, slots=True)
class UnusualBill:
    """`usual` is the middle one of the account's last three bills, if it has any."""

    account: str
    period_end: date
    total: int
    usual: int | None


@dataclass(frozen=True, slots=True)
class Comparison:
    """The same accounts are those of the run that were billed before, with their last bills."""

    last_month: str
    last_month_total: int
    same_accounts_now: int
    same_accounts_before: int
    unusual: list[UnusualBill]


@dataclass(slots=True)
class BillRun:
    """`corrected` counts corrections and cancellations, and `issued` every other invoice.

    Only a dry run has a `comparison`.
    """

    issued: int = 0
    corrected: int = 0
    held: int = 0
    total: int = 0
    issued_late: int = 0
    visited: int = 0
    failed_workers: int = 0
    held_accounts: list[HeldAccount] = field(default_factory=list)
    invoices: list[IssuedInvoice] = field(default_factory=list)
    corrections: list[IssuedInvoice] = field(default_factory=list)
    late_invoices: list[IssuedInvoice] = field(default_factory=list)
    advice: str | None = None
    comparison: Comparison | None = field(default=None, compare=False)


def add_plan(run: BillRun, account: str, planned: Plan) -> None:
    run.visited += 1
    if planned.held:
        run.held += 1
        run.held_accounts.append(HeldAccount(account, planned.held))
    for invoice in planned.invoices:
        total = invoice.total
        listed = IssuedInvoice(
            invoice.number, account, invoice.kind, invoice.corrects, invoice.period_end, total
        )
        run.total += total
        if invoice.kind in ("correction", "cancellation"):
            run.corrected += 1
            run.corrections.append(listed)
        else:
            run.issued += 1
            run.invoices.append(listed)
        if invoice.is_late:
            run.issued_late += 1
            run.late_invoices.append(listed)
            run.advice = _FOR_LATE_BILLS


def sort_by_account(run: BillRun) -> None:
    for listed in (run.held_accounts, run.invoices, run.corrections, run.late_invoices):
        listed.sort(key=attrgetter("account"))


def merge(run: BillRun, chunk: BillRun) -> None:
    run.advice = run.advice or chunk.advice
    for each in (each for each in fields(run) if each.name not in ("advice", "comparison")):
        combined = getattr(run, each.name) + getattr(chunk, each.name)
        setattr(run, each.name, combined[:LISTED] if isinstance(combined, list) else combined)


def summary(run: BillRun) -> dict[str, object]:
    """As kept in the history of runs."""
    values = ((each.name, getattr(run, each.name)) for each in fields(run))
    counts: dict[str, object] = {name: value for name, value in values if isinstance(value, int)}
    return counts | {"held_accounts": [asdict(each) for each in run.held_accounts]}
