"""One request to the console: who makes it, in which language, and about which moment."""

import hmac
import re
from collections.abc import AsyncIterator, Callable
from datetime import date, datetime
from functools import cached_property
from typing import Annotated, Any, TypeVar
from unicodedata import normalize
from urllib.parse import urlencode

from fastapi import Depends, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from starlette.datastructures import FormData, UploadFile

from events.errors import NotFound, Refused, refusal_of
from events.messages import msg, placed
from ledger.access.roles import Forbidden, Role, User
from ledger.api import KnownAt, Ledger
from ledger.clock import as_moment
from ledger.commands.faults import required
from ledger.files import cells
from ledger.language.catalogue import LANGUAGES
from ledger.web.actions import ACTIONS
from ledger.web.background import Background
from ledger.web.language import preferred
from ledger.web.limits import turn_to_write
from ledger.web.rendering import render
from ledger.web.uploads import Uploads

T = TypeVar("T")
COOKIE = "gas_ledger_login"
LANGUAGE_COOKIE = "gas_ledger_language"
_PAGES_WITH_AS_OF = re.compile("/accounts/[^/]+|/audit/reports/(ageing|contracts)")


class SignInNeeded(Exception):
    def __init__(self, request: Request) -> None:
        wanted = request.url.path + (f"?{request.url.query}" if request.url.query else "")
        goes_back = request.method == "GET" and wanted != "/"
        self.login_page = "/login" + (f"?{urlencode({'next': wanted})}" if goes_back else "")


def no_such_page() -> NotFound:
    return NotFound(msg("There is no such page.", code="no-such-page"))


def typed_moment(text: str) -> int | datetime:
    """Its day may be written in any way that a form takes, with a time after it or without."""
    try:
        return as_moment(text)
    except ValueError as error:
        day, *time = re.split(r"[ T]*([0-9]{1,2})(:[0-9:]{2,5})$", normalize("NFKC", text))
        try:
            on = cells.day(day).isoformat()
        except ValueError:
            raise error from None
        return as_moment(f"{on}T{time[0].zfill(2)}{time[1]}" if time else on)


class Visit:
    def __init__(self, request: Request, user: User | None = None) -> None:
        self.request, self.user = request, user
        self.secret = request.cookies.get(COOKIE, "")
        self.form = FormData()
        self.background: Background = request.app.state.background
        self.uploads: Uploads = request.app.state.uploads
        self.ledger: Ledger = request.app.state.ledger.acting_as(self.name, "console")

    @property
    def name(self) -> str:
        return self.user.name if self.user else ""

    def may(self, role: Role) -> bool:
        """Nothing is recorded from a page about the past."""
        is_past = role != "auditor" and bool(self.moment_given)
        return self.user is not None and self.user.may(role) and not is_past

    @cached_property
    def language(self) -> str:
        usual = preferred(self.request.headers.get("accept-language", ""), "ja")
        chosen = self.request.query_params.get("lang") or self.request.cookies.get(LANGUAGE_COOKIE)
        return chosen if chosen in LANGUAGES and chosen else usual

    @property
    def csrf(self) -> str:
        """Only a page of ours can know it, since it follows from the cookie."""
        return hmac.new(self.secret.encode(errors="replace"), b"csrf", "sha256").hexdigest()

    def text(self, name: str) -> str:
        """From the form, or else the address."""
        given = self.form.get(name) or self.request.query_params.get(name) or ""
        return given.strip() if isinstance(given, str) else ""

    def value(self, name: str, read: Callable[[str], T]) -> T | None:
        try:
            return read(self.text(name)) if self.text(name) else None
        except ValueError as error:
            raise refusal_of(error, name) from None

    def required(self, name: str, read: Callable[[str], T]) -> T:
        if (value := self.value(name, read)) is None:
            raise Refused(placed(name, required()), name)
        return value

    def keep_upload(self, name: str) -> str | None:
        file = self.form.get(name)
        if isinstance(file, UploadFile) and file.filename:
            return self.uploads.keep(self.name, file.filename, file.file)
        return None

    @property
    def moment_given(self) -> dict[str, str]:
        return self._moment_for(self.request.url.path)

    def _moment_for(self, path: str) -> dict[str, str]:
        names = ("known_at", "as_of") if _PAGES_WITH_AS_OF.fullmatch(path) else ("known_at",)
        return {name: value for name in names if (value := self.request.query_params.get(name))}

    @property
    def known_at(self) -> KnownAt:
        return self.value("known_at", typed_moment)

    @property
    def as_of(self) -> date | None:
        return self.value("as_of", cells.day)

    @cached_property
    def names(self) -> dict[str, dict[str, str]]:
        """What staff call each retailer and tariff, by its id."""
        return {
            "retailer": {each.id: each.name for each in self.ledger.retailers()},
            "tariff": {each.id: each.name for each in self.ledger.tariffs()},
        }

    def url(self, path: str, **given: object) -> str:
        """It keeps to the moment that is being looked at."""
        query = {k: v for k, v in (self._moment_for(path) | given).items() if v not in (None, "")}
        return f"{path}?{urlencode(query)}" if query else path

    def here(self, **changes: object) -> str:
        return self.url(self.request.url.path, **dict(self.request.query_params) | changes)

    def page(self, template: str, status: int = 200, /, **context: Any) -> Response:
        response = HTMLResponse(render(template, self.language, visit=self, **context), status)
        if "lang" in self.request.query_params:
            response.set_cookie(LANGUAGE_COOKIE, self.language, max_age=365 * 86400, httponly=True)
        return response

    def go(self, path: str, **given: object) -> Response:
        return RedirectResponse(self.url(path, **given), 303)


