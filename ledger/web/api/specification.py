"""The API's OpenAPI description."""

from typing import Any

from fastapi import APIRouter, Request, Response
from pydantic import TypeAdapter

from ledger.web.api.commands import BODIES
from ledger.web.api.common import Auditor, HttpProblem, json

router = APIRouter()


@router.get("/openapi.json", response_model=dict[str, Any])
def openapi(_: Auditor, request: Request) -> Response:
    """This description."""
    described = request.app.openapi()
    # Bodies are parsed by us and not by the framework, which so knows nothing of them.
    ours = TypeAdapter.json_schemas(
        [(model, "validation", TypeAdapter(model)) for model in (*BODIES, HttpProblem)],
        ref_template="#/components/schemas/{model}",
    )[1]
    components = described["components"]
    schemas = ours["$defs"] | components["schemas"]
    return json(described | {"components": components | {"schemas": schemas}})
