"""The real deciders, fold and bill run, over lists in place of tables."""

from collections import Counter, defaultdict
from datetime import UTC, date, datetime, timedelta
from functools import reduce
from types import SimpleNamespace

from events.accounts import AccountOpened
from events.catalog import LedgerCreated
from events.payments import OfPayment
from events.store import log
from ledger.database.accounts import Loaded
from ledger.recording.draft import DraftLedger
from ledger.recording.identity import identify
from ledger.recording.others import number_in
from ledger.recording.payer_codes import _FIRST_GIVEN_OUT, _own_code
from ledger.recording.receipts import Receipts
from ledger.recording.recorder import Recorder
from ledger.recording.spool import Entry
from projections import catalog as catalog_fold
from projections.account import fold, snapshot
from projections.billing.bills import bills_in
from projections.billing.closing import HistoryNeeded
from projections.billing.plan import plan_or_hold
from projections.catalog import Catalog
from projections.contracts.review import is_changing
from projections.contracts.timeline import Timeline
from projections.metering.checks import HISTORY


class Memory:
    def __init__(self, today):
        self.today, self.position, self.transactions = today, 0, 0
        self.catalog, self.published, self.reviewed = Catalog(), [], 0
        self.histories, self.whole, self.rows = defaultdict(list), {}, {}
        self.details, self.receipts, self.facts = {}, _Receipts(None), Counter()
        self._append(None, LedgerCreated(on=today, rehearsal=True))

    def _append(self, name, event):
        self.position += 1
        time = datetime(2026, 1, 1, tzinfo=UTC) + timedelta(seconds=self.transactions)
        history = self.histories[name] if name else self.published
        stream = log.account_stream(name) if name else log.CATALOG
        stored = (self.position, time, self.today, stream, len(history) + 1, "clerk", "", event)
        history.append(log.StoredEvent(*stored))
        if name is None:
            self.catalog = catalog_fold.evolve(self.catalog, event)
        elif isinstance(event, AccountOpened):
            self.whole[name] = fold.opened(event)
        else:
            self.whole[name] = fold.evolve(self.whole[name], event)

    def _keep(self, account, next_work, held):
        self.rows[account.id] = SimpleNamespace(
            version=account.version,
            balance=account.balance,
            next_work=next_work,
            held=held,
            snapshot=snapshot.encode(account),
            changing=is_changing(account),
        )

    def submit(self, command):
        self.transactions += 1
        draft, origin = _Work(self), log.Origin("clerk", "", self.today)
        recorder = Recorder(None, origin, by_hand=True, another=True)
        outcome = recorder._outcome(Entry(1, command, identify(command), 1), draft, self)
        if outcome.outcome != "refused":
            for name in draft.changed():
                for event in draft._pending[name]:
                    self._append(name, event)
                loaded = draft._loaded[name]
                self._keep(loaded.account, loaded.next_work, loaded.held)
            for event in draft.publications:
                self._append(None, event)
            for stream, through in draft._erased:
                for version in range(through + 1):
                    self.details.pop((stream, version), None)
        return outcome

    # What the recorder asks of the log, to know a repeat.
    def has_key(self, identity):
        return bool(self.facts[identity.key]) if identity.key else False

    def times(self, identity):
        return self.facts[identity.fact]

    def note(self, identity):
        self.facts.update([identity.fact, identity.key])

    def bill(self):
        """Gives each account that the run visits, with its state before, its plan, and whence."""
        self.transactions += 1
        reaches, self.reviewed = self.catalog.reaches_since(self.reviewed), self.catalog.version
        visited = {}
        for name, row in sorted(self.rows.items()):
            before = self.whole[name]
            if (row.next_work or date.max) > self.today and not any(
                _reaches(reach, before, row) for reach in reaches
            ):
                continue
            try:
                from_snapshot = True
                if not row.snapshot:
                    raise HistoryNeeded
                planned = plan_or_hold(snapshot.decode(row.snapshot), self.catalog, self.today)
            except HistoryNeeded:
                planned, from_snapshot = plan_or_hold(before, self.catalog, self.today), False
            for invoice in planned.invoices:
                self._append(name, invoice)
            self._keep(planned.account, planned.next_work, planned.held)
            visited[name] = before, planned, from_snapshot
        return visited


