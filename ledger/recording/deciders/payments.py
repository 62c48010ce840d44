"""Deciding payments, their reversal and correction, and refunds."""

from datetime import date
from typing import Any

from events.base import Event
from events.errors import Refused
from events.messages import msg, sentences, word
from events.payments import (
    CreditRefunded,
    Method,
    PaymentAssigned,
    PaymentMatched,
    PaymentReceived,
    PaymentReversed,
    PaymentUnassigned,
    PaymentUnmatched,
)
from ledger.commands import CorrectPayment, Pay, Refund, ReversePayment
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.draft import DraftLedger
from projections.account.fold import evolve
from projections.account.state import Account
from projections.billing.plan import still_to_bill
from projections.money.allocation import allocate
from projections.money.fees import fees_not_invoiced
from projections.money.receipts import is_receipt
from projections.money.same_amount import directed, needs_history

_MOST_DAYS_AGO = 180


def next_payment_id(account: Account, after: int = 0) -> str:
    return f"{account.id}-P{account.payment_count + after + 1}"


def balance_text(yen: int) -> str:
    if yen < 0:
        return msg("The account is ¥{credit:,} in credit.", credit=-yen)
    return msg("The balance is ¥{balance:,}.", balance=yen)


def check_payment(assigned: PaymentAssigned, account: Account) -> None:
    if assigned.invoice and not account.has_invoice(assigned.invoice):
        raise Refused(
            msg(
                "Account {account} has no invoice {invoice}.",
                code="invoice-not-on-account",
                account=account.id,
                invoice=assigned.invoice,
            ),
            "invoice",
        )
    if assigned.retailer_delay and assigned.method != "debit":
        raise Refused(
            msg("retailer_delay is only for the method debit.", code="delay-only-for-debit")
        )


def received(assigned: PaymentAssigned, account: Account) -> PaymentReceived:
    return PaymentReceived(
        on=assigned.on,
        payment=assigned.payment,
        retailer=account.retailer,
        amount=assigned.amount,
        method=assigned.method,
        reference=assigned.reference,
    )


def account_paying(account_id: str, on: date, draft: DraftLedger) -> Account:
    """With as much history as a payment of that day can change."""
    account = draft.recent(account_id)
    closed = account.closed
    if closed and (on <= closed.paid_through or needs_history(account, draft.catalog)):
        return draft.whole(account_id)
    return account


def recorded_by_hand(
    account: Account, on: date, amount: int, methods: tuple[Method | None, ...], draft: DraftLedger
) -> PaymentAssigned | None:
    """A payment of staff's that a bank's line could be. The account is from `account_paying`."""
    equal = {
        each.id
        for each in account.payments
        if (each.on, each.amount + each.refunded) == (on, amount) and not is_receipt(each.id)
    }
    for event in draft.events(account.id) if equal else ():
        if (
            isinstance(event, PaymentAssigned)
            and event.payment in equal
            and event.method in methods
        ):
            return event
    return None


def payment_warnings(paid: PaymentAssigned, account: Account) -> list[str]:
    warnings = [
        msg(
            "An equal payment of that day is recorded, {payment}. Check that there are two.",
            code="equal-payment",
            payment=other.id,
        )
        for other in account.payments
        if other.on == paid.on and other.amount == paid.amount
    ][:1]
    began = account.changes[0].day if account.changes else None
    if began and paid.on.year < began.year - 1:
        warnings.append(
            msg(
                "It is dated {day}, long before the contract began.",
                code="payment-long-before-contract",
                day=paid.on,
            )
        )
    if account.written_off and account.balance < paid.amount:
        warnings.append(
            msg(
                "¥{written_off:,} is written off. To recover it, use reverse-write-off.",
                code="has-write-off",
                written_off=account.written_off,
            )
        )
    return warnings


def _long_ago(day: date, today: date) -> list[str]:
    """For a date that staff typed, where last year's is an easy slip."""
    if (days := (today - day).days) <= _MOST_DAYS_AGO:
        return []
    return [
        msg(
            "It is dated {day}, {days:,} days ago. If that is wrong, use correct-payment.",
            code="payment-long-ago",
            day=day,
            days=days,
        )
    ]


