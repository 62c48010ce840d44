"""Who a command would affect, and by how much, before it is recorded."""

from dataclasses import dataclass, field

from events.store.log import Origin
from ledger.billing import due, report
from ledger.billing.chunks import plan_or_hold, sweep
from ledger.billing.report import BillRun
from ledger.billing.run import gathered
from ledger.database.connection import Database
from ledger.recording.work import Work
from projections.money.fees import fees_not_invoiced


@dataclass(frozen=True, slots=True)
class Effect:
    """After the next run, without the command and with it. Fees are those not yet invoiced."""

    account: str
    balance_before: int
    balance_after: int
    fees_before: int
    fees_after: int


@dataclass(slots=True)
class Preview:
    """`next_run` is for the accounts affected; `pending` of its total would be issued anyway."""

    next_run: BillRun = field(default_factory=BillRun)
    pending: int = 0
    accounts: list[Effect] = field(default_factory=list)


def of_accounts(work: Work) -> Preview:
    preview = Preview()
    for account_id in work.changed():
        if stored := work.as_stored(account_id):
            before = plan_or_hold(stored, work.catalog, work.today)
            after = plan_or_hold(work.whole(account_id), work.catalog, work.today)
            report.add_plan(preview.next_run, account_id, after)
            preview.pending += sum(invoice.total for invoice in before.invoices)
            balances = before.account.balance, after.account.balance
            fees = [fees_not_invoiced(p.account, work.catalog, work.today) for p in (before, after)]
            preview.accounts.append(Effect(account_id, *balances, *fees))
    return preview


def of_publication(database: Database, origin: Origin, work: Work) -> Preview:
    with database.transaction() as connection:
        reaches = work.catalog.reaches_since(database.catalog(connection).version)
        reached = due.reached_by(connection, reaches)
    if reached is None:
        return Preview()
    with_it = gathered(sweep(database, origin, reached, "only-look", work.catalog), 0, None)
    without = gathered(sweep(database, origin, reached, "only-look"), 0, None)
    return Preview(with_it, without.total)
