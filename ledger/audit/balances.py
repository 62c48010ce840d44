"""Reports of where each account stood on a day, by replay."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from events.catalog import MonthClosed
from events.store import log
from ledger.queries.accounts import contracts_of
from ledger.queries.moment import Moment
from projections.contracts.timeline import Timeline
from projections.money.allocation import allocate
from projections.money.arrears import AGES, age


@dataclass(frozen=True, slots=True)
class Ageing:
    """Yen by days past the due date."""

    account: str
    not_due: int
    days_1_30: int
    days_31_60: int
    days_61_90: int
    over_90: int
    credit: int
    balance: int


@dataclass(frozen=True, slots=True)
class ContractInForce:
    account: str
    tariff: str
    plan: str | None
    start: date
    term_end: date | None
    end: date | None


def closing_position(moment: Moment, retailer: str, month: str) -> int | None:
    """Where the month was closed, if it has been."""
    for stored in log.read(moment.connection, [log.CATALOG], up_to_position=moment.position):
        event = stored.event
        if isinstance(event, MonthClosed) and event.retailer == retailer and event.month >= month:
            return stored.position
    return None


def ageing(moment: Moment, retailer: str | None, on: date | None) -> Iterator[Ageing]:
    """For each account that owes or is owed anything."""
    day = on or moment.today
    for account in moment.accounts(retailer, on):
        allocation, columns = allocate(account, today=day), dict.fromkeys(AGES, 0)
        for standing in allocation.standings:
            columns[age(standing.debt.due, day)] += standing.unpaid
        credit = sum(part.amount for part in allocation.credits)
        if credit or any(columns.values()):
            yield Ageing(account.id, **columns, credit=credit, balance=account.balance)


def contracts(moment: Moment, retailer: str | None, on: date | None) -> Iterator[ContractInForce]:
    day = on or moment.today
    for account in moment.accounts(retailer, on):
        for each in contracts_of(Timeline(account, moment.catalog), day):
            if each.start <= day <= (each.end or day):
                term_end = each.terms[-1].end if each.terms else None
                yield ContractInForce(
                    account.id, each.tariff, each.plan, each.start, term_end, each.end
                )
