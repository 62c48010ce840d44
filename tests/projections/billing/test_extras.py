"""Discounts, quantities, items and charges on real bills. Amounts are worked by hand."""

import pypdfium2
import pytest
from books import ROOT, simple_tariff

from events.tariff.schema import Tariff
from ledger import Refused
from ledger.files.toml import read_toml

WHY = {"reason": "made up"}
GENERAL = "tochigi-gas-general"
ALARM = {"item": "alarm", "description": "警報器リース料", "amount": 330}
DISCOUNTS = [
    {"id": "eco", "name": "エコ割", "rate": "0.03"},
    {"id": "debit", "name": "口座振替割引", "yen": 55, "payment_method": "direct-debit"},
]


def example(name, **changes):
    tariff = read_toml(ROOT / "examples" / f"{name}.toml", Tariff)
    return tariff.model_dump(mode="json", exclude_none=True) | {"retailer": "tochigi-gas"} | changes


@pytest.fixture
def supplied(books):
    """At ¥1,100 + ¥220 a m³, so that a month of 20 m³ is ¥5,500."""
    books.publish(simple_tariff(discounts=DISCOUNTS))
    books.start(GENERAL, "2026-04-11")
    return books.at("2026-04-11")


def month(books, number, usage=20):
    """Reads the month, where each one before it used 20 m³, and runs billing the next day."""
    books.at(f"2026-{number:02}-11").read(f"2026-{number:02}-10", 20 * (number - 5) + usage)
    return books.bill()


def on_example(books, name, *others):
    for each in (*others, name):
        books.publish(example(each))
    books.prices(80_000)
    books.start(example(name)["id"], "2026-04-11")


def test_a_bill_paid_in_time_is_not_made_late_by_an_older_item_that_is_due_later(books):
    terms = {"due_days": 50, "late_charge": {"early_days": 20, "rate": "0.03"}}
    books.publish(simple_tariff(payment=terms))
    books.start(GENERAL, "2026-04-11")
    month(books, 5)
    books.pay("2026-05-11", 5500)
    books.at("2026-06-01").on("add-item", "2026-04-11", **ALARM)
    books.bill()
    month(books, 6)
    books.at("2026-06-30").pay("2026-06-30", 5500 + 330)
    books.at("2026-07-21").pay("2026-07-21", 330)
    account = books.ledger.account("A")
    assert (account.balance, account.fees_to_invoice) == (0, 0)


def test_a_charge_goes_back_to_its_own_month_when_two_are_joined_and_parted(supplied):
    supplied.on("charge", "2026-04-11", description="修理代", amount=8800)
    supplied.at("2026-05-01").read("2026-05-01", 20, month="2026-05")
    supplied.bill()
    month(supplied, 6)
    supplied.on("void-read", "2026-05-01", **WHY)
    supplied.bill()
    supplied.read("2026-05-01", 20, month="2026-05")
    supplied.bill()
    assert [total - charge for total, charge in supplied.bills("total charge")[-2:]] == [8800, 0]


def test_a_discount_runs_from_its_date_until_it_lapses(supplied):
    supplied.on("set-discounts", "2026-05-11", discounts=["eco"])
    supplied.on("set-discounts", "2026-06-11", discounts=[])
    for number in (5, 6, 7):
        month(supplied, number)
    assert supplied.bills("discount charge tax late_charge") == [
        (0, 5500, 500, 5665),
        (165, 5335, 485, 5495),
        (0, 5500, 500, 5665),
    ]


def test_a_backdated_discount_corrects_paid_bills_and_can_be_undone(supplied):
    month(supplied, 5)
    supplied.pay("2026-05-11", 5500)
    month(supplied, 6)
    outcome = supplied.on("set-discounts", "2026-04-11", discounts=["eco"])
    assert "corrects" in outcome.message
    supplied.bill()
    assert supplied.bills("kind discount charge")[2:] == [("correction", 165, -165)] * 2
    supplied.on("set-discounts", "2026-04-11", discounts=[])
    supplied.bill()
    assert (supplied.balance("A"), sum(supplied.bills("discount"))) == (5500, 0)
    assert supplied.account()["fees_to_invoice"] == 0


