"""A clerk's day and an auditor's inquiry, in Chromium, against `demo --serve`."""

import os
import re
import shutil
import subprocess
import sys
from types import SimpleNamespace

import pypdfium2
import pytest
from books import wait_for
from playwright.sync_api import expect, sync_playwright

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def browser():
    chromium = os.environ.get("GAS_LEDGER_TEST_CHROMIUM") or shutil.which("chromium")
    assert chromium, "Install chromium, or name it in GAS_LEDGER_TEST_CHROMIUM."
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def demo(folder, browser):
    line = [sys.executable, "-m", "ledger", "demo", "--serve", "--port", "0", "--folder", folder]
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as server:
        try:
            url = re.search(r"http://127\.0\.0\.1:\d+", server.stdout.readline())[0]
            passwords, faults = dict(server.stdout.readline().split() for _ in range(3)), []

            def sign_in(role, locale):
                page = browser.new_page(base_url=url, locale=locale)
                page.on(
                    "console", lambda said: "Content Security" in said.text and faults.append(said)
                )
                page.on("request", lambda sent: sent.url.startswith(url) or faults.append(sent))
                page.goto("/")
                expect(page.locator("#name")).to_be_focused()
                page.keyboard.type(role)
                page.keyboard.press("Tab")
                page.keyboard.type(f"{passwords[role]}\n")
                page.wait_for_url("/")
                return page

            yield SimpleNamespace(sign_in=sign_in)
            assert faults == []
        finally:
            server.terminate()
    assert server.returncode == 0


def record(page):
    page.get_by_role("button", name="内容を確認").click()
    page.get_by_role("button", name="確定して記録").click()
    expect(page.get_by_role("status")).to_contain_text("記録しました")


def downloaded(page, link):
    with page.expect_download() as download:
        link.click()
    return download.value.path().read_bytes()


def test_a_clerks_day(demo, tmp_path):
    page = demo.sign_in("operator", "ja-JP")
    work = page.locator("#work tbody tr")
    expect(work).to_have_count(4)

    # The held bill: its reading had one digit too many.
    work.filter(has_text="請求の保留").get_by_role("link", name="訂正").click()
    misread = int(re.search(r"([\d,]+) \(2027-12-12", page.inner_text("main"))[1].replace(",", ""))
    page.get_by_label("指針", exact=True).fill(str(misread - 10_000))
    page.get_by_label("理由").fill("桁の誤り")
    record(page)

    # The transfer in suspense goes to the suggested account.
    page.goto("/")
    page.get_by_role("link", name="5002 見本 花子").click()
    record(page)

    # The missing read comes in a file, which is wrong at first.
    for day, says in (("03/04/26", "エラーの行を直して"), ("R9.12.11", "事前の確認")):
        (tmp_path / "検針.csv").write_text(f"お客さま番号,検針日,指針\n3002,{day},1500", "cp932")
        page.goto("/files")
        page.get_by_label("種類").select_option("reads")
        page.get_by_label("ファイル（CSV").set_input_files(tmp_path / "検針.csv")
        page.get_by_role("button", name="内容を確認").click()
        expect(page.get_by_role("status")).to_contain_text(says)
    page.get_by_role("button", name="確定して記録").click()
    page.goto("/")
    page.get_by_role("link", name="請求前の確認").click()
    page.get_by_role("button", name="請求処理を実行").click()
    expect(page.locator("main")).to_contain_text("発行 2件、訂正 0件、保留 0件", timeout=20_000)

    # A late payment, by the keyboard alone.
    for key in (*["Tab"] * 7, "Enter"):
        page.keyboard.press(key)
    expect(page.get_by_label("お客さま番号")).to_be_focused()
    page.keyboard.type("４００２")
    page.keyboard.press("Tab")
    page.keyboard.type("10,644円\n")
    # 10,644 less 967 of tax, for the 62 days from 12 October at 0.0274%.
    expect(page.locator("main")).to_contain_text("遅延料金 ¥164 が発生します")
    expect(page.get_by_role("button", name="確定して記録")).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_contain_text("4002-P12")

    # A double click whose first request gets through records one payment.
    page.get_by_label("お客さま番号").fill("1001")
    page.get_by_label("金額").fill("1000")
    page.keyboard.press("Enter")
    button = page.get_by_role("button", name="確定して記録")
    form = button.evaluate("button => Object.fromEntries(new FormData(button.form))")
    assert page.request.post("/counter", form=form).ok
    button.dblclick()
    page.get_by_role("status").get_by_role("link", name="1001").click()
    paid = page.locator("#payments tr", has_text="2027-12-13")
    expect(paid).to_have_count(1)
    paid.get_by_role("link", name="取消").click()
    page.get_by_label("理由").fill("別のお客さま")
    record(page)
    expect(paid).to_contain_text("取消済み")

    # A switch within the term shows its ground before anything is recorded.
    page.get_by_role("link", name="契約の変更").click()
    page.get_by_label("料金メニュー").select_option("tochigi-ac/1")
    page.get_by_label("適用条件を満たす").select_option("yes")
    page.get_by_role("button", name="内容を確認").click()
    expect(page.get_by_role("status")).to_contain_text("§4(4)")

    # The failed debit is presented again, and the day's bills are printed.
    page.goto("/")
    page.get_by_role("link", name="再振替").click()
    page.locator("#debit").get_by_label("事業者").select_option("tatebayashi-gas")
    page.get_by_label("振替日").fill("2027/12/20")
    page.get_by_role("button", name="振替依頼を作成").click()
    page.get_by_role("button", name="確定して記録").click()
    assert downloaded(page, page.get_by_role("link", name="依頼ファイルを保存")).startswith(b"1910")
    page.get_by_role("link", name="請求", exact=True).click()
    bills = downloaded(page, page.locator("#bills").get_by_role("button"))
    assert len(pypdfium2.PdfDocument(bills)) == 11
    page.goto("/")
    expect(page.locator("#work")).to_contain_text("対応が必要なものはありません")


