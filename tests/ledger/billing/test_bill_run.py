"""The run itself: chunks, holds, dry runs and races."""

from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
from books import AT_BASE, TOCHIGI
from databases import built_once

from ledger.billing import chunks
from projections.billing import plan as planning

ACCOUNTS = [f"{number:02}" for number in range(1, 11)]


@pytest.fixture(autouse=True)
def _small_chunks(monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK", 3)


@pytest.fixture
@built_once
def ten(books):
    books.do("publish-prices", window="2025-12", lng=AT_BASE[TOCHIGI], lpg=AT_BASE[TOCHIGI])
    for account in ACCOUNTS:
        books.start(TOCHIGI, "2026-04-11", account)
        books.read("2026-05-10", 100, account)


def test_it_works_in_chunks_and_then_has_nothing_to_visit(ten):
    steps = []
    run = ten.ledger.bill(progress=lambda *step: steps.append(step))
    assert (run.issued, run.total, steps) == (10, 224320, [(3, 10), (6, 10), (9, 10), (10, 10)])
    ten.ledger.bill(progress=lambda *step: steps.append(step))
    assert len(steps) == 4


def test_a_dry_run_says_what_the_run_then_does(ten):
    ten.read("2026-06-10", 200, "01")
    before, dry = ten.events(), ten.ledger.bill(dry_run=True)
    assert (ten.events(), list(ten.ledger.held())) == (before, [])
    assert (dry.issued, dry.held) == (10, 1)
    assert ten.ledger.bill() == dry


def test_a_period_without_its_price_is_held_with_those_after_it(ten):
    ten.do("publish-prices", window="2026-02", lng=80000, lpg=80000)
    ten.read("2026-06-10", 200, "03")
    ten.read("2026-07-10", 300, "03")
    assert ten.bill().issued == 10
    [held] = ten.ledger.held()
    assert held.account == "03"
    assert "2026-05-11 to 2026-06-10: No lng or lpg price" in held.reason
    ten.do("publish-prices", window="2026-01", lng=80000)
    assert (
        "No lpg price has been published for the window 2026-01"
        in ten.bill().held_accounts[0].reason
    )
    ten.do("publish-prices", window="2026-01", lpg=80000)
    assert (ten.bill().issued, list(ten.ledger.held())) == (2, [])


def test_an_unforeseen_error_holds_one_account_and_bills_the_rest(ten, monkeypatch):
    real = planning.plan
    monkeypatch.setattr(
        planning, "plan", lambda a, *rest: 1 / 0 if a.id == "05" else real(a, *rest)
    )
    run = ten.ledger.bill()
    assert (run.issued, [each.account for each in run.held_accounts]) == (9, ["05"])
    monkeypatch.setattr(planning, "plan", real)
    assert ten.bill().issued == 1


def test_a_publication_during_a_chunk_sends_it_round_again(ten, monkeypatch):
    real = planning.plan

    def publish_midway(account, *rest):
        if account.id == "05":
            ten.do("publish-subsidy", month="2026-05", per_m3=10)
        return real(account, *rest)

    monkeypatch.setattr(planning, "plan", publish_midway)
    ten.ledger.bill()
    assert [bill.charge for bill in ten.ledger.bills()] == [22432] * 3 + [21432] * 7
    assert ten.bill().corrected == 3


def test_racing_runs_and_payments_bill_each_period_once(ten):
    with ThreadPoolExecutor(6) as pool:
        runs = [pool.submit(ten.ledger.bill) for _ in range(3)]
        list(pool.map(lambda account: ten.pay("2026-05-20", 22432, account), ACCOUNTS))
    assert sum(run.result().issued for run in runs) == 10
    assert [(bill.account, bill.unpaid) for bill in ten.ledger.bills()] == [
        (a, 0) for a in ACCOUNTS
    ]
    ten.verify()


def test_the_database_itself_allows_one_live_bill_a_period(ten):
    ten.bill()
    with pytest.raises(psycopg.errors.UniqueViolation):
        ten.sql("UPDATE invoice SET account = '01' WHERE account = '02'")
