"""The counter, its receipt, and the day's takings."""

from datetime import date

import pytest
from books import fields
from office import Tags, text_of
from papers import missing, pages

DAY = date(2026, 5, 20)


def test_cash_shows_the_name_and_what_is_due_before_it_is_recorded_once(office):
    client, books = office.console("operator"), office.books
    asked = client.send_form("/counter", account="１００１")
    assert "見本商店" in text_of(asked) and "Amount due ¥22,432" in text_of(asked)
    assert [e["value"] for e in Tags(asked).of("input") if "autofocus" in e] == ["22432"]
    assert "There is no account 9" in text_of(client.send_form("/counter", account="9"))
    assert client.send_form("/counter", account="1001", amount="-5").status_code == 422
    checked = client.send_form("/counter", account="1001", amount="22,432円")
    assert "¥22,432 from 見本商店" in text_of(checked) and books.balance() == 22432
    for _ in range(2):
        done = client.post("/counter", data=Tags(checked).hidden())
        assert "/counter/receipt?account=1001&amp;payment=1001-P1" in done.text
    assert [(e["amount"], e["method"]) for e in books.account("1001")["payments"]] == [
        (22432, "cash")
    ]
    again = client.send_form("/counter", account="1001", amount="22432")
    assert "This really is a second one" in text_of(again)
    assert {"value": "cash", "selected": None} in Tags(client.get("/do/pay")).of("option")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("on", "says"),
    [("2026-06-01", "in time. The rest of the invoice is late"), ("2026-06-02", "It is paid late")],
)
def test_a_part_payment_in_time_is_not_called_late(office, on, says):
    office.books.at("2026-06-10")
    typed = {"account": "1001", "amount": "10000", "on": on}
    said = text_of(office.console("operator").send_form("/do/pay", **typed))
    assert says in said and ("in time" in said) != ("paid late" in said)


def a_days_money(books):
    other = books.ledger.acting_as("sato", "console")
    paid = {"do": "pay", "account": "1001", "on": DAY}
    books.pay(DAY, 10000, "1001", method="cash")
    books.pay(DAY, 700, "1001", method="cash")
    books.on("reverse-payment", DAY, "1001", payment="1001-P2", reason="mistyped")
    books.pay(DAY, 300, "1001", reference='"method":"cash"')
    books.pay("2026-05-19", 50, "1001", method="cash")
    other.submit(paid | {"amount": 9000, "method": "cash"})
    other.submit(paid | {"amount": 4000, "method": "card"})
    books.on("refund", DAY, "1001", amount=900, method="cash", reason="overpaid")


def test_takings_total_by_method_and_clerk_and_agree_with_the_journal(billed):
    a_days_money(billed)
    audit = billed.ledger.audit
    taken = audit.takings()
    assert [fields(e, "method clerk entries received paid_out net") for e in taken.by_clerk] == [
        ("cash", "clerk", 4, 10700, 1600, 9100),
        ("cash", "sato", 1, 9000, 0, 9000),
        ("card", "sato", 1, 4000, 0, 4000),
        ("not-stated", "clerk", 1, 300, 0, 300),
    ]
    assert [each.net for each in taken.by_method] == [18100, 4000, 300]
    assert sum(each.amount for each in taken.cash_entries) == 18100
    posted = {"cash-on-hand": 18100, "bank": 300, "agent": 4000}
    assert {each.heading: each.net for each in taken.journal} == posted
    lines = [each for each in audit.journal(split_cash=True) if each.posted_on == DAY]
    assert {h: sum(e.debit - e.credit for e in lines if e.heading == h) for h in posted} == posted
    assert billed.journal(split_cash=True).items() >= (posted | {"cash-on-hand": 18150}).items()
    assert billed.journal()["cash"] == taken.total + 50 == 22450


@pytest.mark.slow
def test_takings_are_a_page_a_command_a_route_and_a_paper(office, cli):
    a_days_money(office.books)
    client, api = office.console("auditor", language="ja"), office.api("auditor")
    assert "現金 sato 1 9,000 0 9,000" in text_of(client.get("/counter/takings?on=R8.5.20"))
    assert client.get("/counter/takings?on=someday").status_code == 422
    trial = text_of(client.get("/audit/reports/trial-balance"))
    assert "現金 0 19,750 1,600 18,150 普通預金 0 300 0 300 未収入金 0 4,000 0 4,000" in trial
    assert api.get("/reports/takings").json() == cli("report takings --json")
    assert "22,400" in cli("report takings") and "cash-on-hand" in cli("report trial-balance")
    assert cli("report trial-balance --json")[0]["heading"] == "cash"
    assert api.get("/reports/takings/pdf?retailer=tochigi-gas").content.startswith(b"%PDF")
    [paper] = pages(office.books.ledger.documents.takings(DAY, "tochigi-gas"))
    assert missing(paper, "入金日計表 差引合計22,400円 現金clerk4件10,700円1,600円9,100円") == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("amount", "method", "tax", "has_stamp"),
    [
        (52537, "cash", "4,776円", False),  # 47,761 without its tax
        (54999, "cash", "4,999円", True),  # 50,000
        (54998, "cash", "4,999円", False),
        (60000, "card", "5,454円", False),
    ],
)
def test_a_receipt_states_its_tax_and_has_a_box_where_a_stamp_is_due(
    billed, amount, method, tax, has_stamp
):
    billed.on("void-read", "2026-05-10", "1001", reason="misread")
    billed.read("2026-05-11", 400, "1001")
    billed.bill()
    billed.pay(DAY, amount, "1001", method=method)
    [paper] = pages(billed.ledger.documents.receipt("1001", "1001-P1"))
    assert f"うち消費税等（10%）{tax}" in paper and ("収入印紙" in paper) == has_stamp
