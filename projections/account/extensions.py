"""Extended deadlines. They lie over a debt's own terms, so that voiding one restores those."""

from collections.abc import Callable

from msgspec.structs import replace

from events.extensions import DeadlineExtended, ExtensionVoided
from events.invoices import InvoiceIssued
from projections.account.state import Account, Debt


def _with_each_debt(account: Account, change: Callable[[Debt], Debt]) -> Account:
    return replace(
        account,
        debts=tuple(map(change, account.debts)),
        taken_back=tuple(replace(each, debt=change(each.debt)) for each in account.taken_back),
    )


def extended(account: Account, event: DeadlineExtended) -> Account:
    """Yen that had come off those invoices' charges too, in case they are asked for again."""
    names = set(event.invoices)
    bills = {debt.bill for debt in account.debts if debt.invoice in names}
    came_off = {id(each.debt) for each in account.taken_back if each.debt.bill in bills}

    def change(debt: Debt) -> Debt:
        if names.isdisjoint(debt.asked_by) and id(debt) not in came_off:
            return debt
        return replace(debt, extensions=(*debt.extensions, (account.version, event.until)))

    return _with_each_debt(account, change)


def voided(account: Account, event: ExtensionVoided) -> Account:
    def change(debt: Debt) -> Debt:
        return replace(
            debt, extensions=tuple(e for e in debt.extensions if e[0] != event.extension)
        )

    return _with_each_debt(account, change)


def passed_on(account: Account, invoice: InvoiceIssued) -> Account:
    """What a correction or a replacement adds to an extended bill is extended with it."""
    if not invoice.corrects:
        return account
    given = {e for debt in account.debts if debt.bill == invoice.bill for e in debt.extensions}

    def change(debt: Debt) -> Debt:
        is_added = debt.asked_by == (invoice.number,)
        return replace(debt, extensions=tuple(sorted(given))) if is_added else debt

    return _with_each_debt(account, change) if given else account
