"""The counter, a supply stop and a landlord, in Chromium and in Japanese."""

import pypdfium2
import pytest
from playwright.sync_api import expect
from test_browser import browser, demo, downloaded, record  # noqa: F401

pytestmark = pytest.mark.slow


def words(pdf):
    return "".join(pypdfium2.PdfDocument(pdf)[0].get_textpage().get_text_range().split())


def test_cash_with_its_receipt_takes_three_keys_and_a_landlord_gets_one_statement(demo):  # noqa: F811
    page = demo.sign_in("operator", "ja-JP")
    page.goto("/counter")
    expect(page.get_by_label("お客さま番号")).to_be_focused()
    page.keyboard.type("4002")
    page.keyboard.press("Tab")
    page.keyboard.type("10644")
    page.keyboard.press("Enter")
    expect(page.locator("main")).to_contain_text("様から ¥10,644")
    expect(page.get_by_role("button", name="確定して記録")).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.get_by_role("link", name="領収書を印刷")).to_be_focused()
    with page.context.expect_event("response", lambda e: "/counter/receipt" in e.url) as opened:
        page.keyboard.press("Enter")
    assert "うち消費税等（10%）967円" in words(page.request.get(opened.value.url).body())
    page.get_by_role("navigation").get_by_role("link", name="入金日計表").click()
    expect(page.get_by_role("row").filter(has_text="operator").first).to_contain_text("現金")

    page.goto("/payers")
    page.get_by_role("link", name="お客さま番号を追加").click()
    page.get_by_label("お客さま番号", exact=True).fill("4002")
    page.get_by_label("請求先のお客さま番号").fill("4001")
    record(page)
    page.goto("/payers")
    page.get_by_role("link", name="内訳").click()
    assert "2か所" in words(downloaded(page, page.get_by_role("link", name="合算請求書を印刷")))


def test_notices_are_recorded_and_printed_from_the_list(demo):  # noqa: F811
    page = demo.sign_in("operator", "ja-JP")
    page.goto("/do/remind?account=4002&on=2027-11-20&pay_by=2027-11-30")
    record(page)
    page.goto("/stops")
    expect(page.get_by_role("row").filter(has_text="4002")).to_contain_text("供給停止予告")
    page.get_by_role("button", name="予告をまとめて作成").click()
    page.get_by_role("button", name="確定して記録").click()
    paper = words(downloaded(page, page.get_by_role("link", name="予告書を印刷")))
    assert "2027年12月28日以降、ガスの供給を停止" in paper
    expect(page.get_by_role("row").filter(has_text="4002")).to_have_count(0)
