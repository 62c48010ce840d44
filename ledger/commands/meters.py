"""Commands at the meter."""

from decimal import Decimal
from typing import Annotated, Literal
from unicodedata import normalize

from pydantic import AfterValidator, Field

from events.values import Day, Flag, Id, Month, Text, Volume, decimal, whole
from ledger.commands.base import AccountCommand, DatedCommand, OptionalReason, Reason

Meter = Annotated[Id | None, Field(description="Which meter, where there are several.")]
Reading = Annotated[Volume, Field(description="What the meter shows (指針), in m³.")]
RolloverDigits = Annotated[
    Annotated[int, whole(2, 9)] | None,
    Field(description="The meter passed zero; it has this many whole digits."),
]
Confirmed = Annotated[Flag, Field(description="Vouch for the usage, even if it is unusual.")]
Cycle = Annotated[
    Month | None, Field(description="The month it is the read for, if not that of its date.")
]
Entry = Annotated[
    Literal["opening", "read", "exchanged", "fitted", "removed"] | None,
    Field(description="Which entry, where the day has several. Else the last."),
]
Serial = Annotated[
    Annotated[Text, AfterValidator(lambda text: normalize("NFKC", text).upper())] | None,
    Field(title="Meter number", description="The serial number on the meter."),
]
Size = Annotated[
    Annotated[Decimal, decimal(99_999, 1, low=1)] | None,
    Field(title="Meter size", description="号数: the most that it passes, in m³ an hour."),
]
Expires = Annotated[
    Month | None,
    Field(title="Verification expires", description="The last month of its verification (検満)."),
]
Verified = Annotated[
    Month | None,
    Field(
        title="Verified in",
        description="Or the month it was verified: it lasts ten years, or seven above size 16.",
    ),
]
_RETAILER_DELAY = "The retailer read late, so a long period is not prorated."


class Read(DatedCommand):
    """Record a month's regular read (検針), or an opening or closing reading still missing."""

    DO = "read"
    TITLE = "Enter a read"
    SECTION = "meters"
    ARGUMENTS = "account reading"
    EXAMPLES = ("1001 412 --on 2026-05-10", "1001 23 --rollover-digits 4")
    FORM = "account reading on"
    FORM_FOLDED = "confirmed meter month rollover_digits retailer_delay"
    IN_MENU = False
    COMES_IN_PILES = True

    reading: Reading
    meter: Meter = None
    month: Cycle = None
    rollover_digits: RolloverDigits = None
    confirmed: Confirmed = False
    retailer_delay: Flag = Field(default=False, description=_RETAILER_DELAY)


class CorrectRead(DatedCommand):
    """Correct the reading of a day. The next bill run issues the difference."""

    DO = "correct-read"
    TITLE = "Correct a read"
    SECTION = "meters"
    ARGUMENTS = "account reading"
    EXAMPLES = (
        "1001 421 --on 2026-05-10 --reason 'digits swapped'",
        "1001 421 --on 2026-05-10 --taken-on 2026-05-11 --reason 'wrong day'",
    )
    FORM = "account on reading reason"
    FORM_FOLDED = "taken_on confirmed meter entry rollover_digits"
    IN_MENU = False
    NAMES_AN_ENTRY = True

    reading: Reading
    reason: Reason
    meter: Meter = None
    rollover_digits: RolloverDigits = None
    confirmed: Confirmed = False
    retailer_delay: Flag | None = Field(default=None, description=_RETAILER_DELAY)
    entry: Entry = None
    taken_on: Day | None = Field(default=None, description="The day it was really taken.")


class VoidRead(DatedCommand):
    """Void a day's reading, estimate or exchange. Its bills are cancelled and replaced."""

    DO = "void-read"
    TITLE = "Void a read"
    SECTION = "meters"
    EXAMPLES = ("1001 --on 2026-05-10 --reason 'wrong account'",)
    FORM_FOLDED = "meter entry"
    UNDOES = NAMES_AN_ENTRY = True

    reason: Reason
    meter: Meter = None
    entry: Entry = None


