"""Reads from paper, and a move out and in, in Chromium and in Japanese."""

import os
import re
import shutil
from contextlib import contextmanager

import pytest
from books import AT_BASE, TOCHIGI
from office import PASSWORD, add_users
from playwright.sync_api import expect, sync_playwright

pytestmark = pytest.mark.slow
NAMES = ("見本 太郎", "株式会社見本商店", "例田 花子", "例川 一郎")


@pytest.fixture
def street(books):
    """Accounts 1001 to 1004, walked backwards. Each used 20 m³ to 10 April, and shows 120."""
    books.at("2026-04-12").prices(AT_BASE[TOCHIGI])
    books.general(TOCHIGI)
    for index, name in enumerate(NAMES):
        account, address = str(1001 + index), f"見本市万町1-2-{index + 1}"
        who = {"name": name, "address": address, "postal_code": "328-0015", "route": "東1"}
        supply = {"retailer": "tochigi-gas", "tariff": "general", "read_day": 10, "reading": 100}
        books.do("move-in", on="2026-03-11", **who, **supply)
        books.do("set-meter", account=account, serial=f"A5000{index}", size=6, expires="2026-09")
        books.do("set-walk-order", account=account, walk_order=40 - 10 * index)
        books.read("2026-04-10", 120, account)
    books.bill()
    add_users(books)
    return books.at("2026-05-12")


@contextmanager
def signed_in(books, **options):
    chromium = os.environ.get("GAS_LEDGER_TEST_CHROMIUM") or shutil.which("chromium")
    with books.process("serve", "--port", "0") as server, sync_playwright() as playwright:
        url = re.search(r"http://127\.0\.0\.1:\d+", server.stdout.readline())[0]
        browser, faults = playwright.chromium.launch(executable_path=chromium), []
        page = browser.new_page(base_url=url, locale="ja-JP", **options)
        page.on("console", lambda said: "Content Security" in said.text and faults.append(said))
        page.on("pageerror", faults.append)
        page.goto("/login?next=/routes")
        page.locator("#name").fill("operator")
        page.locator("#password").fill(PASSWORD)
        page.keyboard.press("Enter")
        page.wait_for_url("/routes")
        yield page
        assert faults == []


def row(page, account):
    return page.locator("#grid tbody", has_text=account)


def readings(books):
    return [(e.account, e.reading) for e in books.ledger.route_sheet("東1").meters]


def test_a_route_is_one_number_and_enter_for_each_meter(street):
    with signed_in(street) as page:
        page.get_by_role("link", name="検針入力").click()
        page.wait_for_load_state()
        expect(row(page, "1004").locator("[name=reading]")).to_be_focused()
        page.keyboard.press("Tab")
        expect(row(page, "1003").locator("[name=reading]")).to_be_focused()
        page.keyboard.press("Shift+Tab")
        page.keyboard.type("145\n1400\n99\n130\n")
        expect(row(page, "1001").locator(".usage")).to_have_text("10")
        expect(row(page, "1004").locator(".usage")).to_have_text("25")
        expect(row(page, "1003").get_by_role("alert")).to_contain_text("1,280")
        expect(row(page, "1002").get_by_role("alert")).to_contain_text("記録していません")
        assert readings(street) == [("1004", 145), ("1003", 1400), ("1002", None), ("1001", 130)]
        page.route("**/routes/grid", lambda sent: sent.abort(), times=1)
        row(page, "1002").locator("[name=reading]").fill("１９９")
        page.keyboard.press("Enter")
        expect(row(page, "1002").get_by_role("alert")).to_contain_text("応答がありません")
        page.keyboard.press("Enter")
        expect(row(page, "1002").locator(".usage")).to_have_text("79")


def test_the_grid_works_without_its_script_and_forms_keep_the_day(street):
    with signed_in(street, java_script_enabled=False) as page:
        page.goto("/routes/grid?route=東1&retailer=tochigi-gas&on=R8.5.11")
        for account, reading in (("1004", 145), ("1003", 150)):
            expect(row(page, account).locator("[name=reading]")).to_be_focused()
            page.keyboard.type(f"{reading}\n")
            expect(row(page, account).locator(".usage")).to_have_text(str(reading - 120))
        assert str(street.ledger.account("1003").readings[-1].on) == "2026-05-11"
        page.goto("/do/read?account=1002&reading=130&on=2026-05-09")
        record(page)
        expect(page.locator("#on")).to_have_value("2026-05-09")


def record(page):
    page.get_by_role("button", name="内容を確認").click()
    page.get_by_role("button", name="確定して記録").click()
    expect(page.get_by_role("status")).to_contain_text("記録しました")


def test_a_move_out_ends_with_the_last_bill_and_a_move_in_needs_no_id(street):
    with signed_in(street) as page:
        page.goto("/accounts?q=万町1丁目2-3")
        page.get_by_role("link", name="閉栓", exact=True).first.click()
        page.locator("#on").fill("2026/5/9")
        page.locator("#reading").fill("135")
        page.locator("#mailing_postal_code").fill("1000001")
        page.locator("#mailing_address").fill("例県例町9-8")
        record(page)
        expect(page.locator("main")).to_contain_text("〒100-0001 例県例町9-8")
        assert street.bills("total", "1003")[-1] == 4363  # 1,100 × 29 ÷ 30 + 220 × 15
        expect(page.locator("main")).to_contain_text("4,363")
        page.get_by_role("link", name="次のお客さまの開栓").click()
        page.locator("#name").fill("次野 次郎")
        page.locator("#phone").fill("090-0000-0000")
        page.locator("#reading").fill("135")
        page.locator("#tariff").select_option("tochigi-gas-general")
        record(page)
        expect(page.locator("#related")).to_contain_text("例田 花子")
        expect(page.locator("main")).to_contain_text("A50002")
        page.locator("a.button[href^='/do/change-details']").click()
        page.locator("#phone").fill("")
        record(page)
        expect(page.get_by_role("status")).to_contain_text("（電話番号）")
        assert street.ledger.account("1005").phone is None
