"""Issuing all that is due, a chunk of accounts to a transaction."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from functools import partial

from sqlalchemy import Connection, func, update

from events.errors import Refused
from events.invoices import InvoiceIssued
from events.store import log
from ledger.billing import report
from ledger.billing.due import due_accounts
from ledger.billing.report import BillRun
from ledger.database import accounts
from ledger.database.connection import Database
from projections.account.state import Account
from projections.billing.plan import HistoryNeeded, Plan, plan
from projections.catalog import Catalog
from projections.tables.rows import Rows
from projections.tables.schema import billing_progress

CHUNK = 1000

Progress = Callable[[int, int], None]
"""Called with the accounts done so far, and the accounts to do."""

_Result = tuple[str, list[InvoiceIssued], str | None]


@dataclass(frozen=True)
class Biller:
    database: Database
    origin: log.Origin
    dry_run: bool = False
    proposed: Catalog | None = None
    """For a dry run of what one publication, not yet recorded, would change."""

    def run(self, progress: Progress | None = None) -> BillRun:
        with self.database.transaction() as connection:
            catalog = self.proposed or self.database.catalog(connection)
        run, done = BillRun(), 0
        today = None if self.proposed else self.origin.today
        with due_accounts(self.database, catalog, today, CHUNK) as (total, chunks):
            for chunk in chunks:
                for account, invoices, held in self.database.retrying(partial(self._bill, chunk)):
                    for invoice in invoices:
                        report.add_invoice(run, account, invoice)
                    if held:
                        report.add_hold(run, account, held)
                done += len(chunk)
                if progress:
                    progress(done, total)
        if not self.dry_run:
            with self.database.transaction() as connection:
                reviewed = func.greatest(billing_progress.c.catalog_version, catalog.version)
                connection.execute(update(billing_progress).values(catalog_version=reviewed))
        return run

    def _bill(self, chunk: list[str], connection: Connection) -> list[_Result]:
        # With the rows locked, a racing run or payment comes wholly before this chunk or after.
        stored = list(accounts.snapshots(connection, chunk, lock=not self.dry_run))
        catalog = self.proposed or self.database.catalog(connection)
        rows, events, results = Rows(), [], []
        for before, planned, held in self._plans(stored, catalog, connection):
            stream, balance = log.account_stream(before.id), before.balance
            for version, invoice in enumerate(planned.invoices, start=before.version + 1):
                rows.add_account_event(before, version, invoice, balance)
                events.append(log.NewEvent(stream, version, invoice, self.origin))
                balance += invoice.total
            rows.add_state(planned.account, planned.next_work, held)
            results.append((before.id, planned.invoices, held))
        if not self.dry_run:
            rows.write(connection)
            if events:
                # A publication since the catalog was read sends the chunk round again.
                log.append(connection, events, {log.CATALOG: catalog.version})
        return results

    def _plans(
        self, stored: list[accounts.Snapshot], catalog: Catalog, connection: Connection
    ) -> Iterator[tuple[Account, Plan, str | None]]:
        to_replay = []
        for account_id, account, _, _ in stored:
            try:
                if account is None:
                    raise HistoryNeeded
                yield account, *_plan_or_hold(account, catalog, self.origin.today)
            except HistoryNeeded:
                to_replay.append(account_id)
        for account in accounts.replayed(connection, to_replay):
            yield account, *_plan_or_hold(account, catalog, self.origin.today)


def _plan_or_hold(account: Account, catalog: Catalog, today: date) -> tuple[Plan, str | None]:
    """One odd account must not stop the others from being billed."""
    try:
        planned = plan(account, catalog, today)
    except HistoryNeeded:
        raise
    except Refused as refusal:
        return Plan([], account, None, date.min), str(refusal)
    except Exception as error:
        logging.getLogger(__name__).exception("Could not bill account %s", account.id)
        return Plan([], account, None, date.min), f"Internal error: {error!r}"
    hold = planned.hold
    return planned, f"{hold.period_start} to {hold.period_end}: {hold.reason}" if hold else None
