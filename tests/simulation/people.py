"""Draws and mistakes about customers' details, their moves and their meters' plates."""

from events.accounts import Details
from events.store import log
from projections.account.plates import plates_on
from projections.dates import DAY
from simulation.anything import plan_of, step
from simulation.laws import hold
from simulation.mistakes import mistake
from simulation.publishing import ROUTE, WHY


def _contact(some):
    return {
        "phone": some("0282-00-0000", 0.5),
        "mailing_postal_code": some("100-0001", 0.5),
        "mailing_address": some("例町1-2", 0.5),
    }


def _holder(some):
    return _contact(some) | {"honorific": some("onchu", 0.5)}


def _site(some):
    return {"postal_code": some("328-0016", 0.5), "use_class": some("commercial", 0.5)}


def _plate(account):
    months = account.random.choice([{"expires": "2033-04"}, {"verified": "2025-11"}])
    return {"serial": f"A{account.random.randrange(99)}", "size": 6, **months}


def _details(account):
    place = log.account_stream(account.name), account.state.details_version
    found = account.world.memory.details.get(place)
    return found and Details.model_validate_json(found[0].text)


@step(1)
def keep_the_records(self):
    """They change no amount, so one draw has them all."""
    some, today = self.some, self.world.today
    self.do("change-details", on=today, **_holder(some), **_site(some), clear=some(["kana"]))
    self.do("add-note", on=self.past(), text=f"電話 {self.random.randrange(9)}")
    if some(True, 0.7):
        self.do("void-note", note=some(self.state.version, 0.5))
    self.do("set-walk-order", walk_order=self.random.randrange(3))
    which = {"meter": some("1"), "in_place_on": some(self.past()), "forget": some(True)}
    self.do("set-meter", **_plate(self), **which)
    if some(True):
        self.do("transfer", on=today, name="次の人", consent="letter", **_holder(some))
    if some(True):
        who = {"account": self.world.new_number(), "name": "見本", "read_day": 10}
        self.do("open-account", retailer=self.retailer, **who, **_holder(some), **_site(some))
    if some(True):
        before = plates_on(self.state, today)
        readings = {"old_reading": self.reading(today), "new_reading": 0}
        is_first = all(each.on != today for each in self.state.meter_entries)
        if is_first and self.do("exchange-meter", on=today, **readings, **_plate(self)):
            is_back = self.do("void-read", on=today, **WHY) and plates_on(self.state, today)
            hold(is_back in (False, before), 4, self.name, "a voided exchange leaves its plate")


@step(1)
def move(self):
    some, before = self.some, _details(self)
    on = some(self.past()) or self.world.today
    reading = self.reading(on)
    closing = {"meter": some("1"), "rollover_digits": some(9), "confirmed": some(True)}
    was_supplied = all(each.tariff for each in self.state.changes)
    self.do("move-out", on=on, reading=some(reading, 0.8), **closing, **_contact(some))
    _next_customer(self, on, reading)
    if some(True, 0.8) and self.do("withdraw-move-out", **WHY) and was_supplied:
        hold(_details(self) == before, 4, self.name, "a withdrawn move-out leaves its address")


def _next_customer(self, on, reading):
    some, tariff = self.some, self.random.choice([*self.tariffs, self.tariffs[-1]])
    name = self.world.new_number()
    if self.do(
        "move-in",
        account=name,
        previous_account=some(self.name, 0.7),
        other_account=some(self.name),
        retailer=self.retailer,
        name="見本 花子",
        on=on + DAY,
        tariff=tariff,
        plan=plan_of(self.world, self.random, tariff),
        conditions_met=True,
        reading=some(reading, 0.8),
        read_day=10,
        route=some(ROUTE),
        general_tariff=self.general(),
        override=some("agreed"),
        **self.details() | {"address": "見本市"},
        **_holder(some),
        **_site(some),
    ):
        while self.world.state(name).changes and self.world.do(
            "withdraw", account=name, on=self.world.today, mistake=True, **WHY
        ):
            pass
        hold(not self.world.state(name).changes, 4, name, "a move-in cannot be withdrawn")


@mistake
def move_the_wrong_account_out(account, random):
    last, on = account.state.meter_entries[-1], account.world.today
    calendar = account.world.timeline(account.name).calendar
    is_between_reads = last.on < on and calendar.read_date(calendar.cycle_of(on)) != on
    given = {"on": on, "reading": last.reading + 15, "mailing_address": "例町1-2"}
    if is_between_reads and account.do("move-out", **given):
        return lambda: account.do("withdraw-move-out", **WHY)
    return None
