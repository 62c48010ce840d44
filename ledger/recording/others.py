"""What a chunk of commands is compared with: other accounts, looked up for the chunk at once."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from datetime import date
from decimal import Decimal
from functools import cached_property

from sqlalchemy import Connection, Text, literal_column, select

from events.store import log
from events.store.details import Place, SealedDetails
from events.store.tables import among, personal_details
from ledger.commands import Command
from ledger.database import accounts
from ledger.database.payers import ever_joined
from ledger.database.reached import reached_by
from ledger.recording.payer_codes import _FIRST_GIVEN_OUT
from projections.account.state import Account
from projections.catalog import Reach
from projections.metering.checks import HISTORY
from projections.tables import schema

_MOST_SHARING = 50
"""So that a placeholder, typed for every account, does not compare each with all the others."""
_BILLS_SAMPLED = 1000
# As in the index personal_details_number.
_NUMBER = re.compile('"(?:supply_point|account_number)":"([0-9]+)"')
_STORED_NUMBER = f"substring(details FROM '{_NUMBER.pattern}')"
_WITH_NUMBERS = f"""
    SELECT stream, version, number FROM string_to_table(%s, ' ') AS number, LATERAL (
        SELECT stream, version FROM personal_details WHERE {_STORED_NUMBER} = number
        LIMIT {_MOST_SHARING}
    ) AS found
"""
_AT_THEIR_PREMISES = f"""
    SELECT own.premises, other.account FROM string_to_table(%s, E'\\n') AS own (premises), LATERAL (
        SELECT account FROM account WHERE premises = own.premises LIMIT {_MOST_SHARING}
    ) AS other
"""


def number_in(details: SealedDetails) -> str | None:
    """The number of a supply point or of a bank account."""
    found = _NUMBER.search(details.text)
    return found[1] if found else None


class Others:
    def __init__(self, connection: Connection, in_chunk: Collection[str]) -> None:
        self._connection, self._in_chunk = connection, in_chunk
        self._at_premises: defaultdict[str, list[str]] = defaultdict(list)
        self._numbers: dict[Place, str] = {}
        self._places: defaultdict[str, list[Place]] = defaultdict(list)
        self._premises_expected: set[str] = set()
        self._numbers_expected: set[str] = set()
        self._premises_searched: set[str] = set()
        self._numbers_searched: set[str] = set()
        self._accounts_searched: set[str] = set()
        self._replayed: dict[str, Account] = {}
        self._usages: dict[tuple[str, date], list[Decimal]] = {}

    def expect(self, commands: Iterable[Command]) -> None:
        for given in map(vars, commands):
            if premises := given.get("premises"):
                self._premises_expected.add(premises)
            if number := given.get("supply_point") or given.get("account_number"):
                self._numbers_expected.add(number)

    def note_opened(self, account: Account) -> None:
        self._at_premises[account.premises].append(account.id)

    def note_details(self, place: Place, details: SealedDetails) -> None:
        if number := number_in(details):
            self._numbers[place] = number
            self._places[number].append(place)

    def at_premises(self, account: Account) -> list[str]:
        """The account itself among them."""
        if account.premises not in self._premises_searched:
            table = schema.account.c
            of_chunk = select(table.premises).where(among(table.account, self._in_chunk))
            sought = {account.premises, *self._premises_expected}
            sought = sought.union(self._connection.scalars(of_chunk)) - self._premises_searched
            self._premises_searched |= sought
            found = self._connection.exec_driver_sql(_AT_THEIR_PREMISES, ("\n".join(sought),))
            for premises, other in found:
                self._at_premises[premises].append(other)
        return self._at_premises[account.premises][:_MOST_SHARING]

    def with_number_of(self, account: Account, version: int) -> list[tuple[str, int]]:
        """Accounts, with the versions of the events that gave them the number that this one did."""
        if account.id not in self._accounts_searched:
            self._read_numbers({account.id, *self._in_chunk} - self._accounts_searched)
        number = self._numbers.get((log.account_stream(account.id), version))
        if number is None:
            return []
        if number not in self._numbers_searched:
            sought = self._numbers_expected.union(self._numbers.values()) - self._numbers_searched
            self._numbers_searched |= sought
            found = self._connection.exec_driver_sql(_WITH_NUMBERS, (" ".join(sought),))
            for stream, at, each in found:
                self._places[each].append((stream, at))
        places = sorted(self._places[number][:_MOST_SHARING])
        return [(stream.removeprefix(log.ACCOUNTS), at) for stream, at in places]

    def _read_numbers(self, account_ids: set[str]) -> None:
        self._accounts_searched |= account_ids
        details = personal_details.c
        query = select(details.stream, details.version, literal_column(_STORED_NUMBER, Text))
        query = query.where(among(details.stream, map(log.account_stream, account_ids)))
        for stream, version, number in self._connection.execute(query):
            if number:
                self._numbers[stream, version] = number

    def has_id(self, kind: str, name: str) -> bool:
        """Whether a stored account has this customer, or these premises."""
        column = schema.holder.c.customer if kind == "customer" else schema.account.c.premises
        return bool(self._connection.scalar(select(column).where(column == name).limit(1)))

    def last_numbered(self) -> str | None:
        """The stored account with the highest number that is its own payer code."""
        table = schema.account.c
        query = select(table.account).where(table.payer_code < str(_FIRST_GIVEN_OUT))
        found: str | None = self._connection.scalar(
            query.order_by(table.payer_code.desc()).limit(1)
        )
        return found

    @cached_property
    def ever_joined(self) -> dict[str, set[str]]:
        return ever_joined(self._connection)

    def replayed(self, account_id: str) -> Account:
        if account_id not in self._replayed:
            [self._replayed[account_id]] = accounts.replayed(self._connection, [account_id])
        return self._replayed[account_id]

    def usages_on(self, tariff: str, day: date) -> list[Decimal]:
        """Of a tariff's latest bills, the least first."""
        if (tariff, day) not in self._usages:
            bill = schema.invoice.c
            query = select(bill.usage).where(
                bill.live, bill.tariff == tariff, bill.period_end >= day - HISTORY
            )
            latest = query.order_by(bill.period_end.desc()).limit(_BILLS_SAMPLED)
            self._usages[tariff, day] = sorted(self._connection.scalars(latest))
        return self._usages[tariff, day]

    def reached(self, reaches: Collection[Reach], most: int) -> tuple[int, Iterator[Account]]:
        """How many accounts have a bill that these publications may change, and the first few."""
        which = reached_by(self._connection, reaches)
        if which is None:
            return 0, iter(())
        state = schema.account_state.c.account
        found = self._connection.scalars(select(state).where(which).order_by(state)).all()
        return len(found), accounts.replayed(self._connection, found[:most])