def _anyone(request: Request) -> Visit:
    return Visit(request)


def _signed_in(role: Role) -> Callable[[Request], Visit]:
    def admit(request: Request) -> Visit:
        ledger: Ledger = request.app.state.ledger
        user = ledger.access.holder_of(request.cookies.get(COOKIE, ""), is_token=False)
        if user is None:
            raise SignInNeeded(request)
        visit = request.state.visit = Visit(request, user)
        # A form may ask for more than its route does, and a refusal names the role that will do.
        action = ACTIONS.get(request.url.path.removeprefix("/do/"))
        user.require(action.ROLE if action else role)
        user.require(role)
        return visit

    return admit


def _with_form(admit: Callable[[Request], Visit], most_fields: int = 60) -> Any:
    """The body is read only once its sender has been admitted."""

    async def read(visit: Annotated[Visit, Depends(admit)]) -> AsyncIterator[Visit]:
        if visit.request.method != "POST":
            yield visit
            return
        async with visit.request.form(max_files=1, max_fields=most_fields) as visit.form:
            is_ours = visit.request.headers.get("sec-fetch-site", "none") in ("same-origin", "none")
            given = str(visit.form.get("csrf")).encode(errors="replace")
            if not (visit.secret and is_ours and hmac.compare_digest(given, visit.csrf.encode())):
                raise Forbidden(
                    msg(
                        "That form is out of date. Go back, reload it and try again.",
                        code="form-expired",
                    )
                )
            yield visit

    return Depends(read)


async def _in_turn(
    visit: Annotated[Visit, _with_form(_signed_in("operator"))],
) -> AsyncIterator[Visit]:
    async with turn_to_write(visit.request):
        yield visit


Anyone = Annotated[Visit, _with_form(_anyone)]
Auditor = Annotated[Visit, _with_form(_signed_in("auditor"))]
Operator = Annotated[Visit, Depends(_in_turn)]
Administrator = Annotated[Visit, _with_form(_signed_in("administrator"))]
LongForm = Annotated[Visit, _with_form(_signed_in("administrator"), most_fields=8000)]
"""An administrator's, with rows of fields."""
