"""The retailer's mistakes. Each is made on an account, and gives a function that undoes it."""

from projections.account.state import in_force
from projections.dates import DAY
from simulation.anything import plan_of
from simulation.publishing import ROUTE, WHY

MISTAKES = []


def mistake(make):
    MISTAKES.append(make)
    return make


def _a_read(account, random):
    return random.choice(
        [m for m in account.state.meter_entries if m.kind == "read"][-3:] or [None]
    )


def _read_again(account, entry, on=None, reading=None):
    reading = entry.reading if reading is None else reading
    return account.do("read", on=on or entry.on, reading=reading, month=entry.cycle, confirmed=True)


@mistake
def mistype_a_reading(account, random):
    def correct(reading):
        return account.do("correct-read", on=entry.on, reading=reading, confirmed=True, **WHY)

    if (entry := _a_read(account, random)) and correct(
        entry.reading + random.choice([-19, -1, 1, 19])
    ):
        return lambda: correct(entry.reading)
    return None


@mistake
def void_a_good_read(account, random):
    if (entry := _a_read(account, random)) and account.do("void-read", on=entry.on, **WHY):
        return lambda: _read_again(account, entry)
    return None


@mistake
def misdate_a_read(account, random):
    def move(old, new):
        given = {"on": old, "taken_on": new, "reading": entry.reading, "confirmed": True}
        return account.do("correct-read", **given, **WHY)

    entry, days = _a_read(account, random), random.choice([-7, -1, 1, 2, 7]) * DAY
    if entry and move(entry.on, entry.on + days):
        return lambda: move(entry.on + days, entry.on)
    return None


def _withdrawal(account, **given):
    return lambda: account.do("withdraw", on=account.world.today, mistake=True, **given, **WHY)


@mistake
def cancel_the_wrong_account(account, random):
    last, today = account.state.meter_entries[-1], account.world.today
    on = today - random.randrange(3) * DAY
    calendar = account.world.timeline(account.name).calendar
    is_between_reads = last.on < on and calendar.read_date(calendar.cycle_of(on)) != on
    if is_between_reads and account.do("cancel", on=on, reading=last.reading + 15):
        return _withdrawal(account, effective=on)
    return None


@mistake
def stop_the_wrong_supply(account, random):
    last, on = account.state.meter_entries[-1], account.world.today - random.randrange(3) * DAY
    calendar = account.world.timeline(account.name).calendar
    is_between_reads = last.on < on and calendar.read_date(calendar.cycle_of(on)) != on
    if is_between_reads and account.do(
        "stop-supply", on=on, reading=last.reading, override="agreed"
    ):
        if random.random() < 0.5:
            account.do("reconnect", on=account.world.today)
        return lambda: account.do("void-stop", stopped_on=on, **WHY)
    return None


@mistake
def switch_the_wrong_account(account, random):
    world, tariff = account.world, random.choice(account.tariffs)
    before = {each.version for each in account.state.changes}
    if not account.do(
        "switch",
        on=world.today - random.choice([0, 35, 65]) * DAY,
        tariff=tariff,
        plan=plan_of(world, random, tariff),
        conditions_met=True,
        override="agreed",
    ):
        return None

    def undo():
        days = [day for day, each in world.timeline(account.name).changes if each.version in made]
        return days and _withdrawal(account, effective=days[0])()

    made = {each.version for each in account.state.changes} - before
    return undo


@mistake
def back_bill_the_wrong_account(account, random):
    today = account.world.today
    if account.do("find-ineligible", on=today, since=today - 70 * DAY, **WHY):
        return _withdrawal(account)
    return None


@mistake
def interrupt_the_wrong_district(account, random):
    on = account.world.today - random.randrange(6, 60) * DAY
    if account.do("interrupt", on=on, last_day=on + 5 * DAY, **WHY):
        return lambda: account.do("void-interruption", on=on, **WHY)
    return None


@mistake
def change_the_wrong_setting(account, random):
    state, on = account.state, account.world.today + random.choice([-50, 40, 70]) * DAY
    eligible, route = in_force(state.subsidy_eligible, on), in_force(state.routes, on)
    wrong, right = random.choice(
        [
            ({"subsidy_eligible": not eligible}, {"subsidy_eligible": eligible}),
            ({"read_day": 25}, {"read_day": in_force(state.read_days, on)}),
            ({"no_route": True}, {"route": route})
            if route
            else ({"route": ROUTE}, {"no_route": True}),
        ]
    )
    if account.do("set-account", on=on, **wrong):
        return lambda: account.do("set-account", on=on, **right)
    return None


@mistake
def pass_it_to_the_wrong_customer(account, random):
    def transfer(customer):
        return account.do("transfer", on=on, customer=customer, name="見本商店", consent="letter")

    on, holder = account.world.today, account.state.customer
    return (lambda: transfer(holder)) if transfer("somebody else") else None


@mistake
def write_off_the_wrong_invoice(account, random):
    state, today = account.state, account.world.today
    if state.written_off or not state.invoices:
        return None
    given = {"invoice": random.choice(state.invoices[-3:]).number, **WHY}
    if account.do("write-off", on=today, **given):
        return lambda: account.do("reverse-write-off", on=account.world.today, **given)
    return None


@mistake
def correct_the_wrong_contract(account, random):
    def correct(tariff, plan):
        starts = {e.began_by.version: e.start for e in world.timeline(account.name).contracts}
        start = starts.get(right.began_by.version)
        return start and account.do(
            "correct-contract", tariff=tariff, plan=plan, start=start, **WHY
        )

    world, tariff = account.world, random.choice(account.tariffs)
    right = random.choice(world.timeline(account.name).contracts or [None])
    if right and correct(tariff, plan_of(world, random, tariff)):
        return lambda: correct(right.tariff, right.plan)
    return None


