"""An auditor's pages: events, the difference between two moments, reports and verify."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from fastapi import APIRouter, Response

from events.errors import Refused
from events.messages import msg
from ledger.files import cells
from ledger.files.output import Format
from ledger.web.downloads import download_list
from ledger.web.paging import PAGE, Page, page_of
from ledger.web.visit import Auditor, Visit, no_such_page, typed_moment

router = APIRouter(prefix="/audit")


class Report(NamedTuple):
    title: str
    columns: str
    is_monthly: bool = True


REPORTS = {
    "trial-balance": Report(
        msg("Trial balance"),
        "heading opening=opening_balance> debit> credit> closing=closing_balance>",
    ),
    "journal": Report(msg("Journal"), "posted_on account reference heading debit> credit> what"),
    "sales": Report(
        msg("Sales"),
        "month tariff invoices> usage> sales> discounts> other_items> late_fees> tax> total>",
    ),
    "sales-by-class": Report(
        msg("Sales by class of use"), "month retailer use_class meters=meters_billed> usage> sales>"
    ),
    "sales-by-table": Report(
        msg("Sales by rate table"),
        "month retailer tariff plan table meters=meters_billed> usage> sales>",
    ),
    "subsidy": Report(msg("Subsidy"), "month retailer read_month subsidy>"),
    "ageing": Report(
        msg("Ageing"),
        "account customer_name not_due> days_1_30> days_31_60> days_61_90> over_90> "
        "credit=in_credit> balance>",
        False,
    ),
    "contracts": Report(
        msg("Contracts"), "account customer_name tariff plan start term_end end", False
    ),
}
_SEARCH: dict[str, Callable[[str], object]] = {
    "kind": str,
    "first_day": cells.day,
    "last_day": cells.day,
    "min_amount": cells.yen,
    "max_amount": cells.yen,
    "customer": str,
    "account": cells.code,
    "recorded_late_days": cells.number,
}


def _page(visit: Visit, template: str, **context: Any) -> Response:
    status = 422 if context.setdefault("error", None) else 200
    return visit.page(template, status, reports=REPORTS, **context)


@router.get("/events")
def events(visit: Auditor, file: Format | None = None) -> Response:
    try:
        wanted: dict[str, Any] = {
            name: visit.value(name, read) for name, read in _SEARCH.items() if visit.text(name)
        }
        if file:
            rows = visit.ledger.audit.search(known_at=visit.known_at, **wanted)
            return download_list(rows, "events", file, "position", visit)
        wanted |= {"after": visit.text("after") or 0, "limit": PAGE + 1}
        page = page_of(visit.ledger.audit.search(known_at=visit.known_at, **wanted), "position")
    except Refused as refusal:
        return _page(visit, "events.html", page=None, error=refusal)
    return _page(visit, "events.html", page=page)


@router.get("/diff")
def diff(visit: Auditor, after: str = "") -> Response:
    if not (visit.text("from") or visit.text("from_on")):
        return _page(visit, "diff.html", page=None)
    try:
        changed = visit.ledger.audit.diff(
            visit.value("account", cells.code),
            from_known_at=visit.value("from", typed_moment),
            to_known_at=visit.value("to", typed_moment),
            from_on=visit.value("from_on", cells.day),
            to_on=visit.value("to_on", cells.day),
            after=after,
        )
        return _page(visit, "diff.html", page=page_of(changed, limit=10))
    except Refused as refusal:
        return _page(visit, "diff.html", page=None, error=refusal)


def _rows(visit: Visit, name: str, after: str) -> Iterable[Any]:
    given: dict[str, object] = {
        "known_at": visit.known_at,
        "retailer": visit.text("retailer") or None,
    }
    if REPORTS[name].is_monthly:
        given |= {each: visit.value(each, cells.month) for each in ("first_month", "last_month")}
    else:
        given |= {"on": visit.as_of, "after": after}
    if name in ("journal", "trial-balance"):
        given["split_cash"] = True
    if name == "journal" and after:
        given["after"] = min(int(visit.required("after", cells.number)), 2**62)
    rows: Iterable[Any] = getattr(visit.ledger.audit, name.replace("-", "_"))(**given)
    return rows


@router.get("/reports/{name}")
def report(visit: Auditor, name: str, after: str = "", file: Format | None = None) -> Response:
    if name not in REPORTS:
        raise no_such_page()
    context = {
        "name": name,
        "retailers": visit.ledger.retailers(),
        "closed": {},
    }
    try:
        context["closed"] = visit.ledger.audit.closed_through(known_at=visit.known_at)
        if file:
            return download_list(_rows(visit, name, ""), name, file, REPORTS[name].columns, visit)
        rows = _rows(visit, name, after)
        is_short = isinstance(rows, list)
        page = (
            Page(list(rows), None)
            if is_short
            else page_of(rows, "position" if name == "journal" else "account")
        )
    except Refused as refusal:
        return _page(visit, "report.html", page=None, error=refusal, **context)
    return _page(visit, "report.html", page=page, with_total=is_short, **context)


@router.get("/verify")
def verify_result(visit: Auditor) -> Response:
    runs = visit.ledger.runs("verify", limit=10)
    return _page(visit, "verify.html", runs=runs, is_running=visit.background.is_running("verify"))


@router.post("/verify")
def verify(visit: Auditor) -> Response:
    visit.background.run("verify", lambda pause: visit.ledger.audit.verify(progress=pause))
    return visit.go("/audit/verify")
