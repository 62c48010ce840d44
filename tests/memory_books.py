"""`Books` without a database: the real rules and queries, over the simulation's lists."""

from pathlib import Path

from books import Books, day
from simulation import laws
from simulation.world import World

from events.store import log
from ledger import bundled
from ledger.billing import report
from ledger.commands import Command
from ledger.commands.parsing import parse_command
from ledger.explain.invoice import Explainer
from ledger.files.jsonl import read_commands
from ledger.queries import worklists
from ledger.queries.accounts import account_summary
from ledger.queries.invoices import all_invoices
from ledger.recording.decision import unless_refused
from ledger.retailers import retailer_commands
from projections.catalog import Catalog

_FIVE_RETAILERS = retailer_commands(bundled.retailer_ids(), Catalog())


class _WithoutSql:
    def __getattr__(self, name):
        raise AttributeError(f"There is no `{name}` in memory. Mark the test `database`.")


class MemoryBooks(Books, _WithoutSql):
    def __init__(self):
        self._world = World()
        self.ledger = MemoryLedger(self._world)
        self.at("2026-01-01").record(_FIVE_RETAILERS)
        self.at(self.FAR_AHEAD)

    def at(self, today):
        self._world.memory.today = day(str(today))
        return self

    def events(self):
        return self._world.memory.position

    def snapshot(self, account="A"):
        return self._world.memory.rows[account].snapshot

    def verify(self):
        laws.nothing_is_hidden(self._world)


class _Now:
    """The moment that queries are given."""

    is_past = True  # As in a view of the past, there are no read tables to ask.

    def __init__(self, memory):
        self._memory = memory
        self.position, self.today, self.catalog = memory.position, memory.today, memory.catalog
        self.everyone = [account for _, account in sorted(memory.whole.items())]

    def history(self, name):
        return self._memory.histories[name]

    def histories(self, names):
        return map(self.history, sorted(names))

    def accounts(self, retailer, on):
        return self.everyone

    def at_premises(self, premises):
        return [each.id for each in self.everyone if each.premises == premises]

    def details(self, model, name, version):
        found = self._memory.details.get((log.account_stream(name), version))
        return found and model.model_validate_json(found[0].text)


class MemoryLedger(_WithoutSql):
    """The part of `Ledger` that needs no SQL."""

    def __init__(self, world):
        self._world, self._memory = world, world.memory

    @property
    def _now(self):
        return _Now(self._memory)

    def submit(self, command):
        checked = command if isinstance(command, Command) else parse_command(command)
        return unless_refused([self._memory.submit(checked)])[0]

    def record(self, commands):
        if isinstance(commands, Path):
            commands = [command for _, command in read_commands(commands)]
        return list(map(self.submit, commands))

    def bill(self):
        run, visited = report.BillRun(), self._memory.bill()
        # The laws take it that the date has not been moved back.
        if all(each.last_fact_on <= self._memory.today for each in self._now.everyone):
            laws.after_run(self._world, visited)
        for name, (_, planned, _) in visited.items():
            report.add_plan(run, name, planned)
        return run

    def bills(self, account=None):
        return all_invoices(self._now, account, None)

    def account(self, name, *, on=None):
        return account_summary(self._now, name, on)

    def explain(self, number):
        [(history, version)] = [
            (history, stored.version)
            for history in self._memory.histories.values()
            for stored in history
            if getattr(stored.event, "number", None) == number
        ]
        known = self._memory.published, self._memory.catalog, self._memory.today
        return Explainer(history, version, *known).explanation()

    def held(self):
        rows = sorted(self._memory.rows.items())
        return [worklists.HeldAccount(name, row.held) for name, row in rows if row.held]

    def missing_reads(self):
        return worklists.reads_missing(self._now, self._now.everyone)

    def stopped_meters(self):
        return worklists.meters_stopped(self._now, self._now.everyone)

    def ending_terms(self, **options):
        return worklists.terms_ending(self._now, self._now.everyone, **options)

    def restrictions(self):
        return worklists.restrictions_in_force(self._now, self._now.everyone)

    def overdue(self):
        owing = [each for each in self._now.everyone if each.balance > 0]
        return worklists.overdue(self._now, owing)
