"""Payer codes (振込依頼人コード): ten digits, unique in the ledger."""

from collections.abc import Collection

from sqlalchemy import Connection, func, select

from events.store.tables import among
from projections.tables.schema import account

_FIRST_GIVEN_OUT, _LAST_GIVEN_OUT = 9_000_000_001, 9_899_999_999


def _own_code(account_id: str) -> str | None:
    fits = account_id.isdigit() and 0 < int(account_id) < 10**10
    return f"{int(account_id):010}" if fits else None


class PayerCodes:
    """For accounts being opened. The caller holds the lock that keeps others from opening any."""

    def __init__(self, connection: Connection, new_accounts: Collection[str]) -> None:
        self._connection = connection
        self._next: int | None = None
        self._of: dict[str, str] = {}
        wanted = [code for code in map(_own_code, new_accounts) if code]
        self._taken = self._stored(wanted) if wanted else set()

    def _stored(self, codes: list[str]) -> set[str]:
        query = select(account.c.payer_code).where(among(account.c.payer_code, codes))
        return set(self._connection.scalars(query))

    def take(self, account_id: str) -> str:
        """An account that was refused after it took one gets the same again."""
        if account_id in self._of:
            return self._of[account_id]
        code = _own_code(account_id)
        while code is None or code in self._taken:
            code = self._give_out()
        self._taken.add(code)
        self._of[account_id] = code
        return code

    def _give_out(self) -> str:
        if self._next is None:
            column = account.c.payer_code
            in_range = column.between(str(_FIRST_GIVEN_OUT), str(_LAST_GIVEN_OUT))
            highest = self._connection.scalar(select(func.max(column)).where(in_range))
            self._next = int(highest) + 1 if highest else _FIRST_GIVEN_OUT
        while self._next > _LAST_GIVEN_OUT and self._stored([str(self._next)]):
            self._next += 1
        self._next += 1
        return str(self._next - 1)
