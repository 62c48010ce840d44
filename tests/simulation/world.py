"""One made-up office: its calendar, its ledger in memory, and perhaps the same in PostgreSQL."""

from collections import Counter
from datetime import date
from typing import get_args

from pydantic import BaseModel

from ledger import Refused
from ledger.commands.parsing import bare_type, parse
from ledger.recording.deciders import DECIDERS
from projections.contracts.timeline import Timeline
from projections.dates import DAY
from projections.money.fees import fees_not_invoiced
from simulation import laws
from simulation.memory import Memory

START = date(2026, 10, 2)
EVERY_COMMAND = {model.DO: model for model in DECIDERS}


class World:
    def __init__(self, mirror=None):
        self.memory, self.mirror = Memory(START), mirror
        self.told = []
        """Everything that was done, for the report of a failure."""
        self.commands, self.used = 0, Counter()
        self.watchers = []
        """Those with something to do each day, or after each run."""
        self.accepted = set()
        """What is untrue of a contract, and staff have been told."""
        self.warned = set()
        self._accounts = 0

    @property
    def today(self):
        return self.memory.today

    @property
    def catalog(self):
        return self.memory.catalog

    def new_number(self):
        self._accounts += 1
        return str(100 + self._accounts)

    def state(self, name):
        return self.memory.whole[name]

    def timeline(self, name):
        return Timeline(self.state(name), self.catalog)

    def held(self, name):
        return self.memory.rows[name].held

    def owed(self, name, days_ahead=0):
        """All that would leave nothing owed, if it were paid on a day."""
        account = self.state(name)
        day = self.today + days_ahead * DAY
        return account.balance + fees_not_invoiced(account, self.catalog, day) + self.waiting(name)

    def waiting(self, name):
        """One-off charges and credits that are for the next bill."""
        return sum(each.item.amount for each in self.state(name).extras.waiting)

    def do(self, do, **given):
        """Whether it was recorded."""
        given = {name: value for name, value in given.items() if value is not None}
        try:
            command = parse(EVERY_COMMAND[do], given)
        except Refused:
            return False
        before, catalog = dict(self.memory.whole), self.catalog
        outcome = self.memory.submit(command)
        self.commands += 1
        self.last = outcome
        if outcome.outcome in ("recorded", "declined"):
            self.told.append((self.today, do, given, outcome.outcome))
        if outcome.outcome == "recorded":
            self.used.update(["recorded", do, *_settings(do, command)])
            laws.after_command(self, command, outcome, before, catalog)
        if self.mirror:
            self.mirror.submit(self.today, command, outcome)
        return outcome.outcome == "recorded"

    def run(self):
        visited = self.memory.bill()
        issued = {name: planned.invoices for name, (_, planned, _) in visited.items()}
        self.told.append((self.today, "bill", {n: each for n, each in issued.items() if each}, ""))
        self.used["bill"] += 1
        laws.after_run(self, visited)
        if self.mirror:
            self.mirror.bill(self, issued)
        for watcher in list(self.watchers):
            watcher.after_run(issued)

    def wait(self, days, random, chance_of_a_run=0.3):
        for _ in range(days):
            self.memory.today += DAY
            is_early = random.random() < 0.5
            if is_early and random.random() < chance_of_a_run:
                self.run()
            for watcher in list(self.watchers):
                watcher.each_day(random)
            if not is_early and random.random() < chance_of_a_run:
                self.run()


def _settings(path, model):
    """The fields that are not at their defaults, such as `publish-tariff.tariff.tax.rate`."""
    for name, field in type(model).model_fields.items():
        value = getattr(model, name)
        if field.is_required() or value != field.get_default(call_default_factory=True):
            yield f"{path}.{name}"
        for each in value if isinstance(value, tuple) else [value]:
            if isinstance(each, BaseModel):
                yield from _settings(f"{path}.{name}", each)


def _every_setting(path, model):
    for name, field in model.model_fields.items():
        if name != "key" or path == "pay":  # Every command takes a key, and all in one way.
            yield f"{path}.{name}"
        kind = bare_type(field.annotation)
        for each in (kind, *get_args(kind)[:1]):
            if isinstance(each, type) and issubclass(each, BaseModel):
                yield from _every_setting(f"{path}.{name}", each)


def never_used(used, commands=EVERY_COMMAND):
    """The commands, and their options and tariffs' settings, that were never recorded."""
    names = [each for do, model in commands.items() for each in (do, *_every_setting(do, model))]
    return [name for name in names if not used[name]]
