"""Deciding what becomes of money in suspense (仮受金)."""

from collections.abc import Mapping
from datetime import date

from events.base import Event
from events.collection import Payer, PayerConfirmed, PayersForgotten
from events.errors import Refused
from events.messages import commas, msg, sentences, word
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
from ledger.formatting import yen
from ledger.recording.deciders.payments import (
    account_paying,
    balance_text,
    check_payment,
    payment_warnings,
)
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.draft import DraftLedger
from projections.account.state import Account
from projections.catalog import Catalog
from projections.money.receipts import Receipt
from projections.money.same_amount import directed
from projections.money.shares import spread

METHODS: dict[Channel, Method] = {
    "transfer-notice": "transfer",
    "statement": "transfer",
    "debit": "debit",
    "store": "store",
    "postal": "store",
    "counter": "cash",
}


def assignment(
    notice: NoticeReceived,
    account: Account,
    invoice: str | None,
    matched_on: date,
    catalog: Catalog,
    share: int | None = None,
) -> tuple[PaymentMatched, PaymentAssigned]:
    assigned = PaymentAssigned(
        on=notice.on,
        payment=notice.payment,
        amount=share or notice.amount,
        invoice=invoice,
        method=METHODS[notice.channel],
        reference=notice.reference,
    )
    check_payment(assigned, account)
    assigned = directed(assigned, account, catalog)
    matched = PaymentMatched(on=matched_on, payment=notice.payment, account=account.id, share=share)
    return matched, assigned


def reversal(notice: NoticeReceived, on: date, reason: str) -> PaymentReversed:
    return PaymentReversed(
        on=on,
        payment=notice.payment,
        amount=notice.amount,
        retailer=notice.retailer,
        method=METHODS[notice.channel],
        reason=reason,
    )


def receipt_called(receipt_id: str, draft: DraftLedger) -> Receipt:
    receipt = draft.receipts.get(receipt_id)
    if receipt is None:
        raise Refused(
            msg("There is no {receipt} in suspense.", code="not-in-suspense", receipt=receipt_id),
            "receipt",
        )
    return receipt


def check_is_open(receipt: Receipt) -> None:
    if receipt.closed:
        raise Refused(
            msg("{receipt} was cancelled or dismissed.", code="receipt-closed", receipt=receipt.id),
            "receipt",
        )


def _waiting(receipt_id: str, draft: DraftLedger) -> Receipt:
    receipt = receipt_called(receipt_id, draft)
    check_is_open(receipt)
    if receipt.account:
        raise Refused(
            msg(
                "{receipt} is assigned to account {account}. Use correct-payment.",
                code="receipt-assigned",
                receipt=receipt_id,
                account=receipt.account,
            ),
            "receipt",
        )
    return receipt


def account_for(notice: NoticeReceived, account_id: str, draft: DraftLedger) -> Account:
    if notice.kind != "payment":
        raise Refused(
            msg(
                "{receipt} is a {kind}, not money. Deal with it, then dismiss it.",
                code="receipt-not-money",
                receipt=notice.payment,
                kind=word(notice.kind),
            )
        )
    account = account_paying(account_id, notice.on, draft)
    if account.retailer != notice.retailer:
        raise Refused(
            msg(
                "Account {account} is with {retailer}, who did not get the money.",
                code="account-of-other-retailer",
                account=account.id,
                retailer=account.retailer,
            )
        )
    return account


def in_words(shares: Mapping[str, int]) -> str:
    return commas(
        msg("{amount} to account {account}", amount=yen(amount), account=account)
        for account, amount in shares.items()
    )


def payers_accounts(account_id: str, on: date, draft: DraftLedger) -> list[Account]:
    """With its own first, where its holder pays for others too. Else none."""
    others = draft.paid_for_by(draft.recent(account_id))
    return [account_paying(each, on, draft) for each in (account_id, *others)] if others else []


def assign(command: Assign, draft: DraftLedger) -> Decision:
    receipt = _waiting(command.receipt, draft)
    notice, payer = receipt.notice, draft.receipts.payer(receipt)
    account = account_for(notice, command.account, draft)
    matched, assigned = assignment(notice, account, command.invoice, draft.today, draft.catalog)
    events: list[Event] = [matched, assigned]
    message = sentences(
        msg(
            "Assigned {receipt} of ¥{amount:,} to account {account}.",
            receipt=receipt.id,
            amount=notice.amount,
            account=account.id,
        ),
        balance_text(account.balance - notice.amount),
    )
    others: list[Event] = []
    together = [] if command.invoice else payers_accounts(account.id, notice.on, draft)
    if together and (shares := spread(notice.amount, together)).keys() != {account.id}:
        events = []
        for each in (each for each in together if each.id in shares):
            own = assignment(notice, each, None, draft.today, draft.catalog, shares[each.id])
            (events if each.id == account.id else others).extend(own)
        message = msg("Split {receipt}: {shares}.", receipt=receipt.id, shares=in_words(shares))
    details = None
    if payer and assigned.method == "transfer" and not command.once:
        details = seal(Payer(payer=payer))
        events.append(PayerConfirmed(on=draft.today, details_digest=details.digest))
        message = sentences(
            message, msg("Later transfers from {payer} will go there too.", payer=payer)
        )
    events += others
    return Decision(message, events, warnings=payment_warnings(assigned, account), details=details)


def dismiss(command: Dismiss, draft: DraftLedger) -> Decision:
    notice = _waiting(command.receipt, draft).notice
    event: Event = NoticeClosed(on=draft.today, payment=notice.payment, reason=command.reason)
    if notice.kind == "payment":
        # As of its own day, so that no day counts money that was never a customer's.
        event = reversal(notice, notice.on, command.reason)
    return Decision(
        msg("Dismissed {payment} of ¥{amount:,}.", payment=notice.payment, amount=notice.amount),
        [event],
    )


def forget_payers(command: ForgetPayers, draft: DraftLedger) -> Decision:
    account = draft.recent(command.account)
    said = [e for e in draft.events(account.id) if isinstance(e, PayerConfirmed | PayersForgotten)]
    if not said:
        raise Refused(
            msg(
                "No payer's name has been confirmed for account {account}.",
                code="no-payer-confirmed",
                account=account.id,
            )
        )
    if isinstance(said[-1], PayersForgotten):
        return DUPLICATE
    event = PayersForgotten(on=command.on, reason=command.reason)
    return Decision(
        msg("Transfers no longer go to account {account} by name.", account=account.id), [event]
    )
