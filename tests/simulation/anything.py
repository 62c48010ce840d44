"""Accounts that get whatever staff might type, sensible or not."""

from datetime import date

from msgspec.structs import replace

from projections.contracts.review import contradiction
from projections.contracts.timeline import Timeline
from projections.dates import DAY, add_months, month_of
from simulation.laws import hold
from simulation.publishing import ROUTE, WHY, maybe

MANDATE = {"bank": "0000", "branch": "001", "account_number": "1234567", "holder": "ミホン"}
STEPS = []


def step(weight):
    def register(method):
        STEPS.extend([method] * weight)
        return method

    return register


def plan_of(world, random, tariff):
    plans = world.catalog.versions(tariff)[0].tariff.plans
    return random.choice(plans).id if plans else None


class Anything:
    def __init__(self, world, random, retailer, tariffs, premises):
        self.world, self.random, self.tariffs, self.retailer = world, random, tariffs, retailer
        self.name, self.premises, self.sent = world.new_number(), premises, []
        self.do(
            "open-account",
            retailer=retailer,
            customer=random.choice("CD"),
            premises=premises,
            name="見本商店",
            read_day=10,
            route=maybe(random, ROUTE, 0.7),
            **self.details(),
        )
        self.do(
            "set-quantities", on=world.today - 400 * DAY, quantities=self.some({"flow": 1}, 0.8)
        )
        self.read_day_set_on = date.min
        world.watchers.append(self)

    def do(self, do, **given):
        key = self.some(f"{self.name}-{len(self.world.told)}", 0.1)
        line = {"account": self.name, "key": key} | given
        is_recorded = self.world.do(do, **line)
        if is_recorded and key:
            self.sent.append((do, line))
        return is_recorded

    def some(self, value, chance=0.25):
        return maybe(self.random, value, chance)

    def past(self):
        return self.world.today - self.random.choice([0, 0, 0, 1, 2, 5, 12, 25, 40, 70]) * DAY

    @property
    def state(self):
        return self.world.state(self.name)

    def details(self):
        return {
            "kana": self.some("ミホン"),
            "address": self.some("見本市"),
            "supply_point": self.some("0" * 17),
        }

    def reading(self, day, meter="1"):
        before = [m for m in self.state.meter_entries if m.on <= day and m.meter == (meter or "1")]
        last = before[-1] if before else None
        shown = 0 if not last else last.reading if last.new_reading is None else last.new_reading
        return shown + self.random.choice([0, 20, 68, 143, self.random.randrange(200)] * 9 + [2000])

    def entry(self):
        return self.random.choice(self.state.meter_entries[-5:] or [None])

    def invoice(self):
        return self.random.choice([each.number for each in self.state.invoices[-6:]] or ["0" * 16])

    def payment(self):
        return self.random.choice([each.id for each in self.state.payments[-4:]] or ["none"])

    def others(self):
        return [e.name for e in self.world.watchers if isinstance(e, Anything) and e is not self]

    def general(self):
        return self.some(self.tariffs[-1])

    def after_run(self, issued):
        pass

    def each_day(self, random):
        """Most months are read, on the day or near it."""
        self.random, today = random, self.world.today
        if today.day == 20 and self.state.balance > 0:
            self.do("remind", on=today, pay_by=today + 14 * DAY)
        if random.random() < 0.3:
            timeline = self.world.timeline(self.name)
            calendar, month = timeline.calendar, month_of(today)
            is_near = -2 <= (today - calendar.read_date(month)).days <= 5
            if is_near and month not in calendar.taken and timeline.contract_on(today):
                for meter in {m.meter for m in self.state.meter_entries if m.meter} or ["1"]:
                    self.do("read", on=today, reading=self.reading(today, meter), meter=meter)

    def take_a_step(self, random):
        self.random = random
        has_supply = self.world.timeline(self.name).contract_on(self.world.today)
        (random.choice(STEPS) if has_supply or random.random() < 0.6 else Anything.start)(self)

    def application(self):
        tariff = self.random.choice([*self.tariffs[:2] * 2, self.tariffs[-1]])
        on = self.past()
        return {
            "on": on,
            "tariff": tariff,
            "plan": plan_of(self.world, self.random, tariff),
            "conditions_met": self.random.random() < 0.95,
            "facts": self.some({"annual_m3": 500}),
            "accepted_on": self.some(min(self.world.today, on + 2 * DAY)),
            "reason": self.some("temporary-non-use", 0.1),
            "override": self.some("agreed", 0.5),
            "general_tariff": self.general(),
        }

    @step(2)
    def start(self):
        given = self.application()
        if self.random.random() < 0.7:
            gas_start = given["on"] + self.random.choice([0, 0, 9]) * DAY
            reading = self.some(self.reading(gas_start), 0.9)
            self.do("apply", gas_start=gas_start, reading=reading, meter=self.some("1"), **given)
        else:
            self.do("apply", **given) if self.state.changes else self.carry_over()

    @step(1)
    def carry_over(self):
        some, tariff = self.some, self.random.choice(self.tariffs)
        carried = [entry.on for entry in self.state.meter_entries if entry.kind == "carried"]
        read_on = carried[0] if carried else self.past()
        unpaid = {
            "period_end": read_on,
            "amount": self.random.choice([4000, 5300]),
            "fees": some(90),
            "period_start": some(read_on - 29 * DAY),
            "early_until": some(read_on + 22 * DAY, 0.1),
            "due": some(read_on + 55 * DAY),
            "reference": some("old-1"),
        }
        self.do(
            "carry-over",
            tariff=tariff,
            plan=plan_of(self.world, self.random, tariff),
            start="2025-12-11",
            term_ends=some("2027-01"),
            read_on=read_on,
            reading=0,
            month=some(month_of(read_on)),
            previous_usage=some(40),
            meter=some("1"),
            unpaid=some([{k: v for k, v in unpaid.items() if v}], 0.7),
            credit=some(3000),
            **WHY,
        )

    @step(5)
    def switch(self):
        given = self.application()
        self.do(
            "switch",
            reading=self.some(self.reading(given["on"] - DAY)),
            meter=self.some("1"),
            **given,
        )

    @step(3)
    def cancel(self):
        on = self.random.choice([self.past(), self.world.today + self.random.randrange(25) * DAY])
        self.do(
            "cancel",
            on=on,
            reading=self.some(self.reading(on), 0.6),
            meter=self.some("1"),
            reason=self.random.choice(
                ["customer", "other-retailer", "temporary-non-use", "breach"]
            ),
            rollover_digits=self.some(9, 0.1),
            confirmed=self.some(True),
            notice_on=self.some(self.past()),
            notice_by_pipeline=self.some(True),
            override=self.some("agreed"),
        )

    @step(4)
    def withdraw(self):
        days = [day - DAY * (not c.tariff) for day, c in self.world.timeline(self.name).changes]
        effective = self.some(self.random.choice(days or [None]))
        self.do(
            "withdraw",
            on=self.world.today,
            effective=effective,
            mistake=self.some(True, 0.8),
            **WHY,
        )

    @step(2)
    def object_to_renewal(self):
        given = {"by": self.some("retailer"), "general_tariff": self.general()}
        self.do("object-to-renewal", on=self.past(), **given)

    @step(2)
    def end_tariff(self):
        reason = self.random.choice(["no-equipment", "refused-entry"])
        self.do("end-tariff", on=self.past(), reason=reason, general_tariff=self.general())

    @step(3)
    def find_ineligible(self):
        on = self.past()
        self.do("find-ineligible", on=on, since=on - 60 * DAY, general_tariff=self.general(), **WHY)

    @step(2)
    def correct_contract(self):
        tariff = self.random.choice(self.tariffs)
        starts = [each.start for each in self.world.timeline(self.name).contracts]
        start = self.some(self.random.choice(starts or [None]), 0.5)
        plan = plan_of(self.world, self.random, tariff)
        self.do("correct-contract", tariff=tariff, plan=plan, start=start, **WHY)

    @step(6)
    def read(self):
        missing = [day - DAY for day, _ in self.world.timeline(self.name).changes[-2:]]
        on, meter = (
            self.random.choice([self.past(), *missing]),
            self.random.choice([None, "1", "2"]),
        )
        self.do(
            "read",
            on=on,
            reading=self.reading(on, meter),
            meter=meter,
            month=self.some(add_months(month_of(on), self.random.randint(-1, 1)), 0.1),
            rollover_digits=self.some(9, 0.05),
            confirmed=self.some(True),
            retailer_delay=self.some(True, 0.1),
        )

    @step(6)
    def correct_read(self):
        """Law 7: whatever was recorded after it, any reading can be put to one that fits."""
        if not (entry := self.entry()) or entry.kind in ("estimated", "exchanged"):
            return
        if entry.kind == "read" and self.some(True):
            both = {"old_reading": entry.reading, "new_reading": entry.reading}
            self.do("exchange-meter", on=entry.on, meter=entry.meter, **both)
        reading = max(0, int(entry.reading) + self.random.choice([-40, -1, 1, 40]))
        entries = tuple(
            replace(m, reading=reading) if m is entry else m for m in self.state.meter_entries
        )
        fits = not contradiction(
            Timeline(replace(self.state, meter_entries=entries), self.world.catalog)
        )
        same_day = [
            m for m in self.state.meter_entries if m.on == entry.on and m.kind != "exchanged"
        ]
        kind = entry.kind if len(same_day) > 1 and entry.kind != "carried" else None
        is_done = self.do(
            "correct-read", on=entry.on, reading=reading, meter=entry.meter, entry=kind, **WHY
        )
        if fits and not is_done and (kind or len(same_day) == 1):
            is_twice = sum((m.kind, m.meter) == (entry.kind, entry.meter) for m in same_day) > 1
            is_refused = self.world.last.outcome == "refused" and not is_twice
            hold(not is_refused, 7, self.name, f"{entry} stays: {self.world.last.message}")

    @step(3)
    def move_read(self):
        if entry := self.entry():
            self.do(
                "correct-read",
                on=entry.on,
                reading=entry.reading,
                meter=entry.meter or None,
                taken_on=entry.on + self.random.choice([-6, -1, 1, 2, 6]) * DAY,
                rollover_digits=self.some(9, 0.1),
                confirmed=self.some(True),
                retailer_delay=self.some(True),
                **WHY,
            )

    @step(4)
    def void_read(self):
        if entry := self.entry():
            kind = self.some(entry.kind if entry.kind not in ("estimated", "carried") else None)
            self.do("void-read", on=entry.on, meter=entry.meter or None, entry=kind, **WHY)

    @step(5)
    def tend_the_meters(self):
        entry, some = self.entry(), self.some
        on = entry.on if entry and self.random.random() < 0.5 else self.past()
        digits, second = some(9, 0.2), {"on": on, "meter": "2", "reading": self.reading(on, "2")}
        old = entry.reading if entry and entry.on == on else self.reading(on)
        exchange = {
            "old_reading": old,
            "new_reading": self.random.choice([0, old]),
            "meter": some("1"),
        }
        do, given = self.random.choice(
            [
                (
                    "exchange-meter",
                    exchange | {"rollover_digits": digits, "reason": some("misread")},
                ),
                ("exchange-meter", exchange),
                ("estimate", {"month": some(month_of(on))}),
                ("estimate", {}),
                ("confirm-read", {}),
                ("add-meter", second),
                ("remove-meter", second | {"rollover_digits": digits}),
                ("interrupt", {"last_day": min(self.world.today, on + 9 * DAY), **WHY}),
                (
                    "void-interruption",
                    {"on": self.random.choice([*dict(self.state.interruptions), on]), **WHY},
                ),
            ]
        )
        self.do(do, **{"on": on} | given)

    @step(3)
    def adjust_the_usage(self):
        entry, some = self.entry(), self.some
        on = entry.on if entry else self.past()
        error = {self.random.choice(["fast", "slow"]): self.random.choice([4, "12.5"])}
        if some(True, 0.5):
            given = {"since": some(on - 40 * DAY, 0.6), "until": some(on, 0.7), "meter": some("1")}
            self.do("adjust-meter", **error, **given, **WHY)
        else:
            self.do("agree-usage", on=on, usage=self.random.randrange(100), **WHY)
        if some(True, 0.4):
            self.do("void-adjustment", until=some(on, 0.5), **WHY)

    @step(3)
    def mix_up_two_accounts(self):
        some, other = self.some, self.random.choice(self.others() or [None])
        on = self.random.choice([e.on for e in self.state.meter_entries[-4:-1]] or [self.past()])
        if some(True, 0.3):
            reason = self.random.choice(["crossed", "not crossed"])
            self.do("swap-meters", other_account=other, since=some(on, 0.7), reason=reason)
            return
        if some(True, 0.5):
            other, who = self.world.new_number(), {"customer": "E", "name": "見本", "read_day": 10}
            self.do(
                "open-account", account=other, retailer=self.retailer, premises=self.premises, **who
            )
        given = {"reading": some(self.reading(on)), "moved_in": some(on + DAY, 0.5)}
        self.do("correct-move-out", on=on, to_account=other, **given, **WHY)
        if some(True, 0.7):
            self.do("reverse-move-out", to_account=other, **WHY)

    @step(1)
    def fit_a_meter_for_a_while(self):
        if self.do("add-meter", on=self.past(), meter="3", reading=0):
            given = {"meter": "3", "reading": 5, "rollover_digits": self.some(9)}
            self.do("remove-meter", on=self.world.today, **given)

    @step(4)
    def set_account(self):
        settings = [
            {"read_day": self.random.choice([3, 10, 20, 31])},
            {"route": ROUTE},
            {"no_route": True},
            {"subsidy_eligible": self.random.random() < 0.5},
            {"due_days": self.random.choice([25, 60])},
            {"tariff_due_days": True},
        ]
        on = self.world.today + self.random.choice([-40, -10, 0, 30, 60]) * DAY
        setting = self.random.choice([*settings, *settings[:1]])
        if self.some(True):
            self.do("set-account", on=on + 45 * DAY, **self.random.choice(settings[1:3]))
        if setting is settings[-1]:
            self.do("set-account", on=on, **settings[-2])
        if self.do("set-account", on=on, **setting) and "read_day" in setting:
            self.read_day_set_on = max(self.read_day_set_on, on)
            in_the_end = self.state.read_days[-1][1]
            is_kept = on < self.read_day_set_on or in_the_end == setting["read_day"]
            hold(is_kept, 4, self.name, f"the read day goes back to {in_the_end}")

    @step(1)
    def change_holder(self):
        details, name = self.details(), f"見本{self.random.randrange(9)}"
        if self.random.random() < 0.5:
            self.do("change-details", on=self.past(), name=name, **details)
            self.do("reissue", on=self.world.today, invoice=self.invoice(), **WHY)
        else:
            del details["supply_point"]
            who = {
                "customer": self.random.choice("CD"),
                "name": name,
                "consent": self.some("letter", 0.8),
            }
            self.do("transfer", on=self.past(), **who, **details)

    @step(12)
    def pay(self):
        owed, method = (
            max(1, self.state.balance),
            self.some(self.random.choice(["cash", "debit"]), 0.6),
        )
        self.do(
            "pay",
            on=self.past(),
            invoice=self.some(self.invoice(), 0.4),
            method=method,
            amount=self.random.choice([owed, owed, -(-owed // 2), self.random.randint(1, 40_000)]),
            reference=self.some("slip"),
            retailer_delay=self.some(method == "debit", 0.5),
        )

    @step(5)
    def mend_a_payment(self):
        changes = [
            {"paid_on": self.past()},
            {"amount": self.random.randint(1, 40_000)},
            {"to_account": self.random.choice(self.others() or [None])},
            {"invoice": self.invoice()},
            {"no_invoice": True},
            {"method": self.random.choice(["cash", "debit"])},
            {"retailer_delay": self.random.random() < 0.5},
            None,
            None,
        ]
        if change := self.random.choice(changes):
            self.do("correct-payment", payment=self.payment(), **change, **WHY)
        else:
            self.do("reverse-payment", on=self.world.today, payment=self.payment(), **WHY)

    @step(6)
    def deal_with_debts(self):
        today = self.world.today
        do = self.random.choice(["waive-fee", "write-off", *["reverse-write-off", "refund"] * 2])
        given_up = [debt.invoice for debt in self.state.debts if debt.written_off]
        given = {
            "refund": {"amount": max(1, -self.state.balance), "method": "cash", **WHY},
            "reverse-write-off": {
                "invoice": self.random.choice(given_up or [self.invoice()]),
                **WHY,
            },
        }.get(do, {"invoice": self.invoice(), **WHY})
        if self.do(do, on=today, **given) and do == "write-off" and self.some(True, 0.4):
            self.do("reverse-write-off", on=today, **given)

    @step(2)
    def give_more_time(self):
        today, pick = self.world.today, self.random.choice
        until = today + pick([-5, 10, 40]) * DAY
        self.do(
            "extend-deadline", on=today, until=until, invoice=pick([None, self.invoice()]), **WHY
        )
        if self.random.random() < 0.4:
            self.do("void-extension", until=pick([None, until]), **WHY)

    @step(3)
    def give_up_and_think_again(self):
        gas = [e.number for e in self.state.invoices[-6:] if e.one_period and e.charge > 0]
        given = {"on": self.world.today, "invoice": self.random.choice(gas or [None]), **WHY}
        if self.some(True, 0.7):
            self.do("forgo", amount=self.some(500, 0.5), **given)
        else:
            self.do("waive-fee", **given)
        waived = [debt.invoice for debt in self.state.debts if debt.fee_waived]
        forgone = [each.invoice for each in self.state.forgone]
        for undo, numbers in (("reverse-forgo", forgone), ("reverse-waiver", waived)):
            if numbers and self.some(True, 0.5):
                self.do(undo, **given | {"invoice": self.random.choice(numbers)})

    @step(2)
    def spare_the_customers(self):
        subjects = [each.subject for each in self.world.catalog.republications[-3:]]
        given = {"account": None, "of": self.some(self.random.choice(subjects or [None])), **WHY}
        if self.some(True, 0.5):
            self.do("forgo-increases", **given)
        else:
            self.republish_without_increases()
        if self.some(True, 0.4):
            self.do("restore-increases", **given)
        # Prices and subsidies are the modelled account's too, and its model forgoes nothing.
        for each in self.world.catalog.forgoing:
            if each.subject not in self.tariffs:
                self.do("restore-increases", **given | {"of": each.subject})

    def republish_without_increases(self):
        catalog, month = self.world.catalog, add_months(month_of(self.world.today), -1)
        tariff = catalog.versions(self.tariffs[0])[0].tariff.model_dump(
            mode="json", exclude_none=True
        )
        tariff["tables"][0]["basic"] = str(self.random.randrange(800, 5000))
        do, given = self.random.choice(
            [
                ("publish-tariff", {"tariff": tariff}),
                ("publish-prices", {"window": add_months(month, -5), "lng": 100_000}),
                ("publish-subsidy", {"month": month, "per_m3": 0}),
            ]
        )
        self.world.do(do, forgo_increases=True, **given, **WHY)

    @step(2)
    def reverse_refund(self):
        today, some = self.world.today, self.some
        if some(True, 0.5):
            self.refund_too_soon()
        self.do("reverse-refund", on=today, refunded_on=some(today), amount=some(5000), **WHY)

    @step(1)
    def refund_too_soon(self):
        today = self.world.today
        if self.do("pay", on=today, amount=max(0, self.state.balance) + 5000):
            payment = f"{self.name}-P{self.state.payment_count}"
            self.do("refund", on=today, amount=5000, **WHY)
            self.do("reverse-payment", on=today, payment=payment, **WHY)

    @step(4)
    def debit(self):
        debit, today = self.state.debit, self.world.today
        if not debit.mandate or debit.needs_new_mandate:
            self.do("set-mandate", account_type=self.some("current"), **MANDATE)
            debit_on = today + self.random.randrange(6) * DAY
            if (
                self.do("request-debit", debit_on=debit_on, bank=self.some("9900"))
                and self.random.random() < 0.3
            ):
                self.do("withdraw-debit", debit_on=debit_on, **WHY)
            elif debit_on == today and (asked := self.state.debit.requests):
                amount = sum(asked[-1].invoices.values())
                self.do("answer-debit", on=today, amount=amount, failure=self.some("1", 0.7))
        elif self.random.random() < 0.3:
            self.do("end-mandate", on=today, **WHY)
        elif debit.requests and self.random.random() < 0.7:
            asked = debit.requests[0]
            failure, amount = self.some(self.random.choice("128")), sum(asked.invoices.values())
            if not self.do("answer-debit", on=asked.debit_on, amount=amount, failure=failure):
                self.do("withdraw-debit", debit_on=asked.debit_on, **WHY)
        else:
            self.do("request-debit", debit_on=today + self.random.randrange(6) * DAY)

    @step(4)
    def transfer_money(self):
        some, known = self.some, list(self.world.memory.receipts._known.values())
        waiting = [each.id for each in known if each.waiting]
        if waiting and self.random.random() < 0.6:
            receipt = self.random.choice(waiting)
            if self.random.random() < 0.3:
                self.do("dismiss", account=None, receipt=receipt, **WHY)
            else:
                self.do("assign", receipt=receipt, invoice=some(self.invoice()), once=some(True))
                if some(True, 0.9):
                    self.do("forget-payers", on=self.world.today, **WHY)
        else:
            line = {
                "retailer": self.retailer,
                "channel": self.random.choice(["statement", "store"]),
                "on": self.past(),
                "amount": max(1, self.state.balance),
                "payer": some("ﾐﾎﾝ", 0.8),
                "reference": str(len(known)),
                "paid_into": some("0000-001"),
                "payer_code": some("1"),
                "account": some(self.name, 0.5),
                "invoice": some(self.invoice()),
                "note": some("Unknown."),
            }
            self.do("notify", **line)
            if some(True):
                self.do("notify", **line, kind="cancellation", is_lump_sum=some(True, 0.5))
            elif some(True, 0.7):
                self.transfer_money()

    @step(3)
    def pay_for_two(self):
        """Staff split the first, and the second is split for them if it comes to what is owed."""
        some, receipts = self.some, self.world.memory.receipts._known
        both = sorted([self.name, self.random.choice(self.others() or ["none"])])
        line = {"retailer": self.retailer, "channel": "statement", "on": self.world.today}
        line |= {"payer": "ﾐﾎﾝ", "account": None}
        if not self.do("notify", amount=700, reference=str(len(receipts)), **line):
            return
        receipt, shares = list(receipts)[-1], dict(zip(both, (300, 400), strict=True))
        given = {"account": None, "receipt": receipt}
        if self.do("split", shares=shares, once=some(True), **given, **WHY):
            owed = sum(max(0, self.world.state(each).balance) for each in both)
            self.do("notify", amount=owed or 1, among=both, reference=str(len(receipts)), **line)
        if some(True):
            self.do("notify", amount=700, kind="cancellation", **line)
        if some(True, 0.6):
            given["receipt"] = self.random.choice([receipt, *list(receipts)[-4:]])
            self.do("return-to-suspense", **given, **WHY)

    @step(1)
    def send_again(self):
        if self.sent:
            do, line = self.random.choice(self.sent)
            self.world.do(do, **line)
            hold(self.world.last.outcome == "duplicate", 4, self.name, "a retry is recorded again")
