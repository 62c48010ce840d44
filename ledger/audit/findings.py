"""What `verify` finds."""

from dataclasses import dataclass, field
from typing import Literal

from events.messages import msg

MOST_LISTED = 20

Check = Literal[
    "chain", "anchor", "details", "bills", "tables", "journal", "traces", "guards", "trail",
    "access", "salvage",
]  # fmt: skip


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
    trail_position: int = 0
    trail_head: str | None = None


def report(result: Verification, check: Check, message: str, position: int | None = None) -> None:
    result.ok = False
    # A flood of one kind must not hide another.
    if len(result.problems) < MOST_LISTED or all(p.check != check for p in result.problems):
        result.problems.append(Problem(check, message, position))


def row_fault(row: str, fault: str) -> str:
    return msg("{row}: {fault}.", row=row, fault=fault)
