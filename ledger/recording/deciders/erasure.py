"""Deciding to erase a former customer's personal details."""

from events.accounts import DetailsErased
from events.base import Event
from events.collection import MandateEnded, PayerErased
from events.payments import PaymentAssigned
from ledger.commands import EraseDetails
from ledger.recording.decision import Decision
from ledger.recording.work import Work
from projections.erasure import erasable_through
from projections.money.receipts import is_receipt


def erase_details(command: EraseDetails, work: Work) -> Decision:
    timeline, history = work.timeline(command.account), work.events(command.account)
    account, through = timeline.account, erasable_through(timeline, history, work.today)
    events: list[Event] = [DetailsErased(on=work.today, through=through, reason=command.reason)]
    if account.debit.mandate and account.debit.mandate <= through:
        events.append(MandateEnded(on=work.today, reason=command.reason))
    paid = {each.payment for each in history[:through] if isinstance(each, PaymentAssigned)}
    for payment in sorted(filter(is_receipt, paid)):
        receipt = work.receipts.get(payment)
        if receipt and receipt.account == account.id and work.receipts.payer(receipt):
            events.append(PayerErased(on=work.today, payment=payment))
    whose = "the details" if through == account.version else "earlier holders' details"
    return Decision(f"Erased {whose} of account {account.id}.", events)
