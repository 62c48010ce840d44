"""Deciding about an issued invoice."""

from collections.abc import Sequence

from events.accounts import AccountOpened, AccountTransferred, Details, DetailsChanged
from events.base import Event
from events.errors import Refused
from events.invoices import InvoiceIssued, InvoiceReissued
from events.messages import msg
from ledger.commands import Reissue
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.draft import DraftLedger
from projections.account.state import Account, in_force


def _invoice(account: Account, number: str) -> InvoiceIssued:
    for invoice in account.invoices:
        if invoice.number == number:
            return invoice
    raise Refused(
        msg(
            "Account {account} has no invoice {invoice}.",
            code="invoice-not-on-account",
            account=account.id,
            invoice=number,
        ),
        "invoice",
    )


def _details_of(customer: str, events: Sequence[Event]) -> int:
    """The stream version of the last details that were given for one of an account's holders."""
    holder, versions = "", {}
    for version, event in enumerate(events, start=1):
        if isinstance(event, AccountOpened | AccountTransferred):
            holder = event.customer
        if isinstance(event, AccountOpened | AccountTransferred | DetailsChanged):
            versions[holder] = version
    return versions[customer]


def reissue(command: Reissue, draft: DraftLedger) -> Decision:
    account, events = draft.whole(command.account), draft.events(command.account)
    invoice = _invoice(account, command.invoice)
    if invoice.kind == "opening":
        raise Refused(
            msg(
                "Invoice {invoice} was issued before the ledger, which cannot issue it again.",
                code="reissue-of-opening",
                invoice=invoice.number,
            ),
            "invoice",
        )
    if command.on < invoice.on:
        raise Refused(
            msg(
                "It cannot be dated before the invoice, of {day}.",
                code="before-the-invoice",
                day=invoice.on,
            ),
            "on",
        )
    version = _details_of(in_force(account.holders, invoice.period_end or invoice.on), events)
    details = draft.details(Details, account, version)
    if details is None:
        raise Refused(
            msg(
                "The details of the customer who had invoice {invoice} are erased.",
                code="reissue-to-erased",
                invoice=invoice.number,
            )
        )
    earlier = [e for e in events if isinstance(e, InvoiceReissued) and e.invoice == invoice.number]
    if earlier and (earlier[-1].on, earlier[-1].details_version) == (command.on, version):
        return DUPLICATE
    warnings = []
    if version <= (earlier[-1].details_version if earlier else events.index(invoice)):
        warnings.append(
            msg(
                "The holder's details have not changed since. To correct them, "
                "use change-details and reissue it again.",
                code="reissued-unchanged",
            )
        )
    event = InvoiceReissued(
        on=command.on, invoice=invoice.number, details_version=version, reason=command.reason
    )
    message = msg(
        "Reissued invoice {invoice} to {name}.", invoice=invoice.number, name=details.name
    )
    return Decision(message, [event], warnings=warnings)
