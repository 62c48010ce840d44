"""Those who pay for several premises, and their statements."""

from fastapi import APIRouter, Response

from ledger.files.output import Format
from ledger.web.downloads import download, download_list
from ledger.web.paging import page_of
from ledger.web.visit import Auditor

router = APIRouter(prefix="/payers")
_COLUMNS = "account name=customer_name accounts=number_of_accounts> unpaid>"


@router.get("")
def payers(visit: Auditor, after: str = "", file: Format | None = None) -> Response:
    if visit.moment_given:
        return visit.go("/payers", known_at=None)
    rows = visit.ledger.collection.payers(after=after)
    if file:
        return download_list(rows, "payers", file, _COLUMNS, visit)
    return visit.page("payers.html", page=page_of(rows), statement=None)


@router.get("/statements")
def statements(visit: Auditor, account: str = "") -> Response:
    return download(visit.ledger.documents.joint_statements(account or None).data, "payers.pdf")


@router.get("/one")
def payer(visit: Auditor, account: str) -> Response:
    return visit.page("payers.html", statement=visit.ledger.collection.joint_statement(account))
