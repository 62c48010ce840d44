"""Deciding payments, reversals, refunds and waivers."""

from events.errors import Refused
from events.payments import (
    CreditRefunded,
    FeeWaived,
    PaymentAssigned,
    PaymentReceived,
    PaymentReversed,
    PaymentUnassigned,
)
from ledger.commands import Pay, Refund, ReversePayment, WaiveFee
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.work import Work
from projections.account.state import Account
from projections.money.allocation import allocate


def next_payment_id(account: Account) -> str:
    return f"{account.id}-P{account.payment_count + 1}"


def _balance(yen: int) -> str:
    return f"The account is ¥{-yen:,} in credit." if yen < 0 else f"The balance is ¥{yen:,}."


def pay(command: Pay, work: Work) -> Decision:
    account = work.recent(command.account)
    if account.closed and command.on < account.closed.paid_through:
        account = work.whole(command.account)
    if command.invoice and not account.has_invoice(command.invoice):
        raise Refused(f"Account {account.id} has no invoice {command.invoice}.")
    if command.retailer_delay and command.method != "debit":
        raise Refused("retailer_delay is only for the method debit.")
    payment, on, amount = next_payment_id(account), command.on, command.amount
    received = PaymentReceived(
        on=on,
        payment=payment,
        retailer=account.retailer,
        amount=amount,
        method=command.method,
        reference=command.reference,
    )
    assigned = PaymentAssigned(
        on=on,
        payment=payment,
        amount=amount,
        invoice=command.invoice,
        method=command.method,
        reference=command.reference,
        key=command.key,
        retailer_delay=command.retailer_delay,
    )
    message = (
        f"Recorded payment {payment} of ¥{amount:,} on {on}. {_balance(account.balance - amount)}"
    )
    return Decision(message, [received, assigned])


def reverse_payment(command: ReversePayment, work: Work) -> Decision:
    account = work.whole(command.account)
    assigned = [each for each in work.events(account.id) if isinstance(each, PaymentAssigned)]
    named = [each for each in assigned if command.payment == each.payment] or [
        each for each in assigned if command.payment == each.key
    ]
    if not named:
        raise Refused(f"Account {account.id} has no payment with the id or key {command.payment}.")
    paid, on, reason = named[0], command.on, command.reason
    if all(payment.id != paid.payment for payment in account.payments):
        return DUPLICATE
    if on < paid.on:
        raise Refused(f"The payment was made on {paid.on}, so it cannot be reversed on {on}.")
    payment, amount = paid.payment, paid.amount
    events = [
        PaymentUnassigned(on=on, payment=payment, amount=amount, reason=reason),
        PaymentReversed(
            on=on, payment=payment, retailer=account.retailer, amount=amount, reason=reason
        ),
    ]
    return Decision(
        f"Reversed {payment} of ¥{amount:,}. {_balance(account.balance + amount)}", events
    )


def refund(command: Refund, work: Work) -> Decision:
    account = work.whole(command.account)
    taken_from, left = {}, command.amount
    for credit in reversed(allocate(account).credits):
        if left and credit.payment.on <= command.on:
            taken_from[credit.payment.id] = min(left, credit.amount)
            left -= taken_from[credit.payment.id]
    if left:
        raise Refused(
            f"Account {account.id} has only ¥{command.amount - left:,} of credit "
            f"from payments up to {command.on}."
        )
    event = CreditRefunded(on=command.on, taken_from=taken_from, reason=command.reason)
    message = f"Refunded ¥{event.amount:,}. {_balance(account.balance + event.amount)}"
    return Decision(message, [event])


def waive_fee(command: WaiveFee, work: Work) -> Decision:
    account, number = work.whole(command.account), command.invoice
    charge = next((d for d in account.debts if (d.kind, d.invoice) == ("charge", number)), None)
    if charge is None:
        raise Refused(
            f"Account {account.id} has no invoice {number} with a charge of its own. "
            "Name the bill that was paid late, not the one that carries the fee."
        )
    if charge.fee_waived:
        return DUPLICATE
    message = f"Waived the late fee on invoice {number}."
    if charge.fee_invoiced:
        message += f" The next bill run credits the ¥{charge.fee_invoiced:,} already billed."
    return Decision(message, [FeeWaived(on=command.on, invoice=number, reason=command.reason)])
