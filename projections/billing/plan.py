"""All that should be issued to one account today. Carrying it out leaves nothing more to issue."""

import logging
from datetime import date

from msgspec import Struct

from events.errors import Refused
from events.invoices import InvoiceIssued
from events.messages import msg
from projections.account.state import Account
from projections.billing.closing import HistoryNeeded, close
from projections.billing.differences import Hold, differences
from projections.billing.invoices import issue
from projections.catalog import Catalog
from projections.contracts.timeline import Timeline
from projections.metering.periods import Metering
from projections.money.allocation import allocate
from projections.money.fees import fees_not_invoiced, late_fees


class Plan(Struct, frozen=True):
    invoices: list[InvoiceIssued]
    account: Account
    """After the invoices, and without what is now closed."""
    held: str | None
    next_work: date | None


def plan(account: Account, catalog: Catalog, today: date) -> Plan:
    if _publication_reaches_closed(account, catalog):
        raise HistoryNeeded
    # A rehearsal's date can move back, which must not undo what has been issued.
    today = max(today, account.last_issued_on)
    timeline = Timeline(account, catalog)
    metering = Metering(timeline)
    found = differences(account, metering, catalog, today)
    no_bill_to_come = not found.hold and _supply_is_over(timeline, metering, today)

    issuer, allocation = issue(account, catalog, today, found, no_bill_to_come)
    after = issuer.account
    # An invoice of today can take a share of a payment of today.
    if account.closed and issuer.issued and today <= account.closed.paid_through:
        raise HistoryNeeded
    if account.written_off:
        _check_write_offs(after)
    if found.all_compared:
        after = close(after, timeline, metering, allocation)
    hold = found.hold
    held = (
        msg(
            "{period_start} to {period_end}: {reason}",
            period_start=hold.period_start,
            period_end=hold.period_end,
            reason=hold.reason,
        )
        if hold
        else None
    )
    return Plan(issuer.issued, after, held, _next_work(account, hold, today))


def plan_or_hold(account: Account, catalog: Catalog, today: date) -> Plan:
    """One odd account must not stop the others from being billed."""
    try:
        return plan(account, catalog, today)
    except HistoryNeeded:
        raise
    except Refused as refusal:
        return Plan([], account, refusal.message, date.min)
    except Exception as error:
        logging.getLogger(__name__).exception("Could not bill account %s", account.id)
        return Plan(
            [],
            account,
            msg("Internal error: {error}", code="billing-failed", error=repr(error)),
            date.min,
        )


def _check_write_offs(after: Account) -> None:
    """Lowering a debt that was given up would hand the customer a credit for it."""
    for each in after.taken_back:
        if each.debt.written_off:
            raise Refused(
                msg(
                    "Invoice {invoice} is written off, and is now to be lowered. "
                    "Use reverse-write-off, run billing, and write off what is left.",
                    code="written-off-invoice-lowered",
                    invoice=each.debt.invoice,
                )
            )


def _publication_reaches_closed(account: Account, catalog: Catalog) -> bool:
    closed = account.closed
    return closed is not None and any(
        reach.first <= closed.through and reach.retailer in (None, account.retailer)
        for reach in catalog.reaches_since(closed.catalog_version)
    )


def _supply_is_over(timeline: Timeline, metering: Metering, today: date) -> bool:
    last_day = timeline.contracts[-1].end if timeline.contracts else date.min
    return last_day is not None and last_day <= today and metering.next_start is None


def _next_work(account: Account, hold: Hold | None, today: date) -> date | None:
    """A held account is tried by every run. Facts lie ahead only after a rehearsal goes back."""
    if hold:
        return hold.period_end
    if account.last_fact_on <= today:
        return None
    days = [*(entry.on for entry in account.meter_entries), *(paid.on for paid in account.payments)]
    return min(day for day in days if day > today)


def still_to_bill(account: Account, catalog: Catalog, today: date) -> int:
    """What the next run adds, late fees, and the cancelled bills of days that wait for a read."""
    after, timeline = plan_or_hold(account, catalog, today).account, Timeline(account, catalog)
    unread = sum(
        each.debt.amount
        for each in after.taken_back
        if each.debt.kind == "charge" and each.awaited and timeline.contract_on(each.awaited[0])
    )
    return after.balance - account.balance + fees_not_invoiced(after, catalog) + unread


def fees_are_in_order(account: Account, catalog: Catalog) -> bool:
    """Whether payments alone have left a bill run nothing to do."""
    return all(fee.is_billed_right for fee in late_fees(allocate(account), catalog))