def test_a_discount_and_a_fee_follow_the_payment_method(supplied):
    slip = {"item": "slip", "description": "払込票", "amount": 220, "payment_method": "other"}
    supplied.on("add-item", "2026-04-11", **slip)
    month(supplied, 5)
    supplied.mandate("A")
    month(supplied, 6)
    month(supplied, 7)
    assert supplied.bills("discount items total") == [(0, 220, 5720), *[(55, 0, 5445)] * 2]
    supplied.on("end-mandate", "2026-07-09", **WHY)
    supplied.bill()
    assert supplied.bills("kind discount items total")[3:] == [("correction", -55, 220, 275)]
    bank = {"bank": "0000", "branch": "001", "account_number": "1234567", "holder": "ミホン"}
    supplied.do("set-mandate", account="A", since="2026-07-10", **bank)
    supplied.bill()
    assert supplied.bills("total")[4:] == [-275]


@pytest.mark.parametrize(
    ("do", "given", "message"),
    [
        ("set-discounts", {"discounts": ["ecco"]}, "no discount ecco. It has: eco, debit"),
        ("set-discounts", {"discounts": ["debit"]}, "follows the payment method"),
        ("set-quantities", {"quantities": {"flow": 1}}, "no contract quantity flow"),
        ("end-item", {"item": "alarm"}, "has no item alarm"),
        ("add-item", ALARM | {"amount": -1}, "amount: -1 is outside"),
        ("add-item", ALARM | {"tax": "exempt", "tax_rate": "0.08"}, "only for what is taxed"),
        ("charge", {"description": "x", "amount": 0}, "amount: must not be 0"),
    ],
)
def test_what_cannot_be_is_refused(supplied, do, given, message):
    with pytest.raises(Refused, match=message):
        supplied.on(do, "2026-04-11", **given)


def test_a_missing_adjustment_or_quantity_holds_the_bill_until_it_is_given(books):
    on_example(books, "business")
    adjustment = {"tariff": "mihon-business", "month": "2026-05"}
    assert "publish-adjustment" in month(books, 5).held_accounts[0].reason
    books.do("publish-adjustment", per_m3="-2.5", **adjustment)
    books.on("set-quantities", "2026-04-11", quantities={"flow": 2})
    assert "night. Use set-quantities" in books.bill().held_accounts[0].reason
    books.on("set-quantities", "2026-04-11", quantities={"night": 100})
    books.bill()
    assert books.bills("unit_rate charge") == [("87.50", 20_000 + 2201 + 225 + 1750)]
    with pytest.raises(Refused, match="give a reason"):
        books.do("publish-adjustment", per_m3="2.5", **adjustment)
    books.do("publish-adjustment", per_m3="2.5", **adjustment, **WHY)
    books.bill()
    books.on("set-quantities", "2026-05-10", quantities={"flow": 4})
    books.bill()
    assert books.bills("charge")[1:] == [100, 2201]


def test_an_adjustment_is_only_for_a_tariff_that_takes_one(supplied):
    with pytest.raises(Refused, match="takes no adjustment"):
        supplied.do("publish-adjustment", tariff=GENERAL, month="2026-05", per_m3=1)


def test_a_bill_states_the_tax_that_its_tariff_rounded(books):
    on_example(books, "lp-gas")
    books.do("publish-adjustment", tariff="mihon-lp", month="2026-05", per_m3=1)
    books.do("publish-subsidy", month="2026-05", per_m3=15)
    month(books, 5, usage=7)  # 1,800 + 601 × 5 + 551 × 2 = 5,907
    assert books.bills("charge tax stated_tax") == [(6498, 591, 591)]


def test_a_revision_of_the_general_tariff_splits_the_bills_that_it_prices(books):
    on_example(books, "floor-heating", "general")
    month(books, 5, usage=10)
    revised = {"period_end": "2026-05-01", "split_by_days": True}
    books.publish(example("general-revised", applies_from=revised))
    books.bill()
    # 800 + 220 × 10, and then 533.33 + 220 × 6 + 300 + 230 × 4.
    assert books.bills("kind tariff charge") == [
        ("gas", "mihon-floor-heating", 3000),
        ("correction", "mihon-floor-heating", 73),
    ]
    told = books.ledger.explain(books.bills("number")[1])
    assert [each.result for each in told.sections[0].steps if "適用料金" in each.name] == [
        "6 m³",
        "4 m³",
    ]
    assert sum("Tariff mihon-general" in each.what for each in told.events) == 2


