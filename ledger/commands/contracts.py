"""Commands in the life of a contract."""

from typing import Annotated, Literal

from pydantic import Field

from events.contracts import CancelReason
from events.values import MAX_YEN, Day, Flag, Id, Month, Note, Text, Value, Volume, Yen, whole
from ledger.commands.base import AccountCommand, DatedCommand, Reason
from ledger.commands.meters import Confirmed, Cycle, Meter, RolloverDigits

Override = Annotated[
    Note | None,
    Field(
        title="Reason to override",
        description="Accept despite the grounds to decline, for this reason.",
    ),
]
GeneralTariff = Annotated[
    Id | None, Field(description="The general tariff to use, if the retailer has several.")
]
YenOrZero = Annotated[int, whole(0, MAX_YEN)]


class Application(DatedCommand):
    FORM_FOLDED = "accepted_on meter facts reason general_tariff override"
    SERIAL = True

    tariff: Id = Field(description="A tariff's id, or `general` for the retailer's general one.")
    plan: Id | None = None
    conditions_met: Flag | None = Field(
        default=None, description="Whether the tariff's conditions (適用条件) are met."
    )
    facts: Annotated[dict[Id, Volume], Field(max_length=20)] | None = Field(
        default=None, description="A figure to check a condition by, such as absorption_kw=90."
    )
    accepted_on: Day | None = Field(default=None, description="If later than the application.")
    reading: Volume | None = Field(
        default=None, description="The reading at the start, where that is not a regular read."
    )
    meter: Meter = None
    reason: Literal["temporary-non-use"] | None = Field(
        default=None, description="The change is for a change of equipment or for rebuilding."
    )
    override: Override = None
    general_tariff: GeneralTariff = None


class Apply(Application):
    """Apply for a tariff (申込み), with new supply or without."""

    DO = "apply"
    TITLE = "Apply for a tariff"
    SECTION = "contracts"
    ARGUMENTS = "account tariff"
    EXAMPLES = (
        "1001 tochigi-ac --plan 2 --conditions-met --gas-start 2026-04-15 --reading 0",
        "1001 tochigi-ac --plan 2 --conditions-met --dry-run",
    )
    FORM = "account tariff conditions_met on gas_start reading"

    gas_start: Day | None = Field(default=None, description="For new supply, the day gas starts.")


class Switch(Application):
    """Apply to change plan or tariff (契約種別の変更), or to move to the general tariff."""

    DO = "switch"
    TITLE = "Switch tariff or plan"
    SECTION = "contracts"
    ARGUMENTS = "account tariff"
    EXAMPLES = (
        "1001 tochigi-ac --plan 1 --conditions-met --override 'agreed with the customer'",
        "1001 general",
    )
    FORM = "account tariff conditions_met on"
    FORM_FOLDED = f"reading {Application.FORM_FOLDED}"


class Cancel(AccountCommand):
    """End supply (解約). For a day still to come, record the closing reading later with `read`."""

    DO = "cancel"
    TITLE = "Cancel supply"
    SECTION = "contracts"
    EXAMPLES = ("1001 --on 2026-08-20 --reading 1890",)
    FORM = "account on reading reason"
    FORM_FOLDED = "notice_on notice_by_pipeline meter rollover_digits confirmed override"
    SERIAL = True

    on: Day = Field(description="The last day of supply.")
    reason: CancelReason = "customer"
    reading: Volume | None = Field(default=None, description="The closing reading.")
    meter: Meter = None
    rollover_digits: RolloverDigits = None
    confirmed: Confirmed = False
    notice_on: Day | None = Field(
        default=None, description="The day notice was given, if not today."
    )
    notice_by_pipeline: Flag = Field(
        default=False, description="The pipeline operator gave the notice."
    )
    override: Override = None


class Withdraw(DatedCommand):
    """Withdraw an application, switch or cancellation before it takes effect."""

    DO = "withdraw"
    TITLE = "Withdraw a change"
    SECTION = "contracts"
    EXAMPLES = ("1001 --reason 'the move is off'",)
    FORM = "account reason on"
    FORM_FOLDED = "effective mistake"
    SERIAL = UNDOES = True

    reason: Reason
    effective: Day | None = Field(
        default=None,
        description="A contract's first day, or a cancellation's last. Else the last recorded.",
    )
    mistake: Flag = Field(
        default=False, description="It was recorded in error: undo it even if in effect."
    )


