"""The routes that take a body or start work."""

from collections.abc import AsyncIterator
from dataclasses import asdict, dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Header, Query, Request, Response
from pydantic import BaseModel

from events.collection import BankCode
from events.errors import Refused
from events.messages import msg
from events.values import Day, Id, Note
from ledger.audit.findings import Verification
from ledger.billing.preview import Preview
from ledger.billing.report import BillRun
from ledger.collecting.debits import DebitRequest
from ledger.commands import Command
from ledger.commands.parsing import COMMANDS, parse
from ledger.files.jsonl import parse_json
from ledger.language.catalogue import translate
from ledger.pricing.what_if import Scenario, WhatIf
from ledger.recording.decision import Outcome
from ledger.web.api.common import Auditor, Operator, gives_file, json, problem
from ledger.web.downloads import download
from ledger.web.language import asked_of_api
from ledger.web.uploads import file_name

router = APIRouter()
BODIES: list[type[BaseModel]] = [*COMMANDS.values(), Scenario]


@dataclass(frozen=True, kw_only=True)
class DryRun(Outcome):
    preview: Preview


async def _object(_: Auditor, request: Request) -> dict[str, Any]:
    """Read by the parser of command files, so that no amount passes through a float."""
    data = parse_json((await request.body()).decode(errors="surrogateescape"))
    if not isinstance(data, dict):
        raise Refused(msg("The body must be one JSON object.", code="body-not-an-object"))
    return data


Body = Annotated[dict[str, Any], Depends(_object)]


def _takes(model: type[BaseModel]) -> dict[str, Any]:
    schema = {"$ref": f"#/components/schemas/{model.__name__}"}
    return {"requestBody": {"required": True, "content": {"application/json": {"schema": schema}}}}


def _add_command(model: type[Command]) -> None:
    @router.post(
        f"/commands/{model.DO}",
        name=model.DO,
        description=f"{model.__doc__} It needs the role {model.ROLE}.",
        response_model=Outcome,
        status_code=201,
        responses={200: {"model": Outcome | DryRun, "description": "A duplicate, or a dry run."}},
        openapi_extra=_takes(model),
    )
    def submit(
        caller: Operator,
        body: Body,
        idempotency_key: Annotated[str | None, Header()] = None,
        dry_run: bool = False,
        another: bool = False,
    ) -> Response:
        caller.user.require(model.ROLE)
        if idempotency_key is not None:
            key = idempotency_key.strip('"')
            if body.setdefault("key", key) != key:
                raise Refused(
                    msg("The key in the body is not the Idempotency-Key.", code="keys-differ"),
                    "key",
                )
        command = parse(model, body)
        caller.user.require_for(command)
        outcome = caller.ledger.submit(command, another=another, dry_run=dry_run)
        if dry_run:
            preview = caller.ledger.preview(command, another=another)
            return json(DryRun(**asdict(outcome), preview=preview))
        return json(outcome, 200 if outcome.outcome == "duplicate" else 201)


for _model in COMMANDS.values():
    _add_command(_model)


async def _uploaded(_: Operator, request: Request, name: str = "upload") -> AsyncIterator[Path]:
    with TemporaryDirectory(prefix="gas-ledger-upload-") as folder:
        path = Path(folder, file_name(name))
        with path.open("wb") as file:
            async for chunk in request.stream():
                file.write(chunk)
        yield path


@router.post(
    "/imports/{kind}",
    response_model=list[Outcome],
    openapi_extra={"requestBody": {"required": True, "content": {"application/octet-stream": {}}}},
)
def import_file(
    caller: Operator,
    kind: Literal[
        "customers", "mandates", "reads", "payments", "prices", "extras", "extensions", "bank"
    ],
    file: Annotated[Path, Depends(_uploaded)],
    retailer: Id | None = None,
    sheet: str | None = None,
    partial: bool = False,
    dry_run: bool = False,
    ignore: Annotated[list[str] | None, Query()] = None,
    mapping: str | None = None,
) -> Response:
    """The body is the file, and `name` is what its events keep. Refused rows are in `rows`.

    `ignore` is the title of a column to leave unread, and `mapping` the name of a saved mapping.
    """
    outcomes = caller.ledger.import_file(
        kind,
        file,
        retailer=retailer,
        sheet=sheet,
        columns=dict.fromkeys(ignore) if ignore else None,
        mapping=mapping,
        partial=partial,
        dry_run=dry_run,
        worded_by=lambda message: translate(message, asked_of_api.get()),
    )
    if not partial and any(each.outcome == "refused" for each in outcomes):
        return problem(
            422,
            msg("Rows were refused, so nothing was recorded.", code="rows-refused"),
            rows=outcomes,
        )
    return json(outcomes)


@router.post("/bill-runs", response_model=BillRun)
def bill(caller: Operator, dry_run: bool = False) -> Response:
    """Issue all that is due. It answers when the run has ended."""
    return json(caller.ledger.bill(dry_run=dry_run))


@router.post("/accounts/{account}/bill-runs", response_model=BillRun)
def bill_account(caller: Operator, account: str) -> Response:
    """Issue what is due on one account, such as its last bill after move-out."""
    return json(caller.ledger.bill_account(account))


@router.post("/debits/{retailer}/{on}", response_model=DebitRequest)
def request_debit(
    caller: Operator, retailer: Id, on: Day, dry_run: bool = False, bank: BankCode | None = None
) -> Response:
    return json(caller.ledger.collection.request_debit(retailer, on, dry_run=dry_run, bank=bank))


@router.get("/debits/{retailer}/{on}", **gives_file("application/octet-stream"))
def debit_file(caller: Operator, retailer: Id, on: Day, bank: BankCode | None = None) -> Response:
    return download(caller.ledger.collection.debit_file(retailer, on, bank=bank), f"debit-{on}.txt")


@router.delete("/debits/{retailer}/{on}", response_model=dict[Literal["accounts"], int])
def withdraw_debit(
    caller: Operator,
    retailer: Id,
    on: Day,
    reason: Note,
    account: Id | None = None,
    bank: BankCode | None = None,
) -> Response:
    count = caller.ledger.collection.withdraw_debit(
        retailer, on, reason, account=account, bank=bank
    )
    return json({"accounts": count})


@router.post("/reminders", response_model=dict[Literal["accounts"], list[str]])
def send_reminders(
    caller: Operator, pay_by: Day, retailer: Id | None = None, dry_run: bool = False
) -> Response:
    reminded = caller.ledger.collection.send_reminders(pay_by, retailer, dry_run=dry_run)
    return json({"accounts": reminded})


@router.post("/stop-notices", response_model=dict[Literal["accounts"], list[str]])
def send_stop_notices(
    caller: Operator, retailer: Id | None = None, dry_run: bool = False
) -> Response:
    return json({"accounts": caller.ledger.collection.send_stop_notices(retailer, dry_run=dry_run)})


@router.post("/what-if", response_model=WhatIf, openapi_extra=_takes(Scenario))
def what_if(caller: Auditor, body: Body) -> Response:
    return json(caller.ledger.what_if(**dict(parse(Scenario, body))))


@router.post("/verify", response_model=Verification)
def verify(caller: Auditor) -> Response:
    """Check the whole ledger. It answers when the check has ended."""
    return json(caller.ledger.audit.verify())
