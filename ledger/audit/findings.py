"""What `verify` finds."""

from dataclasses import dataclass, field
from typing import Literal

MOST_LISTED = 20

Check = Literal["chain", "anchor", "details", "bills", "tables", "journal"]


@dataclass(frozen=True, slots=True)
class Problem:
    check: Check
    message: str
    position: int | None = None


@dataclass(slots=True)
class Verification:
    """`problems` has the first few, in the order of the checks."""

    ok: bool = True
    position: int = 0
    head: str = ""
    accounts: int = 0
    invoices: int = 0
    erased_details: int = 0
    problems: list[Problem] = field(default_factory=list)


def report(result: Verification, check: Check, message: str, position: int | None = None) -> None:
    result.ok = False
    if len(result.problems) < MOST_LISTED:
        result.problems.append(Problem(check, message, position))
