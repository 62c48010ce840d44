"""The ledger as one chunk of commands sees it: what is stored, plus what they have decided."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date

from sqlalchemy import Connection

from events.accounts import AccountOpened, Details
from events.base import Event
from events.payments import PaymentAssigned, PaymentReceived, PaymentReversed
from events.store import log
from events.store.details import read_details
from events.store.tables import copy_rows, personal_details
from ledger.database import accounts
from ledger.database.accounts import Loaded
from ledger.recording.decision import Decision
from ledger.recording.neighbourhood import Neighbourhood
from ledger.recording.payer_codes import PayerCodes
from projections import catalog as catalog_fold
from projections.account import fold
from projections.account.state import Account
from projections.billing.plan import fees_are_in_order
from projections.catalog import Catalog
from projections.contracts.timeline import Timeline
from projections.metering.periods import Metering
from projections.tables.rows import Rows

# A replayed event takes a few kilobytes for as long as its account is held.
_MOST_EVENTS_REPLAYED = 20_000


class Work:
    def __init__(
        self, connection: Connection, catalog: Catalog, today: date, account_ids: Collection[str]
    ) -> None:
        self.catalog = catalog
        self.today = today
        self._connection = connection
        self._catalog_version_read = catalog.version
        self._loaded = accounts.snapshots(connection, account_ids, lock=True)
        self._events_replayed = 0
        self._pending: defaultdict[str, list[Event]] = defaultdict(list)
        self._details: dict[tuple[str, int], tuple[str, str, str | None]] = {}
        self._events: list[log.NewEvent] = []
        self._rows = Rows()
        self.payer_codes = PayerCodes(connection, set(account_ids) - self._loaded.keys())
        self.neighbourhood = Neighbourhood(connection)

    def exists(self, account_id: str) -> bool:
        return account_id in self._loaded

    def recent(self, account_id: str) -> Account:
        """The account, perhaps without its closed history."""
        if account_id not in self._loaded:
            raise accounts.no_such_account(account_id)
        return self._loaded[account_id].account or self._replay(account_id)

    def whole(self, account_id: str) -> Account:
        account = self.recent(account_id)
        return self._replay(account_id) if account.closed else account

    def _replay(self, account_id: str) -> Account:
        account = self._loaded[account_id].account = fold.replay(self.events(account_id))
        self._events_replayed += account.version
        return account

    @property
    def is_full(self) -> bool:
        """Whether to flush it and go on with a new one, so that memory stays bounded."""
        return self._events_replayed > _MOST_EVENTS_REPLAYED

    def as_stored(self, account_id: str) -> Account | None:
        """Before these commands."""
        return next(accounts.replayed(self._connection, [account_id]), None)

    def events(self, account_id: str) -> list[Event]:
        stored = log.read(self._connection, [log.account_stream(account_id)])
        return [*(each.event for each in stored), *self._pending.get(account_id, ())]

    def timeline(self, account_id: str) -> Timeline:
        return Timeline(self.whole(account_id), self.catalog)

    def details(self, account: Account) -> Details | None:
        place = (log.account_stream(account.id), account.details_version)
        if place in self._details:
            return Details.model_validate_json(self._details[place][1])
        return read_details(self._connection, *place)

    def neighbours(self, account: Account) -> list[Timeline]:
        nearby = self.neighbourhood.around(
            account, (each.account for each in self._loaded.values())
        )
        return [
            self.timeline(other.id) if self.exists(other.id) else Timeline(other, self.catalog)
            for other in nearby
        ]

    def publish(self, decision: Decision, origin: log.Origin, identity: log.Identity) -> None:
        for event in decision.events:
            self.catalog = catalog_fold.evolve(self.catalog, event)
            new = log.new_event(log.CATALOG, self.catalog.version, event, origin, identity)
            self._events.append(new)
            identity = log.NO_IDENTITY

    def record(
        self, account_id: str, decision: Decision, origin: log.Origin, identity: log.Identity
    ) -> None:
        """Takes all of a decision's events, or raises Refused and takes none."""
        stream = log.account_stream(account_id)
        states = self._states_through(account_id, decision)
        before, after = states[0], states[-1]
        assert after is not None
        if not before or after.marks is not before.marks or after.changes is not before.changes:
            Metering(Timeline(after, self.catalog))

        if decision.details:
            self._details[stream, after.details_version] = (*decision.details, identity.fact)
            identity = log.Identity(identity.key)
        for event, state in zip(decision.events, states[1:], strict=True):
            if isinstance(event, PaymentReceived | PaymentReversed):
                version = 1 if isinstance(event, PaymentReceived) else 2
                place = log.payment_stream(event.payment), version
                self._rows.add_payment_event(version, event, self.catalog)
            else:
                assert state is not None
                place = stream, state.version
                self._rows.add_account_event(state, state.version, event, self.catalog)
                self._pending[account_id].append(event)
            self._events.append(log.new_event(*place, event, origin, identity))
            identity = log.NO_IDENTITY

        loaded = self._loaded.setdefault(account_id, Loaded(after))
        loaded.account = after
        if self._leaves_work(after, decision):
            earliest = min(self.today, *(event.on for event in decision.events))
            loaded.next_work = min(earliest, loaded.next_work or earliest)
        self.neighbourhood.update(after)
        if decision.elsewhere:
            other, events = decision.elsewhere
            self.record(other, Decision(events=events), origin, identity)

    def _leaves_work(self, account: Account, decision: Decision) -> bool:
        """Most payments leave none, which spares the next run a visit to every account."""
        if account.invoices:
            return True
        if isinstance(decision.events[-1], PaymentAssigned) and len(decision.events) == 2:
            return not fees_are_in_order(account, self.catalog)
        return not isinstance(decision.events[0], AccountOpened)

    def changed(self) -> list[str]:
        return list(self._pending)

    def _states_through(self, account_id: str, decision: Decision) -> list[Account | None]:
        """The account before the decision, and after each of its events."""
        account = self.recent(account_id) if self.exists(account_id) else None
        states = [account]
        for event in decision.events:
            if isinstance(event, AccountOpened):
                account = fold.opened(event)
            elif account and not isinstance(event, PaymentReceived | PaymentReversed):
                account = fold.evolve(account, event)
            states.append(account)
        return states

    def flush(self) -> None:
        if not self._events:
            return
        for account_id in self._pending:
            loaded = self._loaded[account_id]
            self._rows.add_state(self.recent(account_id), loaded.next_work, loaded.held)
        self._rows.write(self._connection)
        details = [(*place, *sealed) for place, sealed in self._details.items()]
        copy_rows(self._connection, personal_details, details)
        log.append(self._connection, self._events, {log.CATALOG: self._catalog_version_read})
