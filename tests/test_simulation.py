"""Seeded random histories, with backdating, retries and corrections."""

from collections import Counter
from datetime import date, timedelta
from random import Random

import pytest
from books import SAKATA, TARIFFS, TATEBAYASHI, plain
from model import DAY, Model, month_number

START = date(2026, 10, 2)
TABLES = {
    "account": "*",
    "holder": "*",
    "invoice": "*",
    "journal_entry": "*",
    "account_state": "account, version, balance, held",
}


def month_text(number):
    return f"{number // 12}-{number % 12 + 1:02}"


def tables(books):
    return {
        name: sorted(books.sql(f"SELECT {columns} FROM {name}"), key=repr)
        for name, columns in TABLES.items()
    }


def check_rebuild(books):
    live, bills, events = tables(books), list(books.ledger.bills()), books.events()
    books.sql(f"TRUNCATE {', '.join(TABLES)}, billing_progress")
    books.ledger.audit.rebuild()
    assert (tables(books), list(books.ledger.bills()), books.events()) == (live, bills, events)
    books.verify()
    assert sum(line.closing for line in books.ledger.audit.trial_balance()) == 0


class Simulation:
    """Tells the ledger and the model the same things."""

    def __init__(self, books, random):
        self.books, self.random, self.sent = books, random, []
        self.prices, self.subsidies, self.models = {}, {}, {}
        for window in range(month_number(START) - 5, month_number(START) + 12):
            self.publish(window)
        for tariff in TARIFFS.values():
            start, read_day = START + random.randrange(25) * DAY, random.randint(1, 28)
            plan = random.choice("12") if tariff.plans else None
            books.start(tariff.id, start, tariff.retailer, plan=plan, read_day=read_day)
            self.models[tariff.retailer] = Model(
                tariff, plan, start, read_day, self.prices, self.subsidies
            )

    def send(self, do, **line):
        self.sent.append({"do": do, "key": f"k{len(self.sent)}", **line})
        assert self.books.ledger.submit(self.sent[-1]).outcome in ("recorded", "duplicate")
        if self.random.random() < 0.2 and "window" not in (retry := self.random.choice(self.sent)):
            assert self.books.ledger.submit(retry).outcome == "duplicate"

    def publish(self, window):
        self.prices[window] = {
            fuel: self.random.randrange(60_000, 110_000) for fuel in ("lng", "lpg")
        }
        self.send("publish-prices", window=month_text(window), reason="news", **self.prices[window])

    def step(self, today):
        random = self.random
        for account, model in self.models.items():
            self.read(account, model, today)
            for _ in range(random.randrange(3)):
                random.choice([self.pay] * 5 + [self.correct_read, self.undo_payment, self.waive])(
                    account, model, today
                )
        if random.random() < 0.3:
            self.publish(
                month_number(today) - 5 - random.randrange(min(3, (today - START).days // 31 + 1))
            )
        month = month_number(today) - random.randrange(3)
        if random.random() < 0.2 and month not in self.subsidies:
            self.subsidies[month] = random.choice(["7.5", "18"])
            self.send("publish-subsidy", month=month_text(month), per_m3=self.subsidies[month])

    def read(self, account, model, today):
        last = max(model.reads)
        due = next(d for n in range(1, 40) if (d := last + n * DAY).day == model.read_day)
        if model.last_day or due > today or self.random.random() < 0.2:
            return
        reading = model.reads[last] + self.random.choice(
            [0, 20, 61, 68, 143, 205, self.random.randrange(900)]
        )
        if len(model.reads) > 4 and self.random.random() < 0.15:
            due = model.last_day = due - self.random.randrange(20) * DAY
        model.reads[due] = reading
        self.send(
            "cancel" if model.last_day else "read",
            account=account,
            on=due,
            reading=reading,
            confirmed=True,
        )

    def correct_read(self, account, model, today):
        days = sorted(model.reads)
        if len(days) > 1:
            index = self.random.randrange(1, len(days))
            low = model.reads[days[index - 1]]
            high = model.reads[days[index + 1]] if index + 1 < len(days) else low + 500
            reading = self.random.randint(low, high)
            if reading != model.reads[days[index]]:
                model.reads[days[index]] = reading
                self.send(
                    "correct-read",
                    account=account,
                    on=days[index],
                    reading=reading,
                    reason="misread",
                    confirmed=True,
                )

    def pay(self, account, model, today):
        owed = model.balance()
        if owed > 0 or self.random.random() < 0.1:
            amount = self.random.choice(
                [max(owed, 1), max(owed // 2, 1), self.random.randint(1, 30_000)]
            )
            day = today - self.random.choice([0, 0, 3, 20, 60]) * DAY
            model.payments[f"k{len(self.sent)}"] = (day, amount)
            self.send("pay", account=account, on=day, amount=amount)

    def undo_payment(self, account, model, today):
        if model.payments:
            key = self.random.choice(list(model.payments))
            day, amount = model.payments.pop(key)
            if self.random.random() < 0.5:
                self.send(
                    "reverse-payment", account=account, on=today, payment=key, reason="returned"
                )
            else:
                model.payments[key] = (day - self.random.randint(1, 30) * DAY, amount)
                self.send(
                    "correct-payment",
                    account=account,
                    payment=key,
                    paid_on=model.payments[key][0],
                    reason="redated",
                )

    def waive(self, account, model, today):
        if bills := [bill for bill in self.books.ledger.bills(account) if bill.kind == "gas"]:
            bill = self.random.choice(bills)
            next(c for c in model.charges() if c.period[1] == bill.period_end).waived = True
            self.send(
                "waive-fee", account=account, on=today, invoice=bill.number, reason="goodwill"
            )

    def bill_and_compare(self, today):
        assert self.books.ledger.bill().held == 0
        for account, model in self.models.items():
            model.bill(today)
            summary, charged = self.books.ledger.account(account), Counter()
            for invoice in summary.invoices:
                if invoice.period_end:
                    charged[invoice.period_start, invoice.period_end] += invoice.charge
            assert charged == model.owed()
            fees = sorted(each.late_fee for each in summary.invoices if each.late_fee)
            assert fees == sorted(filter(None, map(model.fee, model.charges())))
            assert summary.balance == model.balance()


def seeds(quick, slow):
    return [
        *range(quick),
        *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, slow)),
    ]


@pytest.mark.parametrize("seed", seeds(2, 12))
def test_the_ledger_agrees_with_a_separate_model(books, seed):
    random, today, said = Random(seed), START, {}
    simulation = Simulation(books, random)
    while today < START + timedelta(320):
        today += random.randint(3, 20) * DAY
        books.at(today)
        simulation.step(today)
        if random.random() < 0.7:
            simulation.bill_and_compare(today)
            account = random.choice(list(simulation.models))
            if books.sql("SELECT recorded_on FROM event_log ORDER BY position DESC LIMIT 1") == [
                (today,)
            ]:
                said[books.events()] = books.ledger.account(account)
    simulation.bill_and_compare(today)
    books.verify()
    kinds = Counter(bill.kind for bill in books.ledger.bills())
    assert min(kinds["gas"], kinds["correction"], len(said)) > 10
    for position, summary in said.items():
        assert books.ledger.account(summary.account, known_at=position) == summary
    check_rebuild(books)


def any_command(random, account, tariff, today, summary):
    """Anything that staff might type, sensible or not."""
    past = today - random.choice([0, 0, 1, 5, 12, 25, 40, 70]) * DAY
    readings = summary.readings
    top = max((int(each.reading or 0) for each in readings), default=0)
    reading, known_day = (
        top + random.randrange(200),
        random.choice([past, *(r.on for r in readings[-4:])]),
    )
    invoice = random.choice([each.number for each in summary.invoices] or ["0" * 16])
    payment = random.choice([each.id for each in summary.payments if each.id] or ["none"])
    plan = random.choice("12") if tariff.plans else None
    application = {"tariff": tariff.id, "plan": plan, "conditions_met": True, "override": "x"}
    meter, why = random.choice([None, None, "1", "2"]), {"reason": "x"}
    do, given = random.choice(
        [
            *[
                (
                    "read",
                    {"on": today - random.randrange(8) * DAY, "reading": reading, "meter": meter},
                )
            ]
            * 10,
            *[("pay", {"amount": max(1, summary.balance), "key": str(random.random())})] * 5,
            ("pay", {"amount": random.randint(1, 40_000), "invoice": invoice}),
            ("read", {"on": known_day, "reading": reading, "meter": meter}),
            ("correct-read", {"on": known_day, "reading": reading - 100, **why}),
            ("void-read", {"on": known_day, "meter": meter, **why}),
            ("estimate", {}),
            ("exchange-meter", {"old_reading": reading, "new_reading": top, "meter": meter}),
            (
                random.choice(["add-meter", "remove-meter", "remove-meter"]),
                {"meter": "2", "reading": reading},
            ),
            ("interrupt", {"last_day": min(today, past + 9 * DAY), **why}),
            ("switch", application),
            ("switch", {"tariff": "general"}),
            ("cancel", {"reading": random.choice([None, reading])}),
            ("apply", application | {"gas_start": past, "reading": reading}),
            ("withdraw", {"mistake": True, **why}),
            ("object-to-renewal", {}),
            ("find-ineligible", {"since": past - 60 * DAY, **why}),
            (
                "set-account",
                random.choice([{"read_day": random.randint(1, 31)}, {"subsidy_eligible": False}]),
            ),
            ("reverse-payment", {"on": today, "payment": payment, **why}),
            ("correct-payment", {"on": None, "payment": payment, "paid_on": past, **why}),
            ("refund", {"on": today, "amount": max(1, -summary.balance), **why}),
            (
                random.choice(["waive-fee", "write-off", "reverse-write-off"]),
                {"on": today, "invoice": invoice, **why},
            ),
        ]
    )
    line = {"do": do, "account": account, "on": past} | given
    return {name: value for name, value in line.items() if value is not None}


@pytest.mark.parametrize("seed", seeds(1, 8))
def test_whatever_is_recorded_snapshots_agree_with_replay_and_the_ledger_verifies(
    books, other_books, seed
):
    """The second ledger is told the same, but never has a snapshot or a work date to go by."""
    random, today, both = Random(seed), START, (books, other_books)
    accounts = {
        "A": TARIFFS[SAKATA],
        "B": TARIFFS[TATEBAYASHI],
        "C": random.choice(list(TARIFFS.values())),
    }
    for each in both:
        each.prices(80_000)
        for account, tariff in accounts.items():
            each.general(tariff.id)
            each.start(tariff.id, START, account)
    for step in range(30):
        today += random.randint(5, 18) * DAY
        lines = [
            any_command(random, account, tariff, today, books.ledger.account(account))
            for account, tariff in [*accounts.items()] * 3
        ]
        if step % 6 == 5:
            month = month_text(month_number(today) - random.randrange(1, 3))
            lines.append({"do": "publish-subsidy", "month": month, "per_m3": step, "reason": "x"})
            lines.append({"do": "close-month", "retailer": "sakata-gas", "month": month})
        results = []
        for each in both:
            forget = "UPDATE account_state SET snapshot = NULL, next_work = '0001-01-01'"
            each is other_books and each.sql(forget)
            outcomes = each.at(today).ledger.record(lines, partial=True)
            each is other_books and each.sql(forget)
            run = each.bill() if each is books else each.ledger.bill()
            lists = list(each.ledger.missing_reads()), list(each.ledger.overdue())
            results.append((outcomes, plain(list(each.ledger.bills())), run.held_accounts, lists))
        assert results[0] == results[1]
        for account in accounts:
            books.ledger.account(account, on=today - random.randrange(90) * DAY)
    invoices = list(books.ledger.bills())
    assert len(invoices) > 10
    for invoice in invoices:
        assert books.ledger.explain(invoice.number).invoice == invoice
    check_rebuild(books)
