"""Deciding what becomes of money in suspense (仮受金)."""

from datetime import date

from events.base import Event
from events.collection import Payer, PayerConfirmed, PayersForgotten
from events.errors import Refused
from events.payments import (
    Channel,
    Method,
    NoticeClosed,
    NoticeReceived,
    PaymentAssigned,
    PaymentMatched,
    PaymentReversed,
)
from events.store.details import seal
from ledger.commands import Assign, Dismiss, ForgetPayers
from ledger.recording.deciders.payments import (
    account_paying,
    balance_text,
    check_payment,
    payment_warnings,
)
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.draft import DraftLedger
from projections.account.state import Account
from projections.money.receipts import Receipt

METHODS: dict[Channel, Method] = {
    "transfer-notice": "transfer",
    "statement": "transfer",
    "debit": "debit",
    "store": "store",
    "postal": "store",
}


def assignment(
    notice: NoticeReceived, account: Account, invoice: str | None, matched_on: date
) -> tuple[PaymentMatched, PaymentAssigned]:
    assigned = PaymentAssigned(
        on=notice.on,
        payment=notice.payment,
        amount=notice.amount,
        invoice=invoice,
        method=METHODS[notice.channel],
        reference=notice.reference,
    )
    check_payment(assigned, account)
    return PaymentMatched(on=matched_on, payment=notice.payment, account=account.id), assigned


def reversal(notice: NoticeReceived, on: date, reason: str) -> PaymentReversed:
    return PaymentReversed(
        on=on,
        payment=notice.payment,
        amount=notice.amount,
        retailer=notice.retailer,
        method=METHODS[notice.channel],
        reason=reason,
    )


def _waiting(receipt_id: str, draft: DraftLedger) -> Receipt:
    receipt = draft.receipts.get(receipt_id)
    if receipt is None:
        raise Refused(f"There is no {receipt_id} in suspense.", "receipt")
    if receipt.closed:
        raise Refused(f"{receipt_id} was cancelled or dismissed.", "receipt")
    if receipt.account:
        raise Refused(
            f"{receipt_id} is assigned to account {receipt.account}. Use correct-payment.",
            "receipt",
        )
    return receipt


def assign(command: Assign, draft: DraftLedger) -> Decision:
    receipt = _waiting(command.receipt, draft)
    notice, payer = receipt.notice, draft.receipts.payer(receipt)
    if notice.kind != "payment":
        raise Refused(f"{receipt.id} is a {notice.kind}, not money. Deal with it, then dismiss it.")
    account = account_paying(command.account, notice.on, draft)
    if account.retailer != notice.retailer:
        raise Refused(
            f"Account {account.id} is with {account.retailer}, who did not get the money."
        )
    matched, assigned = assignment(notice, account, command.invoice, draft.today)
    events: list[Event] = [matched, assigned]
    message = (
        f"Assigned {receipt.id} of ¥{notice.amount:,} to account {account.id}. "
        + balance_text(account.balance - notice.amount)
    )
    details = None
    if payer and assigned.method == "transfer" and not command.once:
        details = seal(Payer(payer=payer))
        events.append(PayerConfirmed(on=draft.today, details_digest=details.digest))
        message += f" Later transfers from {payer} will go there too."
    return Decision(message, events, warnings=payment_warnings(assigned, account), details=details)


def dismiss(command: Dismiss, draft: DraftLedger) -> Decision:
    notice = _waiting(command.receipt, draft).notice
    event: Event = NoticeClosed(on=draft.today, payment=notice.payment, reason=command.reason)
    if notice.kind == "payment":
        # As of its own day, so that no day counts money that was never a customer's.
        event = reversal(notice, notice.on, command.reason)
    return Decision(f"Dismissed {notice.payment} of ¥{notice.amount:,}.", [event])


def forget_payers(command: ForgetPayers, draft: DraftLedger) -> Decision:
    account = draft.recent(command.account)
    said = [e for e in draft.events(account.id) if isinstance(e, PayerConfirmed | PayersForgotten)]
    if not said:
        raise Refused(f"No payer's name has been confirmed for account {account.id}.")
    if isinstance(said[-1], PayersForgotten):
        return DUPLICATE
    event = PayersForgotten(on=command.on, reason=command.reason)
    return Decision(f"Transfers no longer go to account {account.id} by name.", [event])
