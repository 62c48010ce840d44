"""Finding an account, the account itself, and its bills."""

import re
from decimal import Decimal

from fastapi import APIRouter, Response

from ledger.database.accounts import plain_number
from ledger.explain.contracts import milestones
from ledger.files.output import Format
from ledger.queries.accounts import AccountSummary
from ledger.web.actions import account_menu
from ledger.web.charts import Chart, bar_chart
from ledger.web.console.actions import just_recorded
from ledger.web.downloads import download, download_list
from ledger.web.mistakes import Case, offers
from ledger.web.paging import PAGE, page_of
from ledger.web.visit import Auditor, Operator, no_such_page
from projections.dates import add_months, month_of

router = APIRouter()
_CHART_MONTHS = 13


@router.get("/accounts")
def search(visit: Auditor, q: str = "", after: str = "", file: Format | None = None) -> Response:
    if file:
        rows = visit.ledger.dashboard.customers(known_at=visit.known_at)
        if q:
            wanted = visit.ledger.dashboard.matching(q, "")
            rows = (each for each in rows if each.account in wanted)
        return download_list(rows, "customers", file, "account name=customer_name", visit)
    found = visit.ledger.find(q, limit=PAGE + 1, after=after, known_at=visit.known_at)
    if not found and re.fullmatch("[0-9]{16}", plain_number(q)):
        return visit.go(f"/invoices/{plain_number(q)}")
    if q and not after and len(found) == 1:
        return visit.go(f"/accounts/{found[0].account}")
    return visit.page("accounts.html", page=page_of(found))


def _usage_chart(summary: AccountSummary) -> Chart | None:
    """A correction gives the whole usage of its period, so the last one of each counts."""
    periods = {
        (each.period_start, each.period_end): each
        for each in summary.invoices
        if each.usage is not None or each.kind == "cancellation"
    }
    by_month: dict[str, Decimal] = {}
    for (_, end), each in periods.items():
        if end and each.usage is not None:
            by_month[month_of(end)] = by_month.get(month_of(end), 0) + each.usage
    if not by_month:
        return None
    months = [add_months(max(by_month), back) for back in range(1 - _CHART_MONTHS, 1)]
    return bar_chart(
        [month[2:] for month in months], [by_month.get(m, 0) for m in months], width=1100
    )


@router.get("/accounts/{account}")
def account(visit: Auditor, account: str) -> Response:
    summary = visit.ledger.account(account, on=visit.as_of, known_at=visit.known_at)
    return visit.page(
        "account.html",
        account=summary,
        chart=_usage_chart(summary),
        timeline=milestones(summary, visit.names["tariff"]),
        menu=account_menu(),
        recorded=just_recorded(visit),
    )


@router.get("/accounts/{account}/wrong")
def wrong(visit: Operator, account: str, invoice: str = "") -> Response:
    summary = visit.ledger.account(account)
    bill = next((each for each in summary.invoices if each.number == invoice), None)
    if invoice and not bill:
        raise no_such_page()
    found = offers(Case(summary, bill), visit.language)
    return visit.page("wrong.html", account=summary, bill=bill, offers=found, tariffs=[])


@router.get("/accounts/{account}/plans")
def plans(visit: Auditor, account: str) -> Response:
    return visit.page("plans.html", found=visit.ledger.compare_plans(account))


@router.get("/accounts/{account}/receipts/{payment}")
def receipt(visit: Auditor, account: str, payment: str) -> Response:
    return download(visit.ledger.documents.receipt(account, payment).data, f"{payment}.pdf")


@router.get("/invoices/{number}")
def invoice(visit: Auditor, number: str) -> Response:
    explanation = visit.ledger.explain(number, known_at=visit.known_at)
    return visit.page("invoice.html", explanation=explanation)


@router.get("/invoices/{number}/pdf")
def invoice_pdf(visit: Auditor, number: str, original: bool = False) -> Response:
    pdf = visit.ledger.documents.invoice(number, original=original)
    return download(pdf.data, f"{number}.pdf")


@router.get("/invoices/{number}/statement")
def statement_pdf(visit: Auditor, number: str) -> Response:
    return download(visit.ledger.documents.statement(number).data, f"statement-{number}.pdf")
