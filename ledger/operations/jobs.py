"""The jobs that the scheduler is handed."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from events.errors import Refused
from events.messages import msg
from events.store import trail
from ledger.audit.chain import Anchor, holds, read_anchor
from ledger.audit.questions import Audit
from ledger.audit.rebuild import forget_future_holds
from ledger.audit.verify import check_no_loss
from ledger.backup import writing
from ledger.backup.generations import PROOF, Generations
from ledger.billing.run import recorded_bill_run
from ledger.operations.status import PRICE_WARNING_DAYS, price_warning
from ledger.queries import worklists
from ledger.queries.moment import Moment
from ledger.session import PathLike, Session
from projections.account.state import Account
from projections.tables.schema import account_state
from scheduler.history import Report, recorded_run
from scheduler.service import Job

_Pause = Callable[..., None]
_Check = Callable[[Moment, Report, _Pause], None]


@dataclass(frozen=True)
class Backups:
    generations: Generations
    at: str | None
    prove_at: str | None


def jobs(
    session: Session,
    bill_at: str | None,
    checks_at: str | None,
    verify_at: str | None,
    workers: int,
    against: Sequence[str],
    backups: Backups | None,
) -> list[Job]:
    """A time of None leaves those jobs out. What is wrong now is refused now, not every night."""
    session.origin()
    for path in against:
        read_anchor(path)
    heads = _Heads(session, against, backups.generations if backups else None)
    timed: list[tuple[str, str | None, Callable[[_Pause], object]]] = [
        ("bill", bill_at, partial(_bill, session, heads, workers)),
        *(
            (name, checks_at, partial(_run_check, session, name, check))
            for name, check in _CHECKS.items()
        ),
        (
            "verify",
            verify_at,
            lambda pause: Audit(session).verify(against=heads.saved(), progress=pause),
        ),
    ]
    if backups:
        backups.generations.check()
        timed += [
            (writing.JOB, backups.at, partial(_back_up, session, heads, backups.generations)),
            (PROOF, backups.prove_at, partial(backups.generations.prove, session.database)),
        ]
    return [Job(name, timing, work) for name, timing, work in timed if timing]


@dataclass
class _Heads:
    """Those by which the scheduler can tell that the database has lost events."""

    session: Session
    against: Sequence[str]
    generations: Generations | None
    seen: Anchor | None = None

    def saved(self) -> list[PathLike]:
        return [*self.against, *(self.generations.latest_head() if self.generations else ())]

    def check(self) -> None:
        """A loss becomes a finding. A head that cannot be read is for verify to report."""
        heads = [self.seen] if self.seen else []
        for path in self.saved():
            with suppress(Refused):
                heads.append(read_anchor(path))
        with self.session.database.transaction() as connection:
            told = {each.facts.get("message") for each in trail.entries(connection, "finding")}
            for head in heads:
                loss = msg(
                    "The log no longer has event {position} with the hash {head}.",
                    code="events-lost",
                    position=head.position,
                    head=head.head,
                )
                if loss not in told and not holds(connection, head):
                    trail.add_finding(connection, self.session.actor, loss)
            latest = Anchor.of(connection)
        self.seen = latest


def _bill(session: Session, heads: _Heads, workers: int, pause: _Pause) -> None:
    heads.check()
    with session.database.transaction() as connection:
        check_no_loss(connection)
        forget_future_holds(connection, account_state.c.next_work.is_not(None))
    recorded_bill_run(session, workers, pause)
    heads.check()


def _back_up(session: Session, heads: _Heads, generations: Generations, pause: _Pause) -> None:
    heads.check()  # Before a newer head is saved.
    generations.take(session.database, pause)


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
