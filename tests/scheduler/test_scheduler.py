"""The timetable, the history of runs and `status`; then real schedulers."""

import json
import signal
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta

import pytest
from books import AT_BASE, TOCHIGI, wait_for

from ledger.clock import JAPAN
from scheduler.timetable import trigger

JOBS = ["bill", "prices", "overdue", "missing-reads", "verify"]
SCHEDULE = ("schedule", "--poll-seconds", 1)


@pytest.fixture
def shop(books_over_tcp):
    """One bill that is overdue, one period to bill and one read missing."""
    books = books_over_tcp
    books.prices(AT_BASE[TOCHIGI])
    books.start(TOCHIGI, "2026-04-11")
    books.read("2026-05-10", 100)
    books.at("2026-05-11").ledger.bill()
    books.at("2026-07-15").read("2026-06-10", 200)
    books.sql("TRUNCATE job_run")
    return books


def log_until(process, event, **facts):
    for line in map(json.loads, process.stderr):
        if line.items() >= {"event": event, **facts}.items():
            return line
    raise AssertionError(f"the scheduler ended without logging {event}")


def stop(process):
    process.send_signal(signal.SIGTERM)
    log_until(process, "stopped")
    assert process.wait(30) == 0


def jobs_run(books):
    return [run.job for run in reversed(books.ledger.runs())]


@pytest.mark.parametrize(
    ("timing", "after", "expected"),
    [
        ("02:00", "2026-06-01T16:59:00+00:00", "2026-06-02T02:00:00+09:00"),
        ("02:00", "2026-06-01T17:01:00+00:00", "2026-06-03T02:00:00+09:00"),
        ("sun 03:00", "2026-06-06T11:00:00-07:00", "2026-06-07T03:00:00+09:00"),
    ],
)
def test_times_are_in_japan(timing, after, expected):
    assert (
        trigger(timing).get_next_fire_time(None, datetime.fromisoformat(after)).isoformat()
        == expected
    )


def test_a_time_that_is_none_is_a_wrong_call(shop):
    result = shop.command("schedule", env={"GAS_LEDGER_BILL_AT": "25:00"})
    assert (result.returncode, "is not a time" in result.stderr) == (2, True)


def test_each_run_is_recorded_and_status_says_what_needs_attention(shop):
    assert shop.command("status").returncode == 0
    shop.read("2026-07-10", 90_000)
    shop.ledger.bill()
    [run] = shop.ledger.runs()
    assert (run.outcome, run.summary["issued"], run.summary["total"]) == ("attention", 1, 22432)
    assert run.summary["held_accounts"][0]["account"] == "A"
    result = shop.command("status")
    assert (result.returncode, "1 account held" in result.stdout) == (1, True)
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


@pytest.mark.slow
def test_it_does_what_is_due_once_and_after_downtime_catches_up(shop):
    with shop.process(*SCHEDULE, "--bill-at", "05:30", env={"TZ": "America/Lima"}) as scheduler:
        summaries = [log_until(scheduler, "run finished", job=job)["summary"] for job in JOBS]
        status = shop.ledger.status()
        stop(scheduler)
    assert summaries[0]["issued"] == 1
    assert summaries[1:4] == [
        {"windows_missing": 0},
        {"invoices": 1, "unpaid": 22432},
        {"reads": 1},
    ]
    assert (status.ok, status.scheduler_running) == (True, True)
    assert f"{status.jobs[0].next_at.astimezone(JAPAN):%H:%M}" == "05:30"
    assert shop.ledger.status().attention == ["Jobs are scheduled, and no scheduler is running."]

    shop.sql("UPDATE job_run SET started_at = started_at - interval '3 days' WHERE job = 'bill'")
    assert "The bill run is over an hour late." in shop.ledger.status().attention
    with shop.process(*SCHEDULE) as scheduler:
        log_until(scheduler, "run finished", job="bill")
        stop(scheduler)
    assert jobs_run(shop) == [*JOBS, "bill"]

    off = [f"--{name}-at=off" for name in ("bill", "checks", "verify")]
    assert shop.command("schedule", *off).returncode == 0
    assert shop.ledger.status().ok


@pytest.mark.slow
def test_it_runs_at_its_time_without_waiting_for_a_poll(shop):
    shop.ledger.bill()
    minute = (
        (datetime.now(UTC) + timedelta(seconds=65))
        .astimezone(JAPAN)
        .replace(second=0, microsecond=0)
    )
    only_bill = (f"--bill-at={minute:%H:%M}", "--checks-at=off", "--verify-at=off")
    with shop.process("schedule", "--poll-seconds", 3600, *only_bill) as scheduler:
        log_until(scheduler, "run finished", job="bill")
        stop(scheduler)
    assert shop.ledger.runs()[0].started_at.replace(second=0, microsecond=0) == minute


@pytest.mark.slow
def test_one_leads_and_another_takes_over_mid_run(shop):
    with ExitStack() as processes:
        with shop.log_held():
            first = processes.enter_context(shop.process(*SCHEDULE))
            shop.wait_for_writers(1)
            second = processes.enter_context(shop.process(*SCHEDULE))
            log_until(second, "standing by")
            first.kill()
            log_until(second, "leading")
        log_until(second, "run finished", job="verify", outcome="ok")
        stop(second)
    assert shop.ledger.runs("bill")[-1].outcome == "interrupted"
    assert shop.bills("period_end") == ["2026-05-10", "2026-06-10"]


@pytest.mark.slow
def test_it_outlives_a_database_restart(shop, external_server):
    with shop.process(*SCHEDULE) as scheduler:
        log_until(scheduler, "run finished", job="verify")
        external_server.crash()
        try:
            log_until(scheduler, "database unavailable")
        finally:
            external_server.start()
        log_until(scheduler, "leading")
        shop.read("2026-07-10", 300)
        shop.sql("UPDATE job_run SET started_at = started_at - interval '1 day' WHERE job = 'bill'")
        assert log_until(scheduler, "run finished", job="bill")["summary"]["issued"] == 1
        stop(scheduler)


@pytest.mark.slow
def test_a_failed_run_is_tried_again(shop):
    with shop.process(*SCHEDULE) as scheduler:
        with shop.log_held():
            shop.sql("SELECT pg_terminate_backend(%s)", *shop.wait_for_writers(1))
            log_until(scheduler, "run failed", job="bill")
        assert log_until(scheduler, "run finished", job="bill")["summary"]["issued"] == 1
        stop(scheduler)


@pytest.mark.slow
def test_sigterm_ends_a_run_after_its_chunk(books_over_tcp):
    books = books_over_tcp.crowd(2000)
    with books.process(*SCHEDULE) as scheduler:
        with books.log_held():
            books.wait_for_writers(1)
            scheduler.send_signal(signal.SIGTERM)
            wait_for(lambda: not books.ledger.status().scheduler_running)
        log_until(scheduler, "run stopped", job="bill")
        assert scheduler.wait(30) == 0
    assert [run.outcome for run in books.ledger.runs()] == ["stopped"]
    assert books.bill().issued == 1000
