"""Accounts that are read each month: one that pays what it is asked, and twins."""

from collections import Counter
from itertools import groupby

from ledger.queries.accounts import contracts_of
from ledger.queries.invoices import invoices_of
from projections.account.state import in_force
from projections.billing.bills import bills_in
from projections.billing.owed import customer_on
from projections.contracts.restriction import restrictions
from projections.dates import DAY, add_months
from projections.money import debits
from projections.money.allocation import allocate
from projections.money.fees import fees_not_invoiced
from simulation.anything import MANDATE, plan_of
from simulation.extras import any_extra
from simulation.laws import hold
from simulation.mistakes import MISTAKES, OF_PAYMENTS
from simulation.publishing import ROUTE, WHY


class Steady:
    def __init__(self, world, tariffs, tariff, plan, route):
        self.world, self.tariffs, self.name = world, tariffs, world.new_number()
        retailer, start = world.catalog.versions(tariff)[0].tariff.retailer, world.today
        who = {"customer": f"C{self.name}", "premises": f"P{self.name}", "name": "見本商店"}
        self.do("open-account", retailer=retailer, read_day=10, route=route, **who)
        given = {"tariff": tariff, "plan": plan, "conditions_met": True}
        self.do("apply", on="2026-03-01", gas_start=start, reading=0, **given)
        self.do("set-quantities", on=start, quantities={"flow": 2})
        self.month = world.timeline(self.name).calendar.cycle_of(start + DAY)

    @classmethod
    def alike(cls, count, world, random, tariffs):
        tariff = random.choice(tariffs)
        plan, route = plan_of(world, random, tariff), random.choice([None, ROUTE])
        return [cls(world, tariffs, tariff, plan, route) for _ in range(count)]

    def do(self, do, **given):
        return self.world.do(do, account=self.name, **given)

    @property
    def state(self):
        return self.world.state(self.name)

    def invoices(self):
        return invoices_of(self.state, self.world.catalog, self.world.today)

    def read_if_due(self, random):
        """Gives the read that is due, and goes on to the next month."""
        if self.world.timeline(self.name).calendar.planned(self.month) > self.world.today:
            return None
        top = max(entry.reading for entry in self.state.meter_entries)
        reading = int(top) + random.randrange(40, 160)
        month, self.month = self.month, add_months(self.month, 1)
        return {"on": self.world.today, "reading": reading, "month": month, "confirmed": True}


