"""The web application: its routes, and what becomes of an error."""

import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version
from pathlib import Path

from anyio import to_thread
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, RedirectResponse
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

from events.errors import LedgerError, NotFound, Refused, Unavailable
from events.messages import code_of, in_other_words, msg, placed, semicolons
from ledger.access.credentials import TooManyAttempts
from ledger.access.roles import Forbidden
from ledger.api import Ledger
from ledger.commands.faults import fault_of
from ledger.database.location import ReadOnly
from ledger.web.api import commands, common, documents, queries, specification
from ledger.web.api import routes as route_queries
from ledger.web.background import Background
from ledger.web.console import (
    accounts,
    actions,
    audit,
    counter,
    files,
    lists,
    login,
    moving,
    payers,
    routes,
    settings,
    stops,
    today,
    what_if,
)
from ledger.web.console.tariffs import pages as tariffs
from ledger.web.limits import REQUESTS_AT_ONCE, Guard, Limits
from ledger.web.uploads import Uploads
from ledger.web.visit import SignInNeeded, Visit, no_such_page

_METRICS = "/metrics"
_STATUSES = ((NotFound, 404), (Forbidden, 403), (TooManyAttempts, 429), (Refused, 422))


def create_app(ledger: Ledger) -> FastAPI:
    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        to_thread.current_default_thread_limiter().total_tokens = REQUESTS_AT_ONCE
        yield
        app.state.background.close()
        app.state.uploads.close()

    app = FastAPI(
        title="gas-ledger", version=version("gas-ledger"), openapi_url=None, lifespan=lifespan
    )
    app.state.ledger = ledger
    app.state.background = Background(ledger)
    app.state.uploads = Uploads()
    app.state.limits = Limits()
    app.add_middleware(Guard)
    app.mount("/static", StaticFiles(directory=Path(__file__).with_name("static")))
    app.add_api_route("/healthz", _health, include_in_schema=False)
    app.add_api_route(_METRICS, _metrics, include_in_schema=False)
    for page in (
        login,
        today,
        accounts,
        moving,
        routes,
        actions,
        counter,
        payers,
        stops,
        lists,
        files,
        audit,
        tariffs,
        what_if,
        settings,
    ):
        app.include_router(page.router, include_in_schema=False)
    for part in (queries, route_queries, documents, commands, specification):
        app.include_router(part.router, prefix=common.PREFIX, responses=common.PROBLEMS)
    for kind in (LedgerError, HTTPException, RequestValidationError, SignInNeeded, Exception):
        app.add_exception_handler(kind, _on_error)
    return app


async def _health(request: Request) -> Response:
    """On threads of its own, so that it answers however busy the others are."""
    state = request.app.state
    try:
        await to_thread.run_sync(state.ledger.check_connection, limiter=state.limits.health)
    except Unavailable:
        return JSONResponse({"ok": False}, 503)
    return JSONResponse({"ok": True})


def _metrics(caller: common.Auditor) -> Response:
    return Response(caller.ledger.operations.metrics(), media_type="text/plain; version=0.0.4")


def _on_error(request: Request, error: Exception) -> Response:
    if isinstance(error, SignInNeeded):
        return RedirectResponse(error.login_page, 303)
    status, detail = _explained(error)
    if request.url.path.startswith(("/api/", _METRICS)):
        field = getattr(error, "field", None)
        if isinstance(error, RequestValidationError):
            field = str(error.errors()[0]["loc"][-1])

        response = common.problem(status, detail, field)
    else:
        visit = getattr(request.state, "visit", None) or Visit(request)
        response = visit.page("error.html", status, code=status, detail=detail)
    response.headers.update(getattr(error, "headers", None) or {})
    return response


def _explained(error: Exception) -> tuple[int, str]:
    if isinstance(error, HTTPException):
        return error.status_code, _of_framework(error)
    if isinstance(error, RequestValidationError):
        return 422, semicolons(placed(str(e["loc"][-1]), fault_of(e)) for e in error.errors()[:10])
    if isinstance(error, Refused):
        return next(status for kind, status in _STATUSES if isinstance(error, kind)), error.message
    if isinstance(error, ReadOnly):
        return 503, error.message
    if isinstance(error, LedgerError):
        # It can name the database's host, which is for the log and not for whoever asked.
        logging.getLogger("gas-ledger.web").error("request failed", extra={"error": str(error)})
        return 503, msg(
            "The ledger cannot answer just now. Try again: a repeat is recognised.",
            code="unavailable",
        )
    return 500, msg("Something went wrong, and the server's log says what.", code="internal-error")


def _of_framework(error: HTTPException) -> str:
    if code_of(error.detail):
        return error.detail
    meaning = {
        404: no_such_page().message,
        405: msg("That method is not allowed here.", code="method-not-allowed"),
    }.get(error.status_code, msg("The request cannot be read.", code="bad-request"))
    return in_other_words(error.detail, meaning)
