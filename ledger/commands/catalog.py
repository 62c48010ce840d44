"""Commands that publish something for many accounts at once."""

from decimal import Decimal
from typing import Annotated

from pydantic import Field

from events.catalog import (
    AllocationOrder,
    Holiday,
    Imports,
    InvoiceSeries,
    LateBills,
    ReadingDecimals,
    RegistrationNumber,
    RetentionYears,
    Software,
    UnusualFactor,
    Weekend,
)
from events.tariff.schema import Tariff
from events.values import (
    AdjustmentRate,
    Day,
    Flag,
    Fuel,
    Id,
    Month,
    Text,
    Volume,
    Yen,
    YenPerTonne,
    decimal,
)
from ledger.commands.base import Command, OptionalReason

SubsidyRate = Annotated[Decimal, decimal(9999, 4)]
Confirmed = Annotated[Flag, Field(description="Vouch for it, even if it is far from the usual.")]
Forgoing = Annotated[Flag, Field(description="Raise no bill that is issued already.")]


class CloseMonth(Command):
    """Close a month (月次締め), and those before it. Later facts post to the open month."""

    DO = "close-month"
    TITLE = "Close a month"
    SECTION = "audit"
    ROLE = "administrator"
    ARGUMENTS = "retailer month"
    EXAMPLES = ("tochigi-gas 2026-05",)

    retailer: Id
    month: Month


class PublishPrices(Command):
    """Publish the three-month average fuel prices (平均原料価格) for every retailer."""

    DO = "publish-prices"
    TITLE = "Publish prices"
    SECTION = "publishing"
    ARGUMENTS = "window"
    EXAMPLES = ("2025-11 --lng 85940 --lpg 81040",)
    FORM = "window lng lpg"
    FORM_FOLDED = "propane butane reason confirmed forgo_increases"
    ASKS_BEFORE_CORRECTING = True

    window: Month = Field(
        title="First of the three months", description="The first of the three months."
    )
    lng: YenPerTonne | None = Field(default=None, title="LNG", description="Yen per tonne.")
    lpg: YenPerTonne | None = Field(default=None, title="LPG", description="Yen per tonne.")
    propane: YenPerTonne | None = Field(default=None, description="Yen per tonne.")
    butane: YenPerTonne | None = Field(default=None, description="Yen per tonne.")
    imports: dict[Fuel, tuple[Imports, Imports, Imports]] | None = Field(
        default=None,
        description="In place of a fuel's average, its three months of trade statistics: "
        'lng=[{"tonnes":N,"yen":N},...].',
    )
    reason: OptionalReason = None
    confirmed: Confirmed = False
    forgo_increases: Forgoing = False


class PublishSubsidy(Command):
    """Publish the government's discount for periods that end in a month."""

    DO = "publish-subsidy"
    TITLE = "Publish a subsidy"
    SECTION = "publishing"
    ARGUMENTS = "month per_m3"
    EXAMPLES = ("2026-04 6",)
    FORM_FOLDED = "reason confirmed forgo_increases"
    ASKS_BEFORE_CORRECTING = True

    month: Month = Field(description="The month of the read.")
    per_m3: SubsidyRate = Field(title="Yen per m³", description="Yen per m³, with tax.")
    reason: OptionalReason = None
    confirmed: Confirmed = False
    forgo_increases: Forgoing = False


class PublishAdjustment(Command):
    """Publish the retailer's own adjustment (調整単価) of a tariff's unit rates for a month."""

    DO = "publish-adjustment"
    TITLE = "Publish an adjustment"
    SECTION = "publishing"
    ARGUMENTS = "tariff month"
    EXAMPLES = ("mihon-lp 2026-05 --per-m3 -9.5",)
    FORM_FOLDED = "reason confirmed forgo_increases"
    ASKS_BEFORE_CORRECTING = True

    tariff: Id
    month: Month = Field(description="The month of the read.")
    per_m3: AdjustmentRate = Field(
        title="Yen per m³",
        description="Yen per m³, with tax or without as the rates are. It can be negative.",
    )
    reason: OptionalReason = None
    confirmed: Confirmed = False
    forgo_increases: Forgoing = False


class PublishReadDates(Command):
    """Publish the exact regular read dates (定例検針日) of a route."""

    DO = "publish-read-dates"
    TITLE = "Publish read dates"
    SECTION = "publishing"
    ARGUMENTS = "retailer route"
    EXAMPLES = ("tochigi-gas north --dates 2027-05=2027-05-11",)

    retailer: Id
    route: Text
    dates: Annotated[dict[Month, Day], Field(min_length=1, max_length=120)] = Field(
        description="A month and its date, such as 2027-05=2027-05-11."
    )


class PublishTariff(Command):
    """Publish a tariff, or a version of one."""

    DO = "publish-tariff"
    SECTION = None  # It takes a file, so `tariff publish` and its form are written by hand.
    ROLE = "administrator"

    tariff: Tariff
    reason: OptionalReason = None
    forgo_increases: Forgoing = False


class SetRetailer(Command):
    """Register a retailer, or change its details and settings. What is left out stays."""

    DO = "set-retailer"
    TITLE = "Retailer's details"
    SECTION = "publishing"
    ROLE = "administrator"
    ARGUMENTS = "retailer"
    EXAMPLES = (
        "tochigi-gas --address 見本市1-1 --registration-number T0000000000000",
        "tochigi-gas --holidays 12-29 --holidays 12-30",
    )
    FORM_FOLDED = (
        "holidays weekend reading_decimals unusual_factor unusual_margin_m3 retention_years"
    )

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
        default=None,
        title="Unusual margin (m³)",
        description="...if it also exceeds that month by this much (1000).",
    )
    retention_years: RetentionYears | None = Field(
        default=None, description="How long a former customer's details must be kept (10)."
    )
    late_bills: LateBills | None = Field(
        default=None,
        description="Whether a bill that goes out after its first deadline keeps its dates "
        "(as it does unless set), or has them counted from its issue.",
    )
    allocation: AllocationOrder | None = Field(
        default=None,
        description="Whether a payment goes to the oldest debt (as it does unless set), "
        "or first to an invoice that asks for just that amount.",
    )
    operator_limit: Yen | None = Field(
        default=None,
        description="The most yen that an operator may refund, write off and forgo on an account "
        "in a day. More needs an administrator. Unless set, there is no limit.",
    )
    invoice_series: InvoiceSeries | None = Field(
        default=None,
        description="The eleventh digit of new invoices' numbers (0). Raise it after events were "
        "lost, so that no number is given twice.",
    )


class SetJournalNames(Command):
    """Give the names that the retailer's accounting program uses. What is left out stays."""

    DO = "set-journal-names"
    TITLE = "Journal names"
    SECTION = "audit"
    ROLE = "administrator"
    ARGUMENTS = "retailer software"
    EXAMPLES = ("tochigi-gas yayoi --names sales=ガス売上",)

    retailer: Id
    software: Software
    names: Annotated[dict[Id, Text], Field(min_length=1, max_length=50)] = Field(
        description="A heading or a tax class, and its name: sales=ガス売上."
    )
