"""The status, for Prometheus. All is read from the database, so any process gives the same."""

from collections import Counter

from ledger.operations import alarms
from ledger.operations.status import status
from ledger.session import Session
from scheduler import history


def metrics(session: Session) -> bytes:
    from prometheus_client import CollectorRegistry, Gauge, generate_latest

    found, registry = status(session), CollectorRegistry()

    def gauge(name: str, *labels: str, help: str) -> Gauge:
        return Gauge(name, help, labels, namespace="gas_ledger", registry=registry)

    gauge("ok", help="1 if nothing needs attention.").set(found.ok)
    gauge("scheduler_running", help="1 if a scheduler leads.").set(found.scheduler_running)
    gauge("log_position", help="Events in the log.").set(found.position)
    gauge("accounts_held", help="Accounts that the bill run holds.").set(found.held)
    by_code = gauge("alarms", "code", help="Alarms that are raised, by code.")
    for code, count in Counter(found.attention_codes).items():
        by_code.labels(code).set(count)
    last = gauge(
        "job_last_completed_timestamp_seconds", "job_name", help="Start of its last completed run."
    )
    coming = gauge("job_next_timestamp_seconds", "job_name", help="When it is next due.")
    with session.moment() as now:
        gauge("accounts_long_due", help="Accounts that have waited days for a bill run.").set(
            alarms.long_due(now)
        )
        for job in found.jobs:
            if began := history.last_completed_start(now.connection, job.job):
                last.labels(job.job).set(began.timestamp())
            if job.next_at:
                coming.labels(job.job).set(job.next_at.timestamp())
    return generate_latest(registry)
