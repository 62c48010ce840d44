"""Where the month stands."""

from fastapi import APIRouter, Response

from ledger.files import cells
from ledger.operations.dashboard import MonthStanding
from ledger.web.console.actions import just_recorded
from ledger.web.visit import Auditor
from projections.dates import add_months, month_of

router = APIRouter()


@router.get("/month")
def month(visit: Auditor, retailer: str = "") -> Response:
    if visit.moment_given:
        return visit.go("/month", known_at=None)
    ledger, retailers = visit.ledger, visit.ledger.retailers()
    wanted = visit.value("month", cells.month) or month_of(ledger.today)
    standing: MonthStanding | None = None
    at = ledger.dashboard.viewpoint()
    figures = visit.background.figures(at)
    if retailers and figures:
        standing = ledger.dashboard.month(wanted, retailer or retailers[0].id, figures)
    return visit.page(
        "month.html", it=standing, retailers=retailers, recorded=just_recorded(visit),
        before=add_months(wanted, -1), after=add_months(wanted, 1),
        has_ended=wanted < month_of(ledger.today),
        counted_at=figures.position if figures and figures.position != at.position else None,
    )  # fmt: skip
