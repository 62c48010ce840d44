"""The part of the fold that follows an account's mandate, and its requests to the bank."""

from datetime import date

from msgspec.structs import replace

from events.base import Event
from events.collection import (
    STOPPED_BY_BILLER,
    DebitAnswered,
    DebitRequested,
    DebitWithdrawn,
    MandateEnded,
    MandateSet,
)
from events.values import PaymentMethod
from projections.account.records import with_setting
from projections.account.state import Account, DebitRequest, DirectDebit
from projections.dates import DAY

EVENTS = (MandateSet, MandateEnded, DebitRequested, DebitAnswered, DebitWithdrawn)


def evolve(account: Account, event: Event) -> DirectDebit:
    debit = account.debit
    match event:
        case MandateSet():
            since = event.on if debit.needs_new_mandate else min(debit.since, event.on)
            debit = _paying(debit, event.since or event.on, "direct-debit")
            return replace(debit, mandate=account.version, since=since)
        case MandateEnded():
            return without_mandate(debit, event.on + DAY)
        case DebitRequested():
            mandate = -event.mandate if event.payer else event.mandate
            request = DebitRequest(event.debit_on, event.invoices, event.excused, mandate)
            return replace(debit, requests=(*debit.requests, request))
        case DebitWithdrawn():
            return _closed(debit, event.debit_on)
        case DebitAnswered() if answered := request_of(debit, event.on):
            failed = {n: code for n, code in debit.failed.items() if n not in answered.invoices}
            if code := event.failure:
                for number in answered.invoices:
                    failed[number] = (
                        debit.failed.get(number, code) if code == STOPPED_BY_BILLER else code
                    )
            debit = replace(debit, presented=answered.mandate, failed=failed)
    assert isinstance(event, DebitAnswered)
    return replace(_closed(debit, event.on), failure=event.failure)


def through_payer(account: Account, payer: Account) -> DirectDebit:
    """The payer's mandate has a negative number here, so that it is never taken for its own."""
    assert account.paid_by and payer.debit.mandate
    mandate, own = -payer.debit.mandate, account.debit
    debit = replace(own, mandate=mandate, since=max(payer.debit.since, account.paid_by.since))
    if payer.debit.needs_new_mandate:
        return replace(debit, presented=mandate, failure=payer.debit.failure)
    if payer.debit.presented == payer.debit.mandate and own.presented != mandate:
        return replace(debit, presented=mandate, failure=None)
    return debit


def request_of(debit: DirectDebit, day: date) -> DebitRequest | None:
    return next((request for request in debit.requests if request.debit_on == day), None)


def without_mandate(debit: DirectDebit, first_day: date) -> DirectDebit:
    return replace(_paying(debit, first_day, "other"), mandate=None, since=date.max, presented=None)


def _paying(debit: DirectDebit, since: date, method: PaymentMethod) -> DirectDebit:
    """From then on, whatever was known of later days."""
    earlier = debit.methods[:1] + tuple(each for each in debit.methods[1:] if each[0] < since)
    return replace(debit, methods=with_setting(earlier, since, method))


def _closed(debit: DirectDebit, day: date) -> DirectDebit:
    return replace(debit, requests=tuple(each for each in debit.requests if each.debit_on != day))
