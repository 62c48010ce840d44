"""The counter (窓口): a payment with its receipt, and the day's takings."""

import secrets
from contextlib import suppress
from typing import Any

from fastapi import APIRouter, Response

from events.errors import NotFound, Refused
from ledger.commands import Command, Pay, PayTogether
from ledger.database.accounts import no_such_account, plain_number
from ledger.files import cells
from ledger.files.output import Format
from ledger.web import forms
from ledger.web.console.actions import just_recorded, key_given, recorded_under
from ledger.web.downloads import download, download_list, in_browser
from ledger.web.visit import Auditor, Operator, Visit

router = APIRouter(prefix="/counter")
_METHODS = ("cash", "card", "transfer")
_COLUMNS = "method clerk entries> received> paid_out> net>"


def _page(visit: Visit, status: int = 200, **context: Any) -> Response:
    nothing = dict.fromkeys(("error", "account", "outcome", "recorded", "amount", "joint"))
    return visit.page("counter.html", status, methods=_METHODS, **nothing | context)


@router.get("")
def blank(visit: Operator) -> Response:
    if visit.moment_given:
        return visit.go("/counter", known_at=None)
    return _page(visit, recorded=just_recorded(visit))


def _command(visit: Visit, account: str, pays_for_others: bool) -> Command:
    typed = {"account": account, "amount": visit.text("amount"), "on": str(visit.ledger.today)}
    method = visit.text("method") or "cash"
    if pays_for_others and method == "cash":
        return forms.command_from(PayTogether, typed)
    return forms.command_from(Pay, typed | {"method": method})


@router.post("")
def take(visit: Operator) -> Response:
    """Without an amount it only shows what is due. The key comes with the confirmation."""
    ledger, key, another = visit.ledger, key_given(visit), bool(visit.text("another"))
    shown: dict[str, Any] = {}
    try:
        typed = visit.required("account", plain_number)
        if not (number := ledger.account_numbered(typed)):
            raise no_such_account(typed)
        account = shown["account"] = ledger.account(number)
        with suppress(NotFound):
            shown["joint"] = ledger.collection.joint_statement(number)
        shown["due"] = shown["joint"].unpaid if "joint" in shown else max(0, account.balance)
        if not visit.text("amount"):
            return _page(visit, amount=shown["due"] or "", **shown)
        command = _command(visit, number, "joint" in shown)
        if visit.text("back"):
            return _page(visit, **shown)
        outcome = ledger.submit(command, another=another, dry_run=True)
        preview = ledger.preview(command, another=another)
        seen = forms.fingerprint(outcome.warnings, command.model_dump_json(), preview.covered)
        if key and seen == visit.text("seen"):
            ledger.submit(command.model_copy(update={"key": key}))
    except Refused as refusal:
        if not recorded_under(visit, key):
            return _page(visit, 422, error=refusal, **shown)
    if recorded_under(visit, key):
        return visit.go("/counter", done=key)
    return _page(
        visit, command=command, outcome=outcome, preview=preview, seen=seen,
        has_changed=bool(key), key=f"console-{secrets.token_hex(12)}", **shown,
    )  # fmt: skip


@router.get("/receipt")
def receipt(visit: Auditor, account: str, payment: str) -> Response:
    return in_browser(visit.ledger.documents.receipt(account, payment).data, f"{payment}.pdf")


@router.get("/takings")
def takings(visit: Auditor, retailer: str = "", file: Format | None = None) -> Response:
    context: dict[str, Any] = {"retailers": visit.ledger.retailers(), "spec": _COLUMNS}
    try:
        on = visit.value("on", cells.day)
        taken = visit.ledger.audit.takings(on, retailer=retailer or None, known_at=visit.known_at)
    except Refused as refusal:
        return visit.page("takings.html", 422, taken=None, error=refusal, **context)
    if file:
        return download_list(taken.by_clerk, f"takings-{taken.on}", file, _COLUMNS, visit)
    return visit.page("takings.html", taken=taken, error=None, **context)


@router.get("/takings.pdf")
def takings_pdf(visit: Auditor, retailer: str = "") -> Response:
    on = visit.value("on", cells.day) or visit.ledger.today
    pdf = visit.ledger.documents.takings(on, retailer or None, known_at=visit.known_at)
    return download(pdf.data, f"takings-{on}.pdf")
