"""Finding the invoice that a payment is for by its amount, where the retailer has chosen that."""

from collections import Counter
from datetime import date

from events.payments import PaymentAssigned
from projections.account.state import Account
from projections.catalog import Catalog
from projections.money.allocation import allocate, with_cancelled_in_line
from projections.money.fees import fees_by_invoice


def needs_history(account: Account, catalog: Catalog) -> bool:
    """A snapshot has forgotten what came off its bills, which matters if there is a choice."""
    is_by_amount = catalog.retailers[account.retailer].allocation != "oldest"
    return is_by_amount and len({debt.invoice for debt in account.debts}) > 1


def directed(paid: PaymentAssigned, account: Account, catalog: Catalog) -> PaymentAssigned:
    """Settled as it is recorded, so that no later correction or setting moves the money."""
    if paid.invoice or catalog.retailers[account.retailer].allocation == "oldest":
        return paid
    invoice = _asking_for(paid.amount, paid.on, with_cancelled_in_line(account), catalog)
    return paid.model_copy(update={"invoice": invoice, "by_amount": True}) if invoice else paid


def _asking_for(amount: int, day: date, account: Account, catalog: Catalog) -> str | None:
    """With its late fee or without. Of several, the one that is due first."""
    allocation, whole, unpaid = allocate(account, day), Counter[str](), Counter[str]()
    asked = [e for e in allocation.standings if e.debt.invoice and e.debt.first_asked_on <= day]
    for standing in sorted(asked, key=lambda each: each.debt.deadline):
        for name in reversed(standing.debt.asked_by[standing.debt.named_from :]):
            whole[name] += standing.debt.amount
            unpaid[name] += standing.unpaid
    unpaid = +unpaid
    for name, yen in unpaid.items():
        # Its paper does not know of a credit that has come since. One that is a few yen short is
        # not being paid a second time.
        if amount == yen or amount == whole[name] < 2 * yen:
            return name
    accruing, lowered = fees_by_invoice(allocation, catalog, day)[1], Counter[str]()
    for each in account.taken_back:
        lowered.update(dict.fromkeys(each.debt.asked_by, 0 if each.awaited else each.debt.amount))
    sums = (
        (name, yen + more[name]) for more in (accruing, lowered) for name, yen in unpaid.items()
    )
    return next((name for name, yen in sums if yen == amount), None)
