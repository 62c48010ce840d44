"""Real schedulers: one in a thread, and the others each a process of its own."""

import json
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta

import pytest
from books import wait_for

from ledger.clock import JAPAN

JOBS = ["bill", "prices", "overdue", "missing-reads", "verify"]
SCHEDULE = ("schedule", "--poll-seconds", 1)


@pytest.fixture
def shop(books_over_tcp):
    return books_over_tcp.fall_behind()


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


def test_a_time_that_is_none_is_a_wrong_call(books):
    result = books.invoke("schedule", env={"GAS_LEDGER_BILL_AT": "25:00"})
    assert (result.exit_code, "is not a time" in result.stderr) == (2, True)


def test_a_new_scheduler_runs_each_job_in_turn(books):
    times = dict.fromkeys(("bill_at", "checks_at", "verify_at"), "02:00")
    scheduler = books.fall_behind().ledger.scheduler(**times, workers=1, against=[], poll_seconds=1)
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(scheduler.run)
        try:
            wait_for(lambda: [run for run in books.ledger.runs("verify") if run.outcome == "ok"])
        finally:
            scheduler.stop()
    running.result()
    # Plan 2 at base rates: 8,096 + 143.36 × 100 a month
    assert (jobs_run(books), books.bills("charge")) == (JOBS, [22432, 22432])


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


ONLY_BILL = ("--checks-at=off", "--verify-at=off")


@pytest.mark.slow
def test_a_forgotten_lock_stops_neither_other_jobs_nor_the_alarm(shop, tmp_path):
    told = tmp_path / "told"
    settings = {"GAS_LEDGER_WAIT_SECONDS": "1", "GAS_LEDGER_ALARM_COMMAND": f"cat >> {told}"}
    with shop.process(*SCHEDULE, env=settings) as scheduler:
        with shop.log_held():
            log_until(scheduler, "run finished", job="verify")
            wait_for(lambda: told.exists() and "bill run failed: Gave up" in told.read_text())
        log_until(scheduler, "run finished", job="bill")
        wait_for(lambda: told.read_text().endswith("Nothing needs attention.\n"))
        stop(scheduler)


@pytest.mark.slow
def test_sigterm_ends_a_run_that_waits_on_a_lock(shop):
    with shop.log_held(), shop.process(*SCHEDULE, env={"GAS_LEDGER_WAIT_SECONDS": "600"}) as one:
        shop.wait_for_writers(1)
        stop(one)
    assert len(shop.bills("total")) == 1


@pytest.mark.slow
def test_a_failure_that_cannot_be_recorded_alarms_and_so_does_a_lost_alarm(shop):
    """The check refuses new rows as a full disk would."""
    shop.sql("ALTER TABLE job_run ADD CONSTRAINT no_room CHECK (job = 'alarm')")
    with shop.process(*SCHEDULE, *ONLY_BILL, "--alarm-command", "exit 1") as scheduler:
        expected = ["failure-unrecorded", "alarm-undelivered"]
        wait_for(lambda: shop.ledger.status().attention_codes == expected)
        shop.sql("ALTER TABLE job_run DROP CONSTRAINT no_room")
        log_until(scheduler, "run finished", job="bill")
        wait_for(lambda: "failure-unrecorded" not in shop.ledger.status().attention_codes)
        stop(scheduler)


@pytest.mark.slow
def test_a_saved_head_that_is_missing_is_refused_or_alarms(shop, tmp_path):
    head = tmp_path / "kept.head"
    assert "kept.head" in shop.invoke("schedule", "--against", head).stderr
    shop.invoke("verify", "--save-head", head)
    with shop.process(*SCHEDULE, "--against", head) as scheduler:
        log_until(scheduler, "run finished", job="missing-reads")
        head.unlink()
        shop.sql("DELETE FROM job_run WHERE job = 'verify'")
        wait_for(lambda: shop.ledger.status().attention_codes == ["run-failed"])
        stop(scheduler)


@pytest.mark.slow
def test_it_takes_backups_keeps_generations_and_proves_a_restore(shop, tmp_path):
    key, kept = tmp_path / "key", tmp_path / "kept"
    shop.invoke("db", "new-key", key)
    line = (*SCHEDULE, *ONLY_BILL, "--backup-to", kept, "--keep", 2, "--key", key)
    assert "no folder" in shop.invoke(*line).stderr
    kept.mkdir()
    for day in "123":
        shop.ledger.backup(kept / f"gas-ledger-2026010{day}T040000.backup", key=key)
    (stranger := kept / "gas-ledger-20250101T040000.backup").write_text("of another ledger")
    shop.sql("DELETE FROM job_run")
    with shop.process(*line) as scheduler:
        proof = log_until(scheduler, "run finished", job="prove-restore")
        assert shop.ledger.status().ok
        stop(scheduler)
    *older, newest = sorted(kept.glob("*.backup"))
    assert older == [stranger, kept / "gas-ledger-20260103T040000.backup"]
    assert proof["summary"] == {"position": shop.events(), "file": str(newest)}
    assert shop.ledger.audit.verify(against=[newest.with_suffix(".head")]).ok
    shop.sql("UPDATE job_run SET started_at = started_at - interval '2 days' WHERE job = 'backup'")
    assert "The backup run is over an hour late." in shop.ledger.status().attention
