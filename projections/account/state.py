"""What is known about one account. All of it is immutable, so trying a change costs nothing."""

from datetime import date
from decimal import Decimal
from typing import Literal

from events.base import RULES_VERSION
from events.collection import NEED_NEW_MANDATE
from events.invoices import InvoiceIssued, InvoiceKind
from events.values import PaymentMethod
from projections.account.chasing import NOT_CHASED, Chasing
from projections.account.extras_state import NO_EXTRAS, Extras
from projections.account.records import Record
from projections.account.records import in_force as in_force
from projections.account.records import inserted as inserted

ContractOrigin = Literal["new", "switch", "carried"]
MeterEntryKind = Literal[
    "opening", "carried", "fitted", "read", "removed", "exchanged", "estimated"
]


class Change(Record, frozen=True):
    """A contract's start, or with no tariff the first day without supply."""

    version: int
    tariff: str | None
    plan: str | None = None
    origin: ContractOrigin = "switch"
    day: date | None = None
    after_first_read_from: date | None = None
    after_read_of: str | None = None
    reason: str | None = None
    term_ends: str | None = None
    decided_on: date = date.min
    supply_since: date | None = None


class MeterEntry(Record, frozen=True):
    """Something noted at a meter."""

    version: int
    on: date
    kind: MeterEntryKind
    meter: str = ""
    reading: Decimal = Decimal(0)
    cycle: str | None = None
    rollover_digits: int | None = None
    retailer_delay: bool = False
    new_reading: Decimal | None = None
    corrected_by: int | None = None
    previous_usage: Decimal | None = None
    rules_version: int = RULES_VERSION


class Plate(Record, frozen=True):
    """What is written on a meter: its serial number, size (号数) and expiry (検満)."""

    meter: str
    on: date
    serial: str | None = None
    size: Decimal | None = None
    expires: str | None = None
    with_exchange: bool = False


class Adjustment(Record, frozen=True):
    """A meter's error in percent, or a period's agreed usage."""

    version: int
    first: date
    last: date
    meter: str | None = None
    error: Decimal | None = None
    usage: Decimal | None = None


class Finding(Record, frozen=True):
    """The conditions were not met after `since`."""

    version: int
    since: date
    through: date
    general_tariff: str
    found_on: date


class Forgone(Record, frozen=True):
    """Yen of the price of some days' supply, or of a back-billing, that are not asked for."""

    version: int
    invoice: str
    stretch: tuple[date, date]
    reference: str | None
    above: int
    """They are the yen of the bill that come after so many."""
    amount: int


class Terms(Record, frozen=True):
    """When some yen are to be paid."""

    arises_on: date
    """Their place in the line for payment."""
    counted_from: date
    deadline: date
    """The last day without a fee. This and `due` are `date.max` until an invoice asks."""
    due: date

    def or_later(self, other: "Terms") -> "Terms":
        """In the same place in line."""
        return Terms(
            self.arises_on,
            max(self.counted_from, other.counted_from),
            max(self.deadline, other.deadline),
            max(self.due, other.due),
        )


