"""What the customer gets for a mend: one statement, addressed to whoever had the bills."""

import pypdfium2
import pytest
import zxingcpp
from bank_files import COLLECTION, barcode
from books import day, simple_tariff
from papers import missing, pages

from ledger.printing import documents
from projections.dates import add_months

pytestmark = pytest.mark.slow

GENERAL = "tochigi-gas-general"


def number(sequence):
    return f"0000001001{sequence:06}"


def tariff(unit):
    return simple_tariff(tables=[{"name": "A", "basic": "1100", "unit": str(unit)}])


def billed_for(books, months, paid=True):
    """From May 2026, 20 m³ a month at ¥1,100 + ¥220: ¥5,500, with ¥500 of tax."""
    books.publish(tariff(220))
    books.do("set-retailer", retailer="tochigi-gas", registration_number="T0000000000000")
    books.do("set-collection", **COLLECTION)
    books.start(GENERAL, "2026-04-11", "1001", address="見本市1-1")
    for count in range(months):
        month = add_months("2026-05", count)
        books.read(f"{month}-10", 20 * (count + 1), "1001")
        books.at(f"{month}-11").ledger.bill()
        if paid:
            books.at(f"{month}-20").pay(f"{month}-20", 5500, "1001")
        books.at(books.FAR_AHEAD)
    return books.at(f"{month}-25")


def reprice(books, unit):
    books.do("publish-tariff", tariff=tariff(unit), reason="mistyped")
    books.bill()


def printed(books):
    [pdf] = books.ledger.documents.run()
    return pdf


def test_three_years_of_corrections_are_one_statement(books, monkeypatch):
    reprice(billed_for(books, 36), 209)  # ¥5,280 a month, with ¥480 of tax.
    monkeypatch.setattr(documents, "IN_A_FILE", 3)
    pdf = printed(books)
    sheets = pages(pdf)
    assert (pdf.documents, len(sheets)) == (1, 2) and "お客さま番号10012/2" in sheets[1]
    wanted = (
        "適格返還請求書 登録番号T0000000000000 見本商店様 都市ガス 減額（税込）7,920円 "
        f"2026年4月11日〜5月10日{number(1)}→{number(37)}205,500円5,280円209円/m³−220円−20円10% "
        "合計198,000円190,080円−7,920円−720円 返還分10%対象−7,920円−720円 お支払いは不要"
    )
    assert missing("".join(sheets), wanted) == []
    assert books.ledger.documents.statement(number(50)).data == pdf.data
    assert books.ledger.documents.invoice(number(50)).data != pdf.data


def test_one_slip_pays_for_all_the_increases(books):
    reprice(billed_for(books, 3), 231)  # ¥220 more a month.
    pdf = printed(books)
    [sheet] = pages(pdf)
    wanted = (
        "適格請求書 追加のご請求額（税込）660円 訂正後のお支払額660円 早収期限2026年8月14日 "
        "お支払期限2026年9月14日 ご請求分10%対象660円60円"
    )
    assert missing(sheet, wanted) == [] and "返還" not in sheet
    [read] = zxingcpp.read_barcodes(pypdfium2.PdfDocument(pdf.data)[0].render(scale=4).to_pil())
    assert read.bytes.decode() == barcode(number(6), 660, due="260914")
    books.at("2026-08-14").pay("2026-08-14", 660, "1001", invoice=number(6))
    books.bill("2026-10-01")
    assert books.ledger.account("1001").to_settle == 0


def test_what_is_charged_and_what_is_given_back_are_stated_apart(books):
    billed_for(books, 2).on("correct-read", "2026-05-10", "1001", reading=25, reason="misread")
    books.bill()
    wanted = (
        "適格請求書兼適格返還請求書 差額（税込）0円 20→255,500円6,600円 20→155,500円4,400円 "
        "ご請求分10%対象1,100円100円 返還分10%対象−1,100円−100円"
    )
    assert missing(*pages(printed(books)), wanted) == []


def test_unpaid_bills_keep_their_deadlines_on_a_statement(books):
    reprice(billed_for(books, 2, paid=False), 231)
    wanted = (
        "ご請求済みの額のうち未納分11,000円 訂正後のお支払額11,440円 うち期限を過ぎている額5,500円 "
        "うち5,500円の早収期限2026年6月30日 うち440円の早収期限2026年7月15日"
    )
    assert missing(*pages(printed(books)), wanted) == []


def test_a_second_run_of_the_day_leaves_the_first_statement_as_it_was(books):
    reprice(billed_for(books, 2), 209)
    first = books.ledger.documents.statement(number(3)).data
    reprice(books, 198)
    assert books.ledger.documents.statement(number(3)).data == first
    assert "5,280円5,060円" in pages(printed(books))[1]


def test_a_moved_read_is_one_paper_and_the_months_bill_another(books):
    billed_for(books, 2).at("2026-07-11").read("2026-07-10", 60, "1001")
    moved = {"reading": 20, "taken_on": "2026-05-11", "reason": "wrong day"}
    books.on("correct-read", "2026-05-10", "1001", **moved)
    books.bill()
    statement, bill = pages(printed(books))
    assert missing(statement, "5,500円0円取消 2026年4月11日〜5月11日 合計11,000円11,000円0円") == []
    assert "ご使用期間2026年6月11日〜7月10日" in bill


