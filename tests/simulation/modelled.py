"""An account on a bundled tariff, whose amounts are held against the separate model."""

from collections import Counter

from ledger.queries.invoices import invoices_of
from projections.dates import DAY
from simulation.laws import hold
from simulation.model import Model
from simulation.publishing import WHY


class _ByMonth:
    """The model counts months from the year 0."""

    def __init__(self, find):
        self._find = find

    def __getitem__(self, number):
        return self._find(f"{number // 12}-{number % 12 + 1:02}")

    def get(self, number, default):
        return self[number] or default


class Modelled:
    def __init__(self, world, random, tariff):
        self.world, self.tariff = world, tariff
        self._start_afresh(random)
        world.watchers.append(self)

    def _start_afresh(self, random):
        world, tariff = self.world, self.tariff
        self.name, self.payments, self.lowered = world.new_number(), 0, set()
        plan, read_day = random.choice("12") if tariff.plans else None, random.randint(1, 28)
        who = {"customer": f"C{self.name}", "premises": f"P{self.name}", "name": "見本商店"}
        self.do("open-account", retailer=tariff.retailer, read_day=read_day, **who)
        given = {"tariff": tariff.id, "plan": plan, "conditions_met": True}
        self.do("apply", on="2026-03-01", gas_start=world.today, reading=0, **given)
        prices = _ByMonth(lambda window: world.catalog.prices[window].yen_per_tonne)
        subsidies = _ByMonth(lambda month: getattr(world.catalog.subsidies.get(month), "per_m3", 0))
        self.model = Model(tariff, plan, world.today, read_day, prices, subsidies)

    def do(self, do, **given):
        is_recorded = self.world.do(do, account=self.name, **given)
        hold(is_recorded, "of the model", self.name, f"{do}: {self.world.last.message}")

    def each_day(self, random):
        model, today, self.random = self.model, self.world.today, random
        if today.day == model.read_day and not model.last_day:
            last = max(model.reads)
            reading = model.reads[last] + random.choice(
                [0, 20, 61, 68, 143, 205, random.randrange(900)]
            )
            if len(model.reads) > 4 and random.random() < 0.15:
                today = model.last_day = today - random.randrange(20) * DAY
            model.reads[today] = reading
            self.do(
                "cancel" if model.last_day else "read", on=today, reading=reading, confirmed=True
            )

    def take_a_step(self, random):
        self.random = random
        random.choice([self._pay] * 5 + [self._correct_read, self._undo_payment, self._waive])(
            random
        )

    def _correct_read(self, random):
        reads, days = self.model.reads, sorted(self.model.reads)
        if len(days) > 1:
            index = random.randrange(1, len(days))
            low = reads[days[index - 1]]
            reading = random.randint(
                low, reads[days[index + 1]] if index + 1 < len(days) else low + 500
            )
            if reading != reads[days[index]]:
                reads[days[index]] = reading
                self.do("correct-read", on=days[index], reading=reading, confirmed=True, **WHY)

    def _pay(self, random):
        owed = self.model.balance()
        if owed > 0 or random.random() < 0.1:
            amount = random.choice([max(owed, 1), max(owed // 2, 1), random.randint(1, 30_000)])
            day, key = self.world.today - random.choice([0, 0, 3, 20, 60]) * DAY, self._new_key()
            self.model.payments[key] = (day, amount)
            self.do("pay", on=day, amount=amount, key=key)

    def _new_key(self):
        self.payments += 1
        return f"slip {self.name}-{self.payments}"

    def _undo_payment(self, random):
        if payments := self.model.payments:
            key = random.choice(list(payments))
            day, amount = payments.pop(key)
            if random.random() < 0.5:
                self.do("reverse-payment", on=self.world.today, payment=key, **WHY)
            else:
                payments[key] = (day - random.randint(1, 30) * DAY, amount)
                self.do("correct-payment", payment=key, paid_on=payments[key][0], **WHY)

    def _waive(self, random):
        if bills := [each for each in self.world.state(self.name).invoices if each.kind == "gas"]:
            bill = random.choice(bills)
            charge = next(
                each for each in self.model.charges() if each.period[1] == bill.period_end
            )
            if not charge.waived:
                charge.waived = True
                self.do("waive-fee", on=self.world.today, invoice=bill.number, **WHY)

    def after_run(self, issued):
        world, model = self.world, self.model
        if self.name not in issued:
            return
        model.bill(world.today)
        state, charged = world.state(self.name), Counter()
        for invoice in state.invoices:
            if invoice.period_end:
                charged[invoice.period_start, invoice.period_end] += invoice.charge
        hold(
            charged == model.owed(), "of the model", self.name, lambda: f"{charged}: {model.owed()}"
        )
        # The model knows no yen that are asked for again. The twins see to those.
        if any(len(debt.asked_by) > 1 for debt in state.debts):
            self._start_afresh(self.random)
            return
        views = invoices_of(state, world.catalog, world.today)
        got = sorted(each.late_fee for each in views if each.late_fee), state.balance
        right = sorted(filter(None, map(model.fee, model.charges()))), model.balance()
        hold(got == right, "of the model", self.name, f"fees and balance are {got}, not {right}")
