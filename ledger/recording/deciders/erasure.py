"""Deciding to erase a former customer's personal details."""

from events.accounts import DetailsErased
from events.base import Event
from events.collection import MandateEnded, PayerErased
from events.messages import msg
from events.payments import PaymentAssigned
from ledger.commands import EraseDetails
from ledger.recording.decision import Decision
from ledger.recording.draft import DraftLedger
from projections.erasure import erasable_through
from projections.money.receipts import is_receipt


def erase_details(command: EraseDetails, draft: DraftLedger) -> Decision:
    timeline, history = draft.timeline(command.account), draft.events(command.account)
    account, through = timeline.account, erasable_through(timeline, history, draft.today)
    events: list[Event] = [DetailsErased(on=draft.today, through=through, reason=command.reason)]
    if account.debit.mandate and account.debit.mandate <= through:
        events.append(MandateEnded(on=draft.today, reason=command.reason))
    paid = {each.payment for each in history[:through] if isinstance(each, PaymentAssigned)}
    for payment in sorted(filter(is_receipt, paid)):
        receipt = draft.receipts.get(payment)
        if receipt and account.id in receipt.shares and draft.receipts.payer(receipt):
            events.append(PayerErased(on=draft.today, payment=payment))
    if through == account.version:
        return Decision(msg("Erased the details of account {account}.", account=account.id), events)
    return Decision(
        msg("Erased earlier holders' details of account {account}.", account=account.id), events
    )
