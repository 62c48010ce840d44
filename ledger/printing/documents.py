"""`Ledger.documents`: PDFs, each as it was when it was issued."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from itertools import groupby
from operator import attrgetter, itemgetter

from msgspec.structs import replace
from sqlalchemy import Row, func, select

from events.accounts import Details
from events.base import Event
from events.collection import ReminderSent
from events.errors import NotFound, Refused
from events.extensions import DeadlineExtended
from events.invoices import InvoiceIssued, InvoiceReissued
from events.messages import coded, msg
from events.payments import PaymentAssigned, PaymentUnassigned
from events.stops import StopNoticeSent
from events.store import log
from events.store.tables import event_log
from events.values import shown
from ledger.audit.takings import takings
from ledger.collecting.payers import joint_statements, payers
from ledger.commands.parsing import parse_given
from ledger.database import accounts
from ledger.database.catalogs import CatalogHistory
from ledger.database.receipts import read_receipts
from ledger.printing.letters import receipt_page, reminder_page, stop_notice_page
from ledger.printing.page import AsIssued, Page, parties
from ledger.printing.papers import papers
from ledger.printing.payers import joint_page
from ledger.printing.pdf import Pdf, render
from ledger.printing.post import Batch, for_the_post, last_debit_in, originals
from ledger.printing.rate_notice import NoticeRequest, rate_notice
from ledger.printing.takings import takings_page
from ledger.queries.holders import former_holders
from ledger.queries.invoices import find_invoice
from ledger.queries.moment import Moment
from ledger.session import KnownAt, Session
from projections.account.paid_by import payer_named, pays_for
from projections.tables.schema import account as account_table
from projections.tables.schema import invoice

IN_A_FILE = 500
Bundle = tuple[str, list[int]]
"""An account, and the versions in its stream of events that may come to one document."""
History = list[log.StoredEvent]
Printer = Callable[[Callable[[int], AsIssued], History, list[int]], Iterator[Page]]
"""The pages of a bundle. It is handed a way to see things as they stood at a version."""


@dataclass(frozen=True)
class PdfParts:
    """Many documents as PDFs of up to 500, each made when it is asked for."""

    _session: Session
    _places: list[Bundle]
    _page: Printer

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

    def invoice(self, number: str, *, original: bool = False) -> Pdf:
        """As it was last reissued, unless the `original` is wanted."""
        with self._session.moment() as now:
            history, version = find_invoice(now, number)
            for stored in () if original else history:
                if isinstance(stored.event, InvoiceReissued) and stored.event.invoice == number:
                    version = stored.version
            account = history[0].stream.removeprefix(log.ACCOUNTS)
            return _pdf(now, [(account, [version])], originals)

    def statement(self, number: str) -> Pdf:
        """An invoice as `run` prints it: with the account's other corrections of its run."""
        with self._session.moment() as now:
            history, version = find_invoice(now, number)
            [paper] = (e for e in papers(history, range(len(history) + 1)) if version in e)
            account = history[0].stream.removeprefix(log.ACCOUNTS)
            return _pdf(now, [(account, list(paper))], originals)

    def run(
        self,
        issued_on: date | None = None,
        retailer: str | None = None,
        *,
        route: str | None = None,
        method: str | None = None,
        original: bool = False,
    ) -> PdfParts:
        """The invoices of a day, by default the latest that has any.

        An account's corrections of one run make one statement. That day's reissues are there too.
        `method` is debit, slip or payer. A superseded bill is marked and cannot be paid, unless
        the `original` is wanted.
        """
        batch = parse_given(Batch, route=route, method=method)
        with self._session.moment() as now:
            columns, which = invoice.c, [invoice.c.kind != "opening"]
            if retailer:
                which.append(columns.retailer == now.catalog.retailer(retailer).id)
            day = issued_on or now.connection.scalar(
                select(func.max(columns.issued_on)).where(*which)
            )
            query = select(columns.account, columns.version, columns.kind)
            query = query.where(*which, columns.issued_on == day)
            places = now.connection.execute(query.order_by(columns.account, columns.version)).all()
            reissues = _dated(now, InvoiceReissued, day, retailer) if day else []
            if not (places or reissues):
                raise NotFound(
                    coded(
                        "nothing-to-print",
                        msg("No invoice was issued on {day}.", day=day)
                        if day
                        else msg("No invoice was issued."),
                    )
                )
            bundles = sorted([*_bundles(places), *reissues])
            if day and (route or method):
                states = now.states({account for account, _ in bundles})
                chosen = {each.id for each in states if batch.holds(each, day)}
                if not (bundles := [each for each in bundles if each[0] in chosen]):
                    raise NotFound(
                        msg(
                            "None of the invoices of {day} is of that route and method.",
                            code="nothing-in-batch",
                            day=day,
                        )
                    )
            return PdfParts(self._session, bundles, originals if original else for_the_post)

    def reminders(
        self,
        on: date,
        retailer: str | None = None,
        *,
        account: str | None = None,
    ) -> PdfParts:
        """The reminders dated a day."""
        with self._session.moment() as now:
            places = _dated(now, ReminderSent, on, retailer, account)
            if not places:
                raise NotFound(
                    msg("No such reminder is dated {day}.", code="no-reminder-to-print", day=on)
                )
            return PdfParts(self._session, places, _each(reminder_page))

    def stop_notices(
        self, on: date, retailer: str | None = None, *, account: str | None = None
    ) -> PdfParts:
        """The notices of a supply stop that are dated a day, but for those that were voided."""
        with self._session.moment() as now:
            sent = _dated(now, StopNoticeSent, on, retailer, account)
            states = now.states({name for name, _ in sent})
            standing = {(e.id, notice.version) for e in states for notice in e.chased.notices}
            if not (places := [each for each in sent if (each[0], *each[1]) in standing]):
                raise NotFound(
                    msg("No such notice is dated {day}.", code="no-notice-to-print", day=on)
                )
            return PdfParts(self._session, places, _each(stop_notice_page))

    def joint_statements(self, account: str | None = None, retailer: str | None = None) -> Pdf:
        """One payer's statement for several premises as of today, or that of each who owes."""
        with self._session.moment() as now:
            wanted = (
                [account] if account else [e.account for e in payers(now, retailer) if e.unpaid]
            )
            if not wanted:
                raise NotFound(msg("No such payer owes anything.", code="no-payer-to-print"))
            statements = joint_statements(now, wanted)
            return render([joint_page(_as_it_stands(now, e.account), e) for e in statements])

    def takings(self, on: date, retailer: str | None = None, *, known_at: KnownAt = None) -> Pdf:
        with self._session.moment(known_at) as known:
            whose = known.catalog.retailer(known.catalog.named_or_only(retailer))
            return render([takings_page(takings(known, on, whose.id), whose, known.position)])

    def unit_rates(
        self, month: str, retailer: str | None = None, *, tariff: str | None = None
    ) -> Pdf:
        """The notice to customers of a month's adjusted unit rates, as now published."""
        request = parse_given(NoticeRequest, month=month, retailer=retailer, tariff=tariff)
        return rate_notice(request, self._session.catalog())

    def receipt(self, account: str, payment: str) -> Pdf:
        with self._session.moment() as now:
            entries = _entries(now.history(account), payment)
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
            if joint := _joint_receipt(now, payment):
                return render([joint])
            return _pdf(now, [(account, [entries[-1].version])], _each(receipt_page))


