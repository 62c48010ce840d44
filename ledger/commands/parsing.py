"""From plain data to checked models, with errors that name the field."""

from collections.abc import Mapping
from difflib import get_close_matches
from types import NoneType, UnionType
from typing import Annotated, Any, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel, ValidationError

from events.errors import Refused
from events.messages import commas, msg, placed, semicolons
from events.values import shown
from ledger import commands
from ledger.commands.base import Command
from ledger.commands.declarations import public_models_in
from ledger.commands.faults import fault_of, required

M = TypeVar("M", bound=BaseModel)

COMMANDS = public_models_in(commands)


_MOST_PROBLEMS = 20


def parse_command(data: Mapping[str, object]) -> Command:
    do = data.get("do")
    if not isinstance(do, str) or do not in COMMANDS:
        close = get_close_matches(str(do)[:40], COMMANDS, 1)
        if close:
            hint = msg("did you mean {command}?", command=close[0])
        else:
            hint = msg("use one of {commands}", commands=commas(COMMANDS))
        fault = (
            required()
            if do is None
            else msg("{command} is unknown", code="unknown-command", command=shown(do))
        )
        raise Refused(placed("do", semicolons([fault, hint])))
    fields = dict(data)
    del fields["do"]
    return parse(COMMANDS[do], fields)


def parse(model: type[M], data: object) -> M:
    try:
        checked: M = model.__pydantic_validator__.validate_python(data)
        return checked
    except ValidationError as error:
        problems = []
        for problem in error.errors()[:_MOST_PROBLEMS]:
            place = "".join(map(_step, problem["loc"])).lstrip(".")
            problems.append(placed(place, _fault(problem)))
        first = error.errors()[0]["loc"]
        raise Refused(semicolons(problems), str(first[0]) if first else None) from None


def parse_given(model: type[M], **keywords: object) -> M:
    """A keyword that is None was not given, and takes the model's default."""
    return parse(model, {name: value for name, value in keywords.items() if value is not None})


def _fault(problem: Mapping[str, Any]) -> str:
    if problem["type"] == "extra_forbidden":
        return msg("unknown key", code="unknown-key")
    return required() if problem["type"] == "missing" else fault_of(problem)


def not_pairs(field: str) -> Refused:
    return Refused(placed(field, msg("give each as NAME=VALUE, once", code="invalid-pairs")), field)


def _step(step: str | int) -> str:
    """Items are counted from 1, as a person counts them."""
    if isinstance(step, int):
        return f"[{step + 1}]"
    return "" if step in ("", "[key]", "by season") else f".{shown(step).strip(chr(39))}"


def bare_type(annotation: Any) -> Any:
    """The type without its checks, and without None."""
    while get_origin(annotation) in (Annotated, Union, UnionType):
        annotation = next(each for each in get_args(annotation) if each is not NoneType)
    return annotation
