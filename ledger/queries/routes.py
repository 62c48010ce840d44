"""The meters of a route, in walking order, with what they showed last and this month."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Annotated

from sqlalchemy import select

from events.accounts import Details
from events.errors import Refused
from events.messages import msg
from events.meters import FIRST_METER
from events.values import Id, Month, ReadDay, Text, Value, whole
from ledger.database import accounts
from ledger.queries.moment import Moment
from projections.account.plates import plate_on
from projections.account.state import Account, in_force
from projections.contracts.timeline import Timeline
from projections.dates import DAY, add_months, last_day, month_of
from projections.metering.periods import Metering
from projections.tables.schema import walk

MOST_ACCOUNTS = 1000
# Steps from one value of the index to the next, where DISTINCT would read every account's row.
_DISTINCT = """
    WITH RECURSIVE found AS (
        (SELECT retailer, route, read_day FROM walk WHERE route IS NOT NULL
            ORDER BY 1, 2, 3 LIMIT 1)
        UNION ALL
        SELECT next.* FROM found, LATERAL (
            SELECT retailer, route, read_day FROM walk WHERE route IS NOT NULL
                AND (retailer, route, read_day) > (found.retailer, found.route, found.read_day)
            ORDER BY 1, 2, 3 LIMIT 1
        ) AS next
    ) SELECT * FROM found
"""


@dataclass(frozen=True, slots=True)
class Route:
    """The accounts of no route are walked by their read day."""

    retailer: str
    route: str | None
    read_day: int | None


@dataclass(frozen=True, slots=True)
class RouteMeter:
    """`usage` is the account's, once all its meters are read. An estimate has no `reading`."""

    account: str
    walk_order: int | None
    name: str | None
    address: str | None
    meter: str
    serial: str | None
    due_on: date
    previous_reading: Decimal | None
    previous_usage: Decimal | None
    read_on: date | None
    reading: Decimal | None
    usage: Decimal | None


@dataclass(frozen=True, slots=True)
class RouteSheet:
    """`next` is the account after which the route goes on, if it does."""

    retailer: str
    route: str | None
    read_day: int | None
    month: str
    meters: list[RouteMeter]
    next: str | None


class Wanted(Value):
    route: Text | None = None
    read_day: ReadDay | None = None
    retailer: Id | None = None
    month: Month | None = None
    account: Id | None = None
    limit: Annotated[int, whole(1, MOST_ACCOUNTS)]


def routes(moment: Moment, retailer: str | None) -> list[Route]:
    """All that have ever had an account."""
    only = retailer and moment.catalog.retailer(retailer).id
    found = (
        Route(whose, route or None, None if route else read_day)
        for whose, route, read_day in moment.connection.exec_driver_sql(_DISTINCT)
        if only in (None, "", whose)
    )
    return list(dict.fromkeys(found))


def _in_walking_order(moment: Moment, route: Route) -> list[str]:
    """Those that were ever on it. Any without a place come last."""
    row, other = walk.c, walk.alias().c
    place = select(other.walk_order).where(other.account == row.account, other.route.is_(None))
    query = select(row.account, place.order_by(other.version.desc()).limit(1).scalar_subquery())
    query = query.where(row.retailer == route.retailer, row.route == (route.route or ""))
    if route.read_day:
        query = query.where(row.read_day == route.read_day)
    places = dict(moment.connection.execute(query).all())
    return sorted(places, key=lambda each: (places[each] is None, places[each], each))


def _nearest_month(moment: Moment, account_ids: list[str]) -> str:
    own = month_of(moment.today)
    for account in moment.states(account_ids[:1]):
        planned = Timeline(account, moment.catalog).calendar.planned
        months = own, add_months(own, -1), add_months(own, 1)
        return min(months, key=lambda month: abs(planned(month) - moment.today))
    return own


def sheet(moment: Moment, wanted: Wanted) -> RouteSheet:
    if (wanted.route is None) == (wanted.read_day is None):
        raise Refused(msg("Give a route, or else a read day.", code="route-or-read-day"), "route")
    catalog, named = moment.catalog, wanted.retailer
    if not named:
        key = wanted.route, wanted.read_day
        whose = [
            each.retailer for each in routes(moment, None) if (each.route, each.read_day) == key
        ]
        named = whose[0] if len(whose) == 1 else None
    retailer = catalog.retailer(catalog.named_or_only(named)).id
    route = Route(retailer, wanted.route, wanted.read_day)
    order = [wanted.account] if wanted.account else _in_walking_order(moment, route)
    month = wanted.month or _nearest_month(moment, order)
    start = order.index(moment.after) + 1 if moment.after in order else 0
    page = order[start : start + wanted.limit]
    states = {each.id: each for each in moment.states(page) if _is_on(each, route, month)}
    billed = [
        each.id
        for each in states.values()
        if each.closed
        and each.closed.through >= Timeline(each, moment.catalog).calendar.read_date(month)
    ]
    states |= {each.id: each for each in accounts.replayed(moment.connection, billed)}
    holders = accounts.holders(moment.connection, states.values())
    meters = [
        meter
        for each in page
        if each in states
        for meter in _meters(Timeline(states[each], moment.catalog), holders.get(each), month)
    ]
    following = page[-1] if order[start + wanted.limit :] else None
    return RouteSheet(retailer, route.route, route.read_day, month, meters, following)


def _is_on(account: Account, route: Route, month: str) -> bool:
    own, day = (
        in_force(account.routes, last_day(month)),
        in_force(account.read_days, last_day(month)),
    )
    return route == Route(account.retailer, own, None if own else day)


def _meters(timeline: Timeline, holder: Details | None, month: str) -> Iterator[RouteMeter]:
    account, day = timeline.account, timeline.calendar.read_date(month)
    entries = [each for each in account.meter_entries if each.cycle == month]
    if not timeline.contract_on(day) or any(each.kind == "carried" for each in entries):
        return
    try:
        before, periods = Metering(timeline, day - DAY), Metering(timeline, day).periods
        dials = dict(before.dials.readings)
        usages = [*before.earlier_usages, *(each.as_usage for each in before.periods)]
    except Refused:
        dials, periods, usages = {}, [], []  # The account is held, and its meter is still read.
    if not entries:
        dials |= {
            each.meter: each.reading if each.new_reading is None else each.new_reading
            for each in account.meter_entries
            if each.on == day and each.kind in ("opening", "fitted", "exchanged")
        }
    period = next((e for e in periods if e.end == day and not (e.unread or e.problem)), None)
    for meter in sorted({*dials, *(e.meter for e in entries if e.meter)}) or [FIRST_METER]:
        entry = next((each for each in entries if each.meter in (meter, "")), None)
        plate = plate_on(account, meter, day)
        yield RouteMeter(
            account=account.id,
            walk_order=account.walk_order,
            name=holder.name if holder else None,
            address=holder.address if holder else None,
            meter=meter,
            serial=plate.serial if plate else None,
            due_on=day,
            previous_reading=dials.get(meter),
            previous_usage=usages[-1].m3 if usages else None,
            read_on=entry.on if entry else None,
            reading=entry.reading if entry and entry.kind != "estimated" else None,
            usage=period.usage if period else None,
        )
