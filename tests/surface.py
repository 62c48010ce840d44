"""What programs can rely on, as a list that two versions can be compared by.

Each entry is a place, such as `cli > pay > --on`, with its traits. To list a release, save what
its /api/v1/openapi.json gives, and run:

    PYTHONPATH=CHECKOUT python tests/surface.py openapi.json | gzip -n > interface-VERSION.json.gz
"""

import ast
import dataclasses
import inspect
import json
import re
import sys
from decimal import Decimal
from importlib import import_module
from pathlib import Path
from types import UnionType
from typing import Annotated, Literal, Union, get_args, get_origin, get_type_hints

import click
from pydantic import BaseModel

import ledger
from ledger import commands
from ledger.cli.app import app

STEP = " > "
OURS = ("ledger", "events", "projections", "scheduler")
# The first release took these models' fields as **keywords.
KEYWORDS = {
    "wanted": "ledger.audit.search:Search",
    "scope": "ledger.audit.reports:Scope",
    "scenario": "ledger.pricing.what_if:Scenario",
}


def breaks(released, present):
    """What a program written against `released` could trip on."""
    found = []
    for place, then in released.items():
        if place in present:
            found += [f"{place}: {change}" for change in _changes(then, present[place])]
        elif _parent(place) in present or not _parent(place):
            found.append(f"{place}: is gone")
    for place, now in present.items():
        was_required = released.get(place, {}).get("required")
        if now.get("required") and not was_required and _parent(place) in released:
            found.append(f"{place}: is now required")
    return found


def _parent(place):
    return place.rpartition(STEP)[0]


def _changes(then, now):
    if "accepts" in now and "accepts" not in then:
        yield f"accepts only {now['accepts']}"
    for trait, old in then.items():
        new = now.get(trait)
        match trait:
            case "required":
                holds = True
            case "accepts":
                # Any string, in place of a list of them, takes no less.
                lost = set(old) - set(new or old)
                holds = not lost or ("string" in new and all(each[0] == "=" for each in lost))
            case "gives":
                holds = new is not None and set(new) <= set(old)
            case "order":
                holds = [each for each in new if each in old] == [e for e in old if e in new]
            case _:
                holds = old == new
        if not holds:
            yield f"{trait} was {old}, and is {new}"


def _entry(*place, **traits):
    return STEP.join(place), {
        name: value for name, value in traits.items() if value is not None and value is not False
    }


def _default(value):
    return repr(value) if isinstance(value, str | int | Decimal | tuple) else None


def command_line():
    return dict(_command(app, "cli"))


def _command(command, *place):
    yield _entry(*place)
    arguments = [each for each in command.params if isinstance(each, click.Argument)]
    for each in command.params:
        choices = getattr(each.type, "choices", None)
        traits = {"required": each.required, "accepts": choices and sorted(choices)}
        if each in arguments:
            yield _entry(*place, f"argument {arguments.index(each) + 1}", **traits)
            continue
        for flag in (*each.opts, *each.secondary_opts):
            yield _entry(
                *place, flag, **traits, takes="nothing" if each.is_flag else "a value",
                repeats=each.multiple, variable=each.envvar,
                default=None if each.is_flag else _default(each.default),
            )  # fmt: skip
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from _command(command.get_command(context, name), *place, name)


def routes(openapi):
    def shapes(schema):
        if "$ref" in schema:
            return shapes(openapi["components"]["schemas"][schema["$ref"].rpartition("/")[2]])
        either = schema.get("anyOf") or schema.get("oneOf")
        return [shape for each in either for shape in shapes(each)] if either else [schema]

    def values(schema, trait, *place, **traits):
        kinds = set()
        for shape in shapes(schema):
            listed = shape.get("enum", []) if trait == "accepts" else []
            kinds |= {f"={each}" for each in listed} or {shape.get("type", "anything")}
        yield _entry(*place, **traits, **{trait: sorted(kinds)})
        for shape in shapes(schema):
            for name, inner in shape.get("properties", {}).items():
                required = trait == "accepts" and name in shape.get("required", ())
                yield from values(inner, trait, *place, name, required=required)
            for inner in (shape.get("items"), shape.get("additionalProperties")):
                if isinstance(inner, dict):
                    yield from values(inner, trait, *place, "each")

    def operation(described, *place):
        yield _entry(*place)
        for each in described.get("parameters", ()):
            yield from values(
                each["schema"], "accepts", *place, f"{each['in']} {each['name']}",
                required=each["required"], default=_default(each["schema"].get("default")),
            )  # fmt: skip
        body = described.get("requestBody", {})
        for kind, content in body.get("content", {}).items():
            schema = content.get("schema", {})
            yield from values(schema, "accepts", *place, kind, required=body.get("required"))
        for status, response in described["responses"].items():
            for kind, content in response.get("content", {}).items():
                yield from values(content.get("schema", {}), "gives", *place, f"{status} {kind}")

    return dict(
        entry
        for path, methods in openapi["paths"].items()
        for method, described in methods.items()
        for entry in operation(described, f"{method.upper()} {path}")
    )


