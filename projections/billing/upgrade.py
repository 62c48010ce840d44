"""What the present rules make of an account that was kept under the first ones."""

from collections.abc import Sequence
from datetime import date
from functools import reduce

from msgspec import Struct

from events.base import Event
from events.payments import FeeRemitted
from projections.account.fold import evolve, replay
from projections.account.state import Account
from projections.billing.plan import Plan, plan_or_hold
from projections.catalog import Catalog
from projections.contracts.timeline import Timeline
from projections.money.allocation import allocate
from projections.money.fees import late_fees


class Reviewed(Struct, frozen=True):
    remissions: list[FeeRemitted]
    account: Account
    """After the remissions."""
    planned: Plan
    fees_lowered: int
    """Billed or not."""
    was_wrong: bool


def review(events: Sequence[Event], catalog: Catalog, today: date) -> Reviewed:
    """Nobody gets a new fee for the past, though these rules would give one."""
    account = replay(events)
    today = max(today, account.last_issued_on, account.last_fact_on)
    then = late_fees(allocate(replay(events, rules_version=1)), catalog, today)
    before = {fee.charge: fee.amount for fee in then}
    remissions = []
    for fee in late_fees(allocate(account), catalog, today):
        change = fee.amount - before.get(fee.charge, 0)
        before[fee.charge] = max(0, -change)
        if change > 0:
            on = max(each.on for each in account.invoices if each.number == fee.charge)
            remissions.append(FeeRemitted(on=on, invoice=fee.charge, amount=change))
    account, lowered = reduce(evolve, remissions, account), sum(before.values())
    planned = plan_or_hold(account, catalog, today)
    amends = any(each.kind not in ("gas", "late-fee") for each in planned.invoices)
    was_wrong = bool(lowered or amends or Timeline(account, catalog).lapsed)
    return Reviewed(remissions, account, planned, lowered, was_wrong)
