"""The accounts that are on the way to a supply stop, or back from one."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

from sqlalchemy import literal, select

from events.accounts import Details
from events.collection import ReminderSent
from events.errors import Refused
from events.stops import SupplyStopped
from events.store import log
from events.store.tables import event_log
from ledger.collecting.payers import payer_of
from ledger.database import accounts
from ledger.database.receipts import read_receipts, waiting_streams
from ledger.queries.moment import Moment
from projections.account.state import Account
from projections.money.stopping import Next, Step, Suspense, next_step
from projections.tables.schema import account as account_table
from projections.tables.schema import account_state

_PAGE = 500


@dataclass(frozen=True, slots=True)
class StopStep:
    """A step that is due. For a notice, `stop_on` is the day that it would name."""

    account: str
    name: str | None
    address: str | None
    step: Step
    unpaid: int
    stop_on: date


def _likely(now: Moment, retailer: str | None) -> list[str]:
    """Those that owe and were ever reminded, and those that were ever stopped."""
    event, state = event_log.c, account_state.c
    query = select(state.account).distinct().order_by(state.account)
    query = query.where(
        event.type.in_((ReminderSent.__name__, SupplyStopped.__name__)),
        event.stream == literal(log.ACCOUNTS) + state.account,
        (state.balance > 0) | (event.type == SupplyStopped.__name__),
        state.account > now.after,
    )
    if retailer:
        whose = account_table.c.retailer == now.catalog.retailer(retailer).id
        query = query.where(whose, account_table.c.account == state.account)
    return list(now.connection.scalars(query))


def _due(account: Account, now: Moment) -> Next | None:
    chased = account.chased
    if chased.stops or any(n in chased.reminded for d in account.debts for n in d.asked_by):
        with suppress(Refused):
            if (step := next_step(account, now.catalog, now.today)).due_on <= now.today:
                return step
    return None


def steps_due(now: Moment, retailer: str | None) -> Iterator[StopStep]:
    likely, suspense = _likely(now, retailer), dict[str, Suspense]()
    for first in range(0, len(likely), _PAGE):
        states = accounts.current(now.connection, likely[first : first + _PAGE])
        due = [(each, step) for each in states if (step := _due(each, now))]
        holders = accounts.holders(now.connection, [each for each, _ in due])
        for each, step in due:
            if each.retailer not in suspense:
                waiting = waiting_streams(now.connection, each.retailer)
                suspense[each.retailer] = Suspense(read_receipts(now.connection, waiting))
            known = [(each, holder := holders.get(each.id))]
            if payer := payer_of(now, each):
                known.append((payer, now.details(Details, payer.id, payer.details_version)))
            try:
                suspense[each.retailer].check(each, step, known)
            except Refused:
                continue
            name, address = (holder.name, holder.address) if holder else (None, None)
            yield StopStep(
                each.id, name, address, step.step, sum(step.invoices.values()), step.stop_on
            )
