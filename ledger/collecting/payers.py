"""One payer for several premises (一括請求): who they are, their statement and their one debit."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from sqlalchemy import literal, select

from events.collection import DebitRequested
from events.errors import NotFound
from events.messages import msg
from events.store import log
from events.store.tables import among, event_log
from ledger.database import accounts
from ledger.database.payers import ever_joined
from ledger.queries.invoices import invoices_of
from ledger.queries.moment import Moment
from projections.account.paid_by import payer_named, pays_for
from projections.account.state import Account
from projections.tables.schema import debit


@dataclass(frozen=True, slots=True)
class JointPayer:
    """`accounts` counts the payer's own too. One account's credit lowers no other's `unpaid`."""

    account: str
    name: str | None
    accounts: int
    unpaid: int


@dataclass(frozen=True, slots=True)
class JointLine:
    """An unpaid invoice, or with no `number` an account that owes nothing."""

    account: str
    address: str | None
    number: str | None
    period_end: date | None
    usage: Decimal | None
    early_until: date | None
    due: date | None
    unpaid: int


@dataclass(frozen=True, slots=True)
class JointStatement:
    account: str
    name: str | None
    on: date
    unpaid: int
    lines: list[JointLine]


def _together(now: Moment, payer: Account, likely: set[str]) -> list[Account]:
    return [payer, *(each for each in now.states(likely) if pays_for(payer, each))]


def payer_of(now: Moment, account: Account) -> Account | None:
    named = payer_named(account)
    return next((e for e in now.states([named]) if pays_for(e, account)), None) if named else None


def payers(now: Moment, retailer: str | None) -> Iterator[JointPayer]:
    joined, wanted = ever_joined(now.connection), retailer and now.catalog.retailer(retailer).id
    for payer in now.states([each for each in joined if each > now.after]):
        together = _together(now, payer, joined[payer.id])
        if wanted in (None, payer.retailer) and together[1:]:
            holder = accounts.holders(now.connection, [payer]).get(payer.id)
            unpaid = sum(max(0, each.balance) for each in together)
            yield JointPayer(payer.id, holder.name if holder else None, len(together), unpaid)


def joint_statements(now: Moment, account_ids: list[str]) -> Iterator[JointStatement]:
    joined = ever_joined(now.connection)
    for account_id in account_ids:
        payer = accounts.state_from(now.history(account_id))
        together = _together(now, payer, joined.get(payer.id, set()))
        if not together[1:]:
            raise NotFound(
                msg(
                    "Account {account} pays for no other. Use pay, or bill-with.",
                    code="pays-for-no-other",
                    account=payer.id,
                )
            )
        holders, lines = accounts.holders(now.connection, together), list[JointLine]()
        for each in map(accounts.state_from, now.histories([e.id for e in together])):
            address = holders[each.id].address if each.id in holders else None
            lines += [
                JointLine(
                    each.id,
                    address,
                    e.number,
                    e.period_end,
                    e.usage,
                    e.early_until,
                    e.due,
                    e.unpaid,
                )
                for e in invoices_of(each, now.catalog, now.today)
                if e.unpaid
            ] or [JointLine(each.id, address, None, None, None, None, None, 0)]
        name = holders[payer.id].name if payer.id in holders else None
        yield JointStatement(payer.id, name, now.today, sum(e.unpaid for e in lines), lines)


def debited_together(now: Moment, retailer: str, day: date) -> dict[str, dict[str, int]]:
    """For each payer whose one debit of a day was for other accounts too, its yen by account."""
    joined = ever_joined(now.connection)
    steps = select(debit.c.account, debit.c.step, event_log.c.payload).where(
        among(debit.c.account, set(joined).union(*joined.values())),
        debit.c.retailer == retailer,
        debit.c.debit_on == day,
        debit.c.step.in_(("requested", "withdrawn")),
        event_log.c.stream == literal(log.ACCOUNTS) + debit.c.account,
        event_log.c.version == debit.c.version,
    )
    last = {row.account: row for row in now.connection.execute(steps.order_by(debit.c.version))}
    found: defaultdict[str, dict[str, int]] = defaultdict(dict)
    for account, row in sorted(last.items()):
        if row.step == "requested":
            request = DebitRequested.model_validate_json(row.payload)
            found[request.payer or account][account] = request.yen
    return {payer: shares for payer, shares in found.items() if shares.keys() != {payer}}
