"""What every route of the API shares: its token, its JSON, its paging and its errors."""

from collections.abc import AsyncIterator, Callable
from dataclasses import asdict, dataclass
from http import HTTPStatus
from typing import Annotated, Any

from fastapi import Depends, HTTPException, Query, Request, Response
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from pydantic import AfterValidator

from events.messages import code_of, msg
from ledger.access.roles import Role, User
from ledger.api import Ledger
from ledger.clock import as_moment
from ledger.files.output import as_json
from ledger.language.catalogue import translate
from ledger.web.language import asked_of_api
from ledger.web.limits import turn_to_write

PREFIX = "/api/v1"


@dataclass(frozen=True)
class HttpProblem:
    """RFC 9457. `code` says why, and never changes. `field` is the one at fault, where known.

    A refused import also has `rows`, a list of Outcome.
    """

    type: str
    title: str
    status: int
    detail: str
    field: str | None
    code: str | None


PROBLEMS: dict[int | str, dict[str, Any]] = {
    "4XX": {
        "description": "401 no valid token, 403 not for this role, 404 no such thing, "
        "413 too large, 422 refused, 429 too many requests. Nothing was recorded.",
        "content": {
            "application/problem+json": {"schema": {"$ref": "#/components/schemas/HttpProblem"}}
        },
    }
}


@dataclass(frozen=True)
class Caller:
    user: User
    ledger: Ledger


_Bearer = Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))]


def _admit(role: Role) -> Callable[[Request, _Bearer], Caller]:
    def admit(request: Request, bearer: _Bearer) -> Caller:
        ledger: Ledger = request.app.state.ledger
        user = bearer and ledger.access.holder_of(bearer.credentials, is_token=True)
        if not (bearer and user):
            challenge = {"WWW-Authenticate": "Bearer"}
            raise HTTPException(
                401,
                msg("Give a valid token as `Authorization: Bearer`.", code="token-needed"),
                challenge,
            )
        request.app.state.limits.count(bearer.credentials)
        user.require(role)
        return Caller(user, ledger.acting_as(user.name, "api"))

    return admit


async def _in_turn(
    caller: Annotated[Caller, Depends(_admit("operator"))], request: Request
) -> AsyncIterator[Caller]:
    async with turn_to_write(request):
        yield caller


Auditor = Annotated[Caller, Depends(_admit("auditor"))]
Operator = Annotated[Caller, Depends(_in_turn)]

Limit = Annotated[int, Query(ge=1, le=1000, description="One account's rows stay together.")]
Cursor = Annotated[str, Query(max_length=100, description="The `next` of the page before.")]
Position = Annotated[int, Query(ge=0, le=2**62, description="The `next` of the page before.")]
KnownAt = Annotated[
    Any,
    AfterValidator(lambda text: as_moment(text) if text else None),
    Query(
        description="As known at a position in the log, or a time (in Japan, without an offset)."
    ),
]


def json(value: object, status: int = 200) -> Response:
    """The same JSON as the command line's."""
    return _in_language(value, status, "application/json")


def _in_language(value: object, status: int, kind: str) -> Response:
    language = asked_of_api.get()
    headers = {"Content-Language": language, "Vary": "Accept-Language"}
    return Response(as_json(value, language), status, headers, kind)


def problem(status: int, detail: str, field: str | None = None, **more: object) -> Response:
    said = translate(detail, asked_of_api.get()).replace("--another", "another=true")
    body = HttpProblem(
        "about:blank", HTTPStatus(status).phrase, status, said, field, code_of(detail)
    )
    return _in_language(asdict(body) | more, status, "application/problem+json")


def gives_file(kind: str) -> dict[str, Any]:
    return {"response_class": Response, "responses": {200: {"content": {kind: {}}}}}
