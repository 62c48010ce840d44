"""Discounts, quantities, items and charges: as staff might type them, and as mistakes."""

from projections.account.extras import running_on
from projections.account.state import in_force
from projections.dates import DAY
from simulation.anything import MANDATE, step
from simulation.mistakes import mistake
from simulation.publishing import WHY, maybe

_HEADINGS = ["leases", "works", "handling-fees", "allowances", "interest-paid"]


def _item(random, amounts):
    tax = random.choice([{}, {}, {}, {"tax": "exempt"}, {"tax": "untaxed"}, {"tax_rate": "0.08"}])
    heading = maybe(random, random.choice(_HEADINGS), 0.6)
    return {"description": "見本品", "amount": random.choice(amounts), "heading": heading, **tax}


def _discounts(random):
    return random.sample(["eco", "set", "family", "dryer"], random.randrange(3))


def any_extra(do, random, today):
    """`do` is an account's, or that of a pair of twins."""
    on, item = today + random.choice([-70, -35, -5, 0, 20]) * DAY, random.choice("ab")
    match random.randrange(8):
        case 0:
            do("set-discounts", on=on, discounts=_discounts(random))
        case 1:
            do("set-quantities", on=on, quantities={"flow": random.choice([0, 3, "4.5"])})
        case 2 | 3:
            method = maybe(random, random.choice(["direct-debit", "other"]))
            do("add-item", on=on, item=item, payment_method=method, **_item(random, [105, 330]))
        case 4:
            do("end-item", on=on, item=item)
        case _:
            do("charge", on=min(on, today), **_item(random, [106, 8800, -1000, -50_000]))


@step(6)
def have_an_extra(self):
    any_extra(self.do, self.random, self.world.today)


@step(3)
def take_an_extra_back(self):
    extras, some = self.state.extras, self.some
    if extras.items and some(True, 0.6):
        item = self.random.choice(extras.items).id
        self.do("end-item", on=self.past(), item=item)
        if some(True, 0.7):
            self.do("void-item", item=item, **WHY)
    elif extras.charges:
        which = f"{self.name}-C{self.random.randint(1, extras.charges)}"
        self.do("void-charge", charge=some(which, 0.5), **WHY)
    else:
        self.do("set-mandate", since=self.past(), **MANDATE)


def _a_day(account, random):
    return account.world.today + random.choice([-65, -35, 20]) * DAY


@mistake
def set_the_wrong_terms(account, random):
    extras, on = account.state.extras, _a_day(account, random)
    if (right := extras.quantities_on(on)) and random.random() < 0.5:
        if account.do("set-quantities", on=on, quantities={"flow": random.choice([1, 9])}):
            return lambda: account.do("set-quantities", on=on, quantities=right)
    elif account.do("set-discounts", on=on, discounts=_discounts(random)):
        return lambda: account.do("set-discounts", on=on, discounts=in_force(extras.discounts, on))
    return None


@mistake
def add_or_end_the_wrong_item(account, random):
    on = _a_day(account, random)
    if running := running_on(account.state.extras, on):
        item = random.choice(running).id
        is_made = account.do("end-item", on=on, item=item)
    else:
        item = "wrong"
        is_made = account.do("add-item", on=on, item=item, **_item(random, [330]))
    return (lambda: account.do("void-item", item=item, **WHY)) if is_made else None


@mistake
def charge_the_wrong_account(account, random):
    if account.do("charge", on=account.world.today, **_item(random, [8801, -1001])):
        which = f"{account.name}-C{account.state.extras.charges}"
        return lambda: account.do("void-charge", charge=which, **WHY)
    return None
