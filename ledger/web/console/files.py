"""Files in and out: imports, tariffs, debits, printed bills and journals."""

from datetime import date
from typing import TYPE_CHECKING, Any, get_args

from fastapi import APIRouter, Response

from events.catalog import Software
from events.errors import Refused
from events.messages import msg
from events.tariff.schema import Tariff
from ledger.commands import PublishTariff
from ledger.files import cells
from ledger.files.toml import read_toml
from ledger.importing.layouts import LAYOUTS
from ledger.importing.templates import template
from ledger.recording.decision import rows_by_outcome
from ledger.web.downloads import download
from ledger.web.forms import fingerprint
from ledger.web.visit import Administrator, Auditor, Operator, Visit, no_such_page

if TYPE_CHECKING:
    from ledger.printing.documents import PdfParts

router = APIRouter(prefix="/files")
_ROWS_SHOWN = 200


@router.get("")
def files(visit: Auditor) -> Response:
    return _page(visit)


def _page(visit: Visit, status: int = 200, **said: Any) -> Response:
    return visit.page(
        "files.html", status, templates=LAYOUTS, software=get_args(Software),
        retailers=visit.ledger.retailers(), debits=visit.ledger.collection.debits(days=6),
        **{"error": None, "asked": None, "reminded": None, "is_dry_run": False} | said,
    )  # fmt: skip


def _ticket(visit: Visit) -> str:
    if ticket := visit.keep_upload("file") or visit.text("ticket"):
        return ticket
    raise Refused(msg("Choose a file.", code="no-file-chosen"))


@router.post("/import")
def import_file(visit: Operator) -> Response:
    """An upload gets its dry run. The ticket that comes with that confirms it."""
    is_dry_run = not visit.text("confirm")
    try:
        path = visit.uploads.path(visit.name, ticket := _ticket(visit))
        outcomes = visit.ledger.import_file(
            visit.text("kind"), path, retailer=visit.text("retailer") or None,
            sheet=visit.text("sheet") or None, dry_run=is_dry_run,
            partial=is_dry_run or bool(visit.text("partial")), worded_by=lambda message: message,
        )  # fmt: skip
    except Refused as refusal:
        return _page(visit, 422, error=refusal)
    first = sorted(outcomes, key=lambda each: (each.outcome != "refused", not each.warnings))
    return visit.page(
        "import.html", ticket=ticket, file=path.name, is_dry_run=is_dry_run,
        counts=rows_by_outcome(outcomes), outcomes=first[:_ROWS_SHOWN],
        more=len(first[_ROWS_SHOWN:]),
    )  # fmt: skip


@router.post("/tariff")
def publish_tariff(visit: Administrator) -> Response:
    path, ledger = visit.uploads.path(visit.name, ticket := _ticket(visit)), visit.ledger
    tariff = read_toml(path, Tariff)
    if visit.text("confirm"):
        ledger.publish_tariff(path, reason=visit.text("reason") or None)
        return visit.go("/admin", changed=1)
    command = PublishTariff(tariff=tariff)
    outcome, preview = ledger.submit(command, dry_run=True), ledger.preview(command)
    return visit.page("tariff.html", tariff=tariff, ticket=ticket, outcome=outcome, preview=preview)


@router.get("/templates/{kind}")
def empty_table(visit: Auditor, kind: str) -> Response:
    if kind not in LAYOUTS:
        raise no_such_page()
    return download(template(kind, "xlsx", in_english=visit.language == "en"), f"{kind}.xlsx")


def _debit(visit: Visit) -> tuple[str, date]:
    return visit.ledger.retailer(visit.text("retailer")).id, visit.required("on", cells.day)


@router.post("/debit")
def request_debit(visit: Operator) -> Response:
    request = visit.ledger.collection.request_debit
    try:
        asked = request(*_debit(visit), dry_run=True)
        is_dry_run = (seen := fingerprint(asked)) != visit.text("seen") and not asked.is_repeat
        asked = asked if is_dry_run else request(*_debit(visit))
    except Refused as refusal:
        return _page(visit, 422, error=refusal)
    return _page(visit, asked=asked, is_dry_run=is_dry_run, seen=seen)


@router.get("/debit")
def debit_file(visit: Operator) -> Response:
    """It has every customer's bank account, and sending it takes their money."""
    retailer, on = _debit(visit)
    return download(visit.ledger.collection.debit_file(retailer, on), f"debit-{retailer}-{on}.txt")


@router.post("/debit/withdraw")
def withdraw_debit(visit: Operator) -> Response:
    visit.ledger.collection.withdraw_debit(*_debit(visit), visit.text("reason"))
    return visit.go("/files")


@router.post("/reminders")
def send_reminders(visit: Operator) -> Response:
    try:
        pay_by, retailer = visit.required("pay_by", cells.day), visit.text("retailer") or None
        reminded = visit.ledger.collection.send_reminders(pay_by, retailer, dry_run=True)
        if not (is_dry_run := (seen := fingerprint(reminded)) != visit.text("seen")):
            reminded = visit.ledger.collection.send_reminders(pay_by, retailer)
    except Refused as refusal:
        return _page(visit, 422, error=refusal)
    return _page(visit, reminded=reminded, is_dry_run=is_dry_run, seen=seen)


def _printed(visit: Visit, parts: "PdfParts", name: str, part: int | None) -> Response:
    if part is None and len(parts) > 1:
        return visit.page("printing.html", parts=len(parts))
    return download(parts.part(part or 1).data, f"{name}-{part}.pdf" if part else f"{name}.pdf")


@router.get("/bills")
def bills(visit: Auditor, retailer: str = "", part: int | None = None) -> Response:
    parts = visit.ledger.documents.run(visit.value("on", cells.day), retailer or None)
    return _printed(visit, parts, "bills", part)


@router.get("/reminders")
def reminders(visit: Auditor, retailer: str = "", part: int | None = None) -> Response:
    on = visit.value("on", cells.day) or visit.ledger.today
    return _printed(
        visit, visit.ledger.documents.reminders(on, retailer or None), "reminders", part
    )


@router.get("/journal")
def journal(visit: Auditor, software: Software, retailer: str) -> Response:
    month = visit.required("month", cells.month)
    data = visit.ledger.audit.journal_file(software, retailer, month)
    return download(data, f"{software}-{retailer}-{month}.csv")
