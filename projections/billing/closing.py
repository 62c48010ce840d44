"""Dropping what is billed and settled from an account's state, which keeps its snapshot small."""

from collections import Counter
from datetime import date

from msgspec.structs import replace

from projections.account.state import Account, Closed
from projections.billing.bills import bills_in
from projections.contracts.timeline import Timeline
from projections.dates import DAY
from projections.metering.checks import recent
from projections.metering.periods import Metering
from projections.money.allocation import Allocation
from projections.money.fees import fee


def close(
    account: Account, timeline: Timeline, metering: Metering, allocation: Allocation
) -> Account:
    """For an account whose bills have just been found right."""
    through = _billed_through(account)
    if through is None or any(finding.through > through for finding in account.findings):
        return account
    if account.marks and account.marks[-1].on > through:
        metering = Metering(timeline, through)
    if metering.periods and metering.periods[-1].estimate == "estimated":
        return account  # The next real read may yet change it.

    paid_through = account.closed.paid_through if account.closed else date.min
    spent: Counter[str] = Counter()
    settled = 0
    for standing in allocation.standings:
        debt = standing.debt
        if standing.unpaid or debt.arises_on > through:
            break
        if fee(standing, timeline.catalog).amount != debt.fee_invoiced:
            break
        settled += 1
        for part in standing.parts:
            spent[part.payment.id] += part.amount
            paid_through = max(paid_through, part.payment.on)

    regular_reads = sorted(read for read in timeline.calendar.taken.items() if read[1] <= through)
    usages = [*metering.earlier_usages, *(period.as_usage for period in metering.periods)]
    closed = Closed(
        through=through,
        paid_through=paid_through,
        catalog_version=timeline.catalog.version,
        dials=metering.dials.readings,
        read_versions=metering.dials.versions,
        on_regular_read=metering.on_regular_read,
        regular_reads=dict(regular_reads[-2:]),
        usages=recent(usages, through),
    )
    return replace(
        account,
        closed=closed,
        # The reads that these starts hang on are about to be dropped.
        changes=tuple(
            replace(change, day=day) if day <= through + DAY else change
            for day, change in timeline.changes
        ),
        findings=(),
        marks=tuple(mark for mark in account.marks if mark.on > through),
        confirmed=tuple(day for day in account.confirmed if day > through),
        interruptions=tuple(days for days in account.interruptions if days[1] > through),
        invoices=(),
        debts=account.debts[settled:],
        payments=tuple(
            replace(payment, amount=payment.amount - spent[payment.id])
            for payment in account.payments
            if payment.amount > spent[payment.id]
        ),
    )


def _billed_through(account: Account) -> date | None:
    ends = [
        bill.first.period_end
        for bill in bills_in(account.invoices).values()
        if bill.first.kind == "gas" and bill.first.period_end and not bill.cancelled
    ]
    if account.closed:
        ends.append(account.closed.through)
    ends += [mark.on for mark in account.marks if mark.kind == "carried"]
    return max(ends, default=None)
