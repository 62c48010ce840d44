"""Mistakes about a contract or money, each put right by one command."""

from collections import Counter

import pytest
from books import TOCHIGI, day, simple_tariff

from ledger import Refused
from ledger.audit.reports import Scope
from ledger.audit.vouchers import vouchers

WHY = {"reason": "made up"}
PLAIN = "tochigi-gas-general"
TWO_PLANS = simple_tariff(
    id="two-plans",
    kind="optional",
    plans=[{"id": "small", "name": "小"}, {"id": "large", "name": "大"}],
    tables=[
        {"name": "S", "plan": "small", "basic": "1500", "unit": "150"},
        {"name": "L", "plan": "large", "basic": "4500", "unit": "130"},
    ],
)


def priced(basic=1000, unit=200):
    return simple_tariff(tables=[{"name": "A", "basic": str(basic), "unit": str(unit)}])


@pytest.fixture
def billed(books):
    """¥11,000 for 50 m³, with an early deadline of Monday 1 June."""
    books.publish(priced())
    books.start(PLAIN, "2026-04-11")
    books.read("2026-05-10", 50)
    books.bill("2026-05-11")
    return books.at("2026-06-30")


def about(books, do, index=0, on="2026-06-30", **given):
    return books.on(do, on, invoice=books.bills("number")[index], **WHY, **given)


def cited(books, index):
    return [each.what for each in books.ledger.explain(books.bills("number")[index]).events]


def test_the_wrong_plan_from_the_first_day(books):
    books.publish(TWO_PLANS)
    books.start("two-plans", "2026-04-11", plan="large")
    for count, month in enumerate(("05", "06", "07", "08"), start=1):
        books.at("2026-08-11").read(f"2026-{month}-10", 20 * count)
        books.bill(f"2026-{month}-11")
        books.pay(f"2026-{month}-11", 7100)
    right = {"account": "A", "tariff": "two-plans", **WHY}
    books.do("correct-contract", plan="small", **right)
    assert books.do("correct-contract", plan="small", **right).outcome == "duplicate"
    books.bill()
    assert (books.bills("total")[4:], books.balance("A")) == ([-2600] * 4, -10400)
    assert books.account(on=day("2026-05-11"))["contracts"][0]["plan"] == "small"
    assert any(each.startswith("Contract corrected to two-plans") for each in cited(books, 4))
    books.do("correct-contract", plan="large", **right)
    books.bill()
    assert (books.balance("A"), books.account()["fees_to_invoice"]) == (0, 0)


def test_an_earlier_contract_is_picked_by_its_start(billed):
    billed.publish(TWO_PLANS)
    billed.switch("two-plans", "2026-05-01", plan="large")
    right = {"account": "A", "tariff": "two-plans", "plan": "small", **WHY}
    with pytest.raises(Refused, match="first days are: 2026-04-11, 2026-05-11"):
        billed.do("correct-contract", start="2026-04-12", **right)
    with pytest.raises(Refused, match="needs a plan"):
        billed.do("correct-contract", account="A", tariff=TOCHIGI, **WHY)
    outcome = billed.do("correct-contract", start="2026-04-11", **right)
    assert outcome.warning_codes == ("change-may-be-needless",)
    billed.bill()
    assert billed.contracts("plan start") == [("small", "2026-04-11"), ("large", "2026-05-11")]
    assert billed.bills("total") == [11000, -11000, 9000]


@pytest.fixture
def republished(books):
    """Two paid bills, of 1 and 50 m³. The right rates lower one by ¥180 and raise one by ¥800."""
    books.publish(priced())
    books.start(PLAIN, "2026-04-11")
    for on, reading, total in (("2026-05-10", 1, 1200), ("2026-06-10", 51, 11000)):
        books.at(on).read(on, reading)
        books.bill(on)
        books.pay(on, total)
    books.at("2026-06-30")
    return books


@pytest.fixture
def raised(republished):
    republished.publish(priced(800, 220))
    republished.bill()
    assert republished.bills("total")[2:] == [-180, 800]
    return republished


def test_what_is_forgone_is_not_asked_for_again(raised):
    about(raised, "forgo", 3)
    assert raised.balance("A") == -180
    assert about(raised, "forgo", 3).outcome == "duplicate"
    raised.bill("2026-12-01")
    assert raised.bills("total unpaid")[3:] == [(800, 0), (-800, 0)]
    assert list(raised.ledger.overdue()) == []
    assert any(each.startswith("¥800 of invoice") for each in cited(raised, 4))


@pytest.mark.database
def test_it_lowers_sales_and_is_no_bad_debt(raised):
    about(raised, "forgo", 3)
    raised.bill()
    # ¥1,020 with ¥92 of tax within, and ¥11,000 with ¥1,000.
    right = {"cash": 12200, "customer-credit": -180, "sales": -10928, "consumption-tax": -1092}
    assert raised.journal() == right


@pytest.mark.parametrize(
    ("mend", "balance"),
    [
        (lambda b: b.publish(priced()), 0),
        (lambda b: b.on("correct-read", "2026-06-10", reading=61, **WHY), -180 + 2200),
        (lambda b: b.on("correct-read", "2026-06-10", reading=49, **WHY), -180),
        (lambda b: b.on("correct-read", "2026-06-10", reading=41, **WHY), -180 - 1400),
        (
            lambda b: b.on("correct-read", "2026-06-10", reading=51, taken_on="2026-06-11", **WHY),
            -180,
        ),
        (lambda b: about(b, "reverse-forgo", 3), 620),
        (lambda b: about(b, "reverse-forgo", 4), 620),
    ],
)
def test_later_mends_neither_revive_it_nor_pay_it_out(raised, mend, balance):
    about(raised, "forgo", 3)
    mend(raised)
    raised.bill()
    assert raised.balance("A") == balance


