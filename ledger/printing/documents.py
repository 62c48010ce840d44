"""`Ledger.documents`: PDFs, each as it was when it was issued."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date

from sqlalchemy import func, select

from events.collection import ReminderSent
from events.errors import NotFound, Refused
from events.messages import coded, msg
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
EventPlace = tuple[str, int]
"""An account, and the version in its stream of the event to print."""


@dataclass(frozen=True)
class PdfParts:
    """Many documents as PDFs of up to 500, each made when it is asked for."""

    _session: Session
    _places: list[EventPlace]
    _page: Callable[[AsIssued], Page]

    def __len__(self) -> int:
        return -(-len(self._places) // IN_A_FILE)

    def __iter__(self) -> Iterator[Pdf]:
        return map(self.part, range(1, len(self) + 1))

    def part(self, number: int) -> Pdf:
        if not 1 <= number <= len(self):
            raise NotFound(msg("There is no part {number}.", code="unknown-part", number=number))
        with self._session.moment() as now:
            return _pdf(
                now, self._places[(number - 1) * IN_A_FILE : number * IN_A_FILE], self._page
            )


class Documents:
    def __init__(self, session: Session) -> None:
        self._session = session

    def invoice(self, number: str) -> Pdf:
        with self._session.moment() as now:
            history, version = find_invoice(now, number)
            account = history[0].stream.removeprefix(log.ACCOUNTS)
            return _pdf(now, [(account, version)], bill_page)

    def run(self, issued_on: date | None = None, retailer: str | None = None) -> PdfParts:
        """The invoices of a day, by default the latest that has any."""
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
                raise NotFound(
                    coded(
                        "nothing-to-print",
                        msg("No invoice was issued on {day}.", day=day)
                        if day
                        else msg("No invoice was issued."),
                    )
                )
            return PdfParts(self._session, [(row[0], row[1]) for row in places], bill_page)

    def reminders(
        self,
        on: date,
        retailer: str | None = None,
        *,
        account: str | None = None,
    ) -> PdfParts:
        """The reminders dated a day."""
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
                raise NotFound(
                    msg("No such reminder is dated {day}.", code="no-reminder-to-print", day=on)
                )
            return PdfParts(self._session, places, reminder_page)

    def receipt(self, account: str, payment: str) -> Pdf:
        with self._session.moment() as now:
            entries = [
                stored
                for stored in now.history(account)
                if isinstance(stored.event, PaymentAssigned | PaymentUnassigned)
                and stored.event.payment == payment
            ]
            if not entries:
                raise Refused(
                    msg(
                        "Account {account} has no payment {payment}.",
                        code="no-payment-for-receipt",
                        account=account,
                        payment=shown(payment),
                    )
                )
            if isinstance(entries[-1].event, PaymentUnassigned):
                raise Refused(
                    msg(
                        "Payment {payment} was taken off the account, so it has no receipt.",
                        code="receipt-of-payment-taken-off",
                        payment=payment,
                    )
                )
            return _pdf(now, [(account, entries[-1].version)], receipt_page)


def _pdf(now: Moment, places: list[EventPlace], page: Callable[[AsIssued], Page]) -> Pdf:
    return render([page(each) for each in _as_issued(now, places)])


def _as_issued(now: Moment, places: Iterable[EventPlace]) -> Iterator[AsIssued]:
    catalogs, versions = CatalogHistory(), dict[str, list[int]]()
    catalogs.catch_up(now.connection)
    for account_id, version in places:
        versions.setdefault(account_id, []).append(version)
    for history in now.histories(versions):
        for version in versions[history[0].stream.removeprefix(log.ACCOUNTS)]:
            stored, account = history[version - 1], accounts.state_from(history[:version])
            holder = accounts.holders(now.connection, [account]).get(account.id)
            yield AsIssued(stored, account, holder, catalogs.before(stored.position))
