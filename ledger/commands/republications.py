"""Commands about what a republication does to issued bills."""

from typing import Annotated

from pydantic import Field

from events.values import Id
from ledger.commands.base import Command, Reason

Republished = Annotated[
    Id | None,
    Field(title="Republished", description="A tariff's id, a window or a month. Else the latest."),
]


class ForgoIncreases(Command):
    """Let a republished tariff, price or subsidy lower issued bills, and raise none."""

    DO = "forgo-increases"
    TITLE = "Forgo a republication's increases"
    SECTION = "publishing"
    EXAMPLES = ("--of tochigi-ac --reason 'our mistake'",)

    reason: Reason
    of: Republished = None


class RestoreIncreases(Command):
    """Bill the increases of a republication after all."""

    DO = "restore-increases"
    TITLE = "Bill a republication's increases"
    SECTION = "publishing"
    EXAMPLES = ("--reason 'the board decided to collect'",)
    ASKS_BEFORE_CORRECTING = True

    reason: Reason
    of: Republished = None
