"""The routes that only read."""

from operator import attrgetter
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Response

from events.catalog import Retailer, Software
from events.tariff.schema import Tariff
from events.values import AdjustmentRate, Day, Id, Month, Volume
from ledger.audit import balances, reports, volumes
from ledger.audit.diff import AccountDiff
from ledger.audit.feed import Feed
from ledger.audit.search import Entry, Kind
from ledger.audit.takings import Takings
from ledger.collecting.debits import DebitDay, FailedDebit
from ledger.collecting.payers import JointPayer, JointStatement
from ledger.collecting.stops import StopStep
from ledger.collecting.suspense import InSuspense
from ledger.explain.invoice import Explanation
from ledger.operations.dashboard import MonthStanding
from ledger.operations.status import Status
from ledger.pricing.plans import PlanComparison
from ledger.pricing.quotes import Quote, quantities_in
from ledger.queries import worklists
from ledger.queries.accounts import AccountSummary
from ledger.queries.customers import Customer
from ledger.queries.directory import Listing
from ledger.queries.invoices import Invoice
from ledger.web.api.common import Auditor, Cursor, KnownAt, Limit, Position, gives_file, json
from ledger.web.downloads import download
from ledger.web.paging import Page, page_of
from scheduler.history import Run

router = APIRouter()
PAGE = 100


@router.get("/events", response_model=Feed)
def event_feed(caller: Auditor, after: Position = 0, limit: Limit = PAGE) -> Response:
    """The log in order, from a position."""
    return json(caller.ledger.audit.feed(after=after, limit=limit))


@router.get("/accounts", response_model=Page[Listing])
def accounts(
    caller: Auditor, q: str = "", cursor: Cursor = "", limit: Limit = PAGE, known_at: KnownAt = None
) -> Response:
    """By the start of a number, a payer code, a customer's id, or part of a name or its kana."""
    found = caller.ledger.find(q, limit=limit + 1, after=cursor, known_at=known_at)
    return json(page_of(found, limit=limit))


@router.get("/accounts/{account}", response_model=AccountSummary)
def account(
    caller: Auditor, account: str, on: Day | None = None, known_at: KnownAt = None
) -> Response:
    return json(caller.ledger.account(account, on=on, known_at=known_at))


@router.get("/accounts/{account}/plans", response_model=PlanComparison)
def compare_plans(caller: Auditor, account: str) -> Response:
    return json(caller.ledger.compare_plans(account))


@router.get("/accounts/{account}/receipts/{payment}", **gives_file("application/pdf"))
def receipt_pdf(caller: Auditor, account: str, payment: str) -> Response:
    return download(caller.ledger.documents.receipt(account, payment).data, f"{payment}.pdf")


@router.get("/bills", response_model=Page[Invoice])
def bills(
    caller: Auditor,
    account: str | None = None,
    on: Day | None = None,
    cursor: Cursor = "",
    limit: Limit = PAGE,
    known_at: KnownAt = None,
) -> Response:
    rows = caller.ledger.bills(account, on=on, known_at=known_at, after=cursor)
    return json(page_of(rows, limit=limit))


@router.get("/bills/{number}", response_model=Explanation)
def explain(caller: Auditor, number: str, known_at: KnownAt = None) -> Response:
    return json(caller.ledger.explain(number, known_at=known_at))


@router.get("/bills/{number}/pdf", **gives_file("application/pdf"))
def bill_pdf(caller: Auditor, number: str) -> Response:
    return download(caller.ledger.documents.invoice(number).data, f"{number}.pdf")