def _reaches(reach, account, row):
    cancelled = {each.corrects for each in account.invoices if each.kind == "cancellation"}
    return (reach.moves_reads and row.changing) or any(
        reach.first <= each.period_end <= reach.last
        for each in account.invoices
        if reach.retailer in (None, account.retailer)
        and (
            (each.kind == "gas" and each.number not in cancelled)
            or (each.kind == "opening" and reach.last == date.max)
        )
    )


class _Receipts(Receipts):
    def _load(self, streams):
        pass

    def _load_waiting(self, retailer):
        pass

    def next_id(self, day):
        self._last_numbers[day] = sum(each.notice.on == day for each in self._known.values())
        return super().next_id(day)


class _States(dict):
    """Each account as it was stored, read when a command first asks for it."""

    def __init__(self, rows):
        self._rows = rows

    def __contains__(self, name):
        return name in self._rows or super().__contains__(name)

    def __missing__(self, name):
        row = self._rows[name]
        self[name] = Loaded(snapshot.decode(row.snapshot), row.next_work, row.held)
        return self[name]


class _Unwritten:
    def __getattr__(self, name):
        return lambda *given: None


class _Others(_Unwritten):
    def __init__(self, memory):
        self._memory = memory

    def at_premises(self, account):
        return [n for n, each in self._memory.whole.items() if each.premises == account.premises]

    def with_number_of(self, account, version):
        numbers = {place: number_in(sealed) for place, (sealed, _) in self._memory.details.items()}
        own = numbers.get((log.account_stream(account.id), version))
        same = [place for place, number in numbers.items() if own and number == own]
        return [(stream.removeprefix(log.ACCOUNTS), at) for stream, at in sorted(same)]

    @property
    def ever_joined(self):
        found = defaultdict(set)
        for name, each in self._memory.whole.items():
            if each.paid_by:
                found[each.paid_by.account].add(name)
        return found

    def replayed(self, name):
        return self._memory.whole[name]

    def usages_on(self, tariff, day):
        bills = [
            bill.first
            for account in self._memory.whole.values()
            for bill in bills_in(account.invoices).values()
            if bill.is_live_gas and bill.first.rated[0].inputs.tariff == tariff
        ]
        return sorted(each.usage for each in bills if each.period_end >= day - HISTORY)

    def reached(self, reaches, most):
        found = [
            account
            for name, account in sorted(self._memory.whole.items())
            if any(_reaches(reach, account, self._memory.rows[name]) for reach in reaches)
        ]
        return len(found), found[:most]


class _Work(DraftLedger):
    def __init__(self, memory):
        self._memory, self.catalog, self.today = memory, memory.catalog, memory.today
        self._loaded, self._pending = _States(memory.rows), defaultdict(list)
        self._details, self._events, self._erased = memory.details, [], []
        self._rows = self.neighbourhood = _Unwritten()
        self.others = _Others(memory)
        self.receipts, self.publications = memory.receipts, []
        self.payer_codes = SimpleNamespace(
            take=lambda name: _own_code(name) or str(_FIRST_GIVEN_OUT + len(memory.rows))
        )

    def _replay(self, name):
        account = reduce(fold.evolve, self._pending.get(name, ()), self._memory.whole[name])
        self._loaded[name].account = account
        return account

    def events(self, name):
        stored = self._memory.histories[name]
        return [*(each.event for each in stored), *self._pending.get(name, ())]

    def details(self, model, account, version):
        found = self._details.get((log.account_stream(account.id), version))
        return found and model.model_validate_json(found[0].text)

    def neighbours(self, account):
        return [
            self.timeline(name)
            if dict.__contains__(self._loaded, name)
            else Timeline(other, self.catalog)
            for name, other in sorted(self._memory.whole.items())
            if name != account.id
            and other.retailer == account.retailer
            and (
                other.premises == account.premises
                or (other.invoice_count and account.customer in dict(other.holders).values())
            )
        ]

    def changing(self, retailer):
        rows = sorted(self._memory.rows.items())
        return [self.recent(name) for name, row in rows if row.changing]

    def record(self, name, decision, origin, *rest):
        if name is None and not any(isinstance(e, OfPayment) for e in decision.events):
            self.publications += decision.events
        return super().record(name, decision, origin, *rest)
