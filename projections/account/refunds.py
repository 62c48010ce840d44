"""The part of the fold that pays credit out, and takes back a refund that was never sent."""

from msgspec.structs import replace

from events.payments import CreditRefunded, RefundReversed
from projections.account.debts import lowered, refunded_from
from projections.account.state import Account


def with_refund(account: Account, event: CreditRefunded) -> Account:
    remaining = tuple(
        replace(paid, amount=paid.amount - taken, refunded=paid.refunded + taken)
        if (taken := event.taken_from.get(paid.id))
        else paid
        for paid in account.payments
    )
    return replace(
        account,
        payments=remaining,
        taken_back=tuple(
            replace(each, refunds=(*each.refunds, account.version)) for each in account.taken_back
        ),
        balance=account.balance + event.amount,
    )


def without_refund(account: Account, event: RefundReversed) -> Account:
    """Each yen goes back to its payment. Where that was since reversed, it is not owed back."""
    left = 0
    for payment, yen in event.taken_from.items():
        account, rest = _given_back(account, yen, payment)
        left += rest
    account, _ = _given_back(account, left, None)
    return replace(
        account,
        taken_back=tuple(
            replace(each, refunds=tuple(v for v in each.refunds if v != event.refund))
            for each in account.taken_back
        ),
        balance=account.balance - event.amount,
    )


def _given_back(account: Account, yen: int, payment: str | None) -> tuple[Account, int]:
    """With the yen that found no place. Without a payment, those that corrected it will do."""
    payments = []
    for paid in account.payments:
        some = min(yen, paid.refunded) if payment in (None, paid.id) else 0
        payments.append(replace(paid, amount=paid.amount + some, refunded=paid.refunded - some))
        yen -= some
    asked_for = {each.number: each.reference for each in account.invoices}
    owed = [
        index
        for index, debt in enumerate(account.debts)
        if debt.kind == "refund"
        and payment in (None, asked_for.get(debt.bill, refunded_from(debt)))
    ]
    debts, taken = lowered(account.debts, owed, yen)
    debts = tuple(debt for debt in debts if debt.invoice or debt.amount)
    account = replace(account, payments=tuple(payments), debts=debts)
    return account, yen - sum(each.amount for each in taken)
