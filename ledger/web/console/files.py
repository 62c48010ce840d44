"""Files in and out: imports, tariffs, debits, printed bills and journals."""

from contextlib import suppress
from datetime import date
from functools import partial
from typing import TYPE_CHECKING, Any, get_args

from fastapi import APIRouter, Response

from events.catalog import Software
from events.errors import NotFound, Refused
from events.messages import msg, parts_of, sentences
from events.tariff.schema import Tariff
from ledger.files import cells
from ledger.files.choosing import HOW_TO_MAP
from ledger.files.columns import Choices
from ledger.files.opening import sheets_of
from ledger.files.text import read_bytes
from ledger.files.toml import read_toml
from ledger.importing import mappings
from ledger.importing.layouts import LAYOUTS
from ledger.importing.templates import template
from ledger.recording.decision import rows_by_outcome
from ledger.web.console.tariffs.pages import check_or_publish
from ledger.web.downloads import download
from ledger.web.forms import fingerprint
from ledger.web.visit import Administrator, Auditor, Operator, Visit, no_such_page

if TYPE_CHECKING:
    from ledger.printing.documents import PdfParts

router = APIRouter(prefix="/files")
_ROWS_SHOWN = 200
_COLUMNS_SHOWN = 45  # A form may have 60 fields.
_COLUMN = "column:"
_MENDED_BY_MAPPING = (
    "column-missing", "column-ambiguous", "column-twice", "column-not-understood",
    "unknown-bank-file", "invalid-mapping-name", "mapping-of-other-kind", "several-mappings",
)  # fmt: skip
_PAGES = {"debit": "debits", "reminders": "letters", "bills": "post"}
"""The page that a form's answer is shown on, by the start of its path."""


@router.get("")
@router.get("/post")
@router.get("/debits")
@router.get("/letters")
@router.get("/journals")
def files(visit: Auditor) -> Response:
    return _page(visit)


