"""Who is behind account numbers: for a list's names and filters, and to export."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from sqlalchemy import select

from events.accounts import Details
from ledger.database import accounts
from ledger.queries import directory
from ledger.queries.moment import Moment
from projections.account.state import in_force
from projections.contracts.timeline import Timeline
from projections.tables.schema import walk

MOST_MATCHES = 10_000
_ERASED = dict.fromkeys(Details.model_fields)


@dataclass(frozen=True, slots=True)
class Customer:
    """`tariff` is that of today's contract. Erased details are None."""

    account: str
    retailer: str
    name: str | None
    kana: str | None
    honorific: str | None
    postal_code: str | None
    address: str | None
    phone: str | None
    mailing_postal_code: str | None
    mailing_address: str | None
    supply_point: str | None
    use_class: str | None
    route: str | None
    read_day: int
    tariff: str | None
    plan: str | None
    direct_debit: bool
    balance: int


def customers(moment: Moment, account_ids: Collection[str]) -> Iterator[Customer]:
    states = list(moment.states(account_ids))
    holders, today = accounts.holders(moment.connection, states), moment.today
    for each in states:
        contract = Timeline(each, moment.catalog).contract_on(today)
        yield Customer(
            account=each.id,
            retailer=each.retailer,
            **dict(holders.get(each.id) or _ERASED),
            route=in_force(each.routes, today),
            read_day=in_force(each.read_days, today),
            tariff=contract.tariff if contract else None,
            plan=contract.plan if contract else None,
            direct_debit=bool(each.debit.mandate),
            balance=each.balance,
        )


def matching(moment: Moment, text: str, route: str) -> set[str]:
    """The accounts that a search finds, and that are on a route. One of the two is given."""
    found = set(directory.numbers(moment, text, MOST_MATCHES)) if text else None
    if not route:
        return found or set()
    ever = select(walk.c.account).where(walk.c.route == route)
    likely = set(moment.connection.scalars(ever)) if route.isprintable() else set()
    states = moment.states(likely if found is None else likely & found)
    return {each.id for each in states if in_force(each.routes, moment.today) == route}
