"""An account's debts, kept in the order in which payments cover them."""

from collections.abc import Iterable
from datetime import date

from msgspec.structs import replace

from projections.account.state import Account, Debt, Payment, Terms, inserted

Debts = tuple[Debt, ...]


def _place(debt: Debt) -> tuple[date, bool, str, bool]:
    """Oldest first, a month's bill before others of that day, and a charge before its fees."""
    return debt.terms.arises_on, not debt.monthly, debt.asked_by[0], debt.kind != "charge"


def in_line(debts: Debts, *more: Debt) -> Debts:
    for debt in more:
        debts = inserted(debts, debt, _place)
    return debts


def split(debt: Debt, amount: int) -> tuple[Debt, Debt]:
    """What stays, and its last `amount` yen. A write-off goes with those, as they are paid last."""
    given_up = min(amount, debt.written_off)
    return (
        replace(debt, amount=debt.amount - amount, written_off=debt.written_off - given_up),
        replace(debt, amount=amount, written_off=given_up, fee_invoiced=0, fee_remitted=0),
    )


def lowered(before: Debts, indexes: Iterable[int], amount: int) -> tuple[Debts, list[Debt]]:
    """With the yen that came off, taken from these debts in turn."""
    debts, taken = list(before), []
    for index in indexes:
        if some := min(amount, debts[index].amount):
            debts[index], part = split(debts[index], some)
            taken.append(part)
            amount -= some
    return tuple(debts), taken


def _charge_called(debts: Debts, name: str | None) -> int | None:
    return next((i for i, d in enumerate(debts) if d.fee_on == name and d.kind == "charge"), None)


def _changed(debts: Debts, index: int, **changes: object) -> Debts:
    return (*debts[:index], replace(debts[index], **changes), *debts[index + 1 :])


def with_fee_noted(debts: Debts, name: str | None, amount: int, tax_rate: object) -> Debts:
    """On the charge, which can then be closed before the fee is paid."""
    billed = (i for i, d in enumerate(debts) if d.fee_on == name and d.fee_invoiced)
    index = next(billed, _charge_called(debts, name))
    if index is None:
        return debts
    invoiced = debts[index].fee_invoiced + amount
    rate = tax_rate if amount > 0 else debts[index].fee_tax_rate
    return _changed(debts, index, fee_invoiced=invoiced, fee_tax_rate=rate if invoiced else None)


def with_fee_remitted(debts: Debts, name: str, amount: int) -> Debts:
    index = _charge_called(debts, name)
    return debts if index is None else _changed(debts, index, fee_remitted=amount)


def with_fee_waived(account: Account, invoice: str) -> Account:
    """Yen that had come off its charges are waived too, in case they are asked for again."""
    charges = {d.asked_by[0] for d in account.debts if d.kind == "charge" and invoice in d.asked_by}

    def waived(debt: Debt, names: set[str]) -> Debt:
        is_named = debt.kind == "charge" and not names.isdisjoint(debt.asked_by)
        return replace(debt, fee_waived=True) if is_named else debt

    return replace(
        account,
        debts=tuple(waived(debt, {invoice}) for debt in account.debts),
        taken_back=tuple(
            replace(each, debt=waived(each.debt, {invoice, *charges}))
            for each in account.taken_back
        ),
    )


def with_write_off(before: Debts, invoice: str, change: int) -> Debts:
    """From the invoice's last part back, since payments cover it from the first."""
    if change < 0:
        return tuple(
            replace(debt, written_off=0, written_off_as=None)
            if debt.written_off_as == invoice
            else debt
            for debt in before
        )
    debts = before
    named = [index for index, debt in enumerate(debts) if invoice in debt.asked_by]
    for index in reversed(named):
        debt = debts[index]
        if some := min(change, debt.amount - debt.written_off):
            name = debt.written_off_as or invoice
            debts = _changed(debts, index, written_off=debt.written_off + some, written_off_as=name)
            change -= some
    return debts


def with_refund_owed(account: Account, payment: str, on: date, amount: int) -> Debts:
    """What was refunded out of a payment is owed back once that payment is reversed."""
    if not amount:
        return account.debts
    # Until an invoice asks for it, it goes by the payment's name, after that day's invoices.
    names = (f"{account.invoice_number(account.invoice_count)} {payment}",)
    terms = Terms(on, on, date.max, date.max)
    return in_line(account.debts, Debt("refund", amount, "", "", names, on, (on, on), terms))


def refunded_from(debt: Debt) -> str | None:
    """The payment, for a refund that is owed back and that no invoice asks for yet."""
    return None if debt.invoice else debt.asked_by[0].partition(" ")[2]


def with_refund_passed_on(
    account: Account, payment: Payment, corrects: str
) -> tuple[Account, Payment]:
    """A corrected payment takes over what was refunded out of the wrong one."""
    owed = [index for index, debt in enumerate(account.debts) if refunded_from(debt) == corrects]
    debts, taken = lowered(account.debts, owed, payment.amount)
    refunded = sum(each.amount for each in taken)
    return (
        replace(account, debts=tuple(debt for debt in debts if debt.invoice or debt.amount)),
        replace(payment, amount=payment.amount - refunded, refunded=refunded),
    )
