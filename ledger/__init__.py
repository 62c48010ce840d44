"""gas-ledger: an event-sourced billing ledger for Japanese city-gas retailers.

The public Python interface is the names below, and the models in `ledger.commands`.
"""

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from events.catalog import Collection as Collection
    from events.catalog import Retailer as Retailer
    from events.collection import BankAccount as BankAccount
    from events.contracts import Ground as Ground
    from events.errors import LedgerError as LedgerError
    from events.errors import Refused as Refused
    from events.errors import Unavailable as Unavailable
    from events.tariff.schema import Tariff as Tariff
    from ledger.api import Ledger as Ledger
    from ledger.audit.balances import Ageing as Ageing
    from ledger.audit.balances import ContractInForce as ContractInForce
    from ledger.audit.chain import Anchor as Anchor
    from ledger.audit.diff import AccountDiff as AccountDiff
    from ledger.audit.diff import Change as Change
    from ledger.audit.feed import Feed as Feed
    from ledger.audit.feed import LoggedEvent as LoggedEvent
    from ledger.audit.findings import Problem as Problem
    from ledger.audit.findings import Verification as Verification
    from ledger.audit.questions import Audit as Audit
    from ledger.audit.rebuild import Rebuilt as Rebuilt
    from ledger.audit.reports import JournalLine as JournalLine
    from ledger.audit.reports import Sales as Sales
    from ledger.audit.reports import SubsidyGranted as SubsidyGranted
    from ledger.audit.reports import TrialBalanceLine as TrialBalanceLine
    from ledger.audit.search import Entry as Entry
    from ledger.audit.takings import Posted as Posted
    from ledger.audit.takings import Taken as Taken
    from ledger.audit.takings import Takings as Takings
    from ledger.audit.volumes import SalesByClass as SalesByClass
    from ledger.audit.volumes import SalesByTable as SalesByTable
    from ledger.billing.preview import Covered as Covered
    from ledger.billing.preview import Effect as Effect
    from ledger.billing.preview import Preview as Preview
    from ledger.billing.report import BillRun as BillRun
    from ledger.billing.report import Comparison as Comparison
    from ledger.billing.report import IssuedInvoice as IssuedInvoice
    from ledger.billing.report import UnusualBill as UnusualBill
    from ledger.collecting.collection import Collecting as Collecting
    from ledger.collecting.debits import DebitDay as DebitDay
    from ledger.collecting.debits import DebitRequest as DebitRequest
    from ledger.collecting.debits import FailedDebit as FailedDebit
    from ledger.collecting.payers import JointLine as JointLine
    from ledger.collecting.payers import JointPayer as JointPayer
    from ledger.collecting.payers import JointStatement as JointStatement
    from ledger.collecting.stops import StopStep as StopStep
    from ledger.collecting.suspense import InSuspense as InSuspense
    from ledger.collecting.suspense import Suggestion as Suggestion
    from ledger.database.upgrade import AffectedAccount as AffectedAccount
    from ledger.database.upgrade import Upgrade as Upgrade
    from ledger.explain.invoice import Explanation as Explanation
    from ledger.explain.invoice import Section as Section
    from ledger.explain.invoice import Source as Source
    from ledger.explain.rules import Rule as Rule
    from ledger.explain.steps import Step as Step
    from ledger.operations.control import Finding as Finding
    from ledger.operations.control import Operations as Operations
    from ledger.operations.control import TrailEntry as TrailEntry
    from ledger.operations.dashboard import MonthStanding as MonthStanding
    from ledger.operations.status import JobStatus as JobStatus
    from ledger.operations.status import Status as Status
    from ledger.pricing.plans import PlanComparison as PlanComparison
    from ledger.pricing.plans import PlanCost as PlanCost
    from ledger.pricing.quotes import Quote as Quote
    from ledger.pricing.quotes import UnitRate as UnitRate
    from ledger.pricing.what_if import AccountChange as AccountChange
    from ledger.pricing.what_if import Band as Band
    from ledger.pricing.what_if import WhatIf as WhatIf
    from ledger.printing.documents import Documents as Documents
    from ledger.printing.documents import PdfParts as PdfParts
    from ledger.printing.pdf import Pdf as Pdf
    from ledger.progress import Progress as Progress
    from ledger.queries.accounts import AccountSummary as AccountSummary
    from ledger.queries.accounts import Contract as Contract
    from ledger.queries.accounts import Meter as Meter
    from ledger.queries.accounts import Payment as Payment
    from ledger.queries.accounts import Reading as Reading
    from ledger.queries.accounts import Ruling as Ruling
    from ledger.queries.accounts import Term as Term
    from ledger.queries.customers import Customer as Customer
    from ledger.queries.directory import Listing as Listing
    from ledger.queries.directory import Related as Related
    from ledger.queries.expiring import ExpiringMeter as ExpiringMeter
    from ledger.queries.extras import OtherItem as OtherItem
    from ledger.queries.invoices import Invoice as Invoice
    from ledger.queries.month import IssueDay as IssueDay
    from ledger.queries.month import RouteProgress as RouteProgress
    from ledger.queries.notes import CallNote as CallNote
    from ledger.queries.routes import Route as Route
    from ledger.queries.routes import RouteMeter as RouteMeter
    from ledger.queries.routes import RouteSheet as RouteSheet
    from ledger.queries.worklists import EndingTerm as EndingTerm
    from ledger.queries.worklists import Erasable as Erasable
    from ledger.queries.worklists import HeldAccount as HeldAccount
    from ledger.queries.worklists import MissingRead as MissingRead
    from ledger.queries.worklists import OverdueInvoice as OverdueInvoice
    from ledger.queries.worklists import RestrictionInForce as RestrictionInForce
    from ledger.queries.worklists import StoppedMeter as StoppedMeter
    from ledger.recording.decision import Outcome as Outcome
    from ledger.recording.effects import AccountEffect as AccountEffect
    from ledger.recording.effects import InvoiceEffect as InvoiceEffect
    from ledger.session import KnownAt as KnownAt
    from scheduler.history import Run as Run

DISTRIBUTION = "gas-ledger"


def _check_packages() -> None:
    """Other distributions on PyPI take these names too, and would silently win."""
    for name in ("events", "projections", "scheduler"):
        package = import_module(name)
        if getattr(package, "DISTRIBUTION", None) != "gas-ledger":
            raise ImportError(
                f"gas-ledger's own `{name}` package is hidden by {package.__file__}. Install "
                "gas-ledger in an environment of its own, and run it away from files of that name."
            )


@cache
def _homes() -> dict[str, str]:
    """The module of each public name, read from the imports above so that they are listed once."""
    import ast
    from pathlib import Path

    return {
        alias.asname: node.module
        for node in ast.walk(ast.parse(Path(__file__).read_bytes()))
        if isinstance(node, ast.ImportFrom) and node.module
        for alias in node.names
        if alias.asname
    }


# Hidden from type checkers, which would else take any misspelt name for one of ours.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """The database libraries are slow to import, and `--help` and `quote` need none of them."""
        _check_packages()
        if name == "__all__":
            return sorted(_homes())
        if name[:1].isupper() and name in _homes():
            return getattr(import_module(_homes()[name]), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