class Punctual:
    """Law 1. It suffers the retailer's mistakes, pays what it is asked, and never bears a fee."""

    def __init__(self, world, random, tariffs):
        self.world, [self.account] = world, Steady.alike(1, world, random, tariffs)
        self.goes_by = random.choice(["the total", "the paper", "what is unpaid"])
        self.names_invoices = random.choice([0, 0.5, 1])
        self.to_pay, self.to_undo, self.random = [], [], random
        world.watchers.append(self)

    def after_run(self, issued):
        account, invoices = self.account, issued.get(self.account.name, ())
        for invoice in invoices:
            # A first bill that goes out after its deadline is for staff to waive.
            if invoice.is_late and not invoice.replaces:
                account.do("waive-fee", on=self.world.today, invoice=invoice.number, **WHY)
        if invoices and self.goes_by != "what is unpaid":
            self._plan_to_pay(invoices)
        self._pay()
        if account.name in issued:
            self._bears_no_fee()

    def _plan_to_pay(self, invoices):
        """Going by the paper, it takes off any credit, but not money that was for another bill."""
        today, asking = self.world.today, [each for each in invoices if each.total > 0]
        amounts = {each.number: each.total for each in asking}
        if self.goes_by == "the paper":
            for reduction in (each for each in invoices if each.total < 0):
                self._pay_less(reduction)
            amounts = {e.number: e.unpaid for e in self.account.invoices() if e.number in amounts}
            planned = sum(amounts.values()) + sum(amount for *_, amount in self.to_pay)
            if asking and (rest := self.account.state.balance - planned) > 0:
                amounts[min(asking, key=lambda each: each.deadline).number] += rest
        for invoice in asking:
            days = max(0, (invoice.deadline - today).days)
            day = today + self.random.choice([0, days, days, self.random.randint(0, days)]) * DAY
            self.to_pay += [[day, invoice, amounts[invoice.number]]] * bool(amounts[invoice.number])

    def _pay_less(self, reduction):
        less = -reduction.total
        for each in reversed(self.to_pay):
            if each[1].bill == reduction.bill:
                each[2], less = max(0, each[2] - less), max(0, less - each[2])

    def _pay(self):
        today = self.world.today
        due = [(invoice.number, amount) for day, invoice, amount in self.to_pay if day <= today]
        self.to_pay = [each for each in self.to_pay if each[0] > today]
        if self.goes_by == "what is unpaid" and self.account.state.balance > 0:
            dates = {each.number: each.deadline for each in self.account.state.invoices}
            unpaid = Counter()
            for each in allocate(self.account.state).standings:
                unpaid[each.debt.invoice] += each.unpaid
            due = [(number, yen) for number, yen in (+unpaid).items() if dates[number] <= today]
        for number, amount in due:
            invoice = number if self.random.random() < self.names_invoices else None
            self.account.do("pay", on=today, amount=amount, invoice=invoice)

    def _bears_no_fee(self):
        state = self.account.state
        billed = sum(each.carried_fees for each in state.invoices)
        fees = billed, fees_not_invoiced(state, self.world.catalog, self.world.today)
        hold(fees == (0, 0), 1, state.id, f"it goes by {self.goes_by}, and has fees of {fees}")

    def each_day(self, random):
        self.random = random
        if read := self.account.read_if_due(random):
            estimate = {"on": read["on"], "month": read["month"]}
            self.account.do("estimate", **estimate) if random.random() < 0.1 else self.account.do(
                "read", **read
            )
        self._pay()

    def take_a_step(self, random):
        self.random = random
        if self.to_undo and random.random() < 0.6:
            self.to_undo.pop(random.randrange(len(self.to_undo)))()
        elif self.account.state.balance < 0 and random.random() < 0.2:
            self.account.do(
                "refund", on=self.world.today, amount=-self.account.state.balance, **WHY
            )
        elif random.random() < 0.2:
            any_extra(self.account.do, random, self.world.today)
        elif (make := random.choice(MISTAKES)).__name__ != "write_off_the_wrong_invoice":
            undo = make(self.account, random)
            self.to_undo += [undo] if undo and random.random() < 0.8 else []