def pay(command: Pay, draft: DraftLedger) -> Decision:
    account = account_paying(command.account, command.on, draft)
    paid = PaymentAssigned(
        on=command.on,
        payment=next_payment_id(account),
        amount=command.amount,
        invoice=command.invoice,
        method=command.method,
        reference=command.reference,
        key=command.key,
        retailer_delay=command.retailer_delay,
    )
    check_payment(paid, account)
    paid = directed(paid, account, draft.catalog)
    balance, warnings = account.balance - paid.amount, payment_warnings(paid, account)
    late = ""
    if any(paid.on > debt.deadline for debt in account.debts):
        before = fees_not_invoiced(account, draft.catalog)
        if (fee := fees_not_invoiced(evolve(account, paid), draft.catalog) - before) > 0:
            late = msg("A late fee of ¥{fee:,} will be billed.", fee=fee)
    return Decision(
        sentences(
            msg(
                "Recorded payment {payment} of ¥{amount:,} on {day}.",
                payment=paid.payment,
                amount=paid.amount,
                day=paid.on,
            ),
            balance_text(balance),
            late,
        ),
        [received(paid, account), paid],
        warnings=warnings + _long_ago(paid.on, draft.today),
    )


def _named_payment(
    account: Account, name: str, draft: DraftLedger
) -> tuple[PaymentAssigned, str | None]:
    """With the cause for which it was since taken off the account, if it was."""
    events = draft.events(account.id)
    assigned = [each for each in events if isinstance(each, PaymentAssigned)]
    named = [e for e in assigned if e.payment == name] or [e for e in assigned if e.key == name]
    if not named:
        raise Refused(
            msg(
                "Account {account} has no payment with the id or key {name}.",
                code="unknown-payment",
                account=account.id,
                name=name,
            )
        )
    paid = named[-1]
    entries = [e for e in events if isinstance(e, PaymentAssigned | PaymentUnassigned)]
    last = next(each for each in reversed(entries) if each.payment == paid.payment)
    return paid, last.cause if isinstance(last, PaymentUnassigned) else None


def _gone(paid: PaymentAssigned, cause: str) -> Refused:
    return Refused(
        msg(
            "Payment {payment} was taken off this account by a {cause}.",
            code="payment-taken-off",
            payment=paid.payment,
            cause=word(cause),
        )
    )


def _taken_back(
    paid: PaymentAssigned, account: Account, command: ReversePayment | CorrectPayment
) -> list[Event]:
    """A wrong entry is undone as of its own date, so that no day counts the money twice."""
    shared: dict[str, Any] = {
        "payment": paid.payment,
        "amount": paid.amount,
        "reason": command.reason,
    }
    if isinstance(command, ReversePayment):
        unassigned = PaymentUnassigned(on=command.on, cause="reversal", **shared)
    else:
        unassigned = PaymentUnassigned(on=paid.on, cause="correction", **shared)
    shared |= {"retailer": account.retailer, "method": paid.method}
    return [unassigned, PaymentReversed(on=unassigned.on, **shared)]


def reverse_payment(command: ReversePayment, draft: DraftLedger) -> Decision:
    account = draft.whole(command.account)
    paid, taken_off = _named_payment(account, command.payment, draft)
    if taken_off == "reversal":
        return DUPLICATE
    if taken_off:
        raise _gone(paid, taken_off)
    if command.on < paid.on:
        raise Refused(
            msg(
                "It was paid on {day}, so it cannot be reversed on {reversed_on}.",
                code="reversal-before-payment",
                day=paid.on,
                reversed_on=command.on,
            )
        )
    return Decision(
        sentences(
            msg("Reversed {payment} of ¥{amount:,}.", payment=paid.payment, amount=paid.amount),
            balance_text(account.balance + paid.amount),
        ),
        _taken_back(paid, account, command),
    )


def _matched_anew(
    paid: PaymentAssigned, account: Account, target: Account, draft: DraftLedger
) -> list[Event]:
    receipt = draft.receipts.get(paid.payment)
    matched = PaymentMatched(on=draft.today, payment=paid.payment, account=target.id)
    if not (receipt and len(receipt.shares) > 1):
        return [matched]
    if target.id in receipt.shares:
        raise Refused(
            msg(
                "Account {account} has a share of {receipt} already. Use split, or "
                "return-to-suspense and assign.",
                code="has-a-share",
                account=target.id,
                receipt=receipt.id,
            ),
            "to_account",
        )
    return [
        PaymentUnmatched(on=draft.today, payment=paid.payment, account=account.id),
        matched.model_copy(update={"share": paid.amount}),
    ]


