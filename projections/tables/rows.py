"""Gathering the read rows that events give, and writing them in bulk."""

from datetime import date

from msgspec import json
from sqlalchemy import Connection, Table, delete, tuple_, update

from events.accounts import AccountOpened, AccountTransferred, ReadScheduleChanged
from events.base import Event
from events.collection import (
    DebitAnswered,
    DebitRequested,
    DebitWithdrawn,
    PayerConfirmed,
    PayersForgotten,
)
from events.invoices import InvoiceIssued
from events.messages import to_plain
from events.meters import MeterDescribed, WalkOrderSet
from events.payments import OfPayment, PaymentReceived, PaymentReversed
from events.store.log import account_stream, payment_stream
from events.store.tables import among, copy_rows
from projections.account import snapshot
from projections.account.state import Account
from projections.billing.plan import Plan
from projections.catalog import Catalog
from projections.contracts.review import is_changing
from projections.money import journal
from projections.money.receipts import Receipt, clue
from projections.tables import schema

Row = tuple[object, ...]

# One JSON document is much quicker for the driver to send than six arrays.
_SAVE_STATES = """
    INSERT INTO account_state (
        account, version, balance, next_work, held, snapshot, changing, held_message, held_at)
    SELECT state->>0, (state->1)::integer, (state->2)::bigint, (state->>3)::date, state->>4,
        decode(state->>5, 'base64'), (state->6)::boolean, nullif(state->7, 'null'),
        CASE WHEN state->>4 IS NOT NULL AND %s THEN statement_timestamp() END
    FROM jsonb_array_elements(%s::jsonb) AS state
    ON CONFLICT (account) DO UPDATE SET version = excluded.version, balance = excluded.balance,
        next_work = excluded.next_work, held = excluded.held, snapshot = excluded.snapshot,
        changing = excluded.changing, held_message = excluded.held_message,
        held_at = coalesce(excluded.held_at, account_state.held_at)
"""


