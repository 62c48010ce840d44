"""Usage that was counted wrongly, or billed to the wrong account. Gas is ¥1,000 + ¥200/m³."""

from random import Random

import pytest
from books import simple_tariff, slow

from ledger import Refused
from ledger.recording import spool

WHY = {"reason": "made up"}
PLAIN = "tochigi-gas-general"
READS = ["2026-05-10", "2026-06-10", "2026-07-10", "2026-08-10"]


@pytest.fixture
def books(books):
    books.publish(simple_tariff(tables=[{"name": "A", "basic": "1000", "unit": "200"}]))
    return books.at("2026-08-31")


def four_months(books, monthly, account="A", first=0):
    books.start(PLAIN, "2026-04-11", account, reading=first)
    for count, on in enumerate(READS, start=1):
        books.read(on, first + monthly * count, account)
    books.bill()


def usages(books, account="A"):
    """As now billed, by each period's end."""
    books.bill()
    found = {}
    for end, kind, usage in books.bills("period_end kind usage", account):
        if end:
            found[end] = None if kind == "cancellation" else int(usage)
    return {end: usage for end, usage in sorted(found.items()) if usage is not None}


def test_two_swapped_meters(books):
    four_months(books, 20)
    four_months(books, 50, "B", first=7000)
    pair = {"account": "A", "other_account": "B"}
    books.do("swap-meters", **pair, **WHY)
    assert books.do("swap-meters", **pair, **WHY).outcome == "duplicate"
    books.bill()
    assert (books.balance("A"), books.balance("B")) == (20000 + 24000, 44000 - 24000)
    books.do("swap-meters", **pair, reason="they were right")
    books.bill()
    assert (books.balance("A"), books.balance("B")) == (20000, 44000)


def test_meters_that_were_crossed_at_their_exchange(books):
    for account, monthly, fitted in (("A", 20, 0), ("B", 50, 3)):
        four_months(books, monthly, account)
        books.on("exchange-meter", READS[-1], account, old_reading=4 * monthly, new_reading=fitted)
    books.at("2026-09-30").read("2026-09-10", 50)
    pair = {"account": "A", "other_account": "B", **WHY}
    with pytest.raises(Refused, match="A's entry of 2026-09-10 has no counterpart"):
        books.do("swap-meters", **pair)
    books.read("2026-09-11", 23, "B")
    with pytest.raises(Refused, match="below the one before"):
        books.do("swap-meters", since=READS[2], **pair)
    books.do("swap-meters", since=READS[-1], **pair)
    assert [list(usages(books, each).values()) for each in "AB"] == [[20] * 5, [50] * 5]


@pytest.mark.parametrize(
    ("given", "right"),
    [
        ({"fast": 8}, [100, 92, 92, 92]),
        ({"slow": "4.5"}, [100, 104, 104, 104]),
        ({"fast": "0.5", "since": "2026-07-01"}, [100, 100, 100, 99]),
        ({"fast": 8, "until": READS[1]}, [92, 92, 100, 100]),
    ],
)
def test_a_meter_that_ran_fast_or_slow(books, given, right):
    four_months(books, 100)
    books.on("exchange-meter", READS[-1], old_reading=400, new_reading=0)
    books.do("adjust-meter", account="A", **given, **WHY)
    assert list(usages(books).values()) == right
    assert books.balance("A") == 4000 + 200 * sum(right)
    books.do("void-adjustment", account="A", **WHY)
    assert list(usages(books).values()) == [100] * 4


def test_only_the_old_meters_part_of_a_period_is_adjusted(books):
    four_months(books, 100)
    with pytest.raises(Refused, match="No exchange is recorded"):
        books.do("adjust-meter", account="A", fast=8, **WHY)
    books.on("exchange-meter", "2026-08-20", old_reading=430, new_reading=0)
    with pytest.raises(Refused, match="either fast or slow"):
        books.do("adjust-meter", account="A", fast=8, slow=8, **WHY)
    books.do("adjust-meter", account="A", fast=8, **WHY)
    books.on("correct-read", "2026-08-20", reading=430, taken_on="2026-08-21", **WHY)
    books.bill()
    books.at("2026-09-30").read("2026-09-10", 70)
    # 30 × 0.92 is 27.6.
    assert list(usages(books).values()) == [100, 92, 92, 92, 27 + 70]
    told = books.ledger.explain(books.bills("number")[-1])
    steps = {step.name: step for step in told.sections[0].steps}
    assert steps["Usage 使用量"].result == "100 m³"
    assert steps["Meter error 計量誤差"].working.startswith("30 × 92%")
    assert any("ran 8% fast" in each.what for each in told.events)


