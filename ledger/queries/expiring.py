"""Meters whose verification expires soon (検満)."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from sqlalchemy import select

from ledger.database import accounts, neighbours
from ledger.queries.moment import Moment
from projections.account.plates import plates_on
from projections.account.state import Account
from projections.contracts.timeline import Timeline
from projections.dates import add_months, month_of
from projections.tables.schema import plate

WITHIN_MONTHS = 6
_AT_ONCE = 200


@dataclass(frozen=True, slots=True)
class ExpiringMeter:
    """Without `in_use`, the premises are empty, and the meter must go before supply starts."""

    account: str
    name: str | None
    address: str | None
    phone: str | None
    meter: str
    serial: str | None
    size: Decimal | None
    expires: str
    expired: bool
    in_use: bool


def expiring(moment: Moment, retailer: str | None, within_months: int) -> Iterator[ExpiringMeter]:
    today, row = moment.today, plate.c
    last = add_months(month_of(today), within_months)
    only = retailer and moment.catalog.retailer(retailer).id
    # The table has every plate ever noted, and the account says which stand.
    query = select(row.account).where(row.expires <= last, row.account > moment.after).distinct()
    likely = sorted(moment.connection.scalars(query))
    for first in range(0, len(likely), _AT_ONCE):
        due = [
            (account, each, each.expires)
            for account in moment.states(likely[first : first + _AT_ONCE])
            if not only or account.retailer == only
            for each in plates_on(account, today)
            if each.expires and each.expires <= last
        ]
        states = [account for account, _, _ in due]
        holders, empty = accounts.holders(moment.connection, states), _left_empty(moment, states)
        for account, each, expires in due:
            in_use, held = _supply(moment, account)[1] >= today, holders.get(account.id)
            if in_use or account.id in empty:
                yield ExpiringMeter(
                    account=account.id,
                    name=held.name if held and in_use else None,
                    address=held.address if held else None,
                    phone=held.phone if held and in_use else None,
                    meter=each.meter,
                    serial=each.serial,
                    size=each.size,
                    expires=expires,
                    expired=expires < month_of(today),
                    in_use=in_use,
                )


def _supply(moment: Moment, account: Account) -> tuple[date, date]:
    contracts = Timeline(account, moment.catalog).contracts
    return (contracts[0].start, contracts[-1].end or date.max) if contracts else (date.min,) * 2


def _left_empty(moment: Moment, states: list[Account]) -> set[str]:
    """Those without supply whose meter no later account at the premises has taken over."""
    ended = [each for each in states if _supply(moment, each)[1] < moment.today]
    if not ended:
        return set()
    nearby = neighbours.related(moment.connection, {each.premises for each in ended}, [])
    starts = [(e.id, e.premises, _supply(moment, e)[0]) for e in moment.states(nearby)]
    return {
        each.id
        for each in ended
        if not any(
            other != each.id and premises == each.premises and start > _supply(moment, each)[0]
            for other, premises, start in starts
        )
    }