class Twins:
    """Laws 2 to 4. Both get the same, and one also gets mistakes and their undo."""

    def __init__(self, world, random, tariffs):
        self.world, self.tariffs = world, tariffs
        self._start_afresh(random)
        world.watchers.append(self)

    def _start_afresh(self, random):
        self.both = self.clean, self.mended = Steady.alike(2, self.world, random, self.tariffs)
        self.in_a_mend, self.random = False, random
        self.settings = self._settings()

    def _settings(self):
        return self.world.catalog.tariffs, self.world.catalog.retailers

    def _are_alike(self):
        return all(each(self.clean) == each(self.mended) for each in (_terms, _charges))

    def _has_one_date_a_bill(self):
        """Else a replacement states the latest: a correction's, or that of changed settings."""
        is_corrected = any(each.corrects for each in self.mended.state.invoices)
        return self._settings() == self.settings and not is_corrected

    def do(self, do, **given):
        """A number stands for the same invoice of each, or the one that has replaced it."""
        lines = [given, given]
        if index := given.get("invoice"):
            # A replacement's number also names the extra amounts that it has taken over.
            invoices = self.clean.state.invoices
            if any(
                e.period_end == index and e.kind == "correction" and e.total > 0 for e in invoices
            ):
                return False
            numbers = [_live_bills(each).get(index) for each in self.both]
            if not all(numbers):
                return False
            lines = [given | {"invoice": number} for number in numbers]
        done = [each.do(do, **line) for each, line in zip(self.both, lines, strict=True)]
        hold(
            done[0] == done[1] or self.in_a_mend,
            4,
            self.mended.name,
            f"{do} differs: {self.world.last.message}",
        )
        return all(done)

    def after_run(self, issued):
        if not self.in_a_mend and any(each.name in issued for each in self.both):
            # A mistaken bill's later deadline stands, once the month's own bill takes it over.
            is_alike = self._are_alike()
            self._compare(exactly=is_alike)
            if not is_alike:
                self._start_afresh(self.random)

    def each_day(self, random):
        if not self.in_a_mend and (read := self.clean.read_if_due(random)):
            self.do("read", **read)
        if random.random() < 0.05 and self.in_a_mend != "quietly":
            self._pay(random)

    def _pay(self, random):
        unpaid = [each for each in self.clean.invoices() if each.unpaid]
        if unpaid:
            invoice = random.choice([unpaid[0], unpaid[0], unpaid[-1]])
            amount = random.choice(
                [invoice.unpaid] * 3 + [invoice.unpaid // 2, invoice.unpaid + 500]
            )
            is_named = invoice.kind == "gas" and random.random() < 0.4 and not self.in_a_mend
            debit = {"method": "debit", "retailer_delay": True} if random.random() < 0.15 else {}
            self.do(
                "pay",
                on=self.world.today,
                amount=amount,
                invoice=invoice.period_end if is_named else None,
                **debit,
            )

    def take_a_step(self, random):
        steps = [self._share_a_fact] * 4 + [self._make_and_undo] * 4 + [self._mend_in_two_steps]
        random.choice(steps)(random)

    def _share_a_fact(self, random):
        world, state, today = self.world, self.clean.state, self.world.today
        bill = random.choice([*_live_bills(self.clean)][-3:] or [None])
        tariff = random.choice(self.tariffs)
        switch = {"tariff": tariff, "plan": plan_of(world, random, tariff), "conditions_met": True}
        match random.randrange(13):
            case 0 if bill:
                self.do("waive-fee", on=today, invoice=bill, **WHY)
            case 1 if bill and random.random() < 0.3:
                self.do("write-off", on=today, invoice=bill, **WHY)
            case 2 if not state.debit.mandate:
                self.do("set-mandate", **MANDATE)
            case 2:
                self.do("request-debit", debit_on=today + 3 * DAY)
            case 3:
                self.do("switch", on=today, override="agreed", **switch)
            case 4:
                self.do("object-to-renewal", on=today)
            case 5:
                self.do("set-account", on=today + 20 * DAY, read_day=random.choice([8, 12]))
            case 6 if state.meter_entries[-1].kind == "read":
                reading = state.meter_entries[-1].reading + random.choice([-7, 7])
                self.do(
                    "correct-read",
                    on=state.meter_entries[-1].on,
                    reading=reading,
                    confirmed=True,
                    **WHY,
                )
            case 7 if bill:
                self.do("extend-deadline", on=today, until=today + 70 * DAY, invoice=bill, **WHY)
            case 10 | 11 | 12:
                any_extra(self.do, random, today)
            case _:
                self._pay(random)

    def _make_and_undo(self, random):
        """With runs between, the customer may have acted on the mistake, and can only gain."""
        world = self.world
        world.run()
        make, days = random.choice(MISTAKES + OF_PAYMENTS), random.choice([None, 0, 0, 1, 9, 30])
        before, is_plain = _terms(self.mended, "charge"), self._has_one_date_a_bill()
        if not (undo := make(self.mended, random)):
            return
        self.in_a_mend = "quietly" if not days or days == 1 else "at length"
        is_exact = days is None or (days <= 1 and not _has_a_deadline(self.clean, days))
        if days is not None:
            world.run()
            world.wait(days, random)
        if not undo():
            hold(days, 4, self.mended.name, f"no undo of {make.__name__}: {world.last.message}")
            self._start_afresh(random)
            return
        world.run()
        self._compare(is_exact, make.__name__)
        self.in_a_mend = False
        is_billed = not world.held(self.mended.name)
        if days is None or (is_exact and not days and is_plain and is_billed):
            is_same = _terms(self.mended, "charge") == before
            hold(is_same, 2, self.mended.name, f"{make.__name__} changed some yen's terms")
        if not self._are_alike():
            self._start_afresh(random)

    def _mend_in_two_steps(self, random):
        """Law 3. Both get the same mend, and for one a run falls between its steps."""
        world = self.world
        world.run()
        entry = random.choice(
            [m for m in self.clean.state.meter_entries if m.kind == "read"][-2:] or [None]
        )
        if not entry or len(self.clean.state.invoices) != len(self.mended.state.invoices):
            return  # The run must be all that differs.
        on = min(world.today, entry.on + random.choice([-1, 0, 1]) * DAY)
        read = {
            "on": on,
            "reading": entry.reading + random.choice([-1, 0, 1]),
            "month": entry.cycle,
        }
        self.in_a_mend = "quietly"
        if self.mended.do("void-read", on=entry.on, **WHY):
            world.run()
            self.clean.do("void-read", on=entry.on, **WHY)
            self.do("read", confirmed=True, **read)
            world.run()
            self._compare(
                not _has_a_deadline(self.clean, 0), after="a run between void-read and read"
            )
            self._start_afresh(random)
        self.in_a_mend = False

    def _compare(self, exactly, after="the same facts"):
        world, name = self.world, self.mended.name
        facts = [_facts(each) for each in self.both]
        hold(
            facts[0] == facts[1],
            4,
            name,
            lambda: f"after {after}:\n{facts[1]}\nand its twin:\n{facts[0]}",
        )
        if world.held(name) or world.held(self.clean.name):
            is_both = bool(world.held(name)) == bool(world.held(self.clean.name))
            return hold(is_both, 4, name, f"after {after}, one twin is held: {world.held(name)}")
        for days in (0, 45):
            clean, mended = (world.owed(each.name, days) for each in self.both)
            is_right = mended == clean if exactly and not days else mended <= clean
            hold(
                is_right,
                3 if mended > clean else 2,
                name,
                f"after {after} it owes {mended} in {days} days, and its twin {clean}",
            )
        charged = [
            sum(e.charge + e.items_total for e in twin.state.invoices) + world.waiting(twin.name)
            for twin in self.both
        ]
        hold(
            charged[0] == charged[1], 4, name, f"after {after}, the gas and items come to {charged}"
        )
        if self.clean.state.debit.requests:
            asked = [_debit_asks(each) for each in self.both]
            is_once = asked[1] - asked[0] <= max(
                0, self.mended.state.balance - self.clean.state.balance
            )
            hold(
                is_once, 2, name, f"after {after}, debits ask {asked[1]}, and its twin's {asked[0]}"
            )
        return None


def _live_bills(account):
    """By the period's end."""
    bills = bills_in(account.state.invoices).values()
    return {each.first.period_end: each.first.number for each in bills if each.is_live_gas}


def _has_a_deadline(account, days):
    today = account.world.today
    return any(0 <= (d.deadline - today).days <= days for d in account.state.debts)


def _terms(account, *kinds):
    """The line for payment, in which yen that are alike count as one."""

    def alike(debt):
        return debt.kind, debt.terms.deadline, debt.deadline, debt.fee_waived

    debts = [d for d in account.state.debts if d.amount and d.kind in (kinds or [d.kind])]
    return [(key, sum(debt.amount for debt in group)) for key, group in groupby(debts, alike)]


def _charges(account):
    """Amounts that were first asked for apart have their fees rounded apart."""
    amounts = Counter()
    for debt in account.state.debts:
        amounts[debt.fee_on] += debt.amount * (debt.kind == "charge")
    return sorted((+amounts).values())


def _facts(account):
    timeline, state, today = (
        account.world.timeline(account.name),
        account.state,
        account.world.today,
    )
    days = [today + count * DAY for count in range(-60, 120, 20)]
    settings = state.holders[-1:], state.read_days, state.routes, state.subsidy_eligible
    return (
        list(contracts_of(timeline, today)),
        [(each.left_on, each.reapply_from) for each in restrictions(timeline)],
        [[in_force(each, day) for day in days] for each in settings[1:]],
        [customer_on(state, day) for day in days],
        bool(state.debit.mandate),
        state.written_off,
    )


def _debit_asks(account):
    state, today = account.state, account.world.today
    request = debits.request(state, today, today + 80 * DAY)
    return sum(sum(each.invoices.values()) for each in state.debit.requests) + (
        request.yen if request else 0
    )
