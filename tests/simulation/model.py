"""A separate, simple model of one account, written from the rules. It shares only tariff data.

It keeps every fact, works everything out again from the start each time, and uses fractions.
"""

from dataclasses import dataclass, field
from datetime import date, timedelta
from fractions import Fraction
from math import ceil, floor, trunc

import holidays

HOLIDAYS = holidays.country_holidays("JP")
DAY = timedelta(1)


def working_day(day):
    while day.weekday() > 4 or day in HOLIDAYS or f"{day:%m-%d}" in ("12-31", "01-02", "01-03"):
        day += DAY
    return day


def month_number(day):
    return day.year * 12 + day.month - 1


@dataclass
class Debt:
    order: tuple
    amount: int
    period: tuple | None = None
    counted_from: date | None = None
    fee_of: "Debt | None" = field(default=None, repr=False)
    waived: bool = False


class Model:
    def __init__(self, tariff, plan, start, read_day, prices, subsidies):
        self.tariff, self.plan, self.start, self.read_day = tariff, plan, start, read_day
        self.prices, self.subsidies = prices, subsidies
        self.reads, self.payments, self.last_day = {start - DAY: 0}, {}, None
        self.debts, self.runs = [], 0

    def charge(self, first, last, usage):
        tariff, days = self.tariff, (last - first).days + 1
        regular = first != self.start and last != self.last_day
        share = Fraction(days, 30) if days <= (24 if regular else 29) or days >= 36 else 1
        month = month_number(last)
        after_the_read = last == self.last_day and last.day > self.read_day
        cycle = month + (after_the_read and tariff.seasons.by == "cycle")
        season = "winter" if cycle % 12 + 1 in tariff.seasons.months["winter"] else "other"
        tables = [
            t for t in tariff.tables if t.plan in (None, self.plan) and t.season in (None, season)
        ]
        table = next(t for t in tables if t.up_to is None or Fraction(usage) / share <= t.up_to)
        if tariff.retailer == "niigata-minami" and Fraction(usage) / share <= 68:
            table = next(t for t in tables if t.name == {"1": "A", "2": "B"}[self.plan])

        def to_10(amount):
            return floor(Fraction(amount) / 10 + Fraction(1, 2)) * 10

        fuel, prices = tariff.fuel, self.prices[month - 5]
        average = to_10(sum(to_10(prices[name]) * Fraction(w) for name, w in fuel.weights.items()))
        change = Fraction(fuel.coefficient) * trunc(Fraction(average - fuel.base_price, 100))
        subsidy = Fraction(self.subsidies.get(month, 0))
        if tariff.tax.included:
            change *= Fraction(11, 10)
        else:
            subsidy = Fraction(ceil(subsidy * 1000 / 11), 100)
        base = Fraction(table.unit[season] if isinstance(table.unit, dict) else table.unit)
        rate = Fraction(floor((base + change) * 100), 100) - subsidy
        amount = floor(Fraction(floor(Fraction(table.basic) * share * 100), 100) + rate * usage)
        return amount if tariff.tax.included else amount + amount // 10

    def owed(self):
        days = sorted(self.reads)
        return {
            (before + DAY, day): self.charge(
                before + DAY, day, self.reads[day] - self.reads[before]
            )
            for before, day in zip(days, days[1:], strict=False)  # noqa: RUF007
        }

    def parts(self, debt):
        """Lay the debts end to end, and the payments too: its parts are where they overlap."""
        low = sum(other.amount for other in self.debts if other.order < debt.order)
        high, paid, parts = low + debt.amount, 0, []
        for day, amount in sorted(self.payments.values(), key=lambda payment: payment[0]):
            if (overlap := min(high, paid + amount) - max(low, paid)) > 0:
                parts.append((day, overlap))
            paid += amount
        return parts if paid >= high or not debt.amount else None

    def fee(self, debt):
        parts, terms = self.parts(debt), self.tariff.payment
        if not parts or debt.waived:
            return 0
        net = debt.amount - debt.amount // 11
        if terms.late_charge:
            if parts[-1][0] <= working_day(debt.counted_from + terms.late_charge.early_days * DAY):
                return 0
            if self.tariff.tax.included:
                return debt.amount * 3 // 100
            return net * 103 // 100 * 11 // 10 - net * 11 // 10
        due = working_day(debt.counted_from + terms.due_days * DAY)
        late = [((day - due).days, part) for day, part in parts]
        yen_days = sum(days * part for days, part in late if days > terms.interest.grace_days)
        return floor(Fraction(yen_days * net, debt.amount) * Fraction("0.000274"))

    def charges(self):
        return sorted((debt for debt in self.debts if debt.period), key=lambda debt: debt.order)

    def billed_fee(self, charge):
        return sum(debt.amount for debt in self.debts if debt.fee_of is charge)

    def add(self, day, rank, amount, **rest):
        self.debts.append(Debt((day, rank, len(self.debts)), amount, **rest))

    def lower(self, debts, amount):
        for debt in sorted(debts, key=lambda debt: debt.order, reverse=True):
            taken = min(amount, debt.amount)
            debt.amount, amount = debt.amount - taken, amount - taken

    def bill(self, today):
        owed, self.runs = self.owed(), self.runs + 1
        for period, charge in owed.items():
            if layers := [debt for debt in self.debts if debt.period == period]:
                extra = charge - sum(debt.amount for debt in layers)
                if extra > 0:
                    self.add(
                        today, (self.runs, 1, period, 0), extra, period=period, counted_from=today
                    )
                self.lower(layers, max(0, -extra))
        for charge in self.charges():
            if billed := self.billed_fee(charge):
                extra = self.fee(charge) - billed
                if extra > 0:
                    self.add(today, (self.runs, 1, charge.period, 1), extra, fee_of=charge)
                self.lower([debt for debt in self.debts if debt.fee_of is charge], max(0, -extra))
        for period, charge in owed.items():
            if all(debt.period != period for debt in self.debts):
                fees = [(c, self.fee(c)) for c in self.charges() if not self.billed_fee(c)]
                fees = [(c, fee) for c, fee in fees if fee and self.parts(c)[-1][0] < period[1]]
                self.add(period[1], (0,), charge, period=period, counted_from=period[1])
                for earlier, fee in fees:
                    self.add(period[1], (0,), fee, fee_of=earlier)
        for charge in self.charges() if self.last_day else ():
            if not self.billed_fee(charge) and (fee := self.fee(charge)):
                self.add(today, (self.runs, 2), fee, fee_of=charge)

    def balance(self):
        return sum(debt.amount for debt in self.debts) - sum(p[1] for p in self.payments.values())
