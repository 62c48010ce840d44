"""Real bills under a draft tariff or other fuel prices."""

from typing import get_args

from fastapi import APIRouter, Response

from events.errors import Refused
from events.values import Fuel
from ledger.files import cells
from ledger.pricing.what_if import HARDEST_HIT
from ledger.web.charts import bar_chart
from ledger.web.downloads import download_list
from ledger.web.visit import Auditor, Visit

router = APIRouter()


def _page(visit: Visit, status: int = 200, **context: object) -> Response:
    tariffs = sorted({each.id for each in visit.ledger.tariffs()})
    context = {"result": None, "error": None, "ticket": None, "draft": None} | context
    return visit.page("what_if.html", status, tariffs=tariffs, **context)


@router.get("/what-if")
def blank(visit: Auditor) -> Response:
    return _page(visit)


@router.post("/what-if")
def what_if(visit: Auditor) -> Response:
    try:
        ticket = visit.keep_upload("file") or visit.text("ticket")
        draft = visit.uploads.path(visit.name, ticket) if ticket else None
        result = visit.ledger.what_if(
            draft=draft,
            instead_of=visit.text("instead_of") or None,
            prices={
                fuel: visit.value(fuel, cells.yen) for fuel in get_args(Fuel) if visit.text(fuel)
            },
            prices_percent=visit.value("prices_percent", cells.number),
            first_month=visit.value("first_month", cells.month),
            last_month=visit.value("last_month", cells.month),
        )
    except Refused as refusal:
        return _page(visit, 422, error=refusal)
    if visit.text("download"):
        return download_list(result.accounts, "what-if", "xlsx", ["account"])
    chart = bar_chart(
        [b.band for b in result.spread], [b.accounts for b in result.spread], width=800
    )
    hit = [each for each in result.accounts[:HARDEST_HIT] if each.change > 0]
    return _page(
        visit, result=result, chart=chart, hit=hit, ticket=ticket, draft=draft and draft.name
    )
