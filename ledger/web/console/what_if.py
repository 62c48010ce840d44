"""Real bills under a draft tariff or other fuel prices."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, get_args

from fastapi import APIRouter, Response

from events.errors import NotFound, Refused
from events.values import Fuel
from ledger.files import cells
from ledger.files.output import Format
from ledger.web.charts import bar_chart
from ledger.web.downloads import download_list
from ledger.web.visit import Auditor, Visit

router = APIRouter()
_FIELDS: dict[str, Callable[[str], object]] = {
    "instead_of": str,
    "prices_percent": cells.number,
    "first_month": cells.month,
    "last_month": cells.month,
    **dict.fromkeys(get_args(Fuel), cells.yen),
}


def _page(visit: Visit, status: int = 200, **context: object) -> Response:
    tariffs = sorted({each.id for each in visit.ledger.tariffs()})
    context = {"result": None, "error": None, "draft": None, "percent_done": None} | context
    return visit.page("what_if.html", status, tariffs=tariffs, **context)


@router.post("/what-if")
def calculate(visit: Auditor) -> Response:
    """A large ledger takes minutes, so the answer is a page that waits for the result."""
    try:
        ticket = visit.keep_upload("file") or visit.text("ticket")
        draft = visit.uploads.path(visit.name, ticket) if ticket else None
        scenario: dict[str, Any] = {name: visit.value(name, read) for name, read in _FIELDS.items()}
    except Refused as refusal:
        return _page(visit, 422, error=refusal)
    prices = {fuel: yen for fuel in get_args(Fuel) if (yen := scenario.pop(fuel)) is not None}
    trial = visit.background.start_trial(
        visit.name,
        lambda report: visit.ledger.what_if(
            draft=draft, prices=prices, progress=report, **scenario
        ),
    )
    typed = {name: visit.text(name) for name in _FIELDS}
    return visit.go("/what-if", trial=trial, ticket=ticket, **typed)


@router.get("/what-if")
def what_if(
    visit: Auditor, trial: str = "", ticket: str = "", file: Format | None = None
) -> Response:
    if not trial:
        return _page(visit)
    draft = None
    with suppress(NotFound):
        draft = visit.uploads.path(visit.name, ticket).name
    try:
        found = visit.background.trial(visit.name, trial)
        if not found.result.done():
            return _page(visit, draft=draft, percent_done=found.percent_done)
        result = found.result.result()
    except Refused as refusal:
        return _page(visit, 422, draft=draft, error=refusal)
    if file:
        return download_list(result.accounts, "what-if", file, "account", visit)
    chart = bar_chart(
        [b.band for b in result.spread], [b.accounts for b in result.spread], width=800
    )
    return _page(visit, result=result, chart=chart, draft=draft)