@router.get("/search", response_model=Page[Entry])
def search(
    caller: Auditor,
    kind: Kind = "events",
    first_day: Day | None = None,
    last_day: Day | None = None,
    min_amount: int | None = None,
    max_amount: int | None = None,
    customer: str | None = None,
    account: str | None = None,
    retailer: str | None = None,
    recorded_late_days: int | None = None,
    cursor: Position = 0,
    limit: Limit = PAGE,
    known_at: KnownAt = None,
) -> Response:
    rows = caller.ledger.audit.search(
        known_at=known_at, kind=kind, first_day=first_day, last_day=last_day, min_amount=min_amount,
        max_amount=max_amount, customer=customer, account=account, retailer=retailer,
        recorded_late_days=recorded_late_days, after=cursor, limit=limit + 1,
    )  # fmt: skip
    return json(page_of(rows, "position", limit))


@router.get("/diff", response_model=Page[AccountDiff])
def diff(
    caller: Auditor,
    account: str | None = None,
    from_known_at: KnownAt = None,
    to_known_at: KnownAt = None,
    from_on: Day | None = None,
    to_on: Day | None = None,
    cursor: Cursor = "",
    limit: Limit = PAGE,
) -> Response:
    rows = caller.ledger.audit.diff(
        account, from_known_at=from_known_at, from_on=from_on, to_known_at=to_known_at, to_on=to_on,
        after=cursor,
    )  # fmt: skip
    return json(page_of(rows, limit=limit))


def _add_list(name: str, method: str, page: Any, key: str = "account") -> None:
    @router.get(f"/lists/{name}", response_model=page, name=name)
    def listing(
        caller: Auditor, retailer: Id | None = None, cursor: Cursor = "", limit: Limit = PAGE
    ) -> Response:
        return json(page_of(attrgetter(method)(caller.ledger)(retailer, after=cursor), key, limit))


_add_list("held", "held", Page[worklists.HeldAccount])
_add_list("missing-reads", "missing_reads", Page[worklists.MissingRead])
_add_list("stopped-meters", "stopped_meters", Page[worklists.StoppedMeter])
_add_list("overdue", "overdue", Page[worklists.OverdueInvoice])
_add_list("ending-terms", "ending_terms", Page[worklists.EndingTerm])
_add_list("restrictions", "restrictions", Page[worklists.RestrictionInForce])
_add_list("erasable", "erasable", Page[worklists.Erasable])
_add_list("failed-debits", "collection.failed_debits", Page[FailedDebit])
_add_list("payers", "collection.payers", Page[JointPayer])
_add_list("stops", "collection.stops", Page[StopStep])
_add_list("suspense", "collection.suspense", Page[InSuspense], "receipt")


def _months(
    retailer: Id | None = None,
    first_month: Month | None = None,
    last_month: Month | None = None,
    known_at: KnownAt = None,
) -> dict[str, Any]:
    return {
        "retailer": retailer,
        "first_month": first_month,
        "last_month": last_month,
        "known_at": known_at,
    }


def _day(
    retailer: Id | None = None, on: Day | None = None, cursor: Cursor = "", known_at: KnownAt = None
) -> dict[str, Any]:
    return {"retailer": retailer, "on": on, "after": cursor, "known_at": known_at}


Months = Annotated[dict[str, Any], Depends(_months)]
OnADay = Annotated[dict[str, Any], Depends(_day)]


@router.get("/reports/trial-balance", response_model=list[reports.TrialBalanceLine])
def trial_balance(caller: Auditor, scope: Months, split_cash: bool = False) -> Response:
    return json(caller.ledger.audit.trial_balance(split_cash=split_cash, **scope))


@router.get("/accounts/{account}/joint-statement", response_model=JointStatement)
def joint_statement(caller: Auditor, account: str) -> Response:
    return json(caller.ledger.collection.joint_statement(account))


@router.get("/reports/takings", response_model=Takings)
def takings(
    caller: Auditor, on: Day | None = None, retailer: Id | None = None, known_at: KnownAt = None
) -> Response:
    return json(caller.ledger.audit.takings(on, retailer=retailer, known_at=known_at))


@router.get("/reports/sales", response_model=list[reports.Sales])
def sales(caller: Auditor, scope: Months) -> Response:
    return json(caller.ledger.audit.sales(**scope))


