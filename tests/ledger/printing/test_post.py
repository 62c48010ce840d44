"""A batch for the post, and the address in its envelope's window."""

import pypdfium2
import pytest
from bank_files import COLLECTION, barcode
from books import AT_BASE, TOCHIGI, day
from papers import missing, pages

from events.errors import NotFound

pytestmark = pytest.mark.slow
BILL = "0000001001000001"
ADDRESS = "見本県見本市見本町大字例字例下1234番地56 メゾン・ド・ミホンレジデンス弐番館1203号室"


@pytest.fixture
def street(books):
    """Each is billed ¥22,432 on 11 May. 1001 pays by slip and 1002 by debit."""
    books.prices(AT_BASE[TOCHIGI])
    books.do("set-collection", **COLLECTION)
    for account, route in (("1001", "東"), ("1002", "西")):
        books.start(TOCHIGI, "2026-04-11", account, route=route, address=ADDRESS)
        books.on("change-details", "2026-04-11", account, postal_code="328-0015")
        books.read("2026-05-10", 100, account)
    books.mandate("1002")
    books.bill("2026-05-11")
    return books


def batch(books, on="2026-05-11", **chosen):
    [pdf] = books.ledger.documents.run(day(on), **chosen)
    return [page.replace("-", "") for page in pages(pdf)]


# 8,096 + 143.36 × 90 is 20,998, and × 110 is 23,865.
@pytest.mark.parametrize(("reading", "owed"), [(90, 20998), (110, 23865)])
@pytest.mark.parametrize("corrected_on", ["2026-05-11", "2026-05-12"])
def test_a_superseded_bill_cannot_be_paid_and_what_follows_it_asks_for_all(
    street, reading, owed, corrected_on
):
    [as_issued] = batch(street, route="東")
    street.on("correct-read", "2026-05-10", "1001", reading=reading, reason="misread")
    street.bill(corrected_on)
    marked, standing = batch(street, route="東")
    assert "訂正済み" in marked and "払込票" not in marked and "お支払期限" not in marked
    assert f"訂正後のお支払額{owed:,}円" in standing and f"0{owed}" in standing
    assert barcode(BILL, 22432)[2:] in as_issued
    assert batch(street, route="東", original=True)[0] == as_issued


def test_a_reissue_supersedes_its_original(street):
    street.on("change-details", "2026-05-11", "1001", name="正しい名前")
    street.on("reissue", "2026-05-11", "1001", invoice=BILL, reason="name")
    marked, standing = batch(street, route="東")
    assert "再発行済み" in marked and "払込票" not in marked
    assert missing(standing, "正しい名前様 コンビニ払込票") == []


def test_a_batch_goes_by_route_or_method(street):
    street.ledger.collection.request_debit("tochigi-gas", day("2026-05-27"))
    [by_debit], [by_slip] = batch(street, method="debit"), batch(street, method="slip")
    assert missing(by_debit, "お客さま番号1002 振替予定日2026年5月27日") == []
    assert batch(street, route="東") == [by_slip]
    with pytest.raises(NotFound, match="route and method"):
        batch(street, route="東", method="debit")


def test_a_bill_has_the_last_debit_and_the_next(street):
    street.do("set-collection", retailer="tochigi-gas", debit_day=27)
    street.do("set-meter", account="1002", serial="A50002", size=6, expires="2030-09")
    street.at("2026-05-27").pay("2026-05-27", 22432, "1002", method="debit")
    street.at("2026-06-11").read("2026-06-10", 200, "1002")
    street.bill()
    [bill] = batch(street, "2026-06-11")
    # 27 June is a Saturday.
    wanted = "2026年6月分 メーター番号A50002 振替予定日2026年6月29日 2026年5月27日に22,432円を領収"
    assert missing(bill, wanted) == [] and "ご使用場所見本県" in bill


@pytest.mark.parametrize("name", ["見本 太郎", "株式会社" + "とても長い名前の会社" * 8])
def test_the_window_shows_the_whole_address_and_nothing_else(street, name):
    street.on("change-details", "2026-05-11", "1001", name=name)
    street.on("reissue", "2026-05-11", "1001", invoice=BILL, reason="name")
    [page] = pypdfium2.PdfDocument(street.ledger.documents.invoice(BILL).data)

    def within(left, top, right, bottom):
        edges = left, 297 - bottom, right, 297 - top
        return page.get_textpage().get_text_bounded(*(mm * 72 / 25.4 for mm in edges))

    shown = within(22, 13, 97, 42)
    wanted = f"〒328-0015{ADDRESS}{name}{'御中' if '会社' in name else '様'}"
    assert "".join(shown.split()) == "".join(wanted.split())
    assert within(0, 0, 120, 48) == shown
    assert "メゾン・ド・ミホンレジデンス弐番館" in shown
