"""The routes of papers other than bills."""

from fastapi import APIRouter, Response

from events.values import Day, Id
from ledger.web.api.common import Auditor, gives_file
from ledger.web.downloads import download

router = APIRouter()


@router.get("/bills/{number}/statement", **gives_file("application/pdf"))
def statement_pdf(caller: Auditor, number: str) -> Response:
    """A correction, on one paper with the account's other corrections of that run."""
    return download(caller.ledger.documents.statement(number).data, f"statement-{number}.pdf")


@router.get("/reports/takings/pdf", **gives_file("application/pdf"))
def takings_pdf(caller: Auditor, on: Day | None = None, retailer: Id | None = None) -> Response:
    on = on or caller.ledger.today
    return download(caller.ledger.documents.takings(on, retailer).data, f"takings-{on}.pdf")