def _dated(
    now: Moment, kind: type[Event], on: date, retailer: str | None, account: str | None = None
) -> list[Bundle]:
    events, whose = event_log.c, account_table.c
    query = select(whose.account, events.version).where(
        events.type == kind.__name__,
        events.occurred_on == on,
        events.stream == log.ACCOUNTS + whose.account,
    )
    if retailer:
        query = query.where(whose.retailer == now.catalog.retailer(retailer).id)
    if account:
        query = query.where(events.stream == now.history(account)[0].stream)
    return sorted((row[0], [row[1]]) for row in now.connection.execute(query))


def _bundles(rows: Iterable[Row[str, int, str]]) -> Iterator[Bundle]:
    """An account with corrections stays whole, so that no statement falls between two files."""
    for account, group in groupby(rows, itemgetter(0)):
        kinds = {version: kind for _, version, kind in group}
        if {"correction", "cancellation"}.intersection(kinds.values()):
            yield account, list(kinds)
        else:
            yield from ((account, [version]) for version in kinds)


def _pdf(now: Moment, bundles: Sequence[Bundle], printer: Printer) -> Pdf:
    catalogs, by_account, pages = CatalogHistory(), dict[str, list[int]](), list[Page]()
    catalogs.catch_up(now.connection)
    for account, versions in bundles:
        by_account.setdefault(account, []).extend(versions)
    for history in now.histories(by_account):
        versions = by_account[history[0].stream.removeprefix(log.ACCOUNTS)]
        pages += printer(partial(_as_issued, now, catalogs, history), history, versions)
    return render(pages)


