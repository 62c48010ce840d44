"""One payment for several accounts (合算振込)."""

from collections import Counter
from collections.abc import Iterable, Sequence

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


def spread(amount: int, accounts: Sequence[Account]) -> dict[str, int]:
    """A payer's money, whose own account comes first. It all belongs to these, whatever its sum.

    Unless it is just what they owe, the earliest deadlines are met, and the payer keeps the rest.
    """
    if exact := shares_of(amount, accounts):
        return exact
    owed = [(each, account.id) for account in accounts for each in allocate(account).standings]
    shares = Counter[str]()
    for standing, name in sorted(owed, key=lambda each: each[0].debt.deadline):
        shares[name] += min(standing.unpaid, amount - shares.total())
    shares[accounts[0].id] += amount - shares.total()
    return {each.id: shares[each.id] for each in accounts if shares[each.id]}
