"""Signing in and out, and changing one's own password."""

import logging
import re
import secrets

from fastapi import APIRouter, Response
from fastapi.responses import RedirectResponse

from events.errors import Refused
from events.messages import msg
from ledger.access import credentials
from ledger.web.visit import COOKIE, Anyone, Auditor, Visit

router = APIRouter()
logger = logging.getLogger("gas-ledger.access")


def _with_cookie(response: Response, visit: Visit, secret: str) -> Response:
    is_secure = visit.request.url.scheme == "https"
    response.set_cookie(COOKIE, secret, httponly=True, samesite="lax", secure=is_secure)
    return response


def _password(visit: Visit, name: str) -> str:
    """As typed, spaces and all, and never from the address."""
    return str(visit.form.get(name, ""))


def _address(visit: Visit) -> str:
    return visit.request.client.host if visit.request.client else ""


def _signed_in(visit: Visit, name: str, path: str) -> Response:
    secret = visit.ledger.access.start_login(name, instead_of=visit.secret)
    is_own_page = re.fullmatch(r"/(?![/\\])[!-~]*", path)
    return _with_cookie(RedirectResponse(path if is_own_page else "/", 303), visit, secret)


@router.get("/login")
def login_form(visit: Anyone) -> Response:
    if visit.secret:
        return visit.page("login.html", error=None)
    # It opens nothing. It only ties the form to this browser.
    visit.secret = secrets.token_urlsafe(32)
    return _with_cookie(visit.page("login.html", error=None), visit, visit.secret)


@router.post("/login")
def login(visit: Anyone) -> Response:
    name, address = visit.text("name").lower(), _address(visit)
    try:
        visit.ledger.access.check_password(name, _password(visit, "password"), address)
    except Refused as refusal:
        logger.warning("login refused", extra={"address": address})
        status = 429 if isinstance(refusal, credentials.TooManyAttempts) else 401
        return visit.page("login.html", status, error=refusal)
    logger.info("signed in", extra={"user": name, "address": address})
    return _signed_in(visit, name, visit.text("next"))


@router.post("/logout")
def logout(visit: Auditor) -> Response:
    visit.ledger.access.end_login(visit.secret)
    response = RedirectResponse("/login", 303)
    response.delete_cookie(COOKIE)
    return response


@router.get("/password")
def password_form(visit: Auditor) -> Response:
    return visit.page("password.html", error=None)


@router.post("/password")
def change_password(visit: Auditor) -> Response:
    access, new = visit.ledger.access, _password(visit, "new")
    try:
        access.check_password(visit.name, _password(visit, "current"), _address(visit))
        if new != _password(visit, "again"):
            raise Refused(msg("The two new passwords differ.", code="passwords-differ"))
        access.change_user(visit.name, password=new)
    except Refused as refusal:
        return visit.page("password.html", 422, error=refusal)
    return _signed_in(visit, visit.name, "/password?changed=1")
