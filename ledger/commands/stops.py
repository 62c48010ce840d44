"""Commands that stop supply for arrears, from the notices to the reconnection."""

from pydantic import Field

from events.values import Day, Note
from ledger.commands.base import AccountCommand, DatedCommand, OptionalReason, Reason
from ledger.commands.meters import Confirmed, Meter, Reading, RolloverDigits


class GiveStopNotice(DatedCommand):
    """Record the next notice of a supply stop (供給停止予告): the first, or the final one."""

    DO = "give-stop-notice"
    TITLE = "Give notice of a stop"
    SECTION = "collecting"
    EXAMPLES = ("1001", "1001 --stop-on 2026-08-20")
    FORM = "account stop_on on"

    on: Day = Field(description="The date of the letter.")
    stop_on: Day | None = Field(
        default=None, description="Unless given, the first working day that the settings allow."
    )


class VoidStopNotice(AccountCommand):
    """Take back an account's latest notice of a supply stop."""

    DO = "void-stop-notice"
    TITLE = "Void a notice of a stop"
    SECTION = "collecting"
    EXAMPLES = ("1001 --reason 'wrong account'",)
    UNDOES = True

    reason: Reason


class StopSupply(DatedCommand):
    """Record that supply was stopped for arrears (供給停止). Its reading ends a period."""

    DO = "stop-supply"
    TITLE = "Stop supply"
    SECTION = "collecting"
    ARGUMENTS = "account reading"
    EXAMPLES = ("1001 1890 --on 2026-08-20",)
    FORM = "account reading on"
    FORM_FOLDED = "meter rollover_digits confirmed override"

    reading: Reading
    meter: Meter = None
    rollover_digits: RolloverDigits = None
    confirmed: Confirmed = False
    override: Note | None = Field(
        default=None, description="Why it is recorded although the ledger would not allow a stop."
    )


class VoidStop(AccountCommand):
    """Undo a supply stop that never happened, with its reading and its reconnection."""

    DO = "void-stop"
    TITLE = "Void a stop"
    SECTION = "collecting"
    EXAMPLES = ("1001 --reason 'wrong account'",)
    UNDOES = True

    stopped_on: Day | None = Field(default=None, description="Its day, if it is not the latest.")
    reason: Reason


class Reconnect(DatedCommand):
    """Record that supply is back after a stop (供給再開). An opening period starts."""

    DO = "reconnect"
    TITLE = "Reconnect"
    SECTION = "collecting"
    EXAMPLES = ("1001", "1001 --on 2026-08-24 --reason 'wrong day'")

    reason: OptionalReason = None


class VoidReconnection(AccountCommand):
    """Undo a reconnection that never happened. Supply is then still stopped."""

    DO = "void-reconnection"
    TITLE = "Void a reconnection"
    SECTION = "collecting"
    EXAMPLES = ("1001 --reason 'wrong account'",)
    UNDOES = True

    reason: Reason