@mistake
def adjust_the_wrong_meter(account, random):
    if account.state.adjustments or not (entry := _a_read(account, random)):
        return None
    do, given = random.choice(
        [
            ("adjust-meter", {"until": entry.on, random.choice(["fast", "slow"]): 8}),
            ("agree-usage", {"on": entry.on, "usage": random.randrange(40, 160)}),
        ]
    )
    if account.do(do, **given, **WHY):
        return lambda: account.do("void-adjustment", **WHY)
    return None


def _next_door(account):
    world, name = account.world, account.world.new_number()
    who = {"customer": f"C{name}", "premises": f"P{name}", "name": "見本", "read_day": 10}
    world.do("open-account", account=name, retailer=account.state.retailer, **who)
    return name


@mistake
def swap_the_wrong_meters(account, random):
    """With an account that was read on the same days."""
    world, entries, other = account.world, account.state.meter_entries, _next_door(account)
    supply = {"tariff": account.tariffs[-1], "gas_start": entries[0].on, "reading": 0}
    world.do("apply", account=other, on="2026-03-01", conditions_met=True, **supply)
    for entry in entries[1:]:
        read = {"on": entry.on, "month": entry.cycle, "confirmed": True}
        world.do("read", account=other, reading=entry.reading * 9 // 10, **read)
    since = random.choice([None, entries[-1].on])
    if account.do("swap-meters", other_account=other, since=since, reason=f"crossed with {other}"):
        return lambda: account.do("swap-meters", other_account=other, since=since, **WHY)
    return None


@mistake
def move_the_wrong_customer_out(account, random):
    if not (entry := _a_read(account, random)):
        return None
    days, other = random.choice([0, 9]), _next_door(account)
    given = {"on": entry.on + days * DAY, "reading": entry.reading + days, "to_account": other}
    if account.do("correct-move-out", **given, **WHY):
        return lambda: account.do("reverse-move-out", to_account=other, **WHY)
    return None


def _on_an_invoice(account, random, do, undo, **given):
    numbers = [e.number for e in account.state.invoices[-3:] if e.one_period and e.charge > 0]
    named = {"invoice": random.choice(numbers or [None]), **WHY}
    if account.do(do, on=account.world.today, **named, **given):
        return lambda: account.do(undo, on=account.world.today, **named)
    return None


@mistake
def forgo_the_wrong_invoice(account, random):
    amount = random.choice([None, 500])
    return _on_an_invoice(account, random, "forgo", "reverse-forgo", amount=amount)


def waive_the_wrong_fee(account, random):
    if any(debt.fee_waived for debt in account.state.debts):
        return None
    return _on_an_invoice(account, random, "waive-fee", "reverse-waiver")


def record_a_refund_that_is_not_sent(account, random):
    if account.do("refund", on=account.world.today, amount=-account.state.balance, **WHY):
        return lambda: account.do("reverse-refund", on=account.world.today, **WHY)
    return None


def book_the_wrong_method(account, random):
    def correct(payment, method):
        return account.do("correct-payment", payment=payment, method=method, **WHY)

    plain = [each for each in account.state.payments[-3:] if not each.late_by_retailer]
    if plain and correct(random.choice(plain).id, "cash"):
        wrong = f"{account.name}-P{account.state.payment_count}"
        return lambda: correct(wrong, "transfer")
    return None


def place_a_strangers_money(account, random):
    world, known = account.world, account.world.memory.receipts._known
    line = {"retailer": account.state.retailer, "channel": "statement", "payer": "ﾖｿ"}
    world.do("notify", on=world.today, amount=700, reference=str(len(known)), **line)
    receipt = list(known)[-1]
    match random.randrange(3):
        case 0:
            is_placed = account.do("assign", receipt=receipt)
        case 1:
            shares = {account.name: 300, _next_door(account): 400}
            is_placed = world.do("split", receipt=receipt, shares=shares, **WHY)
        case 2:
            is_placed = world.do("dismiss", receipt=receipt, **WHY)
    return is_placed and (lambda: world.do("return-to-suspense", receipt=receipt, **WHY))


def misdate_a_payment(account, random):
    def redate(payment, day):
        return account.do("correct-payment", payment=payment, paid_on=day, **WHY)

    paid = random.choice(account.state.payments[-3:] or [None])
    days = random.choice([-25, 25]) * DAY
    if paid and redate(paid.id, min(account.world.today, paid.on + days)):
        wrong = f"{account.name}-P{account.state.payment_count}"
        return lambda: redate(wrong, paid.on)
    return None


def reverse_the_wrong_payment(account, random):
    paid = random.choice(
        [each for each in account.state.payments[-3:] if not each.refunded] or [None]
    )
    if paid and account.do("reverse-payment", on=account.world.today, payment=paid.id, **WHY):
        debit = {"method": "debit", "retailer_delay": True} if paid.late_by_retailer else {}
        return lambda: account.do(
            "pay", on=paid.on, amount=paid.amount, invoice=paid.invoice, **debit
        )
    return None


def extend_the_wrong_deadline(account, random):
    until = account.world.today + random.choice([10, 45]) * DAY
    if account.do("extend-deadline", on=account.world.today, until=until, **WHY):
        return lambda: account.do("void-extension", until=until, **WHY)
    return None


MISTAKES += [mistype_a_reading, void_a_good_read, void_a_good_read, misdate_a_read]
OF_PAYMENTS = [
    misdate_a_payment,
    reverse_the_wrong_payment,
    extend_the_wrong_deadline,
    waive_the_wrong_fee,
    book_the_wrong_method,
    place_a_strangers_money,
    record_a_refund_that_is_not_sent,
]
