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
    allocation, unpaid = allocate(account, day), Counter[str]()
    asked = [e for e in allocation.standings if e.unpaid and e.debt.first_asked_on <= day]
    for standing in sorted(asked, key=lambda each: each.debt.deadline):
        debt = standing.debt
        for name in reversed(debt.asked_by[debt.named_from :]) if debt.invoice else ():
            unpaid[name] += standing.unpaid
    accruing = fees_by_invoice(allocation, catalog, day)[1]
    # The customer may go by the paper of a bill that has been lowered since.
    lowered = Counter[str]()
    for each in account.taken_back:
        lowered.update(dict.fromkeys(each.debt.asked_by, 0 if each.awaited else each.debt.amount))
    matches = (
        name
        for more in (Counter[str](), accruing, lowered)
        for name, yen in unpaid.items()
        if yen + more[name] == amount
    )
    return next(matches, None)
