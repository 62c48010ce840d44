"""A batch for the post: who is in it, and what becomes of a bill that no longer stands."""

from collections.abc import Callable, Collection, Iterator
from datetime import date
from typing import Literal

from msgspec.structs import replace

from events.accounts import AccountTransferred
from events.collection import DebitRequested, DebitWithdrawn
from events.invoices import InvoiceIssued, InvoiceReissued
from events.payments import PaymentAssigned, PaymentUnassigned
from events.store.log import StoredEvent
from events.values import Text, Value
from ledger.printing.bills import bill_page
from ledger.printing.page import AsIssued, Page
from ledger.printing.papers import papers
from ledger.printing.statements import statement_page
from projections.account.paid_by import payer_named
from projections.account.state import Account, in_force

Method = Literal["debit", "slip", "payer"]
History = list[StoredEvent]


class Batch(Value):
    route: Text | None = None
    method: Method | None = None

    def holds(self, account: Account, day: date) -> bool:
        method = "debit" if account.debit.mandate else "payer" if payer_named(account) else "slip"
        route = in_force(account.routes, day)
        return self.route in (None, route) and self.method in (None, method)


def _papers(history: History, versions: Collection[int]) -> dict[int, list[InvoiceIssued]]:
    """The invoices of each paper and each reissue, by the version as of which it is printed."""
    found = {max(each): list(each.values()) for each in papers(history, versions)}
    for version in versions:
        if isinstance(again := history[version - 1].event, InvoiceReissued):
            issued = (e.event for e in history if isinstance(e.event, InvoiceIssued))
            found[version] = [each for each in issued if each.number == again.invoice]
    return found


def _page(issued: AsIssued, invoices: list[InvoiceIssued]) -> Page:
    return statement_page(issued, invoices) if invoices[1:] else bill_page(issued, *invoices)


def originals(
    as_issued: Callable[[int], AsIssued], history: History, versions: list[int]
) -> Iterator[Page]:
    for version, invoices in _papers(history, versions).items():
        yield _page(as_issued(version), invoices)


def for_the_post(
    as_issued: Callable[[int], AsIssued], history: History, versions: list[int]
) -> Iterator[Page]:
    """A superseded paper is marked, and followed by the one that asks for all that is owed.

    It is not left out, because a correction states only a difference, and its tax.
    """
    wanted, whole = _papers(history, versions), set[int]()
    every = _papers(history, range(min(versions), len(history) + 1))
    while wanted:
        invoices = wanted.pop(version := min(wanted))
        issued = replace(as_issued(version), debit_on=_debit_asked(history, invoices))
        later = [v for v in sorted(every) if v > version and _supersedes(every[v], invoices)]
        if later:
            last = later[-1]
            whole.add(last)
            wanted[last] = every[last]
            yield _marked(_page(issued, invoices), history[last - 1], every[last][-1])
        elif version in whole and isinstance(issued.stored.event, InvoiceIssued):
            yield statement_page(issued, invoices)
        else:
            yield _page(issued, invoices)


def _supersedes(later: list[InvoiceIssued], earlier: list[InvoiceIssued]) -> bool:
    return any(
        new.bill == old.bill and new.number >= old.number for new in later for old in earlier
    )


def _marked(page: Page, by: StoredEvent, invoice: InvoiceIssued) -> Page:
    how = "再発行" if isinstance(by.event, InvoiceReissued) else "訂正"
    return replace(
        page,
        title=f"{page.title}【{how}済み】",
        warning=f"この書面は{how}済みのため、お支払いにはお使いいただけません。"
        f"同封の書面（請求書番号 {invoice.number}）をご覧ください。",
        amount=(f"{how}前の{page.amount[0]}", page.amount[1]),
        lead="", terms=[], notes=[], how_to_pay=[], slip=None,
    )  # fmt: skip


def last_debit_in(history: History) -> tuple[date, int] | None:
    """What the bank collected between the last two days of gas bills, from the present holder."""
    taken_off, billed_on = set[str](), history[-1].event.on
    for event in (each.event for each in reversed(history)):
        if isinstance(event, PaymentUnassigned):
            taken_off.add(event.payment)
        elif isinstance(event, PaymentAssigned):
            if event.method == "debit" and event.payment not in taken_off:
                return event.on, event.amount
        elif isinstance(event, AccountTransferred) or (
            isinstance(event, InvoiceIssued) and event.kind == "gas" and event.on < billed_on
        ):
            break
    return None


def _debit_asked(history: History, invoices: list[InvoiceIssued]) -> date | None:
    """The first day for which the bank has been asked to collect it."""
    days: list[date] = []
    for event in (each.event for each in history):
        if isinstance(event, DebitRequested) and invoices[-1].number in event.invoices:
            days.append(event.debit_on)
        elif isinstance(event, DebitWithdrawn) and event.debit_on in days:
            days.remove(event.debit_on)
    return min(days, default=None)
