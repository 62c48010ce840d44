"""An administrator's page: settings, users and tokens."""

import logging
from collections.abc import Callable
from typing import Any, cast

from fastapi import APIRouter, Response

from events.errors import Refused
from ledger.access.control import Access
from ledger.access.roles import ROLES, Role
from ledger.files import cells
from ledger.web.actions import retailer_menu
from ledger.web.console.start import FOR_NEW_RETAILER
from ledger.web.visit import Administrator, Visit

router = APIRouter(prefix="/admin")
logger = logging.getLogger("gas-ledger.access")


def _page(visit: Visit, status: int = 200, **said: Any) -> Response:
    return visit.page(
        "admin.html", status, menu=retailer_menu(), roles=ROLES,
        for_new_retailer=FOR_NEW_RETAILER,
        retailers=visit.ledger.retailers(),
        tariffs=visit.ledger.tariffs(), closed=visit.ledger.audit.closed_through(),
        users=visit.ledger.access.users(), tokens=visit.ledger.access.tokens(),
        **{"error": None, "secret": None} | said,
    )  # fmt: skip


def _change(visit: Visit, what: str, change: Callable[[Access], str | None]) -> Response:
    try:
        secret = change(visit.ledger.access)
    except Refused as refusal:
        return _page(visit, 422, error=refusal)
    given = {name: visit.text(name) or None for name in ("role", "disabled", "label", "token")}
    logger.info(what, extra={"by": visit.name, "user": visit.text("name") or None, **given})
    return _page(visit, secret=secret) if secret else visit.go("/admin", changed=1)


@router.get("")
def administration(visit: Administrator) -> Response:
    return _page(visit)


def _password(visit: Visit) -> str | None:
    return str(visit.form.get("password", "")) or None


@router.post("/users")
def add_user(visit: Administrator) -> Response:
    name, role = visit.text("name"), cast(Role, visit.text("role"))
    return _change(
        visit, "user added", lambda access: access.add_user(name, role, _password(visit))
    )


@router.post("/users/change")
def change_user(visit: Administrator) -> Response:
    name, role = visit.text("name"), cast(Role, visit.text("role"))
    password, disabled = _password(visit), bool(visit.text("disabled"))
    return _change(
        visit,
        "user changed",
        lambda access: access.change_user(name, role=role, password=password, disabled=disabled),
    )


@router.post("/tokens")
def add_token(visit: Administrator) -> Response:
    name, label, days = (
        visit.text("name"),
        visit.text("label"),
        int(visit.required("days", cells.number)),
    )
    return _change(visit, "token added", lambda access: access.add_token(name, label, days))


@router.post("/tokens/revoke")
def revoke_token(visit: Administrator) -> Response:
    token = int(visit.required("token", cells.number))
    return _change(visit, "token revoked", lambda access: access.revoke_token(token))
