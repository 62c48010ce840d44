"""Arrears after the reminder: whom to give notice, to stop and to reconnect."""

from typing import Any

from fastapi import APIRouter, Response

from events.errors import Refused
from ledger.files import cells
from ledger.files.output import Format
from ledger.web.console.files import printed
from ledger.web.downloads import download_list
from ledger.web.forms import fingerprint
from ledger.web.paging import page_of
from ledger.web.visit import Auditor, Operator, Visit

router = APIRouter(prefix="/stops")
_COLUMNS = "account name=customer_name address step unpaid> stop_on"


def _page(visit: Visit, status: int = 200, **said: Any) -> Response:
    rows = visit.ledger.collection.stops(after=visit.text("after"))
    said = {"error": None, "to_notify": None} | said
    return visit.page("stops.html", status, page=page_of(rows), **said)


@router.get("")
def stops(visit: Auditor, file: Format | None = None) -> Response:
    if visit.moment_given:
        return visit.go("/stops", known_at=None)
    if file:
        rows = visit.ledger.collection.stops()
        return download_list(rows, "stops", file, _COLUMNS, visit)
    return _page(visit)


@router.post("")
def send_notices(visit: Operator) -> Response:
    send = visit.ledger.collection.send_stop_notices
    try:
        if (seen := fingerprint(to_notify := send(dry_run=True))) == visit.text("seen"):
            return visit.go("/stops", sent=len(send()))
    except Refused as refusal:
        return _page(visit, 422, error=refusal)
    return _page(visit, to_notify=to_notify, seen=seen)


@router.get("/notices")
def notices(visit: Auditor, part: int | None = None) -> Response:
    try:
        on = visit.value("on", cells.day) or visit.ledger.today
        return printed(visit, visit.ledger.documents.stop_notices(on), "stop-notices", part)
    except Refused as refusal:
        return _page(visit, 422, error=refusal)
