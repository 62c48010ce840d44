"""Who a command would affect, and by how much, before it is recorded."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

from events.store.log import Origin
from ledger.billing import report
from ledger.billing.chunks import sweep
from ledger.billing.report import BillRun
from ledger.billing.run import gathered
from ledger.commands import Command, PublishAdjustment, PublishPrices, PublishSubsidy
from ledger.database.connection import Database
from ledger.database.reached import reached_by
from ledger.pricing.quotes import UnitRate, unit_rates
from ledger.recording.draft import DraftLedger
from projections.account.state import Account
from projections.billing.plan import plan_or_hold
from projections.money.allocation import allocate
from projections.money.fees import fees_by_invoice, fees_not_invoiced
from projections.rating.fuel import month_priced_by


@dataclass(frozen=True, slots=True)
class Effect:
    """After the next run, without the command and with it. Fees are those not yet invoiced."""

    account: str
    balance_before: int
    balance_after: int
    fees_before: int
    fees_after: int


@dataclass(frozen=True, slots=True)
class Covered:
    """Where a part of a new payment goes. With no invoice it stays as a credit."""

    account: str
    invoice: str | None
    period_end: date | None
    amount: int
    unpaid: int
    late_fee: int
    paid_late: bool = False
    """Otherwise the fee is on the rest of the invoice, and not on this part."""


@dataclass(slots=True)
class Preview:
    """`next_run` is for the accounts affected; `pending` of its total would be issued anyway."""

    next_run: BillRun = field(default_factory=BillRun)
    pending: int = 0
    accounts: list[Effect] = field(default_factory=list)
    covered: list[Covered] = field(default_factory=list)
    unit_rates: list[UnitRate] = field(default_factory=list)


def of_accounts(draft: DraftLedger) -> Preview:
    preview = Preview()
    for account_id in draft.changed():
        if stored := draft.as_stored(account_id):
            before = plan_or_hold(stored, draft.catalog, draft.today)
            after = plan_or_hold(draft.whole(account_id), draft.catalog, draft.today)
            report.add_plan(preview.next_run, account_id, after)
            preview.pending += sum(invoice.total for invoice in before.invoices)
            balances = before.account.balance, after.account.balance
            fees = [
                fees_not_invoiced(p.account, draft.catalog, draft.today) for p in (before, after)
            ]
            preview.accounts.append(Effect(account_id, *balances, *fees))
            preview.covered += _covered(stored, draft.whole(account_id), draft)
    return preview


def _covered(before: Account, after: Account, draft: DraftLedger) -> Iterator[Covered]:
    new = set(after.payments) - set(before.payments)
    new -= {each for each in new if each.refunded}
    allocation = allocate(after, today=draft.today)
    ends = {each.number: each.period_end for each in after.invoices}
    fixed, accruing = fees_by_invoice(allocation, draft.catalog, draft.today)
    for number in dict.fromkeys(each.debt.invoice for each in allocation.standings):
        standings = [each for each in allocation.standings if each.debt.invoice == number]
        if paid := sum(part.amount for s in standings for part in s.parts if part.payment in new):
            unpaid = sum(each.unpaid for each in standings)
            is_late = any(
                part.payment in new and part.payment.on > each.debt.deadline
                for each in standings
                for part in each.parts
            )
            late_fee = fixed[number] + accruing[number]
            yield Covered(after.id, number, ends.get(number), paid, unpaid, late_fee, is_late)
    if left := sum(part.amount for part in allocation.credits if part.payment in new):
        yield Covered(after.id, None, None, left, 0, 0)


def of_publication(
    database: Database, origin: Origin, draft: DraftLedger, command: Command
) -> Preview:
    month = command.month if isinstance(command, PublishSubsidy | PublishAdjustment) else None
    if isinstance(command, PublishPrices):
        month = month_priced_by(command.window)
    rates = list(unit_rates(draft.catalog, month)) if month else []
    with database.transaction() as connection:
        reaches = draft.catalog.reaches_since(database.catalog(connection).version)
        reached = reached_by(connection, reaches)
    if reached is None:
        return Preview(unit_rates=rates)
    with_it = gathered(sweep(database, origin, reached, "only-look", draft.catalog), 0, None)
    without = gathered(sweep(database, origin, reached, "only-look"), 0, None)
    return Preview(with_it, without.total, unit_rates=rates)
