"""The routes of papers other than bills."""

from fastapi import APIRouter, Response

from events.values import Day, Id, Month
from ledger.web.api.common import Auditor, gives_file
from ledger.web.downloads import download

router = APIRouter()


@router.get("/bills/{number}/statement", **gives_file("application/pdf"))
def statement_pdf(caller: Auditor, number: str) -> Response:
    """A correction, on one paper with the account's other corrections of that run."""
    return download(caller.ledger.documents.statement(number).data, f"statement-{number}.pdf")


@router.get("/post/pdf", **gives_file("application/pdf"))
def post_pdf(
    caller: Auditor,
    on: Day | None = None,
    retailer: Id | None = None,
    route: str | None = None,
    method: str | None = None,
    original: bool = False,
    part: int = 1,
) -> Response:
    """A day's bills for the post. A part has up to 500."""
    parts = caller.ledger.documents.run(on, retailer, route=route, method=method, original=original)
    return download(parts.part(part).data, f"bills-{part}.pdf")


@router.get("/reports/takings/pdf", **gives_file("application/pdf"))
def takings_pdf(caller: Auditor, on: Day | None = None, retailer: Id | None = None) -> Response:
    on = on or caller.ledger.today
    return download(caller.ledger.documents.takings(on, retailer).data, f"takings-{on}.pdf")


@router.get("/stop-notices/pdf", **gives_file("application/pdf"))
def stop_notices_pdf(
    caller: Auditor, on: Day | None = None, retailer: Id | None = None, part: int = 1
) -> Response:
    """A part has up to 500."""
    parts = caller.ledger.documents.stop_notices(on or caller.ledger.today, retailer)
    return download(parts.part(part).data, f"stop-notices-{part}.pdf")


@router.get("/joint-statements/pdf", **gives_file("application/pdf"))
def joint_statements_pdf(
    caller: Auditor, account: Id | None = None, retailer: Id | None = None
) -> Response:
    return download(caller.ledger.documents.joint_statements(account, retailer).data, "payers.pdf")


@router.get("/unit-rates/pdf", **gives_file("application/pdf"))
def unit_rates_pdf(
    caller: Auditor, month: Month, retailer: Id | None = None, tariff: Id | None = None
) -> Response:
    """The notice to customers of the adjusted unit rates for a month's reads."""
    notice = caller.ledger.documents.unit_rates(month, retailer, tariff=tariff)
    return download(notice.data, f"unit-rates-{month}.pdf")
