"""What pydantic finds wrong, as messages. Their English stays pydantic's own."""

from collections.abc import Mapping
from typing import Any

from events.errors import refusal_of
from events.messages import coded, in_other_words, msg


def required() -> str:
    return msg("is required", code="missing-value")


def fault_of(problem: Mapping[str, Any]) -> str:
    kind, details = problem["type"], problem.get("ctx", {})
    if kind == "value_error":
        return refusal_of(details["error"], None).message
    if kind == "missing":
        return in_other_words(problem["msg"], required())
    return coded("invalid-value", in_other_words(problem["msg"], _meaning(kind, details)))


def _meaning(kind: str, details: Mapping[str, Any]) -> str:
    match kind.partition("_")[0], details:
        case "literal" | "enum", {"expected": expected}:
            return msg("must be one of {choices}", choices=expected.replace("' or '", "', '"))
        case _, {"max_length": most}:
            return msg("must be no longer than {most}", most=most)
        case _, {"min_length": least}:
            return msg("must be no shorter than {least}", least=least)
        case _, {"le": most}:
            return msg("must be at most {most}", most=most)
        case _, {"ge": least}:
            return msg("must be at least {least}", least=least)
        case "string", _:
            return msg("must be text")
        case "bool", _:
            return msg("must be true or false")
        case "int", _:
            return msg("must be a whole number")
        case "tuple" | "list", _:
            return msg("must be a list")
        case "dict" | "model", _:
            return msg("must be a table of keys and values")
    return msg("is not valid")
