"""A dry run says what a command comes to in yen, and the run then does just that."""

from dataclasses import astuple

import pytest
from books import TOCHIGI, fields
from office import text_of

BILL = "0000001001000001"
MISREAD = {"account": "1001", "on": "2026-05-10", "reading": 90, "reason": "misread"}


def effects(books, do, **given):
    return books.ledger.submit({"do": do} | given, dry_run=True).effects


def test_what_would_be_issued_anyway_is_not_put_down_to_the_command(billed):
    billed.at("2026-06-11").read("2026-06-10", 150, "1001")  # 8,096 + 143.36 × 50 is 15,264.
    [effect] = effects(billed, "correct-read", **MISREAD)
    # 90 m³ is ¥20,998, and 60 m³ is ¥16,697.
    assert [(e.kind, e.corrects, e.amount, e.anyway) for e in effect.invoices] == [
        ("correction", BILL, -1434, 0),
        ("gas", None, 1433, 15264),
    ]
    assert fields(effect, "name amount balance_before balance_after") == (
        "見本商店", -1, 22432 + 15264, 20998 + 16697,
    )  # fmt: skip
    billed.do("correct-read", **MISREAD)
    billed.bill()
    assert billed.balance() == effect.balance_after


@pytest.mark.slow
def test_a_move_has_two_accounts_and_a_change_of_name_none(billed):
    billed.start(TOCHIGI, "2026-04-11", "1002")
    billed.pay("2026-05-20", 5000, "1001")
    move = {"account": "1001", "payment": "1001-P1", "to_account": "1002", "reason": "x"}
    assert [
        fields(each, "account amount balance_before balance_after")
        for each in effects(billed, "correct-payment", **move)
    ] == [("1001", 0, 17432, 22432), ("1002", 0, 0, -5000)]
    assert effects(billed, "change-details", account="1001", on="2026-05-20", name="次郎") == ()


@pytest.mark.slow
def test_an_invoice_that_the_command_issues_itself_counts(billed):
    given = {"account": "1001", "on": "2026-05-20", "invoice": BILL, "amount": 800, "reason": "x"}
    [effect] = effects(billed, "forgo", **given)
    assert fields(effect, "amount balance_before balance_after") == (-800, 22432, 21632)


@pytest.mark.slow
def test_an_extension_shows_the_fee_that_it_saves(billed):
    given = {"account": "1001", "on": "2026-06-05", "until": "2026-08-31", "reason": "flood"}
    [effect] = effects(billed.at("2026-06-05"), "extend-deadline", **given)
    assert fields(effect, "amount fees_before fees_after") == (0, 672, 0)


@pytest.mark.slow
def test_a_publication_shows_each_account_and_whose_money_it_is(billed):
    billed.on("transfer", "2026-05-15", "1001", customer="C2", name="見本食堂")
    [effect] = effects(billed, "publish-subsidy", month="2026-05", per_m3=10)
    assert [astuple(each)[2:] for each in effect.invoices] == [(BILL, -1000, 0)]
    assert "¥1,000 is from bills that the former holder 見本商店 (C1001) had" in effect.notices[0]


@pytest.mark.slow
def test_every_way_in_shows_it(office, cli):
    said = (
        "¥1,434 less is billed because of it.",
        "Balance after the next run: ¥22,432 without it, ¥20,998 with it.",
    )
    line = "correct-read 1001 90 --on 2026-05-10 --reason misread --dry-run"
    page = text_of(office.console("operator").send_form("/do/correct-read", **MISREAD))
    assert all(each in page and each in cli(line) for each in said)
    answer = office.api("operator").post("/commands/correct-read?dry_run=true", json=MISREAD).json()
    assert answer["effects"] == cli(f"{line} --json")["effects"]
    assert answer["effects"][0]["amount"] == -1434
