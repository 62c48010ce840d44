"""Deciding about an issued invoice."""

from collections.abc import Sequence

from events.accounts import AccountOpened, AccountTransferred, Details, DetailsChanged
from events.base import Event
from events.errors import Refused
from events.invoices import ChargeForgone, ForgoReversed, InvoiceIssued, InvoiceReissued
from events.messages import msg, sentences
from ledger.commands import Forgo, Reissue, ReverseForgo
from ledger.recording.deciders.payments import balance_text
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.draft import DraftLedger
from projections.account.fold import evolve
from projections.account.recall import is_same_supply, stretch_of
from projections.account.state import Account, in_force
from projections.billing.bills import bills_in
from projections.billing.issuer import Issuer


def _invoice(account: Account, command: Reissue | Forgo | ReverseForgo) -> InvoiceIssued:
    invoice = next((each for each in account.invoices if each.number == command.invoice), None)
    if invoice is None:
        raise Refused(
            msg(
                "Account {account} has no invoice {invoice}.",
                code="invoice-not-on-account",
                account=account.id,
                invoice=command.invoice,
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
    return invoice


def _whose(invoice: InvoiceIssued, account: Account) -> str:
    """The holder when its days were first billed, as the transfers now stand."""
    first, by_number = invoice, {each.number: each for each in account.invoices}
    while first.corrects:
        first = by_number[first.corrects]
    return in_force(account.holders, max(first.on, invoice.period_end or first.on))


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
    invoice = _invoice(account, command)
    if invoice.kind == "opening":
        raise Refused(
            msg(
                "Invoice {invoice} was issued before the ledger, which cannot issue it again.",
                code="reissue-of-opening",
                invoice=invoice.number,
            ),
            "invoice",
        )
    version = _details_of(_whose(invoice, account), events)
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


def forgo(command: Forgo, draft: DraftLedger) -> Decision:
    account = draft.whole(command.account)
    invoice = _invoice(account, command)
    number, bill = invoice.number, bills_in(account.invoices)[invoice.bill]
    charges = [d for d in account.debts if d.kind == "charge" and d.bill == invoice.bill]
    own = [debt for debt in charges if debt.amount and number in debt.asked_by]
    if not own and any(each.invoice == number for each in account.forgone) and not bill.cancelled:
        return DUPLICATE
    if not (own and bill.rated):
        raise Refused(
            msg(
                "Invoice {invoice} asks for no charge that the ledger priced. "
                "Name the invoice that asks for it now, or for a late fee use waive-fee.",
                code="nothing-to-forgo",
                invoice=number,
            ),
            "invoice",
        )
    if any(debt.written_off for debt in own):
        raise Refused(
            msg(
                "Invoice {invoice} is written off. Use reverse-write-off first.",
                code="written-off-first",
                invoice=number,
            )
        )
    most = sum(debt.amount for debt in own)
    if (amount := command.amount or most) > most:
        raise Refused(
            msg(
                "Invoice {invoice} asks for a charge of only ¥{most:,}.",
                code="forgo-too-much",
                invoice=number,
                most=most,
            ),
            "amount",
        )
    later = [debt for debt in charges if debt not in own and debt.asked_by[0] > number]
    start, end = stretch_of(bill.first)
    event = ChargeForgone(
        on=command.on,
        invoice=number,
        amount=amount,
        above=bill.charge - amount - sum(debt.amount for debt in later),
        period_start=start,
        period_end=end,
        back_billing=bill.first.reference,
        reason=command.reason,
    )
    issuer = Issuer(evolve(account, event), draft.catalog, max(command.on, account.last_issued_on))
    issuer.forgo(bill, number, amount)
    message = msg(
        "Forwent ¥{amount:,} of invoice {invoice}, with the credit note {note}.",
        amount=amount,
        invoice=number,
        note=issuer.issued[0].number,
    )
    return Decision(
        sentences(message, balance_text(issuer.account.balance)), [event, *issuer.issued]
    )


def reverse_forgo(command: ReverseForgo, draft: DraftLedger) -> Decision:
    account = draft.whole(command.account)
    invoice = _invoice(account, command)
    # Its credit note names it too, and so does the replacement of its bill.
    named = [e for e in account.forgone if e.invoice in (invoice.number, invoice.forgoes)] or [
        each
        for each in account.forgone
        if invoice.replaces
        and not each.reference
        and each.invoice < invoice.number
        and is_same_supply(each.stretch, stretch_of(invoice))
    ]
    if not named:
        raise Refused(
            msg(
                "Nothing of invoice {invoice} is forgone.",
                code="not-forgone",
                invoice=invoice.number,
            ),
            "invoice",
        )
    events = [
        ForgoReversed(
            on=command.on, forgo=each.version, invoice=each.invoice, reason=command.reason
        )
        for each in named
    ]
    message = msg(
        "¥{amount:,} of invoice {invoice} is no longer forgone. The next bill run asks for it.",
        amount=sum(each.amount for each in named),
        invoice=invoice.number,
    )
    return Decision(message, events)
