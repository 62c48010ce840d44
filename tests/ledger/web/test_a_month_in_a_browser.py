"""An empty ledger is taken through a month, in Chromium and in Japanese. All of it is made up."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
from books import run_command
from office import PASSWORD
from papers import missing, pages
from playwright.sync_api import expect, sync_playwright

pytestmark = pytest.mark.slow
CUSTOMERS = """\
お客さま番号,氏名,郵便番号,住所,用途,定例検針日,検針ルート,検針順,メーター番号,料金メニュー,契約開始日,前回検針日,前回指針,金融機関コード,支店コード,口座番号,口座名義
1001,見本 太郎,328-0015,見本市万町1-1,家庭用,10,東1,1,A001,mihon,R7.4.11,R8.4.10,100,,,,
1002,株式会社見本商店,328-0015,見本市万町1-2,商業用,10,東1,2,A002,mihon,R7.4.11,R8.4.10,200,0000,001,1234567,ミホン
1003,例田 花子,328-0015,見本市万町1-3,家庭用,10,東1,3,A003,mihon,R7.4.11,R8.4.10,300,,,,
"""


@contextmanager
def served(folder, browser, today):
    env = os.environ | {"GAS_LEDGER_DB": str(folder), "GAS_LEDGER_TODAY": today}
    line = [sys.executable, "-m", "ledger", "serve", "--port", "0"]
    with subprocess.Popen(line, env=env, stdout=subprocess.PIPE, text=True) as server:
        try:
            url = re.search(r"http://127\.0\.0\.1:\d+", server.stdout.readline())[0]
            page, faults = browser.new_page(base_url=url, locale="ja-JP"), []
            page.on("pageerror", faults.append)
            page.set_default_timeout(15_000)
            page.goto("/")
            expect(page.locator("#name")).to_be_focused()
            key_in(page, "sato", PASSWORD)
            page.wait_for_url("/")
            yield page
            assert faults == []
        finally:
            server.terminate()


def key_in(page, first, second):
    page.keyboard.type(first)
    page.keyboard.press("Tab")
    page.keyboard.type(f"{second}\n")


def follow(page, *names):
    for name in names:
        page.get_by_role("link", name=name, exact=True).first.click()
        page.wait_for_load_state()


def enter(page, **fields):
    """Fills in a form, and takes both its steps with Enter."""
    for name, text in fields.items():
        page.locator(f"#{name}").fill(text)
    page.keyboard.press("Enter")
    confirm(page)


def confirm(page):
    expect(page.get_by_role("button", name="確定して記録")).to_be_focused()
    with page.expect_navigation():
        page.keyboard.press("Enter")


def downloaded(page, link):
    with page.expect_download() as download:
        link.click()
    return download.value.path().read_bytes()


def first_day(page, tmp_path):
    page.locator("#start .main").click()
    enter(page, retailer="mihon-gas", name="見本ガス株式会社", registration_number="T" + "0" * 13)
    page.locator("#start .main").click()
    follow(page, "料金メニューの新規作成")
    for label, text in {
        "料金メニューの名称": "一般料金", "ID（半角英数字）": "mihon", "支払期限（日）": "50",
        "この日以降に終わる期間から": "R7.4.1", "料金表 1行目 基本料金（円）": "1,100",
        "料金表 1行目 単位料金（円/m³）": "220",
    }.items():  # fmt: skip
        page.get_by_label(label, exact=True).fill(text)
    page.keyboard.press("Enter")
    page.get_by_role("button", name="確定して記録").click()
    follow(page, "本日")
    page.locator("#start .main").click()
    enter(
        page, transfer_to="見本銀行 本店 普通 0000001", consignor_code="0000000001",
        consignor_name="ミホンガス", bank="0000", branch="001", account_number="0000001",
    )  # fmt: skip
    page.locator("#start .main").click()
    (tmp_path / "台帳.csv").write_text(CUSTOMERS, "cp932")
    page.locator("#file").set_input_files(tmp_path / "台帳.csv")
    page.get_by_role("button", name="内容を確認").click()
    page.get_by_role("button", name="確定して記録").click()
    follow(page, "本日")
    # This tariff has no fuel-cost adjustment, so it needs no prices.
    expect(page.locator("#start .tag.good")).to_have_count(5)


def reads_and_bills(page):
    follow(page, "月次", "検針入力")
    expect(page.locator("[name=reading]").first).to_be_focused()
    page.keyboard.type("120\n250\n")
    expect(page.locator("#grid tbody", has_text="1002").locator(".usage")).to_have_text("50")
    follow(page, "月次")
    expect(page.locator("#reads h2")).to_contain_text("未検針 1件")
    follow(page, "請求前の確認")
    expect(page.locator("#unfinished")).to_contain_text("未検針 1件")
    page.get_by_role("button", name="請求処理を実行").click()
    # 1,100 + 220 × 20 and 1,100 + 220 × 50
    expect(page.locator(".tile", has_text="今月の請求額")).to_contain_text("17,600", timeout=20_000)
    follow(page, "請求")
    page.locator("#method").select_option("slip")
    [bill] = pages(SimpleNamespace(data=downloaded(page, page.locator("#bills button"))))
    wanted = "〒328-0015 見本太郎様 2026年5月分 ご使用場所見本市万町1-1 メーター番号A001 5,500円"
    assert missing(bill, wanted) == []


def money(page):
    follow(page, "入金")
    expect(page.get_by_label("お客さま番号")).to_be_focused()
    key_in(page, "1001", "5500")
    confirm(page)
    expect(page.get_by_role("status")).to_contain_text("記録しました")
    follow(page, "口座振替")
    page.get_by_label("振替日").fill("2026/5/27")
    page.keyboard.press("Enter")
    confirm(page)
    request = downloaded(page, page.get_by_role("link", name="依頼ファイルを保存"))
    assert b"0000012100" in request


def going_back(page):
    page.goto("/do/read?account=1003&on=2026-05-10")
    page.locator("#reading").fill("310")
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="確定して記録")).to_be_focused()
    page.wait_for_load_state()
    page.go_back()
    expect(page.locator("#reading")).to_have_value("310")
    enter(page, reading="310")
    page.go_back()
    expect(page.locator("#account")).to_have_value("1003")


def the_close(page):
    follow(page, "月次", "前の月")
    page.locator("#close .main").click()
    page.get_by_role("button", name="内容を確認").click()
    expect(page.locator("#unfinished")).to_contain_text("検針済みで未請求 1件")
    expect(page.locator(".tiles")).to_contain_text("17,600")
    confirm(page)
    expect(page.locator("#close h2 .good")).to_be_visible()
    follow(page, "用途別")
    # 12,100 less its tax of 1,100
    expect(page.locator("tr", has_text="商業用")).to_contain_text("11,000")
    follow(page, "会計ソフト用の仕訳")
    page.locator("#month").fill("2026-05")
    assert "現金" in downloaded(page, page.locator("#journal button")).decode("cp932")


def test_an_empty_ledger_goes_through_a_month(folder, tmp_path):
    env = {"GAS_LEDGER_DB": folder, "GAS_LEDGER_TODAY": "2026-05-12"}
    assert run_command("init", env=env).returncode == 0
    add = "user", "add", "sato", "--role", "administrator"
    assert run_command(*add, env=env, input=PASSWORD).returncode == 0
    chromium = os.environ.get("GAS_LEDGER_TEST_CHROMIUM") or shutil.which("chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        with served(folder, browser, "2026-05-12") as page:
            first_day(page, tmp_path)
            reads_and_bills(page)
            money(page)
            going_back(page)
        with served(folder, browser, "2026-06-01") as page:
            the_close(page)