def _page(visit: Visit, status: int = 200, **said: Any) -> Response:
    _, _, asked_for, *_ = f"{visit.request.url.path}/".split("/")
    routes = sorted({each.route for each in visit.ledger.routes() if each.route})
    return visit.page(
        "files.html", status, page=_PAGES.get(asked_for, asked_for), routes=routes,
        templates=LAYOUTS, software=get_args(Software),
        mappings=visit.ledger.mappings(), banks=visit.ledger.collection.banks(),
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
    is_dry_run, ticket = not visit.text("confirm"), None
    try:
        path = visit.uploads.path(visit.name, ticket := _ticket(visit))
        if visit.text("match"):
            return _columns_page(visit, ticket)
        outcomes = visit.ledger.import_file(
            visit.text("kind"), path, retailer=visit.text("retailer") or None,
            sheet=visit.text("sheet") or None, dry_run=is_dry_run,
            columns=_columns_chosen(visit) if visit.text("mapped") else None,
            save_mapping=visit.text("save_mapping") or None,
            partial=is_dry_run or bool(visit.text("partial")), worded_by=lambda message: message,
        )  # fmt: skip
    except Refused as refusal:
        if ticket and refusal.code in _MENDED_BY_MAPPING:
            with suppress(Refused):
                return _columns_page(visit, ticket, refusal)
        return _page(visit, 422, error=refusal)
    first = sorted(outcomes, key=lambda each: (each.outcome != "refused", not each.warnings))
    return visit.page(
        "import.html", ticket=ticket, file=path.name, is_dry_run=is_dry_run,
        counts=rows_by_outcome(outcomes), outcomes=first[:_ROWS_SHOWN],
        more=len(first[_ROWS_SHOWN:]),
        chosen={_COLUMN + title: name or "-" for title, name in _columns_chosen(visit).items()},
    )  # fmt: skip


def _columns_chosen(visit: Visit) -> dict[str, str | None]:
    given = {each: visit.text(each) for each in visit.form if each.startswith(_COLUMN)}
    return {
        field.removeprefix(_COLUMN): None if name == "-" else name
        for field, name in given.items()
        if name
    }


def _columns_page(visit: Visit, ticket: str, error: Refused | None = None) -> Response:
    path, kind = visit.uploads.path(visit.name, ticket), visit.text("kind")
    choices = Choices(visit.text("sheet") or None, _columns_chosen(visit))
    seen = mappings.first_rows(sheets_of(read_bytes(path), path.name), kind, choices)
    if len(seen) < 2:
        raise error or Refused(msg("This file has no columns to match.", code="no-columns"))
    if error:
        error = Refused(sentences(*(e for e in parts_of(error.message) if e != HOW_TO_MAP)))
    needed = sorted(seen, key=lambda e: not e.is_in_doubt and e.name not in choices.columns)
    names = [column.names.split() for column in mappings.columns_of(kind)]
    return visit.page(
        "columns.html", 422 if error else 200, error=error, ticket=ticket, file=path.name,
        seen=[each for each in seen if each in needed[:_COLUMNS_SHOWN]],
        names={each[0]: each[visit.language != "en"] for each in names},
    )  # fmt: skip


@router.post("/mappings/forget")
def forget_mapping(visit: Operator) -> Response:
    visit.ledger.forget_mapping(visit.text("name"))
    return visit.go("/files")


@router.post("/tariff")
def publish_tariff(visit: Administrator) -> Response:
    path, ledger = visit.uploads.path(visit.name, ticket := _ticket(visit)), visit.ledger

    def publish(reason: str | None) -> None:
        ledger.publish_tariff(path, reason=reason)

    return check_or_publish(visit, read_toml(path, Tariff), publish, ticket=ticket)


@router.get("/templates/{kind}")
def empty_table(visit: Auditor, kind: str) -> Response:
    if kind not in LAYOUTS:
        raise no_such_page()
    return download(template(kind, "xlsx", in_english=visit.language == "en"), f"{kind}.xlsx")


def _debit(visit: Visit) -> tuple[str, date]:
    return visit.ledger.retailer(visit.text("retailer")).id, visit.required("on", cells.day)


def _bank(visit: Visit) -> str | None:
    return visit.text("bank") or None


@router.post("/debit")
def request_debit(visit: Operator) -> Response:
    request = partial(visit.ledger.collection.request_debit, bank=_bank(visit))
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
    data = visit.ledger.collection.debit_file(retailer, on, bank=(bank := _bank(visit)))
    return download(data, f"debit-{retailer}-{on}{f'-{bank}' if bank else ''}.txt")


@router.post("/debit/withdraw")
def withdraw_debit(visit: Operator) -> Response:
    visit.ledger.collection.withdraw_debit(*_debit(visit), visit.text("reason"), bank=_bank(visit))
    return visit.go("/files/debits")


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


def printed(visit: Visit, parts: "PdfParts", name: str, part: int | None) -> Response:
    if part is None and len(parts) > 1:
        return visit.page("printing.html", parts=len(parts))
    return download(parts.part(part or 1).data, f"{name}-{part}.pdf" if part else f"{name}.pdf")


@router.get("/bills")
def bills(visit: Auditor, retailer: str = "", part: int | None = None) -> Response:
    try:
        parts = visit.ledger.documents.run(
            visit.value("on", cells.day), retailer or None, route=visit.text("route") or None,
            method=visit.text("method") or None, original=bool(visit.text("original")),
        )  # fmt: skip
    except Refused as refusal:
        return _page(visit, 404 if isinstance(refusal, NotFound) else 422, error=refusal)
    return printed(visit, parts, "bills", part)


@router.get("/reminders")
def reminders(visit: Auditor, retailer: str = "", part: int | None = None) -> Response:
    on = visit.value("on", cells.day) or visit.ledger.today
    return printed(visit, visit.ledger.documents.reminders(on, retailer or None), "reminders", part)


@router.get("/journal")
def journal(visit: Auditor, software: Software, retailer: str) -> Response:
    month = visit.required("month", cells.month)
    data = visit.ledger.audit.journal_file(software, retailer, month)
    return download(data, f"{software}-{retailer}-{month}.csv")
