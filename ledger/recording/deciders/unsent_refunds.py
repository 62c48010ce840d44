"""Deciding that a refund never reached the customer."""

from events.errors import Refused
from events.messages import msg, sentences
from events.payments import CreditRefunded, RefundReversed
from ledger.commands import ReverseRefund
from ledger.recording.deciders.payments import balance_text
from ledger.recording.decision import Decision
from ledger.recording.draft import DraftLedger


def reverse_refund(command: ReverseRefund, draft: DraftLedger) -> Decision:
    account, events = draft.whole(command.account), draft.events(command.account)
    undone = {each.refund for each in events if isinstance(each, RefundReversed)}
    named = [
        (each.on, version, each)
        for version, each in enumerate(events, start=1)
        if isinstance(each, CreditRefunded)
        and version not in undone
        and command.refunded_on in (None, each.on)
        and command.amount in (None, each.amount)
    ]
    if not named:
        raise Refused(
            msg(
                "Account {account} has no such refund to reverse.",
                code="unknown-refund",
                account=account.id,
            )
        )
    day, version, refund = max(named)
    if command.on < day:
        raise Refused(
            msg(
                "It was paid on {day}, so it cannot be reversed on {reversed_on}.",
                code="reversal-before-payment",
                day=day,
                reversed_on=command.on,
            )
        )
    for debt in account.debts:
        if debt.kind == "refund" and debt.written_off:
            raise Refused(
                msg(
                    "Invoice {invoice} is written off. Use reverse-write-off first.",
                    code="written-off-first",
                    invoice=debt.invoice,
                )
            )
    event = RefundReversed(
        on=command.on,
        amount=refund.amount,
        refund=version,
        taken_from=refund.taken_from,
        reason=command.reason,
        method=refund.method,
    )
    message = msg("Reversed the refund of ¥{amount:,} on {day}.", amount=event.amount, day=day)
    return Decision(sentences(message, balance_text(account.balance - event.amount)), [event])
