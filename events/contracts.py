"""Events in the life of a contract."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import AfterValidator

from events.base import Event
from events.stored_messages import recalled
from events.values import Value

GroundCode = Literal[
    "reapplication", "mid-term-switch", "arrears", "closed", "conditions", "notice"
]
CancelReason = Literal[
    "customer", "temporary-non-use", "other-retailer", "agreement", "breach", "retailer-breach"
]

"""The reasons with which a cancellation and a start set other changes aside."""
RetailerReason = Literal["no-equipment", "refused-entry", "breach"]


class Ground(Value):
    """A ground to decline. `lapses_on` is the first effective date that it no longer bars."""

    code: GroundCode
    clause: str | None = None
    detail: Annotated[str, AfterValidator(recalled)]
    lapses_on: date | None = None


class Start(Value):
    """When a contract starts. One field is set.

    A start that hangs on a regular read stays a rule, because the read may be taken on
    another day than planned.
    """

    day: date | None = None
    after_first_read_from: date | None = None
    after_read_of: str | None = None


class ApplicationMade(Event):
    tariff: str
    plan: str | None = None
    conditions_met: bool | None = None
    facts: dict[str, Decimal] | None = None
    gas_start: date | None = None
    temporary_non_use: bool = False


class ApplicationAccepted(Event):
    """The outcome of the application before it in the stream."""

    overridden: tuple[Ground, ...] = ()
    override: str | None = None


class ApplicationDeclined(Event):
    """The outcome of the application before it in the stream."""

    grounds: tuple[Ground, ...]


class ContractAgreed(Event):
    """A contract starts, and ends any that is in force on the day before."""

    tariff: str
    plan: str | None = None
    start: Start
    new_supply: bool = False
    reason: str | None = None
    supply_since: date | None = None
    """For a change, a day of the supply that it changes. It lapses if that ends first."""


class ContractCarriedOver(Event):
    """A contract that began before the ledger, on the day `on`."""

    tariff: str
    plan: str | None = None
    term_ends: str | None = None


class ContractCorrected(Event):
    """The contract that began with the event at stream version `change` was this one all along."""

    change: int
    tariff: str
    plan: str | None = None
    reason: str


class RenewalObjected(Event):
    by: Literal["customer", "retailer"]


class FoundIneligible(Event):
    """Periods ending after `since`, up to the one that holds `through`, are owed at the general
    tariff.
    """

    since: date
    through: date
    general_tariff: str
    reason: str


class SupplyCancelled(Event):
    last_day: date
    reason: CancelReason
    overridden: tuple[Ground, ...] = ()
    override: str | None = None
    term_ends: str | None = None
    """The month of the term whose last day this was, when it was decided."""


class CancellationDeclined(Event):
    last_day: date
    reason: CancelReason
    grounds: tuple[Ground, ...]


class ChangeWithdrawn(Event):
    change: int
    """The stream version of the start, cancellation or finding that no longer holds."""
    reason: str


class ChangeRestored(Event):
    """What set this change aside is itself withdrawn."""

    change: int


class ChangeMoved(Event):
    """Supply starts or stops on another day than was recorded."""

    change: int
    effective: date
    """The first day of supply, or the first without."""
    reason: str


class MoveOutCorrected(Event):
    """In both accounts' streams, before the events that end one's supply and start the other's."""

    from_account: str
    to_account: str
    moved_in: date
    reason: str
    last_moved: date | None = None
    """The day of the last reading that went to the new account."""


class MoveOutReversed(Event):
    """In both streams, before the events that undo the last `MoveOutCorrected`."""

    reason: str
