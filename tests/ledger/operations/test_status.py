"""The history of runs, and what `status` says needs attention."""

import pytest
from databases import built_once


@pytest.fixture
@built_once
def shop(books):
    books.fall_behind()


def test_each_run_is_recorded_and_status_says_what_needs_attention(shop):
    assert shop.invoke("status").exit_code == 0
    shop.read("2026-07-10", 90_000)
    shop.ledger.bill()
    [run] = shop.ledger.runs()
    assert (run.outcome, run.summary["issued"], run.summary["total"]) == ("attention", 1, 22432)
    assert run.summary["held_accounts"][0]["account"] == "A"
    result = shop.invoke("status")
    assert (result.exit_code, "1 account held" in result.stdout) == (1, True)
    shop.on("correct-read", "2026-07-10", reading=300, reason="typo")
    shop.ledger.bill()
    assert shop.ledger.status().ok


def test_a_missing_price_is_warned_of_ten_days_ahead(shop):
    assert shop.at("2030-05-21").ledger.status().attention == []
    assert shop.at("2030-05-22").ledger.status().attention == [
        "Publish prices for 2030-01: periods ending in 2030-06 need them."
    ]


def test_a_failed_verify_needs_attention_until_one_passes(shop):
    shop.sql("UPDATE account_state SET balance = 1")
    shop.ledger.audit.verify()
    assert "balance is 1" in shop.ledger.status().attention[0]
    shop.ledger.audit.rebuild()
    shop.verify()
    assert shop.ledger.status().ok
