"""Events of the catalog stream: all that is published for many accounts at once."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from events.base import Event
from events.collection import BankAccountNumber, BankAccountType, BankCode, BankName, BranchCode
from events.messages import msg
from events.tariff.schema import Tariff
from events.values import Fuel, Id, Text, Value, Volume, Yen, matching, parse_day, whole


def _real_day(holiday: str) -> str:
    parse_day(holiday if len(holiday) > len("MM-DD") else f"2000-{holiday}")
    return holiday


RegistrationNumber = Annotated[str, matching(r"T[0-9]{13}", msg("T followed by 13 digits"))]
Holiday = Annotated[
    str,
    matching(r"([0-9]{4}-)?[0-9]{2}-[0-9]{2}", msg("a day such as 12-30 or 2026-08-14")),
    AfterValidator(_real_day),
]
Weekend = Literal["saturday-sunday", "sunday"]
LateBills = Literal["keep-deadlines", "new-deadlines"]
AllocationOrder = Literal["oldest", "same-amount-first"]
Software = Literal["yayoi", "freee", "moneyforward"]
ReadingDecimals = Annotated[int, whole(0, 1)]
InvoiceSeries = Annotated[int, whole(0, 9)]
RetentionYears = Annotated[int, whole(7, 100)]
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
    retention_years: RetentionYears = 10
    late_bills: LateBills = "keep-deadlines"
    allocation: AllocationOrder = "oldest"
    operator_limit: Yen | None = None
    invoice_series: InvoiceSeries = 0


class Collection(Value):
    """How a retailer is paid."""

    consignor_code: Annotated[str, matching(r"[0-9]{10}", msg("a code of 10 digits"))] | None = (
        Field(
            default=None,
            description="For direct debit, the code that the bank gave (委託者コード).",
        )
    )
    consignor_name: BankName | None = Field(default=None, description="委託者名, in kana.")
    bank: BankCode | None = Field(default=None, description="The bank that debits are paid into.")
    branch: BranchCode | None = None
    account_type: BankAccountType | None = None
    account_number: BankAccountNumber | None = None
    transfer_to: Text | None = Field(
        default=None, description="The account for transfers (振込先), as bills print it."
    )
    contact: Text | None = Field(default=None, description="Where to ask, as bills print it.")
    store_company_code: Annotated[str, matching(r"[0-9]{6}", msg("a code of 6 digits"))] | None = (
        Field(default=None, description="For store barcodes, the GS1 company prefix without its 4.")
    )
    store_biller_code: Annotated[str, matching(r"[0-9]{5}", msg("a code of 5 digits"))] | None = (
        Field(default=None, description="The code that the collection agent gave.")
    )
    stamp_from_yen: Yen | None = Field(
        default=None, description="Yen before tax from which a slip needs a revenue stamp (50000)."
    )
    agents: Annotated[tuple[BankName, ...], Field(max_length=50)] | None = Field(
        default=None, description="A payer whose deposits are lump sums, in kana. Give them all."
    )
    stop_notice_days: Annotated[int, whole(1, 90)] | None = Field(
        default=None, description="Days from the first notice to a supply stop (15)."
    )
    final_notice_days: Annotated[int, whole(1, 90)] | None = Field(
        default=None, description="Days from the final notice to a supply stop (5)."
    )
    debit_day: Annotated[int, whole(1, 31)] | None = Field(
        default=None, description="The usual day of the month for debits, as bills print it."
    )

    @property
    def store_issuer(self) -> str | None:
        """The digits by which a store barcode names the retailer."""
        company, biller = self.store_company_code, self.store_biller_code
        return company + biller if company and biller else None


class Imports(Value):
    """One month of one fuel in the trade statistics (貿易統計)."""

    tonnes: Annotated[int, whole(1, 10**9)]
    yen: Annotated[int, whole(1, 10**15)]


class LedgerCreated(Event):
    rehearsal: bool


class RetailerRegistered(Event):
    """A new retailer, or the whole of an existing one after a change."""

    retailer: Retailer


class CollectionSet(Event):
    """The whole of the settings, after a change."""

    retailer: str
    collection: Collection


class JournalNamesSet(Event):
    """All the names that differ from the usual ones in an accounting program."""

    retailer: str
    software: Software
    names: dict[str, str]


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


class AdjustmentPublished(Event):
    """A retailer's own yen per m³, for a tariff's periods that end in a month."""

    tariff: str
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
