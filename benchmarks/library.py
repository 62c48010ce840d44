"""The same bill run on the `eventsourcing` library, made as fast as we could.

It has snapshots, batched saves, and our own serialisers in place of its JSON transcoder. The
rating, the journal and the hash chain are the ledger's own code, so only the storage differs.
"""

import time
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any

import psycopg
from eventsourcing.application import Application
from eventsourcing.persistence import JSONTranscoder, Mapper, StoredEvent
from psycopg.conninfo import conninfo_to_dict

from events import registry
from events.accounts import AccountOpened
from events.base import Event
from events.store import chain
from events.store.tables import copy_rows
from ledger.database.connection import Database
from projections.account import fold, snapshot
from projections.account.state import Account
from projections.billing.plan import plan
from projections.tables.rows import Rows

# From 25 to 1,000 the speed is much the same. Without its database functions, large saves hang.
BATCH = 250


@dataclass(slots=True)
class Fact:
    originator_id: str
    originator_version: int
    body: Event | Account


class OurMapper(Mapper[str]):
    head = chain.GENESIS

    def to_stored_event(self, domain_event: Any) -> StoredEvent:
        body = domain_event.body
        if isinstance(body, Account):
            topic, state = "snapshot", snapshot.encode(body) or b""
        else:
            text = registry.encode(body)
            self.head = chain.link(self.head, text)
            topic, state = type(body).__name__, self.head + text.encode()
        return StoredEvent(
            domain_event.originator_id, domain_event.originator_version, topic, state
        )

    def to_domain_event(self, stored_event: StoredEvent) -> Any:
        topic, state = stored_event.topic, stored_event.state
        body = (
            snapshot.decode(state)
            if topic == "snapshot"
            else registry.decode(topic, 1, state[32:].decode())
        )
        assert body is not None
        return Fact(str(stored_event.originator_id), stored_event.originator_version, body)


def project(account: Any, facts: Iterable[Any]) -> Any:
    for fact in facts:
        if isinstance(fact.body, Account):
            account = fact.body
        elif isinstance(fact.body, AccountOpened):
            account = fold.opened(fact.body)
        else:
            account = fold.evolve(account, fact.body)
    return account


class Billing(Application[str]):
    is_snapshotting_enabled = True

    def __init__(self, url: str) -> None:
        server = conninfo_to_dict(url)
        settings = {
            f"POSTGRES_{name.upper()}": str(server.get(name) or "-")
            for name in ("dbname", "host", "user", "password")
        }
        settings |= {
            "POSTGRES_PORT": str(server.get("port") or 5432),
            "ORIGINATOR_ID_TYPE": "text",
            "POSTGRES_ENABLE_DB_FUNCTIONS": "y",
        }
        super().__init__({"PERSISTENCE_MODULE": "eventsourcing.postgres", **settings})
        self._url = url

    def construct_mapper(self) -> Mapper[str]:
        return OurMapper(JSONTranscoder())

    def copy_from_the_ledger(self, with_snapshots: bool) -> list[str]:
        """Every account's events, and a snapshot as fresh as the ledger's own."""
        with psycopg.connect(self._url) as connection:
            connection.execute("""
                INSERT INTO billing_events (originator_id, originator_version, topic, state)
                SELECT substr(stream, 9), version, type, hash || convert_to(payload, 'UTF8')
                FROM event_log WHERE stream LIKE 'account/%' ORDER BY position""")
            if with_snapshots:
                connection.execute("""INSERT INTO billing_snapshots
                    SELECT account, version, 'snapshot', snapshot FROM account_state""")
            connection.execute("ANALYZE billing_events, billing_snapshots")
            return [row[0] for row in connection.execute("SELECT account FROM account ORDER BY 1")]

    def load(self, account: str) -> Account:
        state: Account = self.repository.get(account, projector_func=project)
        return state

    def bill(self, accounts: list[str], database: Database, today: date) -> tuple[float, int]:
        """The seconds taken, and the yen billed."""
        started, total = time.perf_counter(), 0
        with database.transaction() as connection:
            catalog = database.catalog(connection)
        for first in range(0, len(accounts), BATCH):
            facts: list[Any] = []
            snapshots: list[Any] = []
            rows = Rows()
            for account in map(self.load, accounts[first : first + BATCH]):
                planned = plan(account, catalog, today)
                for version, invoice in enumerate(planned.invoices, start=account.version + 1):
                    facts.append(Fact(account.id, version, invoice))
                    rows.add_account_event(account, version, invoice, catalog)
                    total += invoice.total
                snapshots.append(Fact(account.id, planned.account.version, planned.account))
            self.save(*facts)
            assert self.snapshots is not None
            self.snapshots.put(snapshots)
            with database.transaction() as connection:
                for table, added in rows.added().items():
                    copy_rows(connection, table, added)
        return time.perf_counter() - started, total
