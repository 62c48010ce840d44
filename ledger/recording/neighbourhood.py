"""For a chunk of commands, the accounts that share premises or a customer with their own."""

from collections import defaultdict
from collections.abc import Iterable

from msgspec.structs import replace
from sqlalchemy import Connection

from ledger.database import accounts, neighbours
from projections.account.state import Account


class Neighbourhood:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._searched: set[tuple[str, str]] = set()
        self._known: dict[str, Account] = {}
        self._at_premises: defaultdict[str, set[str]] = defaultdict(set)
        self._invoiced_to: defaultdict[str, set[str]] = defaultdict(set)

    def update(self, account: Account) -> None:
        """Until a first search there is nothing to keep up to date: that notes the whole chunk."""
        if self._searched:
            self._note(account)

    def _note(self, account: Account) -> None:
        self._known[account.id] = account
        self._at_premises[account.premises].add(account.id)
        if account.invoice_count:
            for _, customer in account.holders:
                self._invoiced_to[customer].add(account.id)

    def around(self, account: Account, in_chunk: Iterable[Account | None]) -> list[Account]:
        if (account.premises, account.customer) not in self._searched:
            self._search([account, *(each for each in in_chunk if each and each.id != account.id)])
        nearby = self._at_premises[account.premises] | self._invoiced_to[account.customer]
        others = (self._known[other] for other in sorted(nearby - {account.id}))
        return [other for other in others if other.retailer == account.retailer]

    def _search(self, in_chunk: list[Account]) -> None:
        """For the whole chunk at once, since a query for each application would be slow."""
        new = [each for each in in_chunk if (each.premises, each.customer) not in self._searched]
        for account in new:
            self._note(account)
            self._searched.add((account.premises, account.customer))
        related = neighbours.related(
            self._connection, {each.premises for each in new}, {each.customer for each in new}
        )
        for account in accounts.replayed(self._connection, set(related) - self._known.keys()):
            # The grounds go by its debts, and its invoices take most of the memory.
            self._note(replace(account, invoices=()))
