"""`Ledger.documents`: PDFs, each as it was when it was issued."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date

from sqlalchemy import func, select

from events.collection import ReminderSent
from events.errors import Refused
from events.payments import PaymentAssigned, PaymentUnassigned
from events.store import log
from events.store.tables import event_log
from events.values import shown
from ledger.database import accounts
from ledger.database.catalogs import CatalogHistory
from ledger.printing.bills import bill_page
from ledger.printing.letters import receipt_page, reminder_page
from ledger.printing.page import AsIssued, Page
from ledger.printing.pdf import Pdf, render
from ledger.queries.invoices import find_invoice
from ledger.queries.moment import Moment
from ledger.session import Session
from projections.tables.schema import account as account_table
from projections.tables.schema import invoice

IN_A_FILE = 500
Place = tuple[str, int]
"""An account, and a version of its stream."""


class Documents:
    def __init__(self, session: Session) -> None:
        self._session = session

    def invoice(self, number: str) -> Pdf:
        with self._session.moment() as now:
            history, version = find_invoice(now, number)
            account = history[0].stream.removeprefix(log.ACCOUNTS)
            return _pdf(now, [(account, version)], bill_page)

    def run(
        self, issued_on: date | None = None, retailer: str | None = None, *, from_part: int = 1
    ) -> Iterator[Pdf]:
        """The invoices of a day, by default the latest that has any, in parts of 500."""
        with self._session.moment() as now:
            columns, which = invoice.c, [invoice.c.kind != "opening"]
            if retailer:
                which.append(columns.retailer == now.catalog.retailer(retailer).id)
            day = issued_on or now.connection.scalar(
                select(func.max(columns.issued_on)).where(*which)
            )
            query = select(columns.account, columns.version).where(*which, columns.issued_on == day)
            places = now.connection.execute(query.order_by(columns.account, columns.version)).all()
            if not places:
                raise Refused(f"No invoice was issued{f' on {day}' if day else ''}.")
            yield from _parts(now, [(row[0], row[1]) for row in places], bill_page, from_part)

    def reminders(
        self,
        on: date,
        retailer: str | None = None,
        *,
        account: str | None = None,
        from_part: int = 1,
    ) -> Iterator[Pdf]:
        """The reminders dated a day, in parts of 500."""
        events, whose = event_log.c, account_table.c
        with self._session.moment() as now:
            query = select(whose.account, events.version).where(
                events.type == ReminderSent.__name__,
                events.occurred_on == on,
                events.stream == log.ACCOUNTS + whose.account,
            )
            if retailer:
                query = query.where(whose.retailer == now.catalog.retailer(retailer).id)
            if account:
                query = query.where(events.stream == now.history(account)[0].stream)
            places = sorted((row[0], row[1]) for row in now.connection.execute(query))
            if not places:
                raise Refused(f"No such reminder is dated {on}.")
            yield from _parts(now, places, reminder_page, from_part)

    def receipt(self, account: str, payment: str) -> Pdf:
        with self._session.moment() as now:
            entries = [
                stored
                for stored in now.history(account)
                if isinstance(stored.event, PaymentAssigned | PaymentUnassigned)
                and stored.event.payment == payment
            ]
            if not entries:
                raise Refused(f"Account {account} has no payment {shown(payment)}.")
            if isinstance(entries[-1].event, PaymentUnassigned):
                raise Refused(f"Payment {payment} was taken off the account, so it has no receipt.")
            return _pdf(now, [(account, entries[-1].version)], receipt_page)


def _parts(
    now: Moment, places: list[Place], page: Callable[[AsIssued], Page], from_part: int
) -> Iterator[Pdf]:
    for start in range((from_part - 1) * IN_A_FILE, len(places), IN_A_FILE):
        yield _pdf(now, places[start : start + IN_A_FILE], page)


def _pdf(now: Moment, places: list[Place], page: Callable[[AsIssued], Page]) -> Pdf:
    return render([page(each) for each in _as_issued(now, places)])


def _as_issued(now: Moment, places: Iterable[Place]) -> Iterator[AsIssued]:
    catalogs, versions = CatalogHistory(), dict[str, list[int]]()
    catalogs.catch_up(now.connection)
    for account_id, version in places:
        versions.setdefault(account_id, []).append(version)
    for history in now.histories(versions):
        for version in versions[history[0].stream.removeprefix(log.ACCOUNTS)]:
            stored, account = history[version - 1], accounts.state_from(history[:version])
            holder = accounts.holders(now.connection, [account]).get(account.id)
            yield AsIssued(stored, account, holder, catalogs.before(stored.position))