def test_the_early_charge_holds_for_a_calendar_month(books):
    on_example(books, "town")
    month(books, 5, usage=0)
    books.at("2026-07-11").read("2026-06-10", 0)
    books.read("2026-07-10", 100)
    books.bill()
    books.at("2026-08-10").pay("2026-08-10", 13_783)  # 31 days on
    assert books.bills("charge early_until late_fee")[::2] == [
        (0, None, 0),
        (13_783, "2026-08-10", 0),
    ]


def test_publishing_a_longer_rate_warns(books):
    fuel = {"base_price": 80_000, "weights": {"lng": "1"}, "coefficient": "0.08"}
    outcome = books.publish(example("town", fuel=fuel))
    assert outcome.warning_codes == ("rate-will-be-cut",)


def test_an_item_is_not_prorated_or_discounted_and_bears_no_fee(books):
    books.publish(simple_tariff(discounts=DISCOUNTS))
    books.start(GENERAL, "2026-04-26")
    books.on("set-discounts", "2026-04-26", discounts=["eco"])
    books.on("add-item", "2026-04-26", **ALARM)
    month(books, 5)  # 550 + 4,400, less 149
    assert books.bills("charge items total late_charge") == [(4801, 330, 5131, 4945)]
    books.pay("2026-05-11", 4801)
    books.at("2026-09-01").pay("2026-09-01", 330)
    assert (books.bills("late_fee"), books.account()["to_settle"]) == ([0], 0)


def test_tax_is_stated_once_for_each_rate(supplied):
    for amount, tax in [(105, {}), (106, {}), (108, {"tax_rate": "0.08"}), (50, {"tax": "exempt"})]:
        supplied.on("charge", "2026-04-11", description="x", amount=amount, **tax)
    month(supplied, 5)  # 5,711 ÷ 11 is 519, where each line alone gives 518.
    assert supplied.bills("total stated_tax") == [(5869, 519 + 8)]


def test_an_item_changes_and_ends_and_each_can_be_undone(supplied):
    supplied.on("add-item", "2026-04-11", **ALARM)
    supplied.on("add-item", "2026-06-01", **ALARM | {"amount": 440})
    for number in (5, 6, 7):
        month(supplied, number)
    supplied.on("end-item", "2026-06-10", item="alarm")
    supplied.bill()
    assert supplied.bills("items") == [330, 440, 440, -440]
    for left in (1210, 990, 0):
        supplied.do("void-item", account="A", item="alarm", **WHY)
        supplied.bill()
        assert sum(supplied.bills("items")) == left


def test_an_item_is_owed_for_a_month_whose_read_was_skipped(supplied):
    supplied.on("add-item", "2026-04-11", **ALARM)
    month(supplied, 5)
    month(supplied, 7)
    assert supplied.bills("items") == [330, 660]


def test_a_replacement_carries_the_same_items_by_the_same_dates(supplied):
    supplied.on("add-item", "2026-04-11", **ALARM)
    supplied.on("charge", "2026-04-11", description="修理代", amount=8800)
    supplied.on("charge", "2026-04-11", description="お詫び", amount=-1000)
    month(supplied, 5)
    supplied.on("void-read", "2026-05-10", **WHY)
    supplied.bill()
    assert supplied.balance("A") == -1000
    supplied.at("2026-05-12").read("2026-05-10", 20)
    supplied.bill()
    assert supplied.bills("kind total unpaid due") == [
        ("gas", 13_630, 0, "2026-06-29"),
        ("cancellation", -14_630, 0, None),
        ("gas", 14_630, 13_630, "2026-06-29"),
    ]


def test_an_account_shows_what_it_has(supplied):
    supplied.on("set-discounts", "2026-04-11", discounts=["eco"])
    supplied.on("add-item", "2026-04-11", **ALARM)
    supplied.on("charge", "2026-04-11", description="修理代", amount=8800)
    account = supplied.account()
    assert account["discounts"] == ["eco"]
    assert [(each["id"], each["amount"]) for each in account["items"]] == [
        ("alarm", 330),
        ("A-C1", 8800),
    ]


def test_a_charge_goes_on_the_next_bill_once(supplied):
    month(supplied, 5)
    supplied.at("2026-05-20").on("charge", "2026-05-20", description="修理代", amount=8800)
    assert supplied.bill().issued == 0
    supplied.at("2026-07-11").read("2026-06-10", 40)
    month(supplied, 7)
    assert supplied.bills("items") == [0, 8800, 0]


