"""The pages before a move-in's form and after a move-out's."""

from fastapi import APIRouter, Response

from ledger.web.console.actions import just_recorded
from ledger.web.paging import PAGE
from ledger.web.visit import Operator

router = APIRouter()


@router.get("/moving")
def find_premises(visit: Operator, q: str = "") -> Response:
    return visit.page("moving.html", found=visit.ledger.find(q, limit=PAGE) if q else [])


@router.get("/accounts/{account}/moved-out")
def moved_out(visit: Operator, account: str) -> Response:
    summary = visit.ledger.account(account)
    if not (last_day := summary.contracts[-1].end if summary.contracts else None):
        return visit.go(f"/accounts/{account}")
    last = [
        each
        for each in summary.invoices
        if each.kind == "gas" and each.period_end == last_day and not each.cancelled
    ]
    return visit.page(
        "moved_out.html", account=summary, last_day=last_day, bill=last[-1] if last else None,
        recorded=just_recorded(visit), tariffs=[],
    )  # fmt: skip


@router.post("/accounts/{account}/moved-out")
def issue_last_bill(visit: Operator, account: str) -> Response:
    visit.ledger.bill_account(account)
    return visit.go(f"/accounts/{account}/moved-out")
