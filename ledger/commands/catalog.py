"""Commands that publish something for many accounts at once."""

from decimal import Decimal
from typing import Annotated

from pydantic import Field

from events.catalog import (
    Collection,
    Holiday,
    Imports,
    ReadingDecimals,
    RegistrationNumber,
    RetentionYears,
    Software,
    UnusualFactor,
    Weekend,
)
from events.tariff.schema import Tariff
from events.values import Day, Fuel, Id, Month, Text, Volume, YenPerTonne, decimal
from ledger.commands.base import Command, OptionalReason

SubsidyRate = Annotated[Decimal, decimal(9999, 4)]


class PublishPrices(Command):
    """Publish the three-month average fuel prices (平均原料価格) for every retailer."""

    DO = "publish-prices"

    window: Month = Field(description="The first of the three months.")
    lng: YenPerTonne | None = Field(default=None, description="Yen per tonne.")
    lpg: YenPerTonne | None = Field(default=None, description="Yen per tonne.")
    propane: YenPerTonne | None = Field(default=None, description="Yen per tonne.")
    butane: YenPerTonne | None = Field(default=None, description="Yen per tonne.")
    imports: dict[Fuel, tuple[Imports, Imports, Imports]] | None = Field(
        default=None,
        description="In place of a fuel's average, its three months of trade statistics: "
        'lng=[{"tonnes":N,"yen":N},...].',
    )
    reason: OptionalReason = None


class PublishSubsidy(Command):
    """Publish the government's discount for periods that end in a month."""

    DO = "publish-subsidy"

    month: Month = Field(description="The month of the read.")
    per_m3: SubsidyRate = Field(description="Yen per m³, with tax.")
    reason: OptionalReason = None


class PublishReadDates(Command):
    """Publish the exact regular read dates (定例検針日) of a route."""

    DO = "publish-read-dates"

    retailer: Id
    route: Text
    dates: Annotated[dict[Month, Day], Field(min_length=1, max_length=120)] = Field(
        description="A month and its date, such as 2027-05=2027-05-11."
    )


class PublishTariff(Command):
    """Publish a tariff, or a version of one."""

    DO = "publish-tariff"

    tariff: Tariff
    reason: OptionalReason = None


class SetRetailer(Command):
    """Register a retailer, or change its details and settings. What is left out stays."""

    DO = "set-retailer"

    retailer: Id
    name: Text | None = None
    address: Text | None = None
    registration_number: RegistrationNumber | None = Field(
        default=None, description="For qualified invoices (登録番号): T and 13 digits."
    )
    holidays: Annotated[tuple[Holiday, ...], Field(max_length=200)] | None = Field(
        default=None, description="Its own holidays, all of them: 12-30 for every year, or a date."
    )
    weekend: Weekend | None = Field(default=None, description="The weekly holidays.")
    reading_decimals: ReadingDecimals | None = Field(
        default=None, description="0 to drop the decimals of later readings, 1 to keep tenths."
    )
    unusual_factor: UnusualFactor | None = Field(
        default=None, description="Hold usage over this many times the highest recent month (10)..."
    )
    unusual_margin_m3: Volume | None = Field(
        default=None, description="...if it also exceeds that month by this much (1000)."
    )
    retention_years: RetentionYears | None = Field(
        default=None, description="How long a former customer's details must be kept (10)."
    )


class SetCollection(Collection, Command):
    """Set how a retailer is paid: by debit, by transfer and at stores. What is left out stays."""

    DO = "set-collection"

    retailer: Id


class SetJournalNames(Command):
    """Give the names that the retailer's accounting program uses. What is left out stays."""

    DO = "set-journal-names"

    retailer: Id
    software: Software
    names: Annotated[dict[Id, Text], Field(min_length=1, max_length=50)] = Field(
        description="A heading or a tax class, and its name: sales=ガス売上."
    )


class CloseMonth(Command):
    """Close a month (月次締め), and those before it. Later facts post to the open month."""

    DO = "close-month"

    retailer: Id
    month: Month
