"""The route of a statement of corrections."""

from fastapi import APIRouter, Response

from ledger.web.api.common import Auditor, gives_file
from ledger.web.downloads import download

router = APIRouter()


@router.get("/bills/{number}/statement", **gives_file("application/pdf"))
def statement_pdf(caller: Auditor, number: str) -> Response:
    """A correction, on one paper with the account's other corrections of that run."""
    return download(caller.ledger.documents.statement(number).data, f"statement-{number}.pdf")