def test_each_holder_gets_the_corrections_of_their_own_bills(books, cli, tmp_path):
    billed_for(books, 2).on("change-details", "2026-06-21", "1001", address="転居先2-2")
    books.on("transfer", "2026-06-25", "1001", customer="C2", name="次野 花子", address="見本市1-1")
    books.mandate("1001")
    books.at("2026-07-11").read("2026-07-10", 60, "1001")
    books.bill()
    books.at("2026-07-12")
    reprice(books, 209)
    former, present = pages(printed(books))
    assert missing(former, "転居先2-2見本商店様 減額（税込）440円") == []
    assert not any(each in former for each in ("次野", "未納", "振替", "7月10日"))
    assert missing(present, "次野花子様 減額（税込）220円") == []
    assert "見本商店様" in pages(books.ledger.documents.invoice(number(4)))[0]
    assert "credit of ¥440 is from bills that the former holder 見本商店 (C1001) had" in cli(
        "account show 1001"
    )
    assert "former holder, 見本商店" in cli(f"print statement {number(4)} {tmp_path}/s.pdf")


def test_a_reissue_names_the_original_and_asks_for_nothing_twice(books):
    billed_for(books, 1).on("change-details", "2026-05-25", "1001", name="見本食堂")
    original = books.ledger.documents.invoice(number(1)).data
    books.on("reissue", "2026-05-25", "1001", invoice=number(1), reason="misspelt")
    pdf = books.ledger.documents.invoice(number(1))
    wanted = (
        f"（再発行） 適格請求書 見本食堂様 再発行日2026年5月25日 {number(1)}（2026年5月11日発行） "
        "10%対象5,500円500円 今回のお支払額0円"
    )
    assert missing(*pages(pdf), wanted) == [] and "払込票" not in pages(pdf)[0]
    assert books.ledger.documents.invoice(number(1), original=True).data == original
    assert books.ledger.documents.run(day("2026-05-25")).part(1).data == pdf.data


def test_papers_printed_after_an_extension_show_its_date(books):
    billed_for(books, 1, paid=False).at("2026-07-01")
    before = books.ledger.documents.invoice(number(1)).data
    books.on("remind", "2026-07-01", "1001", pay_by="2026-07-15")
    books.on("extend-deadline", "2026-07-01", "1001", until="2026-08-31", reason="flood")
    [bill] = pages(books.ledger.documents.invoice(number(1)))
    wanted = (
        "早収期限（延長後）2026年8月31日 お支払期限（延長後）2026年8月31日 （2026年6月1日）を延長"
    )
    assert missing(bill, wanted) == []
    assert barcode(number(1), 5500, due="260831")[2:] in bill.replace("-", "")
    [[letter]] = map(pages, books.ledger.documents.reminders(day("2026-07-01")))
    assert missing(letter, "お支払期日（延長後）2026年8月31日 2026年8月31日（延長後）5,500円") == []
    books.do("void-extension", account="1001", reason="wrong district")
    assert books.ledger.documents.invoice(number(1)).data == before


def test_a_late_bill_with_new_deadlines_says_so(books):
    billed_for(books, 1).do("set-retailer", retailer="tochigi-gas", late_bills="new-deadlines")
    assert "お詫び" not in pages(printed(books))[0]
    books.at("2026-09-01").read("2026-06-10", 40, "1001")
    books.bill()
    assert missing(*pages(printed(books)), "お支払期限2026年10月21日 発行が遅れました") == []


def test_a_forgone_increase_has_a_credit_note_whose_lines_add_up(books):
    reprice(billed_for(books, 1), 231)
    books.on("forgo", "2026-05-25", "1001", invoice=number(2), reason="our mistake")
    wanted = (
        f"ガス料金減額のお知らせ 適格返還請求書 {number(2)}でご請求したガス料金のうち220円 "
        "5,720円ご請求済みのガス料金−5,720円当社負担による減額−220円合計−220円 10%対象−220円−20円"
    )
    assert missing(*pages(books.ledger.documents.invoice(number(3))), wanted) == []


def test_a_corrected_plan_is_named(billed):
    billed.at("2026-06-11").read("2026-06-10", 200, "1001")
    billed.bill()
    billed.do("correct-contract", account="1001", tariff="tochigi-ac", plan="1", reason="mistyped")
    billed.bill("2026-06-12")  # 20,790 + 134.81 × 100 is ¥34,271 a month.
    wanted = "「空調契約第2種」ではなく「空調契約第1種」 合計44,864円68,542円23,678円"
    assert missing(*pages(printed(billed)), wanted) == []


def test_a_fast_meter_is_named_beside_the_readings_that_no_longer_give_the_usage(books):
    billed_for(books, 2).on("exchange-meter", "2026-06-10", "1001", old_reading=40, new_reading=0)
    books.do("adjust-meter", account="1001", fast=8, reason="meter test")
    books.bill()  # 20 × 0.92 is cut to 18 m³, or ¥5,060.
    assert (
        missing(*pages(printed(books)), "メーターに8%の速動 20→185,500円5,060円 減額（税込）880円")
        == []
    )
    [alone] = pages(books.ledger.documents.invoice(number(3)))
    assert "0→20メーターの誤差による補正8%の速動ご使用量18m³" in alone


def test_a_bill_that_was_reissued_to_the_next_holder_is_theirs(books):
    billed_for(books, 1).on("transfer", "2026-04-20", "1001", customer="C2", name="次野 花子")
    books.on("reissue", "2026-05-25", "1001", invoice=number(1), reason="told late")
    reprice(books, 209)
    assert "次野花子様" in pages(books.ledger.documents.invoice(number(2)))[0]
    assert books.ledger.account("1001").notices == []
