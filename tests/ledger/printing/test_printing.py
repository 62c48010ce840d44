"""Bills, reminders and receipts, read back from their PDFs."""

import pypdfium2
import pytest
import zxingcpp
from bank_files import COLLECTION, barcode
from books import AT_BASE, SAKATA, TOCHIGI, day
from databases import built_once
from papers import missing, pages

from ledger import Refused
from ledger.printing import documents

BILL, REGISTERED = "0000001001000001", "T0000000000000"


def text(books, number=BILL):
    [page] = pages(books.ledger.documents.invoice(number))
    return page


@pytest.fixture
@built_once
def shop(books):
    books.prices(AT_BASE[TOCHIGI])
    books.do("set-retailer", retailer="tochigi-gas", registration_number=REGISTERED)
    books.do("set-collection", **COLLECTION)
    books.start(TOCHIGI, "2026-04-11", "1001", supply_point="1" * 17)


def test_a_bill_is_a_qualified_invoice_and_its_barcode_reads_back(shop):
    shop.read("2026-05-10", 100, "1001")
    shop.bill("2026-05-11")
    wanted = (
        f"適格請求書 栃木ガス株式会社 登録番号{REGISTERED} 見本商店様 発行日2026年5月11日 都市ガス "
        f"10%対象22,432円2,039円 {'1' * 17} 2026年4月11日〜5月10日（30日間） 0→100 143.36円/m³ "
        "早収期限2026年6月1日 23,104円 お支払期限2026年6月29日 "
        "次回検針予定日2026年6月10日 来月の単位料金"
    )
    assert missing(text(shop), wanted) == [] and "ではありません" not in text(shop)
    pdf = shop.ledger.documents.invoice(BILL)
    image = pypdfium2.PdfDocument(pdf.data)[0].render(scale=300 / 72).to_pil()
    [read] = zxingcpp.read_barcodes(image)
    assert (read.symbology_identifier, read.bytes.decode()) == ("]C1", barcode(BILL, 22432))
    assert b"/FontFile3" in pdf.data and b"NotoSansJP" in pdf.data


def test_a_reprint_shows_what_was_issued(billed):
    before = billed.ledger.documents.invoice(BILL).data
    assert "この請求書は適格請求書ではありません" in text(billed)
    billed.do(
        "set-retailer", retailer="tochigi-gas", name="別名ガス", registration_number=REGISTERED
    )
    billed.on("change-details", "2026-05-01", "1001", name="別の名前")
    billed.pay("2026-05-11", 22432, "1001")
    billed.on("correct-read", "2026-05-10", "1001", reading=90, reason="misread")
    billed.bill("2026-06-01")
    assert billed.ledger.documents.invoice(BILL).data == before
    # 8,096 + 143.36 × 90 is 20,998, with 1,908 of tax.
    wanted = (
        f"訂正 適格返還請求書 別の名前様 {BILL}（2026年5月11日発行、"
        "2026年5月10日検針分） −1,434円−131円"
    )
    assert missing(text(billed, "0000001001000002"), wanted) == []


def test_names_stay_text_and_fit_the_page(shop):
    name = "髙﨑㈱𠮷田 #panic() *b* $x$ <l> @r \\ " + "長い名前" * 40
    shop.on("change-details", "2026-05-01", "1001", name=name, address="W" * 199 + "𪚥")
    shop.read("2026-05-10", 100, "1001")
    shop.bill("2026-05-11")
    assert "".join(name.split()) in text(shop)
    assert shop.ledger.documents.invoice(BILL).warnings == [
        "The font cannot draw 𪚥 (U+2A6A5), for account 1001."
    ]


@pytest.mark.parametrize(
    ("reading", "paid", "digits", "says"),
    [
        (100, 432, barcode(BILL, 22000), "今回のお支払額22,000円"),
        (100, 30000, None, "お支払いは不要"),
        (400, 0, barcode(BILL, 65440, stamp=1), "65,440円"),
        (2500, 0, None, "コンビニではお支払いいただけません"),
    ],
)
def test_the_slip_asks_for_what_is_left_to_pay(shop, reading, paid, digits, says):
    shop.read("2026-05-10", reading, "1001", confirmed=True)
    if paid:
        shop.pay("2026-05-01", paid, "1001")
    shop.bill("2026-05-11")
    page = text(shop)
    assert says in page
    assert digits[2:] in page.replace("-", "") if digits else "払込票" not in page


def test_rates_without_tax_and_a_subsidy_are_shown(books):
    books.prices(AT_BASE[SAKATA])
    books.do("publish-subsidy", month="2026-05", per_m3=11)
    books.start(SAKATA, "2026-04-11", "1001")
    books.read("2026-05-10", 20, "1001")
    books.bill("2026-05-11")
    assert missing(text(books), "基本料金（税抜） −10.00円/m³ 220円（税込）を値引き") == []


def test_a_run_is_printed_in_parts(books, cli, tmp_path, monkeypatch):
    books.crowd(5).bill()
    monkeypatch.setattr(documents, "IN_A_FILE", 3)
    written = cli(f"print bills {tmp_path}/run.pdf --json")["files"]
    assert [len(pypdfium2.PdfDocument(file)) for file in written] == [3, 2]
    assert "No invoice was issued on 2026-01-01" in cli("print bills x.pdf --on 2026-01-01", 1)


def test_a_reminder_a_receipt_and_a_fee_invoice(billed):
    billed.on("cancel", "2026-05-10", "1001")
    billed.at("2026-07-01").on("remind", "2026-07-01", "1001", pay_by="2026-07-15")
    billed.pay("2026-07-01", 23000, "1001", method="cash")
    [[reminder]] = map(pages, billed.ledger.documents.reminders(day("2026-07-01")))
    assert missing(reminder, f"督促状 {BILL} 22,432円 672円 お支払期日2026年7月15日") == []
    [receipt] = pages(billed.ledger.documents.receipt("1001", "1001-P1"))
    assert missing(receipt, "領収書 23,000円 現金 22,432円 前受金——568円") == []
    billed.bill()
    assert (
        missing(text(billed, "0000001001000002"), "遅延料金請求書 672円61円 今回のお支払額104円")
        == []
    )
    billed.on("reverse-payment", "2026-07-01", "1001", payment="1001-P1", reason="forged")
    with pytest.raises(Refused, match="has no receipt"):
        billed.ledger.documents.receipt("1001", "1001-P1")


def test_a_reduction_of_an_unpaid_bill_asks_for_the_rest(shop):
    shop.read("2026-05-10", 100, "1001")
    shop.bill("2026-05-11")
    shop.on("correct-read", "2026-05-10", "1001", reading=50, reason="misread")
    shop.bill()
    page = text(shop, "0000001001000002")
    assert (
        missing(page, "減額（税込）7,168円 訂正後のお支払額15,264円 お支払期限2026年6月29日") == []
    )
    assert barcode(BILL, 15264)[2:] in page.replace("-", "")


def test_a_bill_gives_what_a_late_payer_and_a_debit_would_pay(shop):
    shop.mandate("1001")
    shop.read("2026-05-10", 100, "1001")
    shop.read("2026-06-10", 110, "1001")
    shop.pay("2026-05-01", 432, "1001")
    shop.bill("2026-06-11")
    assert (
        "今回のお支払額22,000円早収期限2026年6月1日早収期限後のお支払額（遅収料金）22,672円"
        in text(shop)
    )
    assert "未納額22,000円口座振替の予定額（未納額を含む）31,529円" in text(
        shop, "0000001001000002"
    )