class Rows:
    """Each event comes with the catalog as it stood then, which says what month is open."""

    def __init__(self) -> None:
        self._accounts: list[Row] = []
        self._holders: list[Row] = []
        self._invoices: dict[str, Row] = {}
        self._entries: list[Row] = []
        self._receipts: dict[str, Row] = {}
        self._payers: list[Row] = []
        self._debits: list[Row] = []
        self._walks: list[Row] = []
        self._plates: list[Row] = []
        self._states: list[Row] = []
        self._cancelled: dict[str, str] = {}
        self._transfers_undone: list[tuple[str, int]] = []

    def add_account_event(
        self, account: Account, version: int, event: Event, catalog: Catalog
    ) -> None:
        retailer = account.retailer
        posted_on = catalog.posting_day(retailer, event.on)
        if entry := journal.entry(event):
            self._entries.append((account_stream(account.id), version, retailer, posted_on, *entry))
        if isinstance(event, InvoiceIssued):
            tariff = catalog.published_tariffs[event.tariff_version].id
            self._invoices[event.number] = (
                account.id, event.number, version, retailer, tariff, event.kind, event.on,
                event.period_end, event.usage, event.subsidy, event.kind == "gas", event.discount,
            )  # fmt: skip
            if event.kind == "cancellation" and event.corrects:
                self._cancel(account.id, event.corrects)
        elif isinstance(event, AccountOpened | AccountTransferred):
            self._holders.append((account.id, version, event.customer))
            if isinstance(event, AccountOpened):
                self._accounts.append((account.id, retailer, account.premises, account.payer_code))
                self._add_route(account, version, event)
            elif isinstance(event, AccountTransferred) and event.undoes:
                self._know_payers_again(account.id, event.undoes)
            else:
                self._payers.append((account.id, version, False))
        elif isinstance(event, ReadScheduleChanged):
            self._add_route(account, version, event)
        elif isinstance(event, WalkOrderSet):
            self._walks.append((account.id, version, retailer, None, None, event.walk_order))
        elif isinstance(event, MeterDescribed):
            self._plates.append((account.id, version, event.serial, event.expires))
        elif isinstance(event, PayerConfirmed | PayersForgotten):
            self._payers.append((account.id, version, isinstance(event, PayerConfirmed)))
        elif isinstance(event, DebitRequested | DebitWithdrawn):
            step = "requested" if isinstance(event, DebitRequested) else "withdrawn"
            self._debits.append((account.id, version, retailer, event.debit_on, step, event.yen))
        elif isinstance(event, DebitAnswered):
            step = "failed" if event.failure else "collected"
            self._debits.append((account.id, version, retailer, event.on, step, event.amount))

    def _add_route(
        self, account: Account, version: int, event: AccountOpened | ReadScheduleChanged
    ) -> None:
        route = event.route or ""
        self._walks.append((account.id, version, account.retailer, route, event.read_day, None))

    def _know_payers_again(self, account: str, transfer: int) -> None:
        if (account, transfer, False) in self._payers:
            self._payers.remove((account, transfer, False))
        else:
            self._transfers_undone.append((account, transfer))

    def _cancel(self, account: str, number: str) -> None:
        if number in self._invoices:
            *before, _, discount = self._invoices[number]
            self._invoices[number] = (*before, False, discount)
        else:
            self._cancelled[number] = account

    def add_payment_event(self, version: int, event: OfPayment, catalog: Catalog) -> None:
        if isinstance(event, PaymentReceived | PaymentReversed):
            posted_on, entry = catalog.posting_day(event.retailer, event.on), journal.entry(event)
            assert entry is not None
            stream = payment_stream(event.payment)
            self._entries.append((stream, version, event.retailer, posted_on, *entry))

    def add_receipt(self, receipt: Receipt) -> None:
        stream, notice = payment_stream(receipt.id), receipt.notice
        known_by = clue(notice.channel, notice.reference, notice.payer_code)
        self._receipts[stream] = (
            stream, notice.retailer, notice.on, notice.amount, known_by, receipt.waiting
        )  # fmt: skip

    def add_state(self, account: Account, next_work: date | None, held: str | None) -> None:
        self._states.append((
            account.id, account.version, account.balance, next_work, held and str(held),
            snapshot.encode(account), is_changing(account), held and to_plain(held),
        ))  # fmt: skip

    def add_state_before(self, planned: Plan, account: Account) -> None:
        """For a plan that is left to the next run to carry out."""
        if planned.invoices:
            self.add_state(account, date.min, planned.held)
        else:
            self.add_state(planned.account, planned.next_work, planned.held)

    def added(self) -> dict[Table, list[Row]]:
        return {
            schema.account: self._accounts,
            schema.holder: self._holders,
            schema.walk: self._walks,
            schema.plate: self._plates,
            schema.invoice: list(self._invoices.values()),
            schema.journal_entry: self._entries,
            schema.receipt: list(self._receipts.values()),
            schema.payer: self._payers,
            schema.debit: self._debits,
        }

    def write(self, connection: Connection, *, by_bill_run: bool = False) -> None:
        """A run notes when it held an account, so that its other workers pass that one by."""
        if self._states:
            states = json.encode(self._states).decode()
            connection.exec_driver_sql(_SAVE_STATES, (by_bill_run, states))
        # Before the replacements go in, as one may end on the same day as the bill it replaces.
        if self._cancelled:
            invoice = schema.invoice.c
            cancelled = update(schema.invoice).where(
                among(invoice.account, self._cancelled.values()),
                among(invoice.number, self._cancelled),
            )
            connection.execute(cancelled.values(live=False))
        if self._transfers_undone:
            forgetting = tuple_(schema.payer.c.account, schema.payer.c.version)
            connection.execute(delete(schema.payer).where(forgetting.in_(self._transfers_undone)))
        if self._receipts:
            outdated = among(schema.receipt.c.stream, self._receipts)
            connection.execute(delete(schema.receipt).where(outdated))
        for table, rows in self.added().items():
            copy_rows(connection, table, rows)
