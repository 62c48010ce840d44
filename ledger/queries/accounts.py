"""One account: who, which contracts, and what is owed."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from functools import partial

from events.accounts import Details
from events.collection import BankAccount
from events.contracts import (
    ApplicationAccepted,
    ApplicationDeclined,
    ApplicationMade,
    CancellationDeclined,
    Ground,
    SupplyCancelled,
)
from events.messages import msg
from events.payments import (
    CreditCarriedOver,
    CreditRefunded,
    PaymentAssigned,
    PaymentUnassigned,
    RefundReversed,
)
from events.store.log import StoredEvent
from ledger.database.accounts import state_from
from ledger.formatting import tariff_and_plan
from ledger.queries.directory import Related
from ledger.queries.extras import OtherItem, discounts_of, items_of
from ledger.queries.holders import former_holders, whose_money
from ledger.queries.invoices import Invoice, invoices_of
from ledger.queries.moment import Moment
from ledger.queries.notes import CallNote, notes_in
from ledger.queries.worklists import HeldAccount, held_one
from projections.account.paid_by import payer_named, pays_for
from projections.account.plates import plates_on
from projections.account.state import Account, in_force
from projections.contracts.restriction import restrictions_on
from projections.contracts.terms import terms
from projections.contracts.timeline import Timeline
from projections.money.fees import fees_not_invoiced


@dataclass(frozen=True, slots=True)
class Term:
    start: date
    end: date


@dataclass(frozen=True, slots=True)
class Contract:
    tariff: str
    plan: str | None
    start: date
    end: date | None
    terms: list[Term]
    began: str
    ended: str | None


@dataclass(frozen=True, slots=True)
class Ruling:
    """A request that met grounds to decline, and who declined or overrode it."""

    on: date
    request: str
    outcome: str
    grounds: tuple[Ground, ...]
    override: str | None
    by: str


@dataclass(frozen=True, slots=True)
class Payment:
    """A refund is negative."""

    id: str | None
    on: date
    amount: int
    method: str | None
    reference: str | None = None
    reversed: bool = False


@dataclass(frozen=True, slots=True)
class Reading:
    on: date
    kind: str
    meter: str | None
    reading: Decimal | None
    corrected: bool


@dataclass(frozen=True, slots=True)
class Meter:
    meter: str
    serial: str | None
    size: Decimal | None
    expires: str | None


@dataclass(frozen=True, slots=True)
class AccountSummary:
    account: str
    retailer: str
    customer: str
    name: str | None
    kana: str | None
    address: str | None
    supply_point: str | None
    premises: str
    payer_code: str
    read_day: int
    route: str | None
    subsidy_eligible: bool
    due_days: int | None
    on: date
    position: int
    balance: int
    fees_to_invoice: int
    fees_accruing: int
    to_settle: int
    """What would leave nothing owed if paid on the day, late fees included."""
    mandate: BankAccount | None
    reapply_from: date | None
    contracts: list[Contract]
    rulings: list[Ruling]
    readings: list[Reading]
    invoices: list[Invoice]
    payments: list[Payment]
    held: HeldAccount | None
    """Why the last run held it. A view of the past does not say."""
    notices: list[str] = field(default_factory=list)
    """Whose money it is, where a former holder's bills were corrected; a stop; another payer."""
    postal_code: str | None = None
    phone: str | None = None
    mailing_postal_code: str | None = None
    mailing_address: str | None = None
    honorific: str | None = None
    use_class: str | None = None
    walk_order: int | None = None
    meters: list[Meter] = field(default_factory=list)
    """Those in place of which something is noted."""
    notes: list[CallNote] = field(default_factory=list)
    related: list[Related] = field(default_factory=list)
    discounts: list[str] = field(default_factory=list)
    quantities: dict[str, Decimal] = field(default_factory=dict)
    items: list[OtherItem] = field(default_factory=list)


