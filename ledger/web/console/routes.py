"""A route's sheet for the reader, and its grid for entering what they bring back."""

from fastapi import APIRouter, Response

from events.errors import Refused
from ledger.commands import Read
from ledger.commands.parsing import parse
from ledger.files import cells
from ledger.files.output import Format
from ledger.queries.routes import MOST_ACCOUNTS, RouteSheet
from ledger.recording.decision import Outcome
from ledger.web.downloads import download_list
from ledger.web.visit import Auditor, Operator, Visit

router = APIRouter()
_IN_A_GRID = 100
_COLUMNS = "account name address meter serial=meter_number due_on previous_reading> reading>"


def _sheet(visit: Visit, limit: int, account: str | None = None) -> RouteSheet:
    return visit.ledger.route_sheet(
        visit.text("route") or None,
        read_day=visit.value("read_day", lambda text: int(cells.yen(text))),
        retailer=visit.text("retailer") or None,
        month=visit.value("month", cells.month),
        account=account,
        after=visit.text("after"),
        limit=limit,
    )


def _place(sheet: RouteSheet) -> dict[str, object]:
    return {name: getattr(sheet, name) for name in ("retailer", "route", "read_day", "month")}


@router.get("/routes")
def routes(visit: Auditor) -> Response:
    names = {each.id: each.name for each in visit.ledger.retailers()}
    return visit.page("routes.html", routes=visit.ledger.routes(), retailers=names)


@router.get("/routes/sheet")
def printed(visit: Auditor, file: Format | None = None) -> Response:
    sheet = _sheet(visit, MOST_ACCOUNTS)
    if file:
        return download_list(sheet.meters, f"route-{sheet.month}", file, _COLUMNS, visit)
    company = visit.ledger.retailer(sheet.retailer).name
    return visit.page("route_sheet.html", sheet=sheet, place=_place(sheet), company=company)


def _grid(
    visit: Visit, status: int = 200, outcome: Outcome | None = None, error: Refused | None = None
) -> Response:
    """The script asks for the one row that it has sent."""
    is_row = bool(visit.text("row_only"))
    sheet = _sheet(visit, _IN_A_GRID, visit.text("account") if is_row else None)
    rows = [(each.account, each.meter) for each in sheet.meters]
    sent = visit.text("account"), visit.text("meter")
    start = rows.index(sent) if sent in rows else 0
    unread = [row for row, each in zip(rows, sheet.meters, strict=True) if not each.read_on]
    return visit.page(
        "route_rows.html" if is_row else "route_grid.html", status, sheet=sheet,
        place=_place(sheet), on=visit.value("on", cells.day), sent=sent, outcome=outcome,
        error=error, focus=next((each for each in unread if rows.index(each) >= start), None),
    )  # fmt: skip


@router.get("/routes/grid")
def grid(visit: Operator) -> Response:
    return _grid(visit)


@router.post("/routes/grid")
def enter(visit: Operator) -> Response:
    given = {name: visit.text(name) for name in ("account", "meter", "month")}
    try:
        reading = visit.required("reading", cells.number)
        on = visit.value("on", cells.day) or visit.required("due_on", cells.day)
        outcome = visit.ledger.submit(parse(Read, given | {"reading": reading, "on": on}))
    except Refused as refusal:
        return _grid(visit, 422, error=refusal)
    if outcome.warnings or outcome.outcome != "recorded" or visit.text("row_only"):
        return _grid(visit, outcome=outcome)
    kept = {name: visit.text(name) for name in ("retailer", "route", "read_day", "on", "after")}
    return visit.go("/routes/grid", **kept, **given)