class ConfirmRead(DatedCommand):
    """Vouch for the unusual usage of the period that ends on a day."""

    DO = "confirm-read"
    TITLE = "Confirm unusual usage"
    SECTION = "meters"
    EXAMPLES = ("1001 --on 2026-05-10",)


class Estimate(DatedCommand):
    """The meter could not be read: bill the previous period's usage (推定検針)."""

    DO = "estimate"
    TITLE = "Estimate a read"
    SECTION = "meters"
    EXAMPLES = ("1001 --on 2026-06-10",)
    FORM_FOLDED = "month"

    month: Cycle = None


class ExchangeMeter(DatedCommand):
    """Record a meter exchange (メーター交換). Give a reason to replace that day's exchange."""

    DO = "exchange-meter"
    TITLE = "Exchange a meter"
    SECTION = "meters"
    EXAMPLES = ("1001 --old-reading 950 --new-reading 0 --serial A123456 --expires 2036-04",)
    FORM_FOLDED = "verified meter rollover_digits reason"

    old_reading: Volume = Field(description="The last reading of the old meter.")
    new_reading: Volume = Field(description="The first reading of the new one.")
    meter: Meter = None
    rollover_digits: RolloverDigits = None
    reason: OptionalReason = None
    serial: Serial = None
    size: Size = None
    expires: Expires = None
    verified: Verified = None


class SetMeter(AccountCommand):
    """Note a meter's serial number, size and expiry (検満). What is left out stays."""

    DO = "set-meter"
    TITLE = "Meter number and expiry"
    SECTION = "meters"
    EXAMPLES = ("1001 --serial A123456 --size 6 --expires 2034-05", "1001 --forget")
    FORM = "account serial size expires"
    FORM_FOLDED = "verified meter in_place_on forget"

    serial: Serial = None
    size: Size = None
    expires: Expires = None
    verified: Verified = None
    meter: Meter = None
    in_place_on: Day | None = Field(
        default=None, description="For a meter since exchanged: a day when it was in place."
    )
    forget: Flag = Field(default=False, description="First forget all that was noted of it.")


class SetWalkOrder(AccountCommand):
    """Give an account its place in the order in which its route is walked (検針順)."""

    DO = "set-walk-order"
    TITLE = "Set the walking order"
    SECTION = "meters"
    ARGUMENTS = "account walk_order"
    EXAMPLES = ("1001 120",)

    walk_order: Annotated[int, whole(0, 999_999_999)] = Field(
        title="Walking order", description="Lower numbers come first. 0 takes its place away."
    )


class AddMeter(DatedCommand):
    """Add a parallel meter. An account's first meter is called 1 unless it was named."""

    DO = "add-meter"
    TITLE = "Add a meter"
    SECTION = "meters"
    ARGUMENTS = "account meter reading"
    EXAMPLES = ("1001 2 0",)

    meter: Id
    reading: Reading


class RemoveMeter(DatedCommand):
    """Remove a parallel meter, with its last reading."""

    DO = "remove-meter"
    TITLE = "Remove a meter"
    SECTION = "meters"
    ARGUMENTS = "account meter reading"
    EXAMPLES = ("1001 2 310",)
    FORM_FOLDED = "rollover_digits"

    meter: Id
    reading: Reading
    rollover_digits: RolloverDigits = None


class Interrupt(DatedCommand):
    """Record an interruption of supply (供給中止), which lowers the basic charge."""

    DO = "interrupt"
    TITLE = "Record an interruption"
    SECTION = "meters"
    EXAMPLES = ("1001 --on 2026-06-01 --last-day 2026-06-05 --reason earthquake",)

    on: Day = Field(description="The first day without gas.")
    last_day: Day = Field(description="The last day without gas.")
    reason: Reason


class VoidInterruption(DatedCommand):
    """Void the interruption that was recorded as beginning on a day."""

    DO = "void-interruption"
    TITLE = "Void an interruption"
    SECTION = "meters"
    EXAMPLES = ("1001 --on 2026-06-01 --reason 'wrong district'",)
    UNDOES = True

    reason: Reason
