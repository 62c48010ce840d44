"""Routes and their meters."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from events.values import Id, Month
from ledger.queries.expiring import WITHIN_MONTHS, ExpiringMeter
from ledger.queries.routes import Route, RouteSheet
from ledger.web.api.common import Auditor, Cursor, Limit, json
from ledger.web.paging import Page, page_of

router = APIRouter()
PAGE = 100


@router.get("/routes", response_model=list[Route])
def routes(caller: Auditor, retailer: Id | None = None) -> Response:
    return json(caller.ledger.routes(retailer))


@router.get("/routes/sheet", response_model=RouteSheet)
def route_sheet(
    caller: Auditor,
    route: str | None = None,
    read_day: int | None = None,
    retailer: Id | None = None,
    month: Month | None = None,
    cursor: Cursor = "",
    limit: Limit = PAGE,
) -> Response:
    """A route's meters in walking order, or those of a read day that have no route."""
    sheet = caller.ledger.route_sheet(
        route, read_day=read_day, retailer=retailer, month=month, after=cursor, limit=limit
    )
    return json(sheet)


@router.get("/lists/expiring-meters", response_model=Page[ExpiringMeter])
def expiring_meters(
    caller: Auditor,
    retailer: Id | None = None,
    within_months: Annotated[int, Query(ge=0, le=120)] = WITHIN_MONTHS,
    cursor: Cursor = "",
    limit: Limit = PAGE,
) -> Response:
    due = caller.ledger.expiring_meters(retailer, within_months=within_months, after=cursor)
    return json(page_of(due, limit=limit))