class Debt(Record, frozen=True):
    """Yen that were first asked for together, and have shared one fate since."""

    kind: Literal["charge", "fee", "refund"]
    """An item is owed as a carried fee is, and `fee_on` has its name."""
    amount: int
    invoice: str
    """The one that asks for them now."""
    bill: str
    """The bill whose total they are a part of."""
    asked_by: tuple[str, ...]
    """Every invoice that has asked for them, in order. Any of these numbers names them."""
    first_asked_on: date
    stretch: tuple[date, date]
    """The days of supply that they were first asked for."""
    terms: Terms
    monthly: bool = False
    tariff_version: int = 0
    dated_by: int = 0
    """The tariff version that gave the deadline."""
    fee_on: str | None = None
    """What fee lines call the charge: this one, or the one that this is a fee on."""
    fee_tax_rate: Decimal | None = None
    """Of this fee, or of the fee billed on this charge."""
    fee_invoiced: int = 0
    fee_remitted: int = 0
    fee_waived: bool = False
    own_terms: Terms | None = None
    """Set while later ones apply: a longer period's, or those of the invoice that stands."""
    promised: Terms | None = None
    """What an invoice that asked for them again told a customer who was not yet late."""
    shares_fee: bool = False
    """With the yen of a cancelled bill, together with which they make up one month's charge."""
    named_from: int = 0
    """Which of `asked_by` put them off. Payments that name an earlier one have gone elsewhere."""
    written_off: int = 0
    written_off_as: str | None = None
    extensions: tuple[tuple[int, date], ...] = ()
    """The stream version of each that staff gave, and its last day."""

    @property
    def extended_to(self) -> date:
        return max(day for _, day in self.extensions) if self.extensions else date.min

    @property
    def deadline(self) -> date:
        return (
            max(self.terms.deadline, self.extended_to) if self.extensions else self.terms.deadline
        )

    @property
    def due(self) -> date:
        return max(self.terms.due, self.extended_to) if self.extensions else self.terms.due

    @property
    def kept_deadline(self) -> date:
        """The one that they go back to, if a longer period's bill is cancelled."""
        return max(self.kept_terms.deadline, self.extended_to)

    @property
    def is_item(self) -> bool:
        return " " in (self.fee_on or "")

    @property
    def put_off_by(self) -> str | None:
        return self.asked_by[self.named_from] if self.named_from else None

    @property
    def kept_terms(self) -> Terms:
        return self.promised or self.own_terms or self.terms


class TakenBack(Record, frozen=True):
    """Yen that are no longer asked for. They keep their terms, in case they are again."""

    debt: Debt
    by: str
    on: date
    payment_count: int
    """The account's, at the time."""
    of: InvoiceKind
    """The kind of bill that they were a part of."""
    awaited: tuple[date, date] | None
    """For a cancelled bill's, the days that no replacement has billed yet."""
    was_behind: bool
    """Whether anything was unpaid past its deadline, until they were taken back."""
    late_then: frozenset[str]
    """The debts that had been paid late or not at all, by the invoice that first asked."""
    refunds: tuple[int, ...] = ()
    """The stream versions of the refunds that have been paid out since."""

    @property
    def refunded(self) -> bool:
        return bool(self.refunds)

    def terms_on(self, day: date) -> Terms:
        """Those that they keep, if they are asked for again on a day."""
        own, promised = self.debt.own_terms or self.debt.terms, self.debt.promised
        return promised if promised and own.deadline <= day else own


class Payment(Record, frozen=True):
    id: str
    on: date
    amount: int
    """Less what was refunded or spent."""
    invoice: str | None = None
    late_by_retailer: bool = False
    refunded: int = 0
    spent: int = 0
    """On debts that a snapshot has dropped."""
    is_credit: bool = False
    """A one-off credit that an invoice gave, and not money."""


class DebitRequest(Record, frozen=True):
    debit_on: date
    invoices: dict[str, int]
    excused: tuple[str, ...]
    mandate: int


class DirectDebit(Record, frozen=True):
    mandate: int | None = None
    """The stream version of the mandate in force."""
    since: date = date.max
    presented: int | None = None
    """The mandate that the bank last answered for."""
    requests: tuple[DebitRequest, ...] = ()
    """Those that await their result."""
    failure: str | None = None
    """The code of the last result, if it failed."""
    failed: dict[str, str] = {}  # noqa: RUF012
    """Invoices that the bank could not collect, each with a code: the customer's, if any was."""
    methods: tuple[tuple[date, PaymentMethod], ...] = ((date.min, "other"),)
    """By the first period end that is priced as paid in each way."""

    @property
    def needs_new_mandate(self) -> bool:
        return self.failure in NEED_NEW_MANDATE and self.presented == self.mandate

    def method_on(self, day: date) -> PaymentMethod:
        return in_force(self.methods, day)


NO_DEBIT = DirectDebit()