class CorrectContract(AccountCommand):
    """Correct a contract's tariff or plan from its first day. Its dates and reads stay."""

    DO = "correct-contract"
    TITLE = "Correct a tariff or plan"
    SECTION = "contracts"
    ARGUMENTS = "account tariff"
    EXAMPLES = ("1001 tochigi-ac --plan 1 --reason 'the application says plan 1'",)
    FORM = "account tariff reason"
    FORM_FOLDED = "start"
    SERIAL = UNDOES = True

    tariff: Id = Field(description="A tariff's id, or `general` for the retailer's general one.")
    plan: Id | None = None
    reason: Reason
    start: Day | None = Field(
        default=None, description="The contract's first day. Else the one in force, or the last."
    )


class UnpaidBill(Value):
    period_end: Day
    amount: YenOrZero
    fees: YenOrZero = 0
    period_start: Day | None = None
    early_until: Day | None = None
    due: Day | None = None
    reference: Text | None = None


class CarryOver(AccountCommand):
    """Bring in a contract that began before the ledger. It is not judged as an application."""

    DO = "carry-over"
    TITLE = "Carry a contract over"
    SECTION = "contracts"
    ARGUMENTS = "account tariff"
    EXAMPLES = (
        (
            "1001 tatebayashi-small-ac --plan 2 --start 2019-06-01 --read-on 2026-04-10 "
            "--reading 8120"
        ),
    )
    FORM = "account tariff start read_on reading"
    FORM_FOLDED = "term_ends previous_usage reason"
    SERIAL = True

    tariff: Id
    plan: Id | None = None
    start: Day = Field(description="The day the contract began.")
    term_ends: Month | None = Field(
        default=None,
        description="The month in which a term ends, if not counted as for a new contract.",
    )
    read_on: Day = Field(description="The day of the last regular read billed elsewhere.")
    reading: Volume = Field(description="That day's reading.")
    month: Cycle = None
    previous_usage: Volume | None = Field(
        default=None, description="The usage that it ended, for a first estimate to go by."
    )
    meter: Meter = None
    unpaid: Annotated[tuple[UnpaidBill, ...], Field(max_length=120)] = Field(
        default=(), description='An unpaid bill: {"period_end":"2026-03-10","amount":5300}.'
    )
    credit: Yen | None = Field(
        title="In credit", default=None, description="Yen that the customer has paid in advance."
    )
    reason: Note | None = Field(default=None, description="Why it replaces an earlier carry-over.")


class ObjectToRenewal(DatedCommand):
    """Object to automatic renewal. The account moves to the general tariff when its term ends."""

    DO = "object-to-renewal"
    TITLE = "Object to renewal"
    SECTION = "contracts"
    EXAMPLES = ("1001 --by customer",)
    FORM = "account by on"
    FORM_FOLDED = "general_tariff"
    SERIAL = True

    by: Literal["customer", "retailer"] = "customer"
    general_tariff: GeneralTariff = None


class EndTariff(DatedCommand):
    """As the retailer, end a tariff. The general tariff applies after the next regular read."""

    DO = "end-tariff"
    TITLE = "End a tariff"
    SECTION = "contracts"
    EXAMPLES = ("1001 --reason no-equipment",)
    FORM = "account reason on"
    FORM_FOLDED = "general_tariff"
    SERIAL = True

    reason: Literal["no-equipment", "refused-entry"]
    general_tariff: GeneralTariff = None


class FindIneligible(DatedCommand):
    """Record that the conditions were not met, and back-bill (精算) at the general tariff."""

    DO = "find-ineligible"
    TITLE = "Back-bill"
    SECTION = "contracts"
    EXAMPLES = ("1001 --since 2026-05-01 --reason 'boiler removed'",)
    FORM = "account since reason on"
    FORM_FOLDED = "general_tariff"
    SERIAL = True

    since: Day = Field(description="Periods that end after this day are re-rated.")
    reason: Reason
    general_tariff: GeneralTariff = None