def test_an_auditors_inquiry(demo):
    page = demo.sign_in("auditor", "ja-JP")
    page.get_by_role("link", name="English").click()
    expect(page.get_by_role("link", name="Check before billing")).to_have_count(0)

    # Why was this customer charged a late fee?
    page.get_by_role("searchbox").fill("ﾐﾎﾝｼﾖｳﾃﾝ")
    page.keyboard.press("Enter")
    page.locator("#invoices summary").click()
    page.locator("#invoices tr", has_text="Late fee").get_by_role("link").first.click()
    expect(page.locator("tr", has_text="遅収加算額")).to_contain_text("§6(1)")
    position = int(page.locator("tr", has_text="Payment 1001-P4").locator("td").first.inner_text())

    # Just before that payment was recorded, the bill was unpaid.
    page.get_by_text("at another moment").click()
    page.get_by_label("Known at").fill(str(position - 2))
    page.get_by_role("button", name="Show").click()
    expect(page.locator(".tile", has_text="Unpaid")).to_contain_text("¥108,068")
    page.get_by_role("link", name="1001", exact=True).click()
    expect(page.locator(".past")).to_contain_text(str(position - 2))
    expect(page.locator("#payments tbody tr")).to_have_count(3)

    page.get_by_role("link", name="Back to now").click()
    page.get_by_role("link", name="Audit", exact=True).click()
    page.get_by_label("Kind").select_option("payments")
    page.get_by_label("Customer or name").fill("見本商店")
    page.get_by_label("Min amount").fill("108,068")
    page.get_by_label("Max amount").fill("108068")
    page.get_by_role("button", name="Search").click()
    expect(page.locator("tbody tr")).to_have_count(1)
    assert downloaded(page, page.get_by_role("link", name="All as Excel")).startswith(b"PK")

    page.get_by_role("link", name="What changed").click()
    page.get_by_label("From, as known at").fill(str(position - 2))
    page.get_by_label("To, as known at").fill(str(position))
    page.get_by_role("button", name="Compare").click()
    expect(page.locator("tr", has_text="late_fee")).to_contain_text("3,242")

    page.get_by_role("link", name="The month", exact=True).click()
    page.locator(".pages").get_by_role("link", name="Trial balance").click()
    _, _, debit, credit, closing = page.locator("tfoot td").all_inner_texts()
    assert (debit, closing) == (credit, "0")
    page.get_by_role("link", name="Audit", exact=True).click()
    page.get_by_role("link", name="Verify").click()
    page.get_by_role("button", name="Verify now").click()
    expect(page.get_by_role("status")).to_contain_text("The ledger verified", timeout=20_000)
    assert page.goto("/do/pay").status == 403


def test_the_scheduler_runs_alongside_and_both_stop_on_a_signal(billed):
    with billed.process("serve", "--port", "0", "--schedule") as server:
        assert "127.0.0.1" in server.stdout.readline()
        assert "Nobody can sign in" in server.stdout.readline()
        wait_for(lambda: billed.ledger.runs("prices"))
        server.terminate()
        assert server.wait(30) == 0
    assert not billed.ledger.status().scheduler_running


def test_an_administrator_writes_a_tariff_and_revises_it(demo):
    page = demo.sign_in("administrator", "ja-JP")
    page.get_by_role("link", name="料金", exact=True).click()
    page.get_by_role("link", name="料金メニューの新規作成").click()
    for label, text in {
        "料金メニューの名称": "見本の一般料金", "ID（半角英数字）": "mihon", "支払期限（日）": "50",
        "この日以降に終わる期間から": "R9.12.1", "料金表 1行目 使用量の上限（m³）": "20",
        "料金表 1行目 基本料金（円）": "800", "料金表 1行目 単位料金（円/m³）": "220",
        "料金表 2行目 料金表": "B", "料金表 2行目 単位料金（円/m³）": "200",
        "料金表 2行目 基本料金（円）": "1,020",
    }.items():  # fmt: skip
        page.get_by_label(label, exact=True).fill(text)
    page.keyboard.press("Enter")
    expect(page.locator("#jumps")).to_contain_text("料金が180円下がります")
    page.get_by_role("button", name="戻る").click()
    page.get_by_label("料金表 2行目 基本料金（円）").fill("1,200")
    page.get_by_role("button", name="内容を確認").click()
    page.get_by_role("button", name="確定して記録").click()

    page.get_by_role("link", name="新しい版を作成").click()
    page.get_by_label("この日以降に終わる期間から").fill("2028-04-01")
    page.get_by_label("消費税率").fill("8")
    page.get_by_label("料金は税込").uncheck()
    page.get_by_role("button", name="内容を確認").click()
    expect(page.locator("#quick")).to_contain_text("¥7,776")  # (1,200 + 200 × 30) × 1.08
    page.get_by_role("button", name="確定して記録").click()
    assert b'basic = "1200"' in downloaded(page, page.get_by_role("link", name="ダウンロード"))
