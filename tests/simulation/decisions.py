"""Law 5. An account is brought in near its term's end, something is decided, and a read moves."""

from projections.contracts.restriction import restrictions
from projections.contracts.terms import term_on
from projections.dates import DAY, add_months, day_in, month_of
from projections.money.fees import fees_not_invoiced
from simulation.anything import MANDATE, plan_of
from simulation.laws import hold
from simulation.publishing import WHY


class Decisions:
    def __init__(self, world, tariffs):
        self.world, self.tariffs = world, tariffs

    def take_a_step(self, random):
        last_month = add_months(month_of(self.world.today), -1)
        season_ends = [month for month in ("2026-11", "2027-03") if month <= last_month]
        self.random, self.month = random, random.choice([last_month, *season_ends[-1:]])
        self.planned = day_in(self.month, 10)
        self.tariff = random.choice(self.tariffs[:2])
        self.plan = plan_of(self.world, random, self.tariff)
        self.name = self._bring_in()
        if self.world.state(self.name).changes:
            scenes = [self._leave, self._change_plan, self._back_bill, self._move_on, self._debit]
            random.choice([*scenes, self._move_on, self._replace_a_bill])()
            self.world.run()

    def _open(self, premises=None):
        world = self.world
        name, retailer = world.new_number(), world.catalog.versions(self.tariff)[0].tariff.retailer
        who = {"customer": f"C{name}", "premises": premises or f"P{name}", "name": "見本"}
        world.do("open-account", account=name, retailer=retailer, read_day=10, route=name, **who)
        return name

    def _bring_in(self):
        """It was last read two months before the one in question, in which its term ends."""
        name, read_on = self._open(), day_in(add_months(self.month, -2), 10)
        has_term = self.world.catalog.versions(self.tariff)[0].tariff.contract.term
        contract = {"tariff": self.tariff, "plan": self.plan, "start": "2026-01-11"}
        contract["term_ends"] = self.month if has_term else None
        self.world.do("carry-over", account=name, read_on=read_on, reading=0, **contract)
        return name

    def do(self, do, **given):
        return self.world.do(do, account=self.name, **given)

    @property
    def timeline(self):
        return self.world.timeline(self.name)

    def _read(self, months_before, reading, days_off=0):
        month = add_months(self.month, -months_before)
        return self.do("read", on=day_in(month, 10) + days_off * DAY, reading=reading, month=month)

    def _move_the_read(self, days):
        state = self.world.state(self.name)
        match self.random.randrange(3):
            case 0:
                dates = {self.month: self.planned + days * DAY}
                given = {"retailer": state.retailer, "route": self.name, "dates": dates}
                self.world.do("publish-read-dates", **given)
            case 1:
                self.do("set-account", on=day_in(self.month, 1), read_day=10 + days)
            case 2:
                self._read(0, 200, days)

    def _leave(self):
        self._read(1, 100)
        is_switching = self.random.random() < 0.5
        last_day = self.planned + self.random.choice([0, 2, 2 * is_switching]) * DAY
        term = term_on(self.timeline, self.timeline.contracts[0], last_day)
        if is_switching:
            self.do("switch", on=self.planned - 9 * DAY, tariff="general")
        self.do("cancel", on=last_day)
        self._move_the_read(self.random.choice([-3, -1, 2, 5] + [5, 5, 5] * is_switching))
        ends = self.timeline.contracts[-1].end
        hold(ends == last_day, 5, self.name, f"supply ends on {ends}, not on {last_day}")
        if term and term.end == last_day:
            is_barred = any(restrictions(self.timeline))
            hold(not is_barred, 5, self.name, "leaving on the term's last day brings a bar")

    def _change_plan(self):
        """From the renewal day, while the read before the application is still to be taken."""
        on = day_in(add_months(self.month, -1), 11)
        has_objected = self.random.random() < 0.5 and self.do("object-to-renewal", on=on)
        plan = {"1": "2", "2": "1"}.get(self.plan)
        if not plan:
            return
        self.do("switch", on=on, tariff=self.tariff, plan=plan, conditions_met=True)
        outcome, contract = self.world.last, self.timeline.contracts[-1]
        is_barred = has_objected and outcome.outcome == "refused"
        hold(not is_barred, 4, self.name, f"an objection bars a switch: {outcome.message}")
        rules = self.world.catalog.version_on(self.tariff, on).tariff.contract
        if outcome.outcome == "recorded" and "plan" in rules.decline_mid_term:
            self._read(1, 100, days_off=2)
            starts = self.timeline.contracts[-1].start
            hold(starts == contract.start, 5, self.name, f"the plan changes on {starts}, mid-term")

    def _back_bill(self):
        self._read(1, 100)
        self.world.run()
        self.do("switch", on=self.planned - 9 * DAY, tariff="general")
        self.do("find-ineligible", on=self.planned + DAY, since=self.planned - 70 * DAY, **WHY)
        self._read(0, 200, self.random.choice([-2, 2]))

    def _move_on(self):
        """Supply ends between two reads, and starts again here or on another account."""
        self._read(1, 100, days_off=self.random.choice([0, 28, 28]))
        last_day = self.planned + self.random.choice([1, 4, 4]) * DAY
        is_here = self.random.random() < 0.6
        self.do("cancel", on=last_day, reading=150 if is_here else None)
        self.world.run()
        given = {"tariff": self.tariffs[-1], "on": last_day, "gas_start": last_day + DAY}
        if is_here:
            self.do("apply", reading=150, **given)
            self.world.run()
            self._read(0, 170, days_off=7)
        else:
            self.world.do("apply", account=self._open(f"P{self.name}"), **given)
            self.do("withdraw", on=self.world.today, mistake=True, **WHY)

    def _debit(self):
        """Law 2. The retailer debits one bill late, and then lowers the next."""
        world = self.world
        self._read(1, 100), self._read(0, 200), world.run()
        bills = world.state(self.name).invoices
        terms = [world.catalog.published_tariffs[each.tariff_version].payment for each in bills]
        if len(bills) != 2 or not all(each.excuse_late_debit for each in terms):
            return
        first, second = bills
        days = world.today, min(world.today, second.deadline)
        for bill, day in zip((second, first), reversed(days), strict=True):
            debit = {"method": "debit", "invoice": bill.number, "retailer_delay": bill is first}
            self.do("pay", on=day, amount=bill.total, **debit)
        self.do("correct-read", on=self.planned, reading=199, **WHY)
        world.run()
        state = world.state(self.name)
        fees = fees_not_invoiced(state, world.catalog) + sum(e.carried_fees for e in state.invoices)
        hold(not fees, 2, self.name, f"a debit that the retailer took late bears {fees}")

    def _replace_a_bill(self):
        """Laws 2 and 7. One bill is unpaid, and the next is paid by name or about to be debited."""
        world = self.world
        self._read(1, 100), self._read(0, 200), world.run()
        bills = world.state(self.name).invoices
        if len(bills) != 2:
            return
        if self.random.random() < 0.5:
            self.do("pay", on=self.planned, amount=bills[0].total, invoice=bills[1].number)
            self.do("void-read", on=self.planned, **WHY)
            self._read(0, 200, days_off=1)
            return
        self.do("set-mandate", **MANDATE)
        self.do("request-debit", debit_on=world.today + DAY)
        self.do("void-read", on=self.planned, **WHY), world.run()
        self._read(0, 201), world.run()
        self.do("request-debit", debit_on=world.today + 2 * DAY)
        state = world.state(self.name)
        asked = sum(sum(each.invoices.values()) for each in state.debit.requests)
        most = max(state.balance, bills[0].total + bills[1].total)
        hold(asked <= most, 2, self.name, f"two debits ask for {asked} of {most}")
