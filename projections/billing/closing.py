"""Dropping what is billed and settled from an account's state, which keeps its snapshot small."""

from datetime import date

from msgspec.structs import replace

from projections.account.state import Account, Closed, Debt, Payment
from projections.billing.bills import billed_through
from projections.catalog import Catalog
from projections.contracts.timeline import Timeline
from projections.dates import DAY
from projections.metering.checks import recent
from projections.metering.periods import Metering
from projections.money.allocation import Allocation, Standing, may_go_before
from projections.money.fees import late_fees


class HistoryNeeded(Exception):
    """The answer lies in history that the snapshot has dropped. Replay and ask again."""


def close(
    account: Account, timeline: Timeline, metering: Metering, allocation: Allocation
) -> Account:
    """For an account whose bills have just been found right."""
    through = billed_through(account)
    if through is None or any(finding.through > through for finding in account.findings):
        return account
    if any(
        e.kind == "cancellation" and through < (e.period_end or through) for e in account.invoices
    ):
        return account  # A bill to come may replace it.
    last_read = max((m for m, day in timeline.calendar.taken.items() if day <= through), default="")
    for day, change in (*timeline.changes, *timeline.lapsed):
        if not change.day and day <= through + DAY and timeline.read_month(change) > last_read:
            return account  # Its read may yet come, and move it.
    if account.meter_entries and account.meter_entries[-1].on > through:
        metering = Metering(timeline, through)
    if metering.periods and metering.periods[-1].estimate == "estimated":
        return account  # The next real read may yet change it.

    settled = _done_with(allocation, timeline.catalog, through)
    return closed_at(account, timeline, metering, through, allocation.standings[:settled])


def _done_with(allocation: Allocation, catalog: Catalog, through: date) -> int:
    """How many of the oldest debts are settled, with their fees billed."""
    standings = allocation.standings
    to_bill = {fee.charge for fee in late_fees(allocation, catalog) if not fee.is_billed_right}
    count = 0
    for standing in standings:
        debt = standing.debt
        if standing.unpaid or debt.terms.arises_on > through:
            break
        if debt.kind == "charge" and debt.fee_on in to_bill:
            break
        count += 1
    for index in reversed(range(count)):
        if any(_go_together(standings[index].debt, each.debt) for each in standings[count:]):
            count = index
    return count


def _go_together(older: Debt, younger: Debt) -> bool:
    """Parts of one charge have one fee, and a debt that is due sooner may take another's money."""
    is_one_charge = older.kind == younger.kind == "charge" and older.fee_on == younger.fee_on
    return is_one_charge or bool(older.amount and younger.amount and may_go_before(younger, older))


def closed_at(
    account: Account, timeline: Timeline, metering: Metering, through: date, settled: list[Standing]
) -> Account:
    """Without the periods up to a day, the oldest debts, and the money that settled them."""
    paid_through = account.closed.paid_through if account.closed else date.min
    spent: dict[str, int] = {}
    for standing in settled:
        for part in standing.parts:
            spent[part.payment.id] = spent.get(part.payment.id, 0) + part.amount
            paid_through = max(paid_through, part.payment.on)

    debts = account.debts[len(settled) :]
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
            for day, change in (*timeline.changes, *timeline.lapsed)
        ),
        set_aside=(),
        findings=(),
        meter_entries=tuple(entry for entry in account.meter_entries if entry.on > through),
        confirmed=tuple(day for day in account.confirmed if day > through),
        interruptions=tuple(days for days in account.interruptions if days[1] > through),
        invoices=(),
        debts=debts,
        taken_back=(),
        payments=tuple(
            replace(payment, amount=payment.amount - used, spent=payment.spent + used)
            for payment in account.payments
            if payment.amount > (used := spent.get(payment.id, 0)) or _excuses(payment, debts)
        ),
    )


def _excuses(payment: Payment, debts: tuple[Debt, ...]) -> bool:
    return payment.late_by_retailer and any(payment.invoice in debt.asked_by for debt in debts)