def test_a_late_fee_goes_with_the_forgone_yen_and_comes_back_with_them(billed):
    billed.pay("2026-06-10", 11000)
    about(billed, "forgo", amount=1000)
    assert billed.account()["fees_to_invoice"] == 300
    about(billed, "reverse-forgo")
    billed.bill()
    assert (billed.balance("A"), billed.account()["fees_to_invoice"]) == (0, 330)


def test_what_cannot_be_forgone(billed):
    with pytest.raises(Refused, match="only ¥11,000"):
        about(billed, "forgo", amount=11001)
    with pytest.raises(Refused, match="Nothing of invoice"):
        about(billed, "reverse-forgo")
    about(billed, "write-off")
    with pytest.raises(Refused, match="reverse-write-off first"):
        about(billed, "forgo")


def test_a_waiver_is_reversed(billed):
    billed.pay("2026-06-10", 11000)
    about(billed, "waive-fee")
    billed.on("correct-read", "2026-05-10", reading=50, taken_on="2026-05-11", **WHY)
    billed.bill()
    assert "¥330 will be billed" in about(billed, "reverse-waiver", -1).message
    with pytest.raises(Refused, match="is not waived"):
        about(billed, "reverse-waiver")


@pytest.mark.parametrize(
    ("mend", "balance"),
    [
        (lambda b: None, -7000),
        (lambda b: b.on("reverse-payment", "2026-06-30", payment="A-P1", **WHY), 11000),
        (
            lambda b: b.do("correct-payment", account="A", payment="A-P1", amount=19000, **WHY),
            -8000,
        ),
    ],
)
def test_a_refund_that_was_never_sent(billed, mend, balance):
    billed.pay("2026-05-20", 18000)
    assert not billed.on("refund", "2026-05-21", amount=7000, **WHY).warnings
    mend(billed)
    billed.bill()
    billed.on("reverse-refund", "2026-06-30", **WHY)
    billed.bill()
    assert (billed.balance("A"), sum(billed.bills("unpaid"))) == (balance, max(0, balance))
    with pytest.raises(Refused, match="no such refund"):
        billed.on("reverse-refund", "2026-06-30", amount=7000, **WHY)


@pytest.mark.database
def test_the_journal_has_the_refund_back_and_the_cash_in_the_till(billed):
    billed.pay("2026-05-20", 18000, method="transfer")
    billed.on("refund", "2026-05-21", amount=7000, **WHY)
    billed.on("reverse-refund", "2026-05-22", **WHY)
    billed.do("correct-payment", account="A", payment="A-P1", method="cash", **WHY)
    billed.verify()
    held = Counter()
    with billed.session.moment() as now:
        for voucher in vouchers(now, Scope()):
            held.update({side.heading: side.amount for side in voucher.debits})
            held.subtract({side.heading: side.amount for side in voucher.credits})
    assert (held["cash"], held["bank"], held["customer-credit"]) == (18000, 0, -7000)


def test_a_payment_dated_a_year_ago_is_questioned(billed):
    assert billed.pay("2025-06-30", 1).warning_codes == ("payment-long-ago",)
    assert billed.pay("2026-03-01", 1).warning_codes == ()


def test_a_refund_before_a_fee_or_a_re_read_is_billed(billed):
    def warnings(amount):
        outcome = billed.on("refund", "2026-06-30", amount=amount, **WHY)
        billed.on("reverse-refund", "2026-06-30", **WHY)
        return [each.partition(" to refund")[0] for each in outcome.warnings]

    billed.pay("2026-06-10", 21300)
    assert warnings(9970) == []
    assert warnings(10300) == [
        "¥330 of charges or late fees is still to be billed, which leaves ¥9,970"
    ]
    billed.on("void-read", "2026-05-10", **WHY)
    billed.bill()
    assert warnings(21300)[0].startswith("¥11,000 ")
    billed.read("2026-05-10", 60)
    # ¥13,000, of which the ¥11,000 that was paid late bears ¥330.
    assert warnings(21299)[0].endswith("which leaves ¥7,970")


@pytest.mark.parametrize("run_between", [False, True])
def test_a_republication_forgoes_all_its_increases(republished, run_between):
    books = republished
    with pytest.raises(Refused, match="published again"):
        books.do("forgo-increases", **WHY)
    books.publish(priced(800, 220))
    if run_between:
        books.bill()
    books.do("forgo-increases", of=PLAIN, **WHY)
    books.bill()
    assert books.bills("total")[2:] == [-180, *[800, -800] * run_between]
    # A later bill has the right rates, and a later reading adds only its own gas at the old ones.
    books.at("2026-07-10").read("2026-07-10", 101)
    books.on("correct-read", "2026-06-10", reading=52, **WHY)
    books.bill()
    assert books.bills("total")[-2:] == [200, 800 + 49 * 220]
    assert "A republication's increases forgone: made up" in cited(books, -2)
    books.do("restore-increases", **WHY)
    books.bill()
    assert books.bills("total")[-1] == 820


def test_it_does_so_in_one_step(republished):
    republished.do("publish-tariff", tariff=priced(800, 220), forgo_increases=True)
    republished.bill()
    assert republished.bills("total")[2:] == [-180]
    # What another republication adds to that is billed.
    republished.publish(priced(900, 220))
    republished.bill()
    assert republished.bills("total")[3:] == [100, 100]
