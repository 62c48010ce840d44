"""When a former customer's personal details may be erased."""

from collections.abc import Sequence
from datetime import date

from events.accounts import AccountTransferred, DetailsErased
from events.base import Event
from events.errors import Refused
from events.messages import msg
from events.payments import CreditRefunded, PaymentAssigned, WrittenOff
from projections.contracts.timeline import Timeline
from projections.dates import DAY, anniversary
from projections.money.fees import fees_not_invoiced


def erasable_through(timeline: Timeline, events: Sequence[Event], today: date) -> int:
    """The stream version up to which details may go: all of them, or earlier holders'."""
    account = timeline.account
    years = timeline.catalog.retailers[account.retailer].retention_years
    erased = max((e.through for e in events if isinstance(e, DetailsErased)), default=0)
    if erased >= account.details_version:
        raise Refused(
            msg(
                "The details of account {account} are erased already.",
                code="erased-already",
                account=account.id,
            )
        )
    try:
        kept_until = anniversary(_last_dealing(timeline, events, today), years)
        if today > kept_until:
            return account.version
        raise Refused(
            msg(
                "The details of account {account} must be kept through {kept_until}.",
                code="retention-not-over",
                account=account.id,
                kept_until=kept_until,
            )
        )
    except Refused:
        earlier = [
            version
            for version, event in enumerate(events)
            if isinstance(event, AccountTransferred) and today > anniversary(event.on, years)
        ]
        if max(earlier, default=0) > erased:
            return max(earlier)
        raise


def may_be_erasable(timeline: Timeline, today: date) -> bool:
    """A quick test that needs no closed history: whether anything is old enough."""
    account = timeline.account
    years = timeline.catalog.retailers[account.retailer].retention_years
    days = [day for day, _ in account.holders[1:]]
    if not timeline.contract_on(today):
        days.append(account.last_issued_on)
    return any(today > anniversary(day, years) for day in days)


def _last_dealing(timeline: Timeline, events: Sequence[Event], today: date) -> date:
    account = timeline.account
    if any((contract.end or date.max) >= today for contract in timeline.contracts):
        raise Refused(
            msg(
                "Account {account} still has a contract.",
                code="contract-not-ended",
                account=account.id,
            )
        )
    is_owed = account.balance or account.debit.requests or account.extras.waiting
    if is_owed or fees_not_invoiced(account, timeline.catalog):
        raise Refused(
            msg("Account {account} is not settled.", code="account-not-settled", account=account.id)
        )
    money = (e.on for e in events if isinstance(e, PaymentAssigned | CreditRefunded | WrittenOff))
    ends = [day - DAY for day, _ in timeline.changes] or [events[0].on]
    return max(account.last_issued_on, *money, *ends)
