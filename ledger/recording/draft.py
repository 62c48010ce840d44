"""The ledger as one chunk of commands sees it: what is stored, plus what they have decided."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from functools import reduce

from sqlalchemy import Connection

from events.accounts import AccountOpened, DetailsErased
from events.base import Event
from events.catalog import ReadDatesPublished
from events.collection import PayerConfirmed, PayerErased, PayersForgotten, ReminderSent
from events.errors import Refused
from events.messages import msg
from events.payers import PayerJoined
from events.payments import (
    OfPayment,
    PaymentAssigned,
    PaymentMatched,
    PaymentReceived,
    PaymentUnmatched,
)
from events.store import log
from events.store.details import Place, SealedDetails, V, erase, erased_by, read_details
from events.store.tables import copy_rows, personal_details
from ledger.database import accounts
from ledger.database.accounts import Loaded
from ledger.recording import judging
from ledger.recording.decision import Decision
from ledger.recording.identity import Repeats
from ledger.recording.neighbourhood import Neighbourhood
from ledger.recording.others import Others
from ledger.recording.payer_codes import PayerCodes
from ledger.recording.receipts import Receipts
from projections import catalog as catalog_fold
from projections.account import direct_debit, fold
from projections.account.paid_by import payer_named, pays_for
from projections.account.state import Account
from projections.billing.plan import fees_are_in_order
from projections.catalog import Catalog
from projections.contracts.review import is_changing
from projections.contracts.timeline import Timeline
from projections.metering.periods import Metering
from projections.money.receipts import is_receipt
from projections.tables.rows import Rows

# A replayed event takes a few kilobytes for as long as its account is held.
_MOST_EVENTS_REPLAYED = 20_000
_PRICE_NOTHING = (
    PaymentAssigned, AccountOpened, PayerConfirmed, PayersForgotten, ReminderSent,
    *direct_debit.EVENTS,
)  # fmt: skip


class DraftLedger:
    _joined: tuple[str, ...] = ()
    _last_metered: tuple[Account, Catalog, Metering] | None = None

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
        self._details: dict[Place, tuple[SealedDetails, str | None]] = {}
        self._events: list[log.NewEvent] = []
        self._erased: list[Place] = []
        self._rows = Rows()
        self.payer_codes = PayerCodes(connection, set(account_ids) - self._loaded.keys())
        self.receipts = Receipts(connection)
        self.neighbourhood = Neighbourhood(connection)
        self.others = Others(connection, account_ids)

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

    def look_at(self, account_id: str) -> Timeline:
        """Any account's whole history. It is not locked for this, and keeps its snapshot."""
        account = self._loaded[account_id].account if self.exists(account_id) else None
        if account is None or account.closed:
            stored = self.others.replayed(account_id)
            account = reduce(fold.evolve, self._pending.get(account_id, ()), stored)
        return Timeline(account, self.catalog)

    def timeline(self, account_id: str) -> Timeline:
        return Timeline(self.whole(account_id), self.catalog)

    def metering(self, account: Account) -> Metering:
        """The last is kept, as a read is first judged by it and then compared with the usual."""
        last = self._last_metered
        if not (last and last[0] is account and last[1] is self.catalog):
            last = account, self.catalog, Metering(Timeline(account, self.catalog))
        self._last_metered = last
        return last[2]

    def repeats(self, identities: Sequence[log.Identity]) -> Repeats:
        return Repeats(self._connection, identities)

    def details(self, model: type[V], account: Account, version: int) -> V | None:
        place = (log.account_stream(account.id), version)
        if place in self._details:
            return model.model_validate_json(self._details[place][0].text)
        return read_details(self._connection, model, [place]).get(place)

    def check_has_come(self, day: date, field: str) -> None:
        if day > self.today:
            raise Refused(
                msg(
                    "{day} is after the business date, {today}.",
                    code="after-business-date",
                    day=day,
                    today=self.today,
                ),
                field,
            )

    def include(self, account_id: str) -> None:
        """For an account that no command named. Locked out of turn, it can cost a retry."""
        if account_id not in self._loaded:
            self._loaded |= accounts.snapshots(self._connection, [account_id], lock=True)

    def payer_of(self, account: Account) -> Account | None:
        if not (named := payer_named(account)):
            return None
        self.include(named)
        return payer if pays_for(payer := self.recent(named), account) else None

    def paid_for_by(self, payer: Account) -> list[str]:
        """The other accounts that its holder pays for."""
        likely = sorted({*self.others.ever_joined.get(payer.id, ()), *self._joined})
        for each in likely:
            self.include(each)
        return [each for each in likely if pays_for(payer, self.recent(each))]

    def neighbours(self, account: Account) -> list[Timeline]:
        nearby = self.neighbourhood.around(
            account, (each.account for each in self._loaded.values())
        )
        return [
            self.timeline(other.id) if self.exists(other.id) else Timeline(other, self.catalog)
            for other in nearby
        ]

    def changing(self, retailer: str) -> Iterator[Account]:
        """The accounts whose contracts a read date may still bear on."""
        stored = set(accounts.changing(self._connection, retailer)) - self._pending.keys()
        yield from accounts.current(self._connection, stored)
        yield from filter(is_changing, map(self.recent, self._pending))

    def record(
        self,
        account_id: str | None,
        decision: Decision,
        origin: log.Origin,
        identity: log.Identity,
        to_follow: judging.ToFollow = tuple,
    ) -> list[str]:
        """Takes all of a decision's events and gives warnings, or raises Refused and takes none."""
        addressed, own = list(_addressed(account_id, decision)), dict[str, list[Event]]()
        for name, event in addressed:
            if name and not isinstance(event, OfPayment):
                own.setdefault(name, []).append(event)
        states, warnings = self._take_states(own, to_follow)
        catalog, fact = self.catalog, identity.fact
        if decision.details:
            identity = log.Identity(identity.key)
        for name, event in addressed:
            if isinstance(event, OfPayment):
                place = self._take_for_payment(event, decision.details)
            elif name:
                state = states[name].pop(0)
                place = log.account_stream(name), state.version
                self._rows.add_account_event(state, state.version, event, self.catalog)
            else:
                self.catalog = catalog_fold.evolve(self.catalog, event)
                place = log.CATALOG, self.catalog.version
            if decision.details and vars(event).get("details_digest"):
                self._details[place] = decision.details, fact
                self.others.note_details(place, decision.details)
            elif isinstance(event, DetailsErased | PayerErased):
                self._erased.append((place[0], erased_by(event, place[1])))
            elif name and isinstance(event, PayerJoined):
                self._joined += (name,)
            self._events.append(log.new_event(*place, event, origin, identity))
            identity = log.NO_IDENTITY
        if isinstance(published := decision.events[-1], ReadDatesPublished):
            warnings += judging.after_read_dates(published, catalog, self)
        return warnings

    def _take_for_payment(self, event: OfPayment, details: SealedDetails | None) -> Place:
        version = 1 if isinstance(event, PaymentReceived) else 2
        if is_receipt(event.payment):
            receipt = self.receipts.take(event, details)
            self._rows.add_receipt(receipt)
            version = receipt.version
        self._rows.add_payment_event(version, event, self.catalog)
        return log.payment_stream(event.payment), version

    def _take_states(
        self, own: dict[str, list[Event]], to_follow: judging.ToFollow
    ) -> tuple[dict[str, list[Account]], list[str]]:
        """Each account after each of its events, once they are found to agree with the rest."""
        before = {name: self._before(name, own[name]) for name in own if self.exists(name)}
        states = {name: self._states(before.get(name), events) for name, events in own.items()}
        warnings = []
        # All are in place before any is judged, as one's supply may end where another's starts.
        for name in before:
            self._loaded[name].account = states[name][-1]
        try:
            for name, account in before.items():
                warnings += judging.after_events(account, states[name][-1], self, to_follow)
        except Refused:
            for name, account in before.items():
                self._loaded[name].account = account
                self.neighbourhood.update(account)
            raise
        for name, events in own.items():
            after = states[name][-1]
            self._pending[name] += events
            loaded = self._loaded.setdefault(name, Loaded(after))
            if self._leaves_work(after, events):
                earliest = min(self.today, *(event.on for event in events))
                loaded.next_work = min(earliest, loaded.next_work or earliest)
            self.neighbourhood.update(after)
        return states, warnings

    def _before(self, account_id: str, events: list[Event]) -> Account:
        account = self.recent(account_id)
        if account.closed and any(_may_excuse_closed(each, account) for each in events):
            return self.whole(account_id)
        return account

    def _states(self, account: Account | None, events: list[Event]) -> list[Account]:
        states = []
        for event in events:
            if isinstance(event, AccountOpened):
                account = fold.opened(event)
                self.others.note_opened(account)
            else:
                assert account is not None
                account = fold.evolve(account, event)
            states.append(account)
        return states

    def _leaves_work(self, account: Account, events: list[Event]) -> bool:
        """Most payments leave none, which spares the next run a visit to every account."""
        if account.invoices or not all(isinstance(event, _PRICE_NOTHING) for event in events):
            return True
        return not fees_are_in_order(account, self.catalog)

    def changed(self) -> list[str]:
        return list(self._pending)

    def flush(self) -> None:
        if not self._events:
            return
        for account_id in self._pending:
            loaded = self._loaded[account_id]
            self._rows.add_state(self.recent(account_id), loaded.next_work, loaded.held)
        self._rows.write(self._connection)
        details = [
            (*place, *sealed, sealed.words, fact) for place, (sealed, fact) in self._details.items()
        ]
        copy_rows(self._connection, personal_details, details)
        for stream, through in self._erased:
            erase(self._connection, stream, through)
        log.append(self._connection, self._events, {log.CATALOG: self._catalog_version_read})


def _addressed(account_id: str | None, decision: Decision) -> Iterator[tuple[str | None, Event]]:
    """Where a notice's event names an account, the events after it are that account's."""
    for event in decision.events:
        if isinstance(event, PaymentMatched | PaymentUnmatched):
            account_id = event.account
        yield account_id, event
    if decision.elsewhere:
        other, events = decision.elsewhere
        yield from ((other, event) for event in events)


def _may_excuse_closed(event: Event, account: Account) -> bool:
    if not (isinstance(event, PaymentAssigned) and event.retailer_delay and event.invoice):
        return False
    return not any(event.invoice in debt.asked_by for debt in account.debts)
