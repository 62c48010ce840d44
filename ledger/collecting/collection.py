"""`Ledger.collection`: direct debit, suspense and reminders."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta

from sqlalchemy import func, select

from events.catalog import Collection
from events.errors import Refused
from events.messages import msg
from events.store import locks
from ledger.collecting import debits, suspense
from ledger.collecting.debits import DebitDay, DebitRequest, FailedDebit
from ledger.collecting.payers import JointPayer, JointStatement, joint_statements, payers
from ledger.collecting.stops import StopStep, steps_due
from ledger.collecting.suspense import InSuspense
from ledger.commands import Command, GiveStopNotice, Remind
from ledger.commands.banks import RequestDebit, WithdrawDebit
from ledger.commands.parsing import parse
from ledger.recording.decision import unless_refused
from ledger.recording.recorder import Recorder
from ledger.session import Session
from projections.money.arrears import to_remind_of

REMIND_AGAIN_AFTER_DAYS = 14
_DEBIT_LOCK = 0x6761_7305


class Collecting:
    def __init__(self, session: Session) -> None:
        self._session = session

    def settings(self, retailer: str) -> Collection:
        """What `set-collection` has set."""
        return self._session.catalog().collection(retailer)

    def banks(self) -> list[str]:
        """The codes of the collecting banks that take a file of their own from any retailer."""
        by_retailer = self._session.catalog().collecting_banks.values()
        return sorted({bank for banks in by_retailer for bank in banks})

    def request_debit(
        self, retailer: str, on: date, *, dry_run: bool = False, bank: str | None = None
    ) -> DebitRequest:
        """Ask for all that accounts with a mandate owe. A day's request is made once.

        The customers of a collecting bank are asked only when it is named as `bank`.
        """
        with self._session.database.transaction() as turn:
            # Or two at once could each make a file with a part of the other's in it.
            turn.execute(select(func.pg_advisory_xact_lock(locks.key(_DEBIT_LOCK))))
            with self._session.moment() as now:
                if before := debits.awaited(now, now.catalog.retailer(retailer).id, on, bank):
                    return DebitRequest(on, len(before), sum(before.values()), True, [])
                debits.check_day(now, retailer, on, bank)
                amounts, left_out, elsewhere = debits.to_ask(now, retailer, on, bank)
            if not dry_run:
                self._record(RequestDebit(account=each, debit_on=on, bank=bank) for each in amounts)
                with self._session.moment() as now:
                    amounts = debits.awaited(now, retailer, on, bank)
        return DebitRequest(on, len(amounts), sum(amounts.values()), False, left_out, elsewhere)

    def debit_file(self, retailer: str, on: date, *, bank: str | None = None) -> bytes:
        """The Zengin file of a request that awaits its result."""
        with self._session.moment() as now:
            return debits.request_file(now, retailer, on, bank)

    def withdraw_debit(
        self,
        retailer: str,
        on: date,
        reason: str,
        *,
        account: str | None = None,
        bank: str | None = None,
    ) -> int:
        """For a request that the bank will not act on. Gives the number of accounts."""
        with self._session.moment() as now:
            asked = [
                each for each in debits.awaited(now, retailer, on, bank) if account in (None, each)
            ]
        if not asked:
            raise Refused(
                msg(
                    "{retailer} has no such open request for {day}.",
                    code="no-debit-to-withdraw",
                    retailer=retailer,
                    day=on,
                )
            )
        given = ({"account": each, "debit_on": on, "reason": reason} for each in asked)
        self._record(parse(WithdrawDebit, each) for each in given)
        return len(asked)

    def debits(self, retailer: str | None = None, *, days: int = 24) -> list[DebitDay]:
        with self._session.moment() as now:
            return debits.debit_days(now, retailer, days)

    def failed_debits(
        self, retailer: str | None = None, *, after: str = ""
    ) -> Iterator[FailedDebit]:
        with self._session.moment(after=after) as now:
            yield from debits.failed_debits(now, retailer)

    def suspense(self, retailer: str | None = None, *, after: str = "") -> Iterator[InSuspense]:
        with self._session.moment(after=after) as now:
            yield from suspense.suspense(now, retailer)

    def send_reminders(
        self,
        pay_by: date,
        retailer: str | None = None,
        *,
        days_overdue: int = 1,
        dry_run: bool = False,
    ) -> list[str]:
        """Record a reminder for each account in arrears that has had none lately. Gives them."""
        with self._session.moment() as now:
            today = now.today
            lately = today - timedelta(REMIND_AGAIN_AFTER_DAYS)
            late = [
                account.id
                for account in now.owing(retailer)
                if (account.reminded_on or lately) <= lately
                and any(
                    (today - each.due).days >= days_overdue
                    for each in to_remind_of(account, now.catalog, today)
                )
            ]
        self._record((Remind(account=each, on=today, pay_by=pay_by) for each in late), dry_run)
        return late

    def stops(self, retailer: str | None = None, *, after: str = "") -> Iterator[StopStep]:
        """The notices, supply stops and reconnections that are due."""
        with self._session.moment(after=after) as now:
            yield from steps_due(now, retailer)

    def send_stop_notices(self, retailer: str | None = None, *, dry_run: bool = False) -> list[str]:
        """Record each notice of a supply stop that is due. Gives the accounts."""
        due = [each.account for each in self.stops(retailer) if each.step.endswith("notice")]
        today = self._session.today
        self._record((GiveStopNotice(account=each, on=today) for each in due), dry_run)
        return due

    def payers(self, retailer: str | None = None, *, after: str = "") -> Iterator[JointPayer]:
        """Those who pay for other accounts besides their own."""
        with self._session.moment(after=after) as now:
            yield from payers(now, retailer)

    def joint_statement(self, account: str) -> JointStatement:
        """What is unpaid on all the accounts that this one's holder pays for."""
        with self._session.moment() as now:
            return next(joint_statements(now, [account]))

    def _record(self, commands: Iterable[Command], dry_run: bool = False) -> None:
        origin = self._session.origin(writes=not dry_run)
        recorder = Recorder(self._session.database, origin, dry_run, by_hand=True)
        unless_refused(recorder.record(enumerate(commands, start=1))[:1])