def _as_issued(now: Moment, catalogs: CatalogHistory, history: History, version: int) -> AsIssued:
    stored, account = history[version - 1], accounts.state_from(history[:version])
    if named := payer_named(account):
        # Only the payer's own account knows whether it had changed hands by then.
        payer = accounts.state_from([e for e in now.history(named) if e.position < stored.position])
        account = account if pays_for(payer, account) else replace(account, paid_by=None)
    former = None
    if isinstance(stored.event, InvoiceIssued):
        events = (each.event for each in history[:version])
        former = former_holders(account, events).get(stored.event.number)
    details_version = (former or account).details_version
    if isinstance(stored.event, InvoiceReissued):
        details_version = stored.event.details_version
    holder, catalog = (
        now.details(Details, account.id, details_version),
        catalogs.before(stored.position),
    )
    is_former = details_version != account.details_version
    return AsIssued(
        stored, account, holder, catalog, is_former, _extensions(history),
        last_debit=last_debit_in(history[:version]),
    )  # fmt: skip


def _as_it_stands(now: Moment, account_id: str) -> AsIssued:
    history = now.history(account_id)
    account = accounts.state_from(history)
    holder = now.details(Details, account.id, account.details_version)
    return AsIssued(history[-1], account, holder, now.catalog)


def _joint_receipt(now: Moment, payment: str) -> Page | None:
    """Cash that was spread over a payer's accounts has one receipt, in the payer's name."""
    found = [each for each, _ in read_receipts(now.connection, [log.payment_stream(payment)])]
    if not (found and found[0].notice.channel == "counter"):
        return None
    catalogs, shares = CatalogHistory(), list[AsIssued]()
    catalogs.catch_up(now.connection)
    for history in now.histories(found[0].shares):
        if isinstance((last := _entries(history, payment)[-1]).event, PaymentAssigned):
            shares.append(_as_issued(now, catalogs, history, last.version))
    history = now.history(payer_named(shares[0].account) or shares[0].account.id)
    version = sum(each.position <= shares[0].stored.position for each in history)
    payer = _as_issued(now, catalogs, history, version)
    return replace(receipt_page(*shares), parties=parties(payer))


def _entries(history: History, payment: str) -> History:
    return [
        stored
        for stored in history
        if isinstance(stored.event, PaymentAssigned | PaymentUnassigned)
        and stored.event.payment == payment
    ]


def _extensions(history: History) -> dict[str, date]:
    if not any(isinstance(each.event, DeadlineExtended) for each in history):
        return {}
    debts = sorted(accounts.state_from(history).debts, key=attrgetter("extended_to"))
    return {number: debt.extended_to for debt in debts for number in debt.asked_by}


def _each(page: Callable[[AsIssued], Page]) -> Printer:
    return lambda as_issued, _, versions: (page(as_issued(each)) for each in versions)