class PaidBy(Record, frozen=True):
    """The payer's own account and its holder, and who held this one when that was agreed."""

    account: str
    customer: str
    for_customer: str
    since: date


class Usage(Record, frozen=True):
    end: date
    days: int
    m3: Decimal
    prorated: bool = False


class Closed(Record, frozen=True):
    """What a snapshot keeps in place of the history that it has dropped."""

    through: date
    paid_through: date
    catalog_version: int
    dials: dict[str, Decimal]
    read_versions: tuple[int, ...]
    on_regular_read: bool
    regular_reads: dict[str, date]
    usages: tuple[Usage, ...]


class Account(Record, frozen=True):
    id: str
    retailer: str
    premises: str
    payer_code: str
    version: int
    details_version: int
    holders: tuple[tuple[date, str], ...]
    read_days: tuple[tuple[date, int], ...]
    routes: tuple[tuple[date, str | None], ...]
    subsidy_eligible: tuple[tuple[date, bool], ...] = ((date.min, True),)
    due_days: tuple[tuple[date, int | None], ...] = ((date.min, None),)
    changes: tuple[Change, ...] = ()
    set_aside: tuple[tuple[int, Change], ...] = ()
    """Each with the stream version of the change that it gave way to."""
    findings: tuple[Finding, ...] = ()
    meter_entries: tuple[MeterEntry, ...] = ()
    confirmed: tuple[date, ...] = ()
    interruptions: tuple[tuple[date, date], ...] = ()
    invoices: tuple[InvoiceIssued, ...] = ()
    debts: tuple[Debt, ...] = ()
    taken_back: tuple[TakenBack, ...] = ()
    payments: tuple[Payment, ...] = ()
    invoice_count: int = 0
    series_from: tuple[tuple[int, int], ...] = ()
    """Each later series of invoice numbers, after the count at which it began."""
    payment_count: int = 0
    last_issued_on: date = date.min
    balance: int = 0
    written_off: int = 0
    closed: Closed | None = None
    """None when the state holds the account's whole history."""
    direct_debit: DirectDebit | None = None
    former_debit: DirectDebit | None = None
    """As it was when the account last changed hands."""
    reminded_on: date | None = None
    forgone: tuple[Forgone, ...] = ()
    adjustments: tuple[Adjustment, ...] = ()
    plates: tuple[Plate, ...] = ()
    fittings: tuple[tuple[int, str, date], ...] = ()
    """The stream version, meter and day of each exchange, addition or removal of a meter."""
    walk_order: int | None = None
    chasing: Chasing | None = None
    paid_by: PaidBy | None = None
    own_extras: Extras | None = None
    rules_version: int = RULES_VERSION
    """An earlier one only in a replay that checks or explains an invoice of that time."""
    misplaced_until: date | None = None
    """Its gas up to this day was first put on the account of the customer before."""

    @property
    def debit(self) -> DirectDebit:
        """Most accounts have none, and their snapshots are the smaller for it."""
        return self.direct_debit or NO_DEBIT

    @property
    def chased(self) -> Chasing:
        return self.chasing or NOT_CHASED

    @property
    def extras(self) -> Extras:
        return self.own_extras or NO_EXTRAS

    @property
    def customer(self) -> str:
        return self.holders[-1][1]

    @property
    def last_fact_on(self) -> date:
        """Of the readings and payments that the state still holds."""
        last_read = self.meter_entries[-1].on if self.meter_entries else date.min
        return max(last_read, self.payments[-1].on) if self.payments else last_read

    def invoice_number(self, sequence: int, least_series: int = 0) -> str:
        """An account never goes back to an earlier series, so its numbers stay in order."""
        series = max(
            [least_series, *(each for first, each in self.series_from if first <= sequence)]
        )
        return f"{self.payer_code}{series}{sequence:05}"

    def has_invoice(self, number: str) -> bool:
        sequence = int(number[-5:]) if number[-5:].isdecimal() else 0
        return 1 <= sequence <= self.invoice_count and number == self.invoice_number(sequence)
