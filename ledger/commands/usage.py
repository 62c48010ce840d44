"""Commands for usage that the readings give wrongly, or give to the wrong account."""

from decimal import Decimal
from typing import Annotated

from pydantic import Field

from events.values import Day, Id, Volume, decimal
from ledger.commands.base import AccountCommand, DatedCommand, Reason
from ledger.commands.meters import Meter

Percent = Annotated[Decimal, decimal(99, 2)]


class SwapMeters(AccountCommand):
    """Give two accounts each other's readings (メーター取り違え). Do it again to undo it."""

    DO = "swap-meters"
    TITLE = "Swap two meters' readings"
    SECTION = "meters"
    ARGUMENTS = "account other_account"
    EXAMPLES = ("1001 1002 --reason 'meters crossed'",)
    UNDOES = True

    other_account: Id = Field(description="The account that has had this one's readings.")
    reason: Reason
    since: Day | None = Field(
        default=None, description="The first wrong reading or exchange. Else all are swapped."
    )

    @property
    def accounts(self) -> tuple[str, ...]:
        return self.account, self.other_account


class AdjustMeter(AccountCommand):
    """Correct the usage of a meter that ran fast or slow (速動・遅動) by a percentage."""

    DO = "adjust-meter"
    TITLE = "A meter ran fast or slow"
    SECTION = "meters"
    EXAMPLES = ("1001 --fast 8 --reason 'meter test'",)
    FORM_FOLDED = "since until meter"

    fast: Percent | None = Field(
        default=None, title="Fast by (%)", description="The usage is lowered by so many percent."
    )
    slow: Percent | None = Field(
        default=None, title="Slow by (%)", description="The usage is raised by so many percent."
    )
    reason: Reason
    since: Day | None = Field(
        default=None, description="Periods mostly after this day count. Else three months do."
    )
    until: Day | None = Field(
        default=None,
        title="Last day",
        description="The meter's last wrong day. Else that of its last exchange.",
    )
    meter: Meter = None


class AgreeUsage(DatedCommand):
    """Bill a period for the usage agreed with the customer (協定使用量), whatever was read."""

    DO = "agree-usage"
    TITLE = "Agree a usage"
    SECTION = "meters"
    ARGUMENTS = "account usage"
    EXAMPLES = ("1001 30 --on 2026-05-10 --reason 'the meter had stopped'",)
    FORM = "account on usage reason"

    on: Day = Field(description="The period's last day.")
    usage: Volume = Field(description="In m³.")
    reason: Reason


class VoidAdjustment(AccountCommand):
    """Go back to the usage as it was read, after adjust-meter or agree-usage."""

    DO = "void-adjustment"
    TITLE = "Void an adjusted usage"
    SECTION = "meters"
    EXAMPLES = ("1001 --reason 'wrong account'",)
    UNDOES = True

    reason: Reason
    until: Day | None = Field(
        default=None, title="Last day", description="Its last day, if it is not the latest."
    )


class CorrectMoveOut(DatedCommand):
    """Record a past move-out, and move the later reads to the next customer's account."""

    DO = "correct-move-out"
    TITLE = "Record a move-out late"
    SECTION = "contracts"
    ARGUMENTS = "account to_account"
    EXAMPLES = ("1001 1002 --on 2026-05-20 --reading 430 --reason 'told in August'",)
    FORM = "account on reading to_account moved_in reason"
    SERIAL = True

    on: Day = Field(description="The last day of supply.")
    to_account: Id = Field(
        description="The next customer's. With no contract, it gets this one's tariff and plan."
    )
    reason: Reason
    reading: Volume | None = Field(default=None, description="The closing reading.")
    moved_in: Day | None = Field(default=None, description="If not the next day.")

    @property
    def accounts(self) -> tuple[str, ...]:
        return self.account, self.to_account


class ReverseMoveOut(AccountCommand):
    """Undo correct-move-out: both accounts get back their contracts and reads."""

    DO = "reverse-move-out"
    TITLE = "Reverse a late move-out"
    SECTION = "contracts"
    ARGUMENTS = "account to_account"
    EXAMPLES = ("1001 1002 --reason 'wrong flat'",)
    SERIAL = UNDOES = True

    to_account: Id = Field(description="The account that the reads were moved to.")
    reason: Reason

    @property
    def accounts(self) -> tuple[str, ...]:
        return self.account, self.to_account
