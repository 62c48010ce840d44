"""Events of the catalog stream: all that is published for many accounts at once."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import AfterValidator

from events.base import Event
from events.tariff.schema import Tariff
from events.values import Fuel, Id, Text, Value, Volume, matching, parse_day, whole


def _real_day(holiday: str) -> str:
    parse_day(holiday if len(holiday) > len("MM-DD") else f"2000-{holiday}")
    return holiday


RegistrationNumber = Annotated[str, matching(r"T[0-9]{13}", "T followed by 13 digits")]
Holiday = Annotated[
    str,
    matching(r"([0-9]{4}-)?[0-9]{2}-[0-9]{2}", "a day such as 12-30 or 2026-08-14"),
    AfterValidator(_real_day),
]
Weekend = Literal["saturday-sunday", "sunday"]
ReadingDecimals = Annotated[int, whole(0, 1)]
UnusualFactor = Annotated[int, whole(1, 1_000_000)]


class Retailer(Value):
    """A gas retailer (ガス小売事業者) and its settings."""

    id: Id
    name: Text
    address: Text | None = None
    registration_number: RegistrationNumber | None = None
    holidays: tuple[Holiday, ...] = ()
    weekend: Weekend = "saturday-sunday"
    reading_decimals: ReadingDecimals = 0
    unusual_factor: UnusualFactor = 10
    unusual_margin_m3: Volume = Decimal(1000)


class Imports(Value):
    """One month of one fuel in the trade statistics (貿易統計)."""

    tonnes: Annotated[int, whole(1, 10**9)]
    yen: Annotated[int, whole(1, 10**15)]


class LedgerCreated(Event):
    rehearsal: bool


class RetailerRegistered(Event):
    """A new retailer, or the whole of an existing one after a change."""

    retailer: Retailer


class TariffPublished(Event):
    tariff: Tariff
    reason: str | None = None


class PricesPublished(Event):
    window: str
    yen_per_tonne: dict[Fuel, int]
    imports: dict[Fuel, tuple[Imports, ...]] | None = None
    reason: str | None = None


class SubsidyPublished(Event):
    month: str
    per_m3: Decimal
    reason: str | None = None


class ReadDatesPublished(Event):
    retailer: str
    route: str
    dates: dict[str, date]


class MonthClosed(Event):
    """The retailer's journal is frozen up to the end of this month (月次締め)."""

    retailer: str
    month: str
