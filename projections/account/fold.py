"""The one fold, from an account's events to its state. It notes facts and judges nothing."""

from collections.abc import Callable, Iterable
from datetime import date
from operator import attrgetter
from typing import Any, TypeVar

from msgspec.structs import replace

from events import accounts, collection, contracts, invoices, meters, payments
from events.base import RULES_VERSION, Event
from events.extensions import DeadlineExtended, ExtensionVoided
from events.payers import PayerJoined, PayerLeft
from projections.account import (
    chasing,
    debts,
    decisions,
    direct_debit,
    extensions,
    extras,
    invoicing,
    paid_by,
    plates,
    refunds,
    waivers,
)
from projections.account.records import with_setting
from projections.account.state import Account, Adjustment, MeterEntry, Payment, inserted

E = TypeVar("E", bound=Event)
Step = Callable[[Account, E], Account]

_STEPS: dict[type[Event], Step[Any]] = {}


def opened(event: accounts.AccountOpened) -> Account:
    return Account(
        id=event.account,
        retailer=event.retailer,
        premises=event.premises,
        payer_code=event.payer_code,
        version=1,
        details_version=1,
        holders=((date.min, event.customer),),
        read_days=((date.min, event.read_day),),
        routes=((date.min, event.route),),
    )


def evolve(account: Account, event: Event) -> Account:
    return _STEPS[type(event)](replace(account, version=account.version + 1), event)


def replay(
    events: Iterable[Event], on: date = date.max, rules_version: int = RULES_VERSION
) -> Account:
    """The state after a whole stream, leaving out facts dated after `on`."""
    first, *rest = events
    assert isinstance(first, accounts.AccountOpened)
    account = replace(opened(first), rules_version=rules_version)
    for event in rest:
        skipped = event.on > on
        account = (
            replace(account, version=account.version + 1) if skipped else evolve(account, event)
        )
    return account


def _on(*types: type[E]) -> Callable[[Step[E]], Step[E]]:
    def register(step: Step[E]) -> Step[E]:
        _STEPS.update(dict.fromkeys(types, step))
        return step

    return register


@_on(
    contracts.ApplicationMade,
    contracts.ApplicationAccepted,
    contracts.ApplicationDeclined,
    contracts.CancellationDeclined,
    contracts.RenewalObjected,
    contracts.MoveOutReversed,
    accounts.DetailsErased,
    accounts.NoteAdded,
    accounts.NoteVoided,
    collection.PayerConfirmed,
    collection.PayersForgotten,
    invoices.InvoiceReissued,
)
def _decision(account: Account, _: Event) -> Account:
    """No amount depends on these. What they led to is an event of its own."""
    return account


@_on(contracts.MoveOutCorrected)
def _taken_over(account: Account, event: contracts.MoveOutCorrected) -> Account:
    if event.to_account != account.id or not event.last_moved:
        return account
    return replace(account, misplaced_until=event.last_moved)


@_on(accounts.DetailsChanged)
def _details(account: Account, _: accounts.DetailsChanged) -> Account:
    return replace(account, details_version=account.version)


@_on(accounts.AccountTransferred)
def _transfer(account: Account, event: accounts.AccountTransferred) -> Account:
    before = account.direct_debit
    debit = before and direct_debit.without_mandate(before, event.on)
    if event.undoes and (former := account.former_debit):
        debit = replace(
            former,
            requests=account.debit.requests,
            failure=account.debit.failure,
            failed=account.debit.failed,
        )
    return replace(
        account,
        holders=with_setting(account.holders, event.on, event.customer),
        details_version=account.version,
        direct_debit=debit,
        former_debit=None if event.undoes else before,
    )


@_on(accounts.ReadScheduleChanged)
def _schedule(account: Account, event: accounts.ReadScheduleChanged) -> Account:
    return replace(
        account,
        read_days=with_setting(account.read_days, event.on, event.read_day),
        routes=with_setting(account.routes, event.on, event.route),
    )


@_on(accounts.SubsidyEligibilityChanged)
def _eligibility(account: Account, event: accounts.SubsidyEligibilityChanged) -> Account:
    eligible = with_setting(account.subsidy_eligible, event.on, event.eligible)
    return replace(account, subsidy_eligible=eligible)


@_on(accounts.DueDaysChanged)
def _due_days(account: Account, event: accounts.DueDaysChanged) -> Account:
    return replace(account, due_days=with_setting(account.due_days, event.on, event.due_days))