@router.get("/reports/sales-by-class", response_model=list[volumes.SalesByClass])
def sales_by_class(caller: Auditor, scope: Months) -> Response:
    return json(caller.ledger.audit.sales_by_class(**scope))


@router.get("/reports/sales-by-table", response_model=list[volumes.SalesByTable])
def sales_by_table(caller: Auditor, scope: Months) -> Response:
    return json(caller.ledger.audit.sales_by_table(**scope))


@router.get("/reports/month", response_model=MonthStanding)
def month_standing(
    caller: Auditor, month: Month | None = None, retailer: Id | None = None
) -> Response:
    return json(caller.ledger.dashboard.month(month, retailer))


@router.get("/reports/customers", response_model=Page[Customer])
def customers(
    caller: Auditor,
    retailer: Id | None = None,
    cursor: Cursor = "",
    limit: Limit = PAGE,
    known_at: KnownAt = None,
) -> Response:
    rows = caller.ledger.dashboard.customers(retailer, after=cursor, known_at=known_at)
    return json(page_of(rows, limit=limit))


@router.get("/reports/subsidy", response_model=list[reports.SubsidyGranted])
def subsidy(caller: Auditor, scope: Months) -> Response:
    return json(caller.ledger.audit.subsidy(**scope))


@router.get("/reports/journal", response_model=Page[reports.JournalLine])
def journal(
    caller: Auditor,
    scope: Months,
    cursor: Position = 0,
    limit: Limit = PAGE,
    split_cash: bool = False,
) -> Response:
    lines = caller.ledger.audit.journal(after=cursor, split_cash=split_cash, **scope)
    return json(page_of(lines, "position", limit))


@router.get("/reports/ageing", response_model=Page[balances.Ageing])
def ageing(caller: Auditor, scope: OnADay, limit: Limit = PAGE) -> Response:
    return json(page_of(caller.ledger.audit.ageing(**scope), limit=limit))


@router.get("/reports/contracts", response_model=Page[balances.ContractInForce])
def contracts(caller: Auditor, scope: OnADay, limit: Limit = PAGE) -> Response:
    return json(page_of(caller.ledger.audit.contracts(**scope), limit=limit))


@router.get("/journals/{software}", **gives_file("text/csv"))
def journal_file(caller: Auditor, software: Software, retailer: Id, month: Month) -> Response:
    return download(caller.ledger.audit.journal_file(software, retailer, month), f"{month}.csv")


@router.get("/debits", response_model=list[DebitDay])
def debits(caller: Auditor, retailer: Id | None = None) -> Response:
    return json(caller.ledger.collection.debits(retailer))


@router.get("/quote", response_model=Quote)
def quote(
    caller: Auditor,
    tariff: Id,
    end: Day,
    usage: Volume,
    plan: Id | None = None,
    discount: Annotated[list[Id] | None, Query()] = None,
    quantity: Annotated[list[str] | None, Query(description="NAME=N")] = None,
    adjustment: AdjustmentRate | None = None,
) -> Response:
    """One regular month, at the published prices and subsidy."""
    own: dict[str, Any] = {"discounts": discount or (), "quantities": quantities_in(quantity or ())}
    found = caller.ledger.quote(
        tariff, end=end, usage=usage, plan=plan, adjustment=adjustment, **own
    )
    return json(found)


@router.get("/retailers", response_model=list[Retailer])
def retailers(caller: Auditor) -> Response:
    return json(caller.ledger.retailers())


@router.get("/tariffs", response_model=list[Tariff])
def tariffs(caller: Auditor) -> Response:
    return json(caller.ledger.tariffs())


@router.get("/status", response_model=Status)
def status(caller: Auditor) -> Response:
    return json(caller.ledger.status())


@router.get("/runs", response_model=list[Run])
def runs(caller: Auditor, job: Id | None = None, limit: Limit = 20) -> Response:
    return json(caller.ledger.runs(job, limit=limit))
