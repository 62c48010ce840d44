"""Events at the meter. Readings are as counted; `as_read` keeps any decimals dropped."""

from datetime import date
from decimal import Decimal
from typing import Literal

from events.base import Event

FIRST_METER = "1"

ReadKind = Literal["opening", "carried", "fitted", "read", "removed"]


class MeterRead(Event):
    kind: ReadKind
    meter: str
    reading: Decimal
    as_read: Decimal | None = None
    cycle: str | None = None
    """The month whose regular read (定例検針) this is, if it is one."""
    rollover_digits: int | None = None
    confirmed: bool = False
    retailer_delay: bool = False
    previous_usage: Decimal | None = None
    """With a carried-over reading: the usage that was billed elsewhere up to it."""
    rules_version: int = 1


class ReadEstimated(Event):
    cycle: str
    rules_version: int = 1


class MeterExchanged(Event):
    meter: str
    old_reading: Decimal
    new_reading: Decimal
    rollover_digits: int | None = None
    replaces: int | None = None
    """The stream version of the exchange that this corrects."""
    reason: str | None = None


class ReadCorrected(Event):
    """A new value for the reading that the event at stream version `read` gave."""

    read: int
    reading: Decimal
    as_read: Decimal | None = None
    rollover_digits: int | None = None
    retailer_delay: bool = False
    confirmed: bool = False
    reason: str


class ReadVoided(Event):
    read: int
    reason: str


class UsageConfirmed(Event):
    """A person vouches for the usage of the period that ends on `on`."""


class MeterErred(Event):
    """What a meter counted up to `on`, or up to its exchange that day, was out by a percentage."""

    read_from: date
    """It holds for the gas up to each reading from this day on."""
    meter: str
    error: Decimal
    """Above zero where it ran fast (速動), and below where it ran slow (遅動)."""
    reason: str


class UsageAgreed(Event):
    """The usage of the period that ends on `on`, as agreed with the customer (協定使用量)."""

    period_start: date
    usage: Decimal
    reason: str


class AdjustmentVoided(Event):
    adjustment: int
    """The stream version of a meter's error, or of an agreed usage."""
    reason: str


class SupplyInterrupted(Event):
    """There was no gas from `on` to `last_day`, both included."""

    last_day: date
    reason: str


class InterruptionVoided(Event):
    reason: str


class MeterDescribed(Event):
    """What is on the plate of the meter that was in place at the end of that day."""

    meter: str
    serial: str | None = None
    size: Decimal | None = None
    expires: str | None = None
    with_exchange: bool = False
    """It is of that day's new meter, and lapses if the exchange is voided."""


class WalkOrderSet(Event):
    walk_order: int | None = None