def correct_payment(command: CorrectPayment, draft: DraftLedger) -> Decision:
    account, target = (draft.whole(each) for each in command.accounts)
    wrong, taken_off = _named_payment(account, command.payment, draft)
    if taken_off:
        raise _gone(wrong, taken_off)
    moves = target.id != account.id
    if target.retailer != account.retailer:
        raise Refused(
            msg(
                "Account {account} is with {retailer}, who did not get the money.",
                code="account-of-other-retailer",
                account=target.id,
                retailer=target.retailer,
            )
        )
    if command.paid_on:
        draft.check_has_come(command.paid_on, "paid_on")
    if command.invoice and command.no_invoice:
        raise Refused(msg("Give invoice or no_invoice, not both.", code="invoice-and-no-invoice"))
    changes = command.model_dump(include={"amount", "retailer_delay", "method"}, exclude_none=True)
    if command.method not in (None, "debit"):
        changes.setdefault("retailer_delay", False)
    changes["on"] = command.paid_on or wrong.on
    changes["invoice"] = command.invoice or (None if moves or command.no_invoice else wrong.invoice)
    right = wrong.model_copy(update=changes)
    if right == wrong and not moves:
        return DUPLICATE
    check_payment(right, target)
    if wrong.by_amount and (right.invoice, right.amount) != (wrong.invoice, wrong.amount):
        named = {"invoice": command.invoice, "by_amount": None}
        right = right.model_copy(update=named)

    undone, redone = _taken_back(wrong, account, command), list[Event]()
    if (right.on, right.amount, right.method) == (wrong.on, wrong.amount, wrong.method):
        undone = undone[:1]  # The money came as recorded. Only its assignment was wrong.
        if moves and is_receipt(right.payment):
            redone += _matched_anew(right, account, target, draft)
    else:
        right = right.model_copy(update={"payment": next_payment_id(target)})
        redone.append(received(right, target))
    if not command.no_invoice and (moves or right.amount != wrong.amount):
        right = directed(right, target if moves else evolve(account, undone[0]), draft.catalog)
    redone.append(right.model_copy(update={"corrects": wrong.payment}))
    message = msg(
        "It is now {payment}: ¥{amount:,} on {day}, to account {account}.",
        payment=right.payment,
        amount=right.amount,
        day=right.on,
        account=target.id,
    )
    warnings = _long_ago(right.on, draft.today) if right.on < wrong.on else []
    return Decision(message, undone, warnings=warnings, elsewhere=(target.id, redone))


def refund(command: Refund, draft: DraftLedger) -> Decision:
    account = draft.whole(command.account)
    if account.written_off:
        raise Refused(
            msg(
                "Nothing can be refunded while ¥{written_off:,} is written off. "
                "To recover it, use reverse-write-off.",
                code="refund-while-written-off",
                written_off=account.written_off,
            )
        )
    taken_from, left = {}, command.amount
    for credit in reversed(allocate(account).credits):
        if left and credit.payment.on <= command.on:
            taken_from[credit.payment.id] = min(left, credit.amount)
            left -= taken_from[credit.payment.id]
    if left:
        raise Refused(
            msg(
                "Account {account} has only ¥{amount:,} of credit from payments up to {day}.",
                code="not-enough-credit",
                account=account.id,
                amount=command.amount - left,
                day=command.on,
            )
        )
    event = CreditRefunded(
        on=command.on,
        amount=command.amount,
        taken_from=taken_from,
        reason=command.reason,
        method=command.method,
    )
    message = sentences(
        msg("Refunded ¥{amount:,}.", amount=event.amount),
        balance_text(account.balance + event.amount),
    )
    return Decision(message, [event], warnings=_refund_warnings(account, event.amount, draft))


def _refund_warnings(account: Account, amount: int, draft: DraftLedger) -> list[str]:
    coming = still_to_bill(account, draft.catalog, draft.today)
    spare = max(0, -account.balance - coming)
    if coming <= 0 or amount <= spare:
        return []
    return [
        msg(
            "¥{coming:,} of charges or late fees is still to be billed, which leaves "
            "¥{spare:,} to refund. If it has not been sent, use reverse-refund.",
            code="refund-before-billing",
            coming=coming,
            spare=spare,
        )
    ]