_on(*extras.EVENTS)(extras.evolve)


@_on(*decisions.EVENTS)
def _decided(account: Account, event: Event) -> Account:
    return decisions.evolve(account, event)


def _with_entry(account: Account, entry: MeterEntry) -> Account:
    """Within a day the opening reading comes first, and the rest as they were recorded."""
    account = plates.with_entry(account, entry)
    return replace(account, meter_entries=inserted(account.meter_entries, entry, _entry_order))


def _entry_order(entry: MeterEntry) -> tuple[date, bool]:
    return entry.on, entry.kind != "opening"


def _confirmed(account: Account, event: Event) -> Account:
    return replace(account, confirmed=(*account.confirmed, event.on))


_on(meters.UsageConfirmed)(_confirmed)


@_on(meters.MeterRead)
def _read(account: Account, event: meters.MeterRead) -> Account:
    entry = MeterEntry(
        account.version,
        event.on,
        event.kind,
        event.meter,
        event.reading,
        event.cycle,
        event.rollover_digits,
        event.retailer_delay,
        previous_usage=event.previous_usage,
        rules_version=event.rules_version,
    )
    return _with_entry(_confirmed(account, event) if event.confirmed else account, entry)


@_on(meters.ReadEstimated)
def _estimated(account: Account, event: meters.ReadEstimated) -> Account:
    entry = MeterEntry(account.version, event.on, "estimated", cycle=event.cycle)
    return _with_entry(account, replace(entry, rules_version=event.rules_version))


@_on(meters.MeterExchanged)
def _exchanged(account: Account, event: meters.MeterExchanged) -> Account:
    entry = MeterEntry(
        account.version,
        event.on,
        "exchanged",
        event.meter,
        event.old_reading,
        rollover_digits=event.rollover_digits,
        new_reading=event.new_reading,
    )
    if event.replaces is None:
        return _with_entry(account, entry)
    # In the same place, since its order against that day's read says which meter was read.
    entries = tuple(
        entry if old.version == event.replaces else old for old in account.meter_entries
    )
    account = plates.with_entry(plates.without_entry(account, event.replaces), entry)
    return replace(account, meter_entries=entries)


_on(meters.MeterDescribed)(plates.described)


@_on(meters.WalkOrderSet)
def _walk_order(account: Account, event: meters.WalkOrderSet) -> Account:
    return replace(account, walk_order=event.walk_order)


@_on(meters.ReadCorrected)
def _corrected(account: Account, event: meters.ReadCorrected) -> Account:
    entries = tuple(
        replace(
            entry,
            reading=event.reading,
            rollover_digits=event.rollover_digits,
            retailer_delay=event.retailer_delay,
            corrected_by=account.version,
        )
        if entry.version == event.read
        else entry
        for entry in account.meter_entries
    )
    account = _unconfirmed(replace(account, meter_entries=entries), event)
    return _confirmed(account, event) if event.confirmed else account


def _unconfirmed(account: Account, event: Event) -> Account:
    """Whoever vouched for a day's usage did so for the reading that is now replaced."""
    return replace(account, confirmed=tuple(day for day in account.confirmed if day != event.on))


@_on(meters.ReadVoided)
def _voided(account: Account, event: meters.ReadVoided) -> Account:
    entries = tuple(entry for entry in account.meter_entries if entry.version != event.read)
    account = plates.without_entry(account, event.read)
    return _unconfirmed(replace(account, meter_entries=entries), event)


@_on(meters.MeterErred)
def _erred(account: Account, event: meters.MeterErred) -> Account:
    erred = Adjustment(account.version, event.read_from, event.on, event.meter, event.error)
    return replace(account, adjustments=(*account.adjustments, erred))


@_on(meters.UsageAgreed)
def _agreed(account: Account, event: meters.UsageAgreed) -> Account:
    agreed = Adjustment(account.version, event.period_start, event.on, usage=event.usage)
    return replace(account, adjustments=(*account.adjustments, agreed))


@_on(meters.AdjustmentVoided)
def _not_adjusted(account: Account, event: meters.AdjustmentVoided) -> Account:
    kept = tuple(each for each in account.adjustments if each.version != event.adjustment)
    return replace(account, adjustments=kept)