def test_an_agreed_usage_stays_while_its_period_does(books):
    four_months(books, 0)
    books.on("agree-usage", READS[1], usage=30, **WHY)
    assert books.on("agree-usage", READS[1], usage=30, **WHY).outcome == "duplicate"
    books.on("correct-read", READS[1], reading=0, taken_on="2026-06-09", **WHY)
    assert list(usages(books).values()) == [0, 30, 0, 0]
    books.on("void-read", READS[0], **WHY)
    [held] = books.bill().held_accounts
    assert "void-adjustment" in held.reason
    books.do("void-adjustment", account="A", until=READS[1], **WHY)
    assert list(usages(books).values()) == [0, 0, 0]


def move_out(books, on="2026-05-20", **given):
    return books.on("correct-move-out", on, to_account="B", **{"reading": 27} | given, **WHY)


def the_next_customer(books, gas_start=None, reading=None):
    books.open(PLAIN, "B", premises="PA")
    if gas_start:
        books.apply(PLAIN, gas_start, "B", gas_start=gas_start, reading=reading)


def state(books):
    return [(books.contracts(account=e), usages(books, e), books.balance(e)) for e in "AB"]


@pytest.mark.parametrize("recorded", ["never", "late", "only the move-in"])
def test_a_move_out_that_is_recorded_months_late(books, recorded):
    four_months(books, 20)
    if recorded == "late":
        books.on("cancel", "2026-08-15", reading=83)
    the_next_customer(
        books, *{"late": ("2026-08-16", 83), "never": ()}.get(recorded, ("2026-05-21", 27))
    )
    before = state(books)
    move_out(books, moved_in="2026-05-21")
    assert move_out(books).outcome == "duplicate"
    assert usages(books) == {READS[0]: 20, "2026-05-20": 7}
    assert usages(books, "B") == {READS[1]: 13, READS[2]: 20, READS[3]: 20}
    assert books.contracts("start end") == [("2026-04-11", "2026-05-20")]
    assert books.contracts("tariff start end", "B") == [(PLAIN, "2026-05-21", None)]
    books.do("reverse-move-out", account="A", to_account="B", **WHY)
    assert state(books) == before


def test_nobody_is_billed_for_a_vacancy_and_later_reads_go_back_too(books):
    four_months(books, 20)
    the_next_customer(books)
    books.pay("2026-07-20", 4000)
    outcome = move_out(books, READS[0], reading=None, moved_in="2026-06-11")
    assert outcome.warning_codes == ("paid-since-move-out",)
    assert (usages(books), usages(books, "B")) == ({READS[0]: 20}, dict.fromkeys(READS[2:], 20))
    assert books.bills("issued_late", "B") == [False, False]
    books.at("2026-09-30").read("2026-09-10", 100, "B")
    books.do("reverse-move-out", account="A", to_account="B", **WHY)
    assert (list(usages(books).values()), books.balance("B")) == ([20] * 5, 0)


def test_a_move_out_is_never_guessed_at(books):
    four_months(books, 20)
    the_next_customer(books, "2026-08-16", 83)
    events = books.events()
    for given, why in (
        ({}, "Say with moved_in"),
        ({"reading": None}, "Give the reading"),
        ({"reading": 45, "moved_in": "2026-05-21"}, "below the one before"),
        ({"on": "2026-08-12", "reading": 81}, "use cancel"),
    ):
        with pytest.raises(Refused, match=why):
            move_out(books, **given)
    with pytest.raises(Refused, match="is not from A to B"):
        books.do("reverse-move-out", account="A", to_account="B", **WHY)
    assert books.events() == events


@pytest.mark.database
@pytest.mark.parametrize("seed", [0, *slow(1, 2, 3)])
def test_a_file_of_corrections_is_judged_by_what_it_leaves(books, monkeypatch, seed):
    monkeypatch.setattr(spool, "CHUNK", 3)
    four_months(books, 20)
    four_months(books, 50, "B")
    lines = [
        {"do": "correct-read", "account": account, "on": on, "reading": monthly * count, **WHY}
        for account, monthly in (("A", 50), ("B", 20))
        for count, on in enumerate(READS, start=1)
    ]
    unfinished = books.ledger.record(lines[:2], partial=True)
    assert [each.code for each in unfinished] == ["reading-below-previous"] * 2
    Random(seed).shuffle(lines)
    outcomes = books.ledger.record(lines, partial=seed % 2)
    assert {(each.outcome, each.warnings) for each in outcomes} == {("recorded", ())}
    books.bill()
    assert (books.balance("A"), books.balance("B")) == (20000 + 24000, 44000 - 24000)


def test_a_move_out_is_undone_where_the_premises_may_have_one_contract(books):
    sole = simple_tariff(id="sole", kind="optional", contract={"sole_contract": True})
    books.publish(sole)
    books.start("sole", "2026-04-11")
    books.read(READS[1], 40)
    the_next_customer(books)
    move_out(books)
    books.do("reverse-move-out", account="A", to_account="B", **WHY)
    assert (books.contracts("end"), books.contracts(account="B")) == ([(None,)], [])
