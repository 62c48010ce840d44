"""One payment for several accounts (合算振込)."""

from collections import Counter
from collections.abc import Iterable

from projections.account.state import Account
from projections.money.allocation import allocate


def _unpaid(account: Account) -> list[int]:
    """By invoice, oldest first."""
    unpaid = Counter[str]()
    for standing in allocate(account).standings:
        unpaid[standing.debt.invoice] += standing.unpaid
    return list((+unpaid).values())


def shares_of(amount: int, accounts: Iterable[Account]) -> dict[str, int]:
    """Where it is, to the yen, all that each owes, or each one's oldest or latest invoice.

    Empty where it is none of these, or could be read in two ways.
    """
    owed = {account.id: unpaid for account in accounts if (unpaid := _unpaid(account))}
    ways = [
        {name: sum(unpaid[part]) for name, unpaid in owed.items()}
        for part in (slice(None), slice(1), slice(-1, None))
    ]
    fitting = [way for way in ways if sum(way.values()) == amount]
    return fitting[0] if fitting and all(way == fitting[0] for way in fitting) else {}
