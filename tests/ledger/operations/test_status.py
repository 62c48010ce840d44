"""The history of runs, and what `status` says needs attention."""

import re
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest
from books import ROOT
from databases import built_once
from office import Office, text_of
from prometheus_client.parser import text_string_to_metric_families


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


def codes(books):
    return books.ledger.status().attention_codes


def test_a_missing_price_is_warned_of_ten_days_ahead(shop):
    shop.ledger.bill()
    assert shop.at("2030-05-21").ledger.status().attention == []
    assert shop.at("2030-05-22").ledger.status().attention == [
        "Publish prices for 2030-01: periods ending in 2030-06 need them."
    ]


def test_work_that_waits_for_days_alarms_without_any_timetable(shop):
    """The read of 10 June was recorded on 15 July."""
    assert codes(shop.at("2026-07-17")) == []
    shop.pay("2026-07-17", 5)
    assert shop.at("2026-07-18").ledger.status().attention == [
        "1 account has waited 3 days or more for a bill run."
    ]
    shop.ledger.bill()
    shop.do("publish-subsidy", month="2026-06", per_m3=6)
    assert (codes(shop.at("2026-07-20")), codes(shop.at("2026-07-21"))) == ([], ["work-overdue"])
    shop.ledger.bill()
    assert codes(shop) == []


@pytest.mark.slow
def test_a_finding_stays_until_it_is_acknowledged_and_rebuild_keeps_what_it_overwrote(shop, cli):
    shop.sql("UPDATE account_state SET balance = 1")
    for _ in range(2):
        shop.ledger.audit.verify()
    assert "balance is 1" in shop.ledger.status().attention[0]
    assert cli("rebuild --json")["overwritten"] == 1
    shop.verify()
    assert codes(shop) == ["verify-found-problem", "rows-overwritten"]
    assert "balance is 1" in cli("findings")
    for each in cli("findings --json"):
        cli(f"acknowledge {each['id']} --reason ''", 1)
        cli(f"acknowledge {each['id']} --reason 'an exercise'")
    assert "no open finding" in cli(f"acknowledge {each['id']} --reason again", 1)
    assert codes(shop) == []
    _, kept, *_, last = cli("trail --json")
    assert (kept["subject"], kept["facts"]["rows"][0]["balance"]) == ("account_state", 1)
    assert last["facts"] == {"reason": "an exercise"} and "an exercise" in cli("trail")
    assert cli("rebuild --json")["overwritten"] == 0


@pytest.mark.slow
def test_a_run_that_has_stopped_moving_alarms(shop):
    with ThreadPoolExecutor(1) as pool, shop.log_held():
        pool.submit(shop.ledger.bill)
        shop.wait_for_writers(1)
        assert codes(shop) == []
        shop.sql("UPDATE job_run SET started_at = now() - interval '10 days'")
        shop.sql(
            "SET session_replication_role = replica; "
            "UPDATE event_log SET recorded_at = recorded_at - interval '11 days'"
        )
        assert codes(shop) == ["run-stuck"]
        shop.sql("UPDATE job_run SET moved_after = interval '10 days'")
        assert codes(shop) == []


@pytest.mark.slow
def test_a_clock_that_was_ahead_alarms_and_puts_nothing_off(shop, cli):
    shop.read("2026-07-10", 90_000)
    shop.ledger.bill()
    shop.sql("INSERT INTO job_timetable VALUES ('bill', '02:00', now() + interval '60 days')")
    for table, column in (
        ("job_run", "started_at"), ("account_state", "held_at"), ("log_head", "recorded_at"),
    ):  # fmt: skip
        assert "time-in-future" not in codes(shop)
        shop.sql(f"UPDATE {table} SET {column} = {column} + interval '60 days'")
        assert "time-in-future" in codes(shop)
        assert shop.ledger.status().jobs[0].next_at < datetime.now(UTC) + timedelta(1)
        if table == "log_head":
            shop.on("correct-read", "2026-07-10", reading=300, reason="typo")
        cli("db accept-clock --reason 'NTP was wrong'")
    ahead = shop.events()
    assert shop.bill().issued == 1
    [(before,), (after,)] = shop.sql(
        "SELECT recorded_at FROM event_log WHERE position IN (%s, %s) ORDER BY position",
        ahead, ahead + 1,
    )  # fmt: skip
    assert after < datetime.now(UTC) < before and codes(shop) == ["no-scheduler"]
    assert len(list(shop.ledger.bills(known_at=datetime.now(UTC)))) == 3
    assert len(list(shop.ledger.bills(known_at=after - timedelta(microseconds=1)))) == 2


@pytest.mark.slow
def test_alarms_reach_a_command_the_console_and_prometheus(shop, tmp_path):
    shop.at("2026-07-18")
    command = f'(cat; echo "$GAS_LEDGER_ALARMS") > {tmp_path}/told'
    assert shop.invoke("status", "--alarm-command", command, "--lang", "ja").exit_code == 1
    text, told = (tmp_path / "told").read_text().splitlines()
    assert (text.isascii(), told) == (False, "work-overdue")
    shop.invoke("status", "--alarm-command", command, "--db", tmp_path)
    assert (tmp_path / "told").read_text().endswith("no-ledger\n")
    assert "status 3" in shop.invoke("status", "--alarm-command", "exit 3").stderr

    with Office(shop) as office:
        assert "has waited 3 days" in text_of(office.console("auditor").get("/"))
        assert office.anyone().get("/metrics").status_code == 401
        scraped = office.api("auditor").get("http://testserver/metrics").text
    found = {
        (each.name, *each.labels.values()): each.value
        for family in text_string_to_metric_families(scraped)
        for each in family.samples
    }
    assert found.items() >= {
        (("gas_ledger_ok",), 0), (("gas_ledger_alarms", "work-overdue"), 1),
        (("gas_ledger_accounts_long_due",), 1), (("gas_ledger_log_position",), shop.events()),
    }  # fmt: skip


def test_the_manual_has_every_alarm():
    sources = [ROOT / "ledger/operations" / f"{name}.py" for name in ("status", "alarms", "jobs")]
    raised = {code for each in sources for code in re.findall(r'code="(.+?)"', each.read_text())}
    page = (ROOT / "docs/alarms.md").read_text("utf-8")
    assert len(raised) > 10 and {code for code in raised if f"`{code}`" not in page} == set()


@pytest.mark.slow
def test_a_run_by_hand_visits_an_account_that_was_held_under_a_clock_that_was_ahead(shop):
    shop.sql("UPDATE account_state SET held_at = now() + interval '60 days'")
    assert shop.bill().issued == 1