def account_summary(moment: Moment, account_id: str, on: date | None) -> AccountSummary:
    catalog, day, cut = moment.catalog, on or moment.today, on or date.max
    history = moment.history(account_id)
    account = state_from(history, on)
    former = former_holders(account, (stored.event for stored in history))
    notes = notes_in(moment, history, cut)
    history = [stored for stored in history if stored.event.on <= cut]
    timeline = Timeline(account, catalog)
    nearby = set(moment.at_premises(account.premises)) - {account.id}
    others = [state_from(each, on) for each in moment.histories(nearby)]
    restrictions = restrictions_on(
        account,
        [timeline, *(Timeline(o, catalog) for o in others if o.retailer == account.retailer)],
    )
    details = moment.details(Details, account.id, account.details_version)
    invoices = invoices_of(account, catalog, day)
    return AccountSummary(
        account=account.id,
        retailer=account.retailer,
        customer=account.customer,
        name=details.name if details else None,
        kana=details.kana if details else None,
        address=details.address if details else None,
        supply_point=details.supply_point if details else None,
        premises=account.premises,
        payer_code=account.payer_code,
        read_day=in_force(account.read_days, day),
        route=in_force(account.routes, day),
        subsidy_eligible=in_force(account.subsidy_eligible, day),
        due_days=in_force(account.due_days, day),
        on=day,
        position=moment.position,
        balance=account.balance,
        fees_to_invoice=fees_not_invoiced(account, catalog),
        fees_accruing=sum(invoice.accruing_fee or 0 for invoice in invoices),
        to_settle=max(0, account.balance + fees_not_invoiced(account, catalog, day)),
        mandate=moment.details(BankAccount, account.id, account.debit.mandate or 0),
        reapply_from=max((each.reapply_from for each in restrictions), default=None),
        contracts=list(contracts_of(timeline, day)),
        rulings=list(_rulings(history)),
        readings=list(_readings(account)),
        invoices=invoices,
        payments=_payments(history),
        held=None if moment.is_past or on else held_one(moment, account.id),
        discounts=discounts_of(account, day),
        quantities=account.extras.quantities_on(day),
        items=list(items_of(account, day)),
        notices=whose_money(
            former,
            ((each.number, each.total) for each in invoices),
            partial(moment.details, Details, account.id),
        )
        + list(_standing(moment, timeline, day)),
        postal_code=details.postal_code if details else None,
        phone=details.phone if details else None,
        mailing_postal_code=details.mailing_postal_code if details else None,
        mailing_address=details.mailing_address if details else None,
        honorific=details.honorific if details else None,
        use_class=details.use_class if details else None,
        walk_order=account.walk_order,
        meters=[Meter(e.meter, e.serial, e.size, e.expires) for e in plates_on(account, day)],
        notes=notes,
    )


def _standing(moment: Moment, timeline: Timeline, day: date) -> Iterator[str]:
    account, contract = timeline.account, timeline.contract_on(day)
    for stop in account.chased.stops:
        if contract and contract.supply_since <= stop.on and not stop.reconnected_on:
            yield msg("Supply has been stopped since {day}.", code="stopped-already", day=stop.on)
    if (named := payer_named(account)) and pays_for(state_from(moment.history(named)), account):
        yield msg("It is billed with account {account}.", code="has-payer", account=named)


def contracts_of(timeline: Timeline, day: date) -> Iterator[Contract]:
    for contract in timeline.contracts:
        began, ended = contract.began_by, contract.ended_by
        yield Contract(
            tariff=contract.tariff,
            plan=contract.plan,
            start=contract.start,
            end=contract.end,
            terms=[Term(term.start, term.end) for term in terms(timeline, contract, day)],
            began={"new": "new-supply", "carried": "carried-over"}.get(began.origin, "switch"),
            ended=(ended.reason or "switch") if ended else None,
        )


def _rulings(history: list[StoredEvent]) -> Iterator[Ruling]:
    request = ""
    for stored in history:
        match event := stored.event:
            case ApplicationMade():
                request = tariff_and_plan(event.tariff, event.plan)
            case SupplyCancelled() | CancellationDeclined():
                request = msg("cancellation as of {last_day}", last_day=event.last_day)
        match event:
            case ApplicationDeclined() | CancellationDeclined():
                yield Ruling(event.on, request, "declined", event.grounds, None, stored.actor)
            case ApplicationAccepted() | SupplyCancelled() if event.overridden:
                grounds = event.overridden
                yield Ruling(event.on, request, "overridden", grounds, event.override, stored.actor)


def _readings(account: Account) -> Iterator[Reading]:
    for entry in account.meter_entries:
        reading = None if entry.kind == "estimated" else entry.reading
        yield Reading(entry.on, entry.kind, entry.meter or None, reading, bool(entry.corrected_by))
        if entry.new_reading is not None:
            yield Reading(entry.on, "fitted", entry.meter, entry.new_reading, False)


def _payments(history: list[StoredEvent]) -> list[Payment]:
    payments: list[Payment] = []
    unsent = {each.event.refund for each in history if isinstance(each.event, RefundReversed)}
    for stored in history:
        match event := stored.event:
            case PaymentAssigned(payment=name, on=on, amount=amount):
                payments.append(Payment(name, on, amount, event.method, event.reference))
            case PaymentUnassigned(payment=name):
                payments = [replace(p, reversed=True) if p.id == name else p for p in payments]
            case CreditCarriedOver():
                payments.append(Payment(event.payment, event.on, event.amount, "carried-over"))
            case CreditRefunded(on=on, amount=amount, reason=reason):
                payments.append(
                    Payment(None, on, -amount, "refund", reason, stored.version in unsent)
                )
    return sorted(payments, key=lambda payment: payment.on)
