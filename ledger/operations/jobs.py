"""The jobs that the scheduler is handed."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

from ledger.audit.questions import Audit
from ledger.billing.run import recorded_bill_run
from ledger.operations.status import PRICE_WARNING_DAYS, price_warning
from ledger.queries import worklists
from ledger.queries.moment import Moment
from ledger.session import Session
from projections.account.state import Account
from scheduler.history import Report, recorded_run
from scheduler.service import Job

_Pause = Callable[..., None]
_Check = Callable[[Moment, Report, _Pause], None]


def jobs(
    session: Session,
    bill_at: str | None,
    checks_at: str | None,
    verify_at: str | None,
    workers: int,
    against: Sequence[str],
) -> list[Job]:
    """A time of None leaves those jobs out."""
    session.origin()  # Refuses a rehearsal date on a real ledger now, and not every night.
    timed: list[tuple[str, str | None, Callable[[_Pause], object]]] = [
        ("bill", bill_at, partial(recorded_bill_run, session, workers)),
        *(
            (name, checks_at, partial(_run_check, session, name, check))
            for name, check in _CHECKS.items()
        ),
        (
            "verify",
            verify_at,
            lambda pause: Audit(session).verify(against=against, progress=pause),
        ),
    ]
    return [Job(name, timing, work) for name, timing, work in timed if timing]


def _run_check(session: Session, name: str, check: _Check, pause: _Pause) -> None:
    with recorded_run(session.database.session, name) as report, session.moment() as now:
        check(now, report, pause)


def _prices(now: Moment, report: Report, _: _Pause) -> None:
    windows = worklists.windows_missing(now, PRICE_WARNING_DAYS)
    report.summary = {"windows_missing": len(windows)}
    report.attention = [price_warning(window) for window in windows]


def _overdue(now: Moment, report: Report, pause: _Pause) -> None:
    invoices = unpaid = 0
    for each in worklists.overdue(now, _pausing(now.owing(None), pause)):
        invoices, unpaid = invoices + 1, unpaid + each.unpaid
    report.summary = {"invoices": invoices, "unpaid": unpaid}


def _missing_reads(now: Moment, report: Report, pause: _Pause) -> None:
    missing = worklists.reads_missing(now, _pausing(now.everyone(None), pause))
    report.summary = {"reads": sum(1 for _ in missing)}


def _pausing(accounts: Iterable[Account], pause: _Pause) -> Iterator[Account]:
    for account in accounts:
        pause()
        yield account


_CHECKS: dict[str, _Check] = {
    "prices": _prices,
    "overdue": _overdue,
    "missing-reads": _missing_reads,
}
