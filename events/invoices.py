"""An issued invoice, with everything that it was priced from."""

from datetime import date
from decimal import Decimal
from typing import Literal

from events.base import Event
from events.extras import ItemLine
from events.values import Fuel, Value

InvoiceKind = Literal[
    "gas", "correction", "cancellation", "late-fee", "back-billing", "opening", "repayment",
    "other-charges",
]  # fmt: skip
PeriodKind = Literal["regular", "opening", "closing"]


class Dial(Value):
    """One meter's readings at the two ends of a stretch of a period."""

    meter: str
    previous: Decimal
    current: Decimal
    rollover_digits: int | None = None
    error: Decimal | None = None
    """The percentage by which the meter ran fast, or below zero slow."""


class RatesFrom(Value):
    """The tariff version whose rates price a period from one of its days."""

    day: date
    tariff_version: int


class RatingInputs(Value):
    """All that a charge depends on. A `_version` is a version of the catalog stream."""

    tariff: str
    tariff_version: int
    plan: str | None = None
    start: date
    end: date
    cycle: str
    period_kind: PeriodKind = "regular"
    usage: Decimal
    meters: int = 1
    retailer_delay: bool = False
    interrupted_days: int = 0
    prices: dict[Fuel, int] | None = None
    prices_version: int | None = None
    subsidy: Decimal | None = None
    subsidy_version: int | None = None
    rates_from: tuple[RatesFrom, ...] | None = None
    """Given unless the rates are those of `tariff_version` throughout."""
    adjustments: dict[str, Decimal] | None = None
    """Yen per m³ that the retailer published, by tariff."""
    adjustment_versions: tuple[int, ...] | None = None
    discounts: tuple[str, ...] | None = None
    quantities: dict[str, Decimal] | None = None

    @property
    def rates_version(self) -> int:
        """The tariff version that rounds the charge and its tax."""
        return self.rates_from[-1].tariff_version if self.rates_from else self.tariff_version

    @property
    def cited_versions(self) -> set[int]:
        versions = {self.tariff_version, self.prices_version, self.subsidy_version}
        versions.update(each.tariff_version for each in self.rates_from or ())
        return {*filter(None, versions), *(self.adjustment_versions or ())}


class RatedPeriod(Value):
    """A period as it was priced, and the readings that its usage came from."""

    inputs: RatingInputs
    dials: tuple[Dial, ...]
    estimate: Literal["estimated", "remainder", "shared"] | None = None
    agreed: bool | None = None
    """Whether the usage is one agreed with the customer, whatever the dials say."""
    read_versions: tuple[int, ...]
    table: str
    unit_rate: Decimal
    charge: int
    tax: int
    discount: int | None = None
    """Already off `charge`. It is with tax or without, as the rates are."""
    subsidy: Decimal | None = None
    """Yen with tax, where a rate of nothing kept some of the subsidy from being given."""


class FeeLine(Value):
    """A late fee on the charge of `invoice`, or a change to one. Interest has no tax rate."""

    invoice: str | None = None
    """None for fees that were billed before the ledger."""
    amount: int
    tax_rate: Decimal | None = None


class TaxLine(Value):
    """The tax stated for one rate. `taxable` includes the tax."""

    rate: Decimal
    taxable: int
    tax: int
    of_items: int | None = None
    """What the bill's items add to `tax`."""


class InvoiceIssued(Event):
    number: str
    kind: InvoiceKind
    corrects: str | None = None
    replaces: tuple[str, ...] | None = None
    """Every cancelled bill that its period overlaps. `corrects` is the first."""
    carried_over: bool | None = None
    """Whether the charge was billed before the ledger."""
    reference: str | None = None
    period_start: date | None = None
    period_end: date | None = None
    rated: tuple[RatedPeriod, ...] = ()
    """One period on a gas bill and its corrections; all those re-rated in a back-billing."""
    charge: int
    tax: int
    usage: Decimal | None = None
    """The gas billed; like `charge`, a difference where the invoice amends a bill."""
    subsidy: Decimal | None = None
    """The government's discount on that gas, in yen with tax."""
    discount: int | None = None
    """Already off `charge`, and like it a difference where the invoice amends a bill."""
    fees: tuple[FeeLine, ...] = ()
    items: tuple[ItemLine, ...] | None = None
    taxes: tuple[TaxLine, ...] = ()
    counted_from: date | None = None
    early_until: date | None = None
    late_charge: int | None = None
    due: date | None = None
    usual_deadlines: tuple[date, date] | None = None
    """On a replacement, the first deadline and the due date that its period would have had."""
    forgone: int | None = None
    """What the retailer does not ask of the bill's price, as the bill stands with this invoice."""
    forgoes: str | None = None
    """On the credit note for a `ChargeForgone`, the invoice whose yen come off."""
    tariff_version: int
    """The published tariff whose payment terms and tax rate apply."""
    rules_version: int

    @property
    def carried_fees(self) -> int:
        return sum(line.amount for line in self.fees)

    @property
    def items_total(self) -> int:
        return sum(line.amount for line in self.items) if self.items else 0

    @property
    def total(self) -> int:
        return self.charge + self.carried_fees + self.items_total

    @property
    def carried(self) -> tuple[FeeLine, ...]:
        """Its fees and items, which are owed alike: after the charge, and with no fee on them."""
        if not self.items:
            return self.fees
        items = (FeeLine(invoice=e.name, amount=e.amount, tax_rate=e.tax_rate) for e in self.items)
        return (*self.fees, *items)

    @property
    def one_period(self) -> RatedPeriod | None:
        """Where it prices just one, whose usage and rates can then be shown."""
        return self.rated[0] if len(self.rated) == 1 and self.kind != "back-billing" else None

    @property
    def bill(self) -> str:
        """The number of the bill that it is, or amends. A replacement is a new bill."""
        amends = self.kind in ("correction", "cancellation")
        return self.corrects if amends and self.corrects else self.number

    @property
    def deadline(self) -> date | None:
        """The last day on which it can be paid without a fee."""
        return self.early_until or self.due

    @property
    def is_late(self) -> bool:
        """Whether a month's bill was issued after its own first deadline."""
        return self.kind == "gas" and self.on > (self.deadline or self.on)

    @property
    def booked(self) -> int:
        """What it adds to the balance. A repayment asks for what is owed already."""
        return 0 if self.kind == "repayment" else self.total

    @property
    def yen(self) -> int:
        return self.total


class InvoiceReissued(Event):
    """A corrected paper for an invoice (修正した適格請求書). Its number and amounts stay."""

    invoice: str
    details_version: int
    """The stream version of the details that it is addressed by."""
    reason: str


class ChargeForgone(Event):
    """The retailer will not ask for some of an invoice's charge. A credit note follows."""

    invoice: str
    amount: int
    above: int
    """The yen of its bill that were asked for before these."""
    period_start: date
    period_end: date
    back_billing: str | None = None
    """The reference of the bill, where it is a back-billing."""
    reason: str

    @property
    def yen(self) -> int:
        return self.amount


class ForgoReversed(Event):
    """What the event at stream version `forgo` gave up is to be asked for after all."""

    forgo: int
    invoice: str
    reason: str
