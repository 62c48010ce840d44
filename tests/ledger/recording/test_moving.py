"""Moving in and out, notes, meters coming due, and finding a customer."""

import pytest
from books import AT_BASE, TOCHIGI, fields
from papers import pages

from ledger import Refused

SITE = {"address": "見本市万町一丁目２番３号", "postal_code": "328-0015", "use_class": "commercial"}
NEW_HOME = {"mailing_postal_code": "100-0001", "mailing_address": "例県例町9-8"}
NEXT = {"name": "次野 花子", "tariff": "general", "previous_account": "1001"}


@pytest.fixture
def home(books):
    books.at("2026-04-30").prices(AT_BASE[TOCHIGI])
    books.general(TOCHIGI)
    first = {"name": "見本 太郎", "phone": "0282-00-1234", "read_day": 10, "route": "R1", **SITE}
    books.on(
        "move-in",
        "2026-04-11",
        None,
        retailer="tochigi-gas",
        tariff="general",
        reading=100,
        **first,
    )
    books.do("set-meter", account="1001", serial="ａ-123", size=6, verified="2016-09")
    books.do("set-walk-order", account="1001", walk_order=20)
    return books.at("2026-05-10")


def found(books, text, **more):
    return [each.account for each in books.ledger.find(text, **more)]


def test_one_customer_leaves_and_the_next_takes_the_premises_and_the_meter(home):
    with pytest.raises(Refused, match="Move it out first"):
        home.do("move-in", on="2026-05-10", **NEXT)
    home.on("move-out", "2026-05-10", "1001", reading=120, **NEW_HOME)
    assert home.ledger.bill_account("1001").total == 5500  # 1,100 + 220 × 20
    home.at("2026-05-12").do("move-in", on="2026-05-12", reading=120, **NEXT)
    with pytest.raises(Refused, match="equal one"):
        home.do("move-in", on="2026-05-12", reading=120, **NEXT)
    with pytest.raises(Refused, match="1002 has supply"):
        home.do("move-in", on="2026-05-12", **NEXT | {"name": "別の人"})
    new = home.ledger.account("1002")
    assert fields(new, "address use_class phone mailing_address route walk_order") == (
        SITE["address"], "commercial", None, None, "R1", 20,
    )  # fmt: skip
    assert [(each.account, each.shares) for each in new.related] == [("1001", "premises")]
    due = [fields(each, "account serial expires") for each in home.ledger.expiring_meters()]
    assert due == [("1002", "A-123", "2026-09")]
    assert list(home.ledger.expiring_meters(within_months=3)) == []
    for text in ("万町1-2-3", "万町１丁目2番地", "a-123"):
        assert found(home, text) == ["1001", "1002"]
    for text in ("0282001234", "００－１２３４", "例町", "太郎"):
        assert found(home, text) == ["1001"]
    assert found(home, "万町1-3-2") == found(home, "1234") == found(home, "号") == []
    home.verify()


@pytest.mark.slow
def test_the_last_bill_goes_to_the_new_home_and_the_undo_brings_the_post_back(home):
    home.on("move-out", "2026-05-10", "1001", reading=120, phone="090-0000-0000", **NEW_HOME)
    [bill] = home.ledger.bill_account("1001").invoices
    assert "例県例町9-8" in pages(home.ledger.documents.invoice(bill.number))[0]
    home.do("withdraw-move-out", account="1001", reason="the move is off")
    after = home.ledger.account("1001")
    assert fields(after, "phone mailing_address mailing_postal_code") == (
        "0282-00-1234",
        None,
        None,
    )
    assert after.contracts[-1].end is None
    home.bill()


@pytest.mark.slow
def test_a_customer_who_moves_within_the_area_keeps_one_id(home):
    given = {"name": "見本 太郎", "address": "見本市本町4", "read_day": 12, "tariff": "general"}
    home.do("move-in", on="2026-05-20", retailer="tochigi-gas", other_account="1001", **given)
    assert [(e.account, e.shares) for e in home.ledger.account("1001").related] == [
        ("1002", "customer")
    ]
    assert [(each.route, each.read_day) for each in home.ledger.routes()] == [
        (None, 12),
        ("R1", None),
    ]


@pytest.mark.slow
def test_a_refused_move_in_leaves_nothing(home):
    given = {"name": "見本", "address": "本町4", "read_day": 12, "retailer": "tochigi-gas"}
    before = home.events()
    with pytest.raises(Refused, match="Declined"):
        home.do("move-in", on="2026-05-10", tariff=TOCHIGI, plan="1", conditions_met=False, **given)
    assert home.events() == before


@pytest.mark.slow
def test_notes_stay_out_of_the_log_and_are_erased_with_the_rest(home):
    for text in ("金曜に支払うとのこと", "別のお客さまの話"):
        home.on("add-note", "2026-05-10", "1001", text=text)
    home.do("void-note", account="1001")
    assert [(e.by, e.text) for e in home.ledger.account("1001").notes] == [
        ("clerk", "金曜に支払うとのこと")
    ]
    assert "金曜" not in str(home.sql("SELECT * FROM event_log"))
    home.on("move-out", "2026-05-10", "1001", reading=120, **NEW_HOME)
    home.bill()
    home.pay("2026-05-10", 5500, "1001")
    home.at("2037-01-01").do("erase-details", account="1001", reason="retention over")
    assert home.sql("SELECT * FROM personal_details") == home.ledger.account("1001").notes == []
    assert found(home, "万町") == found(home, "0282001234") == []
    with pytest.raises(Refused, match="erased"):
        home.on("add-note", "2037-01-01", "1001", text="電話")
    home.verify()


@pytest.mark.slow
def test_a_list_of_customers_brings_details_meters_and_the_walking_order(books):
    head = "お客さま番号,氏名,郵便番号,住所,電話番号,敬称,用途,検針日,検針区,検針順"
    head += ",メーター番号,号数,検満"
    rows = [
        f"{n},見本{n},3280015,万町{n},282001234,御中,業務用,10,R1,{order},M{n},N2.5,R15.4,"
        f"{TOCHIGI},2,2026/1/11,2026/4/10,{n}00"
        for n, order in ((1, 30), (2, ""), (3, 10))
    ]
    text = "\n".join([f"{head},料金メニュー,契約種別,契約開始日,前回検針日,前回指針", *rows])
    books.at("2026-05-10").prices(AT_BASE[TOCHIGI])
    assert set(books.loaded("customers", text)) == {"recorded"}
    assert set(books.loaded("customers", text)) == {"duplicate"}
    one = books.ledger.account("1")
    assert fields(one, "postal_code phone honorific use_class") == (
        "328-0015",
        "0282001234",
        "onchu",
        "commercial",
    )
    assert fields(one.meters[0], "serial size expires") == ("M1", "2.5", "2033-04")
    books.read("2026-05-10", 125, "1")
    for _ in ("before the bill run", "and after it"):
        meters = books.ledger.route_sheet("R1").meters
        assert [(e.account, e.previous_reading, e.reading, e.usage) for e in meters] == [
            ("3", 300, None, None), ("1", 100, 125, 25), ("2", 200, None, None),
        ]  # fmt: skip
        books.bill()
    rest = books.ledger.route_sheet("R1", after=books.ledger.route_sheet("R1", limit=2).next)
    assert ([each.account for each in rest.meters], rest.next) == (["2"], None)
