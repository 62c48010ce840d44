"""Events about an account itself: one customer's supply at one premises."""

from typing import Annotated

from events.base import Event
from events.messages import msg
from events.values import Text, Value, matching

SupplyPoint = Annotated[str, matching(r"[0-9]{17}", msg("a supply point number of 17 digits"))]


class Details(Value):
    """Personal details. They sit beside the log, and events hold only their salted digest."""

    name: Text
    kana: Text | None = None
    address: Text | None = None
    supply_point: SupplyPoint | None = None


class AccountOpened(Event):
    account: str
    retailer: str
    customer: str
    premises: str
    payer_code: str
    read_day: int
    route: str | None = None
    details_digest: str


class DetailsChanged(Event):
    details_digest: str


class AccountTransferred(Event):
    """The contract passes to someone else, with its rights and debts."""

    customer: str
    details_digest: str
    consent: str | None = None
    undoes: int | None = None
    """The stream version of a transfer of the same day, which this one takes back."""


class ReadScheduleChanged(Event):
    """Only what differs from that day's schedule is a change."""

    read_day: int
    route: str | None = None


class SubsidyEligibilityChanged(Event):
    eligible: bool


class DueDaysChanged(Event):
    due_days: int | None = None
    """None returns the account to its tariff's days."""


class DetailsErased(Event):
    """The personal details of this stream's events, up to a version, are gone."""

    through: int
    reason: str
