"""Gathering the read rows that events give, and writing them in bulk."""

from datetime import date

from sqlalchemy import Connection, update

from events.accounts import AccountOpened, AccountTransferred
from events.base import Event
from events.invoices import InvoiceIssued
from events.store.log import account_stream
from events.store.tables import among, copy_rows
from projections.account import snapshot
from projections.account.state import Account
from projections.money import journal
from projections.tables import schema

_SAVE_STATES = """
    INSERT INTO account_state (account, version, balance, next_work, held, snapshot)
    SELECT * FROM unnest(%b::text[], %b::integer[], %b::bigint[], %b::date[], %b::text[],
        %b::bytea[])
    ON CONFLICT (account) DO UPDATE SET version = excluded.version, balance = excluded.balance,
        next_work = excluded.next_work, held = excluded.held, snapshot = excluded.snapshot
"""


class Rows:
    def __init__(self) -> None:
        self._accounts: list[tuple[object, ...]] = []
        self._customers: dict[str, str] = {}
        self._states: list[tuple[object, ...]] = []
        self._invoices: list[tuple[object, ...]] = []
        self._cancelled: list[str] = []
        self._journal: list[tuple[object, ...]] = []

    def add_account_event(self, account: Account, version: int, event: Event, balance: int) -> None:
        """`balance` is the account's balance before the event."""
        self.add_journal(account_stream(account.id), version, account.retailer, event, balance)
        match event:
            case AccountOpened():
                self._accounts.append(
                    (account.id, event.retailer, event.customer, event.premises, event.payer_code)
                )
            case AccountTransferred():
                self._customers[account.id] = event.customer
            case InvoiceIssued():
                self._invoices.append((
                    event.number, account.id, version, account.retailer, event.kind, event.on,
                    event.period_end, event.total, event.kind == "gas",
                ))  # fmt: skip
                if event.kind == "cancellation" and event.corrects:
                    self._cancelled.append(event.corrects)

    def add_journal(
        self, stream: str, version: int, retailer: str, event: Event, balance: int = 0
    ) -> None:
        self._journal += [
            (stream, version, retailer, event.on, heading, max(amount, 0), max(-amount, 0))
            for heading, amount in journal.lines(event, balance)
        ]

    def add_state(self, account: Account, next_work: date | None, held: str | None) -> None:
        self._states.append(
            (
                account.id,
                account.version,
                account.balance,
                next_work,
                held,
                snapshot.encode(account),
            )
        )

    def write(self, connection: Connection) -> None:
        account, invoice = schema.account, schema.invoice
        copy_rows(connection, account, self._accounts)
        for account_id, customer in self._customers.items():
            connection.execute(
                update(account).where(account.c.account == account_id).values(customer=customer)
            )
        if self._states:
            columns = tuple(list(column) for column in zip(*self._states, strict=True))
            connection.exec_driver_sql(_SAVE_STATES, columns)
        # Before the replacements go in, as one may end on the same day as the bill it replaces.
        if self._cancelled:
            connection.execute(
                update(invoice).where(among(invoice.c.number, self._cancelled)).values(live=False)
            )
        copy_rows(connection, invoice, self._invoices)
        copy_rows(connection, schema.journal_line, self._journal)
