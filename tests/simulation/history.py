"""Drawing a history, playing it, and shrinking one that breaks a law."""

from random import Random

from books import TARIFFS

from projections.dates import DAY, add_months, anniversary, month_of
from simulation import arrears, extras, laws, people, publishing  # noqa: F401
from simulation.anything import Anything
from simulation.decisions import Decisions
from simulation.modelled import Modelled
from simulation.steady import Punctual, Twins
from simulation.world import START, World

_KINDS = (
    ["anything"] * 9
    + ["punctual", "twins", "modelled"] * 3
    + ["wait"] * 4
    + ["run", "publish"] * 2
    + ["decisions"]
)


def draw(seed, length=160):
    """Each step has a seed of its own, so that leaving one out changes the others little."""
    random = Random(seed)
    return [(random.choice(_KINDS), random.getrandbits(32)) for _ in range(length)]


class Office:
    def __init__(self, seed, world):
        self.world, random = world, Random(seed)
        ours, theirs = random.sample(list(TARIFFS.values()), 2)
        self.retailer = retailer = ours.retailer
        made_up = (
            publishing.any_tariff(random, retailer),
            publishing.general_tariff(random, retailer),
        )
        for tariff in (ours, theirs):
            world.do("set-retailer", retailer=tariff.retailer, name="見本ガス")
        if seed % 3 == 1:
            kinder = {"late_bills": "new-deadlines", "allocation": "same-amount-first"}
            world.do("set-retailer", retailer=retailer, **kinder)
        for tariff in (ours, theirs, *made_up):
            world.do("publish-tariff", tariff=tariff)
        self._next_window = add_months(month_of(START), -8)
        self.each_day(random)
        world.watchers.append(self)
        tariffs = [ours.id, *(each["id"] for each in made_up)]
        self.actors = {
            "anything": [Anything(world, random, retailer, tariffs, each) for each in "PPQ"],
            "punctual": [Punctual(world, random, tariffs)],
            "twins": [Twins(world, random, tariffs)],
            "decisions": [Decisions(world, tariffs)],
            "modelled": [Modelled(world, random, theirs)],
        }
        self.actors["modelled"][0].random = random

    def each_day(self, random):
        while self._next_window <= add_months(month_of(self.world.today), -5):
            publishing.prices(self.world, random, self._next_window)
            publishing.adjustment(self.world, random, add_months(self._next_window, 5))
            self._next_window = add_months(self._next_window, 1)

    def after_run(self, issued):
        pass

    def take(self, kind, random):
        world = self.world
        match kind:
            case "wait":
                world.wait(random.randint(1, 14), random)
            case "run":
                world.run()
                if random.random() < 0.3:
                    laws.nothing_is_hidden(world)
            case "publish":
                random.choice(publishing.PUBLICATIONS)(world, random, self.retailer)
            case _:
                random.choice(self.actors[kind]).take_a_step(random)

    def close(self):
        """Years later, former customers are erased."""
        world = self.world
        world.run()
        laws.nothing_is_hidden(world)
        world.memory.today = anniversary(world.today, 11) + DAY
        for each in self.actors["anything"]:
            each.do("erase-details", **publishing.WHY)


def play(seed, steps, world=None):
    world = world or World()
    office = Office(seed, world)
    for kind, step_seed in steps:
        office.take(kind, Random(step_seed))
    office.close()
    return world


def failure(seed, steps):
    """What goes wrong, with the world as it then is."""
    world = World()
    try:
        play(seed, steps, world)
    except Exception as error:
        return error, world
    return None, world


def shrunk(seed, steps):
    """Leaves out ever smaller stretches, for as long as the same law is broken."""

    def kind(error):
        return type(error), getattr(error, "law", None)

    wanted, size = kind(failure(seed, steps)[0]), len(steps) // 2
    while size:
        for start in reversed(range(0, len(steps), size)):
            fewer = steps[:start] + steps[start + size :]
            if kind(failure(seed, fewer)[0]) == wanted:
                steps = fewer
        size //= 2
    return steps


def report(seed, steps):
    """The shortest history found, as far as it concerns the account at fault."""
    error, world = failure(seed, shrunk(seed, steps))
    name = getattr(error, "account", None)
    lines = [f"Seed {seed}: {error!r}"]
    for day, do, given, outcome in world.told:
        if do == "bill":
            issued = [
                each for whose, some in given.items() if name in (None, whose) for each in some
            ]
            lines += [f"{day}   issued {_in_short(each)}" for each in issued]
        elif name is None or name in (given.get("account", name), given.get("to_account")):
            if day == START and name and "account" not in given and do != "publish-tariff":
                continue
            if do == "publish-tariff":
                tariff = (
                    given["tariff"]
                    if isinstance(given["tariff"], dict)
                    else {"id": given["tariff"].id}
                )
                given = {key: tariff.get(key) for key in ("id", "applies_from", "tax", "payment")}
            words = " ".join(f"{key}={value}" for key, value in given.items() if key != "account")
            if (
                do != "publish-prices"
                or given["window"] < add_months(month_of(day), -5)
                or name is None
            ):
                lines.append(f"{day} {do} {words}{' (declined)' * (outcome == 'declined')}")
    return "\n".join(lines), error


def _in_short(invoice):
    fees = [(each.invoice and each.invoice[-3:], each.amount) for each in invoice.fees]
    what = f"{invoice.number[-3:]} {invoice.kind} {invoice.period_start} to {invoice.period_end}"
    return f"{what} ¥{invoice.charge} {fees or ''} by {invoice.deadline}"