@_on(meters.SupplyInterrupted)
def _interrupted(account: Account, event: meters.SupplyInterrupted) -> Account:
    return replace(account, interruptions=(*account.interruptions, (event.on, event.last_day)))


@_on(meters.InterruptionVoided)
def _not_interrupted(account: Account, event: meters.InterruptionVoided) -> Account:
    kept = tuple(days for days in account.interruptions if days[0] != event.on)
    return replace(account, interruptions=kept)


def _paid(account: Account, payment: Payment) -> Account:
    """Payments apply by date, and within a day as they were recorded."""
    return replace(
        account,
        payments=inserted(account.payments, payment, attrgetter("on")),
        payment_count=account.payment_count + 1,
        balance=account.balance - payment.amount - payment.refunded,
    )


@_on(payments.PaymentAssigned)
def _assigned(account: Account, event: payments.PaymentAssigned) -> Account:
    payment = Payment(event.payment, event.on, event.amount, event.invoice, event.retailer_delay)
    if event.corrects and account.rules_version > 1:
        account, payment = debts.with_refund_passed_on(account, payment, event.corrects)
    return _paid(account, payment)


@_on(payments.CreditCarriedOver)
def _credit(account: Account, event: payments.CreditCarriedOver) -> Account:
    return _paid(account, Payment(event.payment, event.on, event.amount))


@_on(payments.PaymentUnassigned)
def _unassigned(account: Account, event: payments.PaymentUnassigned) -> Account:
    refunded = sum(paid.refunded for paid in account.payments if paid.id == event.payment)
    return replace(
        account,
        payments=tuple(paid for paid in account.payments if paid.id != event.payment),
        debts=debts.with_refund_owed(account, event.payment, event.on, refunded),
        balance=account.balance + event.amount,
    )


_on(payments.CreditRefunded)(refunds.with_refund)
_on(payments.RefundReversed)(refunds.without_refund)


@_on(payments.FeeWaived)
def _waived(account: Account, event: payments.FeeWaived) -> Account:
    return debts.with_fee_waived(account, event.invoice)


_on(PayerJoined)(paid_by.joined)
_on(PayerLeft)(paid_by.left)
_on(DeadlineExtended)(extensions.extended)
_on(ExtensionVoided)(extensions.voided)
_on(payments.WaiverReversed)(waivers.without_waiver)
_on(invoices.ChargeForgone)(waivers.with_forgone)
_on(invoices.ForgoReversed)(waivers.without_forgone)


@_on(payments.FeeRemitted)
def _remitted(account: Account, event: payments.FeeRemitted) -> Account:
    remitted = debts.with_fee_remitted(account.debts, event.invoice, event.amount)
    return replace(account, debts=remitted)


@_on(payments.WrittenOff)
def _written_off(account: Account, event: payments.WrittenOff) -> Account:
    return _given_up(account, event.invoice, event.amount)


@_on(payments.WriteOffReversed)
def _owed_again(account: Account, event: payments.WriteOffReversed) -> Account:
    return _given_up(account, event.invoice, -event.amount)


def _given_up(account: Account, invoice: str, change: int) -> Account:
    return replace(
        account,
        debts=debts.with_write_off(account.debts, invoice, change),
        balance=account.balance - change,
        written_off=account.written_off + change,
    )


@_on(invoices.InvoiceIssued)
def _issued(account: Account, event: invoices.InvoiceIssued) -> Account:
    if event.items:
        account = extras.with_billed(account, event)
    count, series_from = account.invoice_count + 1, account.series_from
    if event.number > account.invoice_number(count):
        series_from += ((count, int(event.number[-6])),)
    return replace(
        extensions.passed_on(invoicing.with_invoice(account, event), event),
        invoices=(*account.invoices, event),
        invoice_count=count,
        series_from=series_from,
        last_issued_on=max(account.last_issued_on, event.on),
        balance=account.balance + event.booked,
    )


@_on(*direct_debit.EVENTS)
def _debited(account: Account, event: Event) -> Account:
    return replace(account, direct_debit=direct_debit.evolve(account, event))


@_on(*chasing.EVENTS)
def _chased(account: Account, event: Event) -> Account:
    return replace(account, chasing=chasing.evolve(account.chased, event, account.version))


@_on(collection.ReminderSent)
def _reminded(account: Account, event: collection.ReminderSent) -> Account:
    account = _chased(account, event)
    return replace(account, reminded_on=max(event.on, account.reminded_on or event.on))
