"""One transfer for two accounts, and money that goes back to suspense."""

import pytest
from bank_files import transfer, type_01
from books import fields, simple_tariff

from ledger import Refused

WHY, FIRST = {"reason": "made up"}, "R20260520-0000001"
SHARES = {"1001": 41000, "1002": 21000}


@pytest.fixture
def two(books):
    """One customer's accounts, at ¥1,000 + ¥200/m³."""
    books.publish(simple_tariff(tables=[{"name": "A", "basic": "1000", "unit": "200"}]))
    for account, reading in (("1001", 200), ("1002", 100)):
        books.start("tochigi-gas-general", "2026-04-11", account, customer="C")
        books.read("2026-05-10", reading, account, confirmed=True)
    books.bill("2026-05-11")
    yield books.at("2026-06-30")
    books.verify()
    money = [each.amount for each in books.ledger.collection.suspense() if each.kind == "payment"]
    assert books.journal().get("suspense", 0) == -sum(money)


def balances(books):
    return [books.balance(each) for each in SHARES]


def june(books, amount, code=""):
    for account, reading in (("1001", 250), ("1002", 120)):
        books.read("2026-06-10", reading, account)
    books.bill()
    return books.load("bank", type_01(transfer(amount, code, day="080620")))


def test_it_is_suggested_split_and_matched_the_same_way_next_month(two):
    two.load("bank", type_01(transfer(62000)))
    [waiting] = two.ledger.collection.suspense()
    assert {each.account: each.share for each in waiting.suggestions} == SHARES
    with pytest.raises(Refused, match="come to ¥61,000"):
        two.do("split", receipt=FIRST, shares=SHARES | {"1002": 20000}, **WHY)
    two.do("split", receipt=FIRST, shares=SHARES, **WHY)
    assert two.do("split", receipt=FIRST, shares=SHARES, **WHY).outcome == "duplicate"
    assert balances(two) == [0, 0]
    [outcome] = june(two, 16000)
    assert "¥11,000 to account 1001, ¥5,000 to account 1002" in outcome.message
    assert (balances(two), two.journal()["cash"]) == ([0, 0], 78000)


@pytest.mark.slow
def test_another_amount_is_left_to_staff(two):
    two.load("bank", type_01(transfer(62000)))
    two.do("split", receipt=FIRST, shares=SHARES, **WHY)
    assert june(two, 15999)[0].warning_codes == ("payer-of-several-accounts",)
    assert balances(two) == [11000, 5000]


@pytest.mark.slow
def test_money_that_a_payer_code_put_on_one_account_is_split(two):
    two.load("bank", type_01(transfer(62000, "1001")))
    two.do("split", receipt=FIRST, shares=SHARES, **WHY)
    june(two, 16000, "1001")
    assert balances(two) == [0, 0]


@pytest.mark.slow
def test_the_banks_cancellation_takes_back_each_share(two):
    two.load("bank", type_01(transfer(62000)))
    two.do("split", receipt=FIRST, shares=SHARES, **WHY)
    two.start("tochigi-gas-general", "2026-04-11", "1003")
    share = {"account": "1002", "payment": FIRST, **WHY}
    with pytest.raises(Refused, match="has a share"):
        two.do("correct-payment", to_account="1001", **share)
    two.do("correct-payment", to_account="1003", **share)
    two.load("bank", type_01(transfer(62000, cancels=True)))
    assert (balances(two), two.balance("1003")) == ([41000, 21000], 0)
    with pytest.raises(Refused, match="cannot wait again"):
        two.do("return-to-suspense", receipt=FIRST, **WHY)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("do", "given"),
    [("split", {"shares": SHARES, **WHY}), ("assign", {"account": "1002"}), ("dismiss", WHY)],
)
def test_it_goes_back_to_suspense_as_if_nothing_had_been_done(two, do, given):
    two.load("bank", type_01(transfer(62000)))
    before = two.journal()
    two.do(do, receipt=FIRST, **given)
    two.do("return-to-suspense", receipt=FIRST, **WHY)
    assert two.do("return-to-suspense", receipt=FIRST, **WHY).outcome == "duplicate"
    assert (two.journal(), balances(two)) == (before, [41000, 21000])
    assert [fields(each, "receipt") for each in two.ledger.collection.suspense()] == [(FIRST,)]
    assert june(two, 78000)[0].warning_codes == ("payer-unknown",)
    two.ledger.audit.rebuild()
