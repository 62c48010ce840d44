"""Steps of an `Anything` account about a supply stop, and about who pays."""

from projections.dates import DAY
from simulation.anything import step
from simulation.publishing import WHY


def fall_behind(self):
    read_on = self.world.today - 100 * DAY
    unpaid = [{"period_end": read_on, "amount": 5300}]
    contract = {"tariff": self.tariffs[-1], "start": "2025-12-11"}
    self.do("carry-over", read_on=read_on, reading=0, unpaid=unpaid, **contract)


@step(5)
def chase_the_arrears(self):
    """The letters are dated back, as their steps lie weeks apart."""
    today, some = self.world.today, self.some
    if not self.state.changes:
        fall_behind(self)
    self.do("remind", on=today - 32 * DAY, pay_by=today - 31 * DAY)
    self.do("give-stop-notice", on=today - 30 * DAY, stop_on=some(today - 8 * DAY, 0.5))
    self.do("give-stop-notice", on=today - 10 * DAY)
    if not self.state.chased.notices:
        self.do("remind", on=today - DAY, pay_by=today - DAY)
        self.do("give-stop-notice", on=today, stop_on=some(today + 30 * DAY, 0.5))
    if some(True, 0.7):
        self.do("void-stop-notice", **WHY)
    on = self.past()
    given = {"meter": some("1"), "rollover_digits": some(9), "confirmed": some(True)}
    self.do("stop-supply", on=on, reading=self.reading(on), override=some("agreed", 0.6), **given)
    if some(True, 0.7):
        come_back_from_a_stop(self)


@step(2)
def come_back_from_a_stop(self):
    some, stops = self.some, [each.on for each in self.state.chased.stops]
    self.do("reconnect", on=self.world.today, reason=some("wrong day", 0.5))
    if some(True, 0.7):
        self.do("void-reconnection", **WHY)
    if some(True, 0.4):
        self.do("void-stop", stopped_on=some(self.random.choice(stops or [None]), 0.5), **WHY)


@step(3)
def pay_for_a_neighbour(self):
    other = self.random.choice(self.others() or [None])
    if self.do("bill-with", account=other, payer=self.name):
        owed = max(0, self.state.balance) + max(0, self.world.state(other).balance)
        self.do("request-debit", account=other, debit_on=self.world.today)
        self.do("pay-together", on=self.past(), amount=self.random.choice([owed, 7000]))
    if self.some(True, 0.6):
        self.do("bill-alone", account=other, **WHY)