def test_whoever_pays_a_credited_bills_total_is_not_late(supplied):
    supplied.on("charge", "2026-04-11", description="お詫び", amount=-1000)
    month(supplied, 5)
    supplied.pay("2026-05-11", 4500)
    month(supplied, 6)
    assert supplied.bills("total stated_tax unpaid late_fee")[0] == (4500, 409, 0, 0)
    supplied.do("void-charge", account="A", **WHY)
    supplied.bill()
    assert supplied.bills("kind items late_fee")[::2] == [
        ("gas", -1000, 0),
        ("other-charges", 1000, None),
    ]


@pytest.mark.parametrize("amount", [8800, -8800])
def test_with_no_bill_to_come_a_charge_has_an_invoice_of_its_own(supplied, amount):
    supplied.at("2026-05-10").on("cancel", "2026-05-10", reading=20)
    supplied.bill()
    supplied.pay("2026-05-10", 5500)
    supplied.at("2026-06-01").on("charge", "2026-06-01", description="精算", amount=amount)
    supplied.bill()
    due = "2026-07-21" if amount > 0 else None
    assert supplied.bills("kind charge total stated_tax due")[1:] == [
        ("other-charges", 0, amount, amount // 11, due)
    ]
    supplied.do("void-charge", account="A", charge="A-C1", **WHY)
    supplied.bill()
    assert (supplied.balance("A"), sum(supplied.bills("stated_tax"))) == (0, 500)


def test_a_voided_charge_is_never_billed_or_is_credited_at_once(supplied):
    for amount in (100, 8800):
        supplied.on("charge", "2026-04-11", description="修理代", amount=amount)
    supplied.do("void-charge", account="A", charge="A-C1", **WHY)
    month(supplied, 5)
    supplied.do("void-charge", account="A", **WHY)
    supplied.bill()
    assert supplied.bills("kind items unpaid") == [("gas", 8800, 5500), ("correction", -8800, 0)]
    assert supplied.do("void-charge", account="A", charge="A-C2", **WHY).outcome == "duplicate"


@pytest.mark.database
def test_items_have_their_own_headings_and_what_if_knows_the_accounts_terms(supplied):
    supplied.on("set-discounts", "2026-04-11", discounts=["eco"])
    supplied.on("add-item", "2026-04-11", **ALARM, heading="leases")
    supplied.mandate("A")
    month(supplied, 5)
    assert supplied.journal() == {
        "receivables": 5610,
        "sales": -4800,
        "other-items": -300,
        "consumption-tax": -510,
    }
    [sales] = supplied.ledger.audit.sales()
    assert (sales.sales, sales.discounts, sales.other_items, sales.total) == (4800, 220, 300, 5610)
    renamed = [DISCOUNTS[0], DISCOUNTS[1] | {"id": "bank", "yen": 110}]
    draft = Tariff.model_validate(simple_tariff(discounts=renamed))
    assert supplied.ledger.what_if(draft=draft).change == -55
    supplied.publish(simple_tariff(id="other", kind="optional", discounts=renamed))
    plans = supplied.ledger.compare_plans("A").plans
    assert [(each.tariff, each.difference) for each in plans] == [("other", -55), (GENERAL, 0)]


@pytest.mark.slow
@pytest.mark.database
def test_a_printed_bill_has_every_line(books, tmp_path):
    on_example(books, "lp-gas")
    books.do("publish-adjustment", tariff="mihon-lp", month="2026-05", per_m3=-10)
    books.on("add-item", "2026-04-11", **ALARM)
    books.on("charge", "2026-04-11", description="#利息 *1*", amount=-12, tax="exempt")
    month(books, 5, usage=7)  # 1,800 + 590 × 5 + 540 × 2 = 5,830
    assert books.invoke("print", "bills", tmp_path / "bills.pdf").exit_code == 0
    [page] = pypdfium2.PdfDocument((tmp_path / "bills.pdf").read_bytes())
    text = "".join(page.get_textpage().get_text_range().split())
    for line in [
        "品名LPガス", "590円×5m³2,950円", "540円×2m³1,080円", "消費税等583円",
        "警報器リース料330円", "#利息*1*（非課税）−12円", "合計6,731円",
    ]:  # fmt: skip
        assert line in text
