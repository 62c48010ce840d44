"""From "this is wrong" to a mend, without knowing its name."""

import re
from html import unescape

import pytest
from bank_files import transfer, type_01
from books import TOCHIGI
from office import Tags, text_of

from ledger.web.actions import ACTIONS
from ledger.web.mistakes import MISTAKES

BILL = "0000001001000001"


def follow(client, page, text, after=""):
    link = re.search(f'href="([^"]*)">{re.escape(text)}<', page.text[page.text.index(after) :])
    return client.get(unescape(link[1]))


def filled(form):
    inputs = Tags(form).of("input")
    return {e["name"]: e["value"] for e in inputs if e.get("type") == "text" and e.get("value")}


def test_a_misread_bill_leads_to_its_reading_in_the_offices_words(office):
    client = office.console("operator", language="ja")
    question = follow(client, client.get(f"/invoices/{BILL}"), "この請求の誤りを直す")
    assert "入金がなかった" not in text_of(question)  # Nothing has been paid.
    form = follow(client, question, "2026-05-10 · 100", after="指針の読み間違い")
    known = {"account": "1001", "on": "2026-05-10", "reason": "指針の読み間違い・入力間違い"}
    assert (form.url.path, filled(form)) == ("/do/correct-read", known)
    preview = client.send_form("/do/correct-read", reading=90, **known)
    client.post("/do/correct-read", data=Tags(preview).hidden())
    assert office.books.bill().total == -1434
    # The day of an exchange is not today's, and a reason would mean that it replaces another.
    assert filled(follow(client, question, "メーター交換の登録漏れ")) == {"account": "1001"}
    assert filled(follow(client, question, "この月の原料価格が違う"))["window"] == "2025-12"


def test_every_mistake_leads_to_a_form_that_has_what_it_asks():
    for mistake in (each for mistakes in MISTAKES.values() for each in mistakes):
        model = ACTIONS[mistake.do]
        assert mistake.asks in (None, *model.form_fields(), *model.FORM_FOLDED.split())


def test_a_refund_that_was_never_sent_is_offered_until_it_is_reversed(office):
    books, client = office.books, office.console("operator")
    books.pay("2026-05-15", 29432, "1001")
    books.on("refund", "2026-05-18", "1001", amount=7000, reason="overpaid")
    form = follow(client, client.get("/accounts/1001/wrong"), "2026-05-18 · ¥7,000")
    client.post(form.url.path, data=Tags(client.send_form(form.url.path, **filled(form))).hidden())
    assert books.balance() == -7000 and books.ledger.account("1001").payments[-1].reversed
    assert "never sent" not in text_of(client.get("/accounts/1001/wrong"))


def test_a_message_calls_a_command_by_its_title_and_leaves_what_was_typed(office):
    typed = {"account": "1001", "on": "2026-05-20", "name": "次郎"}
    office.books.do("transfer", customer="change-details", **typed)
    client = office.console("operator")
    page = text_of(
        client.send_form("/do/transfer", customer="change-details", **typed | {"name": "三郎"})
    )
    assert "change-details holds the account already. Use “Change details”." in page


@pytest.mark.slow
def test_a_suggested_split_is_one_form_away(office):
    books, client = office.books, office.console("operator")
    books.start(TOCHIGI, "2026-04-11", "1002", customer="C1001")
    books.read("2026-05-10", 50, "1002")  # 8,096 + 143.36 × 50 is 15,264.
    books.bill()
    books.load("bank", type_01(transfer(22432 + 15264)))
    form = follow(client, client.get("/lists/suspense"), "Split it so")
    assert "1001=22432 1002=15264" in text_of(form)
    typed = {"shares": "１００１＝22,432円\n1002=15264", "reason": "two shops"}
    preview = client.send_form("/do/split", **filled(form) | typed)
    assert all(f"¥{yen} without it, ¥0 with it" in text_of(preview) for yen in ("22,432", "15,264"))
    client.post("/do/split", data=Tags(preview).hidden())
    assert (books.balance(), books.balance("1002")) == (0, 0)
    assert "One transfer was for several" in text_of(client.get("/accounts/1002/wrong"))


@pytest.mark.slow
def test_a_reissue_leads_to_its_paper_and_the_api_has_statements(office):
    office.books.on("change-details", "2026-05-20", "1001", name="見本食堂")
    client, typed = office.console("operator"), {"account": "1001", "on": "2026-05-20"}
    preview = client.send_form("/do/reissue", invoice=BILL, reason="misspelt", **typed)
    done = client.post("/do/reissue", data=Tags(preview).hidden())
    paper = follow(client, done, f"Print invoice {BILL} as it now reads")
    documents = office.books.ledger.documents
    assert paper.content == documents.invoice(BILL).data
    statement = office.api("auditor").get(f"/bills/{BILL}/statement")
    assert statement.content == documents.statement(BILL).data