def python():
    return dict(_python())


def _python():
    yield from map(_entry, ("ledger", "Ledger", "commands"))
    yield from _methods(ledger.Ledger, "Ledger")
    for name in ledger.__all__:
        is_error = getattr(ledger, name) in ledger.LedgerError.__subclasses__()
        yield _entry("ledger", name, is_a_ledger_error=is_error)
    for name in commands.__all__:
        # Repeats are known by a digest of the fields, in order, that are not at their defaults.
        model = getattr(commands, name)
        yield _entry("commands", name, do=getattr(model, "DO", None), order=[*model.model_fields])
        for key, field in model.model_fields.items():
            default = None if field.is_required() else repr(field.default)
            yield _entry("commands", name, key, required=field.is_required(), default=default)


def _methods(cls, *place):
    for name, member in vars(cls).items():
        is_called = name in ("__len__", "__iter__") or (name == "__init__" and cls is ledger.Ledger)
        if name.startswith("_") and not (is_called or name in ("__enter__", "__exit__")):
            continue
        getter = getattr(member, "fget", None) or getattr(member, "func", None)
        function = getter or getattr(cls, name)
        if not inspect.isfunction(function):
            continue
        yield _entry(*place, name, form="attribute" if getter else type(member).__name__)
        yield from _parameters(function, *place, name)
        yield from _result(returned_by(function), *place, name, "result")


def _parameters(function, *place):
    given = [
        each for each in inspect.signature(function).parameters.values() if each.name != "self"
    ]
    for position, each in enumerate(given, start=1):
        if each.kind is each.VAR_KEYWORD and each.name in KEYWORDS:
            module, model = KEYWORDS[each.name].split(":")
            fields = getattr(import_module(module), model).model_fields
            yield from (_entry(*place, name) for name in fields)
        elif each.kind is each.VAR_POSITIONAL:
            yield _entry(*place, "*", position=position)
        else:
            yield _entry(
                *place, each.name, required=each.default is each.empty,
                position=each.kind is not each.KEYWORD_ONLY and position,
                default=_default(each.default),
            )  # fmt: skip


def returned_by(function):
    """With the names that its module imports only for type checkers."""
    names = dict(function.__globals__)
    if isinstance(function.__annotations__.get("return"), str):
        for node in ast.parse(Path(names["__file__"]).read_bytes()).body:
            if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
                exec(compile(ast.Module(node.body, []), names["__file__"], "exec"), names)
    only = type("Only", (), {"__annotations__": {"it": function.__annotations__["return"]}})
    return get_type_hints(only, names, names)["it"]


def is_ours(kind):
    return isinstance(kind, type) and kind.__module__.partition(".")[0] in OURS


def fields_of(cls):
    if issubclass(cls, BaseModel):
        return {name: field.annotation for name, field in cls.model_fields.items()}
    hints = get_type_hints(cls)
    names = (
        [each.name for each in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else hints
    )
    return {name: hints[name] for name in names if not name.startswith("_")}


def _either(annotation):
    origin, inner = get_origin(annotation), get_args(annotation)
    if origin in (Union, UnionType, Annotated):
        inner = inner[:1] if origin is Annotated else inner
        return [kind for each in inner for kind in _either(each)]
    return [type(each) for each in inner] if origin is Literal else [annotation]


def _result(annotation, *place):
    """Our own classes go by their fields, since their names were not public."""
    kinds = _either(annotation)
    names = {"object" if is_ours(k) else (get_origin(k) or k).__name__ for k in kinds}
    yield _entry(*place, gives=sorted(names))
    for kind in kinds:
        if not is_ours(kind):
            inner = [each for each in get_args(kind) if each is not Ellipsis]
            for each in inner[-1:]:
                yield from _result(each, *place, "each")
        elif fields := fields_of(kind):
            for name, each in fields.items():
                yield from _result(each, *place, name)
            for name, each in vars(kind).items() if dataclasses.is_dataclass(kind) else ():
                if isinstance(each, property) and not name.startswith("_"):
                    yield from _result(returned_by(each.fget), *place, name)
        else:
            yield from _methods(kind, *place)


def _documented(surface):
    """Without the methods that the checkout's manual does not name."""
    manual = Path(ledger.__file__).parents[1] / "docs/interface.md"
    section = manual.read_text(encoding="utf-8").partition("## Python")[2]
    named = set(re.findall(r"\w+", " ".join(re.findall(r"^\| (.*?) \|", section, re.M))))
    unnamed = tuple(
        place + STEP
        for place, traits in surface.items()
        if "form" in traits
        and place.count(STEP) in (1, 3)
        and not re.search("__$", place)
        and place.rpartition(STEP)[2] not in named
    )
    return {p: traits for p, traits in surface.items() if not (p + STEP).startswith(unnamed)}


if __name__ == "__main__":
    described = json.loads(Path(sys.argv[1]).read_bytes())
    listed = command_line() | routes(described) | _documented(python())
    lines = (f"{json.dumps(place)}: {json.dumps(traits)}" for place, traits in listed.items())
    print("{\n" + ",\n".join(lines) + "\n}")
