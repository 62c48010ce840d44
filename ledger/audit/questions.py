"""`Ledger.audit`: the questions of an auditor or an accountant."""

from collections.abc import Iterable, Iterator
from datetime import date
from pathlib import Path
from typing import get_args

from events.catalog import Software
from events.errors import Refused
from events.messages import commas, msg
from ledger.audit import balances, chain, reports, volumes
from ledger.audit.diff import AccountDiff, View, diff
from ledger.audit.feed import Feed, feed
from ledger.audit.findings import Verification
from ledger.audit.rebuild import Rebuilt, rebuild
from ledger.audit.search import Entry, Kind, Search, recorded_under, search
from ledger.audit.takings import Takings, takings
from ledger.audit.verify import verify
from ledger.audit.vouchers import vouchers
from ledger.commands.parsing import parse_given
from ledger.files.journals import journal_file
from ledger.progress import Progress
from ledger.session import KnownAt, PathLike, Session
from projections.dates import DAY, last_day, month_of
from scheduler.history import recorded_run


class Audit:
    def __init__(self, session: Session) -> None:
        self._session = session

    def search(
        self,
        *,
        kind: Kind = "events",
        first_day: date | None = None,
        last_day: date | None = None,
        min_amount: int | None = None,
        max_amount: int | None = None,
        customer: str | None = None,
        account: str | None = None,
        retailer: str | None = None,
        recorded_late_days: int | None = None,
        after: int = 0,
        limit: int | None = None,
        known_at: KnownAt = None,
    ) -> Iterator[Entry]:
        """Events in the log's order, `after` a position. All that is given must hold."""
        checked = parse_given(
            Search, kind=kind, first_day=first_day, last_day=last_day, min_amount=min_amount,
            max_amount=max_amount, customer=customer, account=account, retailer=retailer,
            recorded_late_days=recorded_late_days, after=after, limit=limit,
        )  # fmt: skip
        with self._session.moment(known_at) as known:
            yield from search(known, checked)

    def feed(self, *, after: int, limit: int) -> Feed:
        """The log itself, from a position."""
        with self._session.moment() as now:
            return feed(now, after, limit)

    def recorded_under(self, key: str) -> list[Entry]:
        """The first events of the command that had this idempotency key."""
        with self._session.moment() as now:
            return recorded_under(now, key)

    def diff(
        self,
        account: str | None = None,
        *,
        from_known_at: KnownAt = None,
        from_on: date | None = None,
        to_known_at: KnownAt = None,
        to_on: date | None = None,
        after: str = "",
    ) -> Iterator[AccountDiff]:
        if from_known_at is None and from_on is None:
            raise Refused(
                msg("Give the moment or the business date to compare from.", code="no-moment-given")
            )
        with (
            self._session.moment(from_known_at, after) as one,
            self._session.moment(to_known_at, after) as other,
        ):
            yield from diff(View(one, from_on), View(other, to_on), account)

    def journal(
        self,
        *,
        retailer: str | None = None,
        first_month: str | None = None,
        last_month: str | None = None,
        known_at: KnownAt = None,
        after: int = 0,
        split_cash: bool = False,
    ) -> Iterator[reports.JournalLine]:
        """Months are like "2026-04", and both ends are included.

        `after` is the position of the last line of an earlier page.
        """
        with self._session.moment(known_at) as known:
            yield from reports.journal(
                known, _scope(retailer, first_month, last_month), after, split_cash
            )

    def journal_file(self, software: Software, retailer: str, month: str) -> bytes:
        """A month's journal for an accounting program: yayoi, freee or moneyforward."""
        if software not in get_args(Software):
            raise Refused(
                msg(
                    "There are journals for {software} only.",
                    code="unknown-software",
                    software=commas(get_args(Software)),
                )
            )
        scope = _scope(retailer, month, month)
        with self._session.moment() as now:
            names = now.catalog.journal_names.get((retailer, software), {})
            return journal_file(software, names, vouchers(now, scope))

    def trial_balance(
        self,
        *,
        retailer: str | None = None,
        first_month: str | None = None,
        last_month: str | None = None,
        known_at: KnownAt = None,
        split_cash: bool = False,
    ) -> list[reports.TrialBalanceLine]:
        """`cash` is all money, unless split into cash-on-hand, bank and agent by its method."""
        with self._session.moment(known_at) as known:
            return reports.trial_balance(
                known, _scope(retailer, first_month, last_month), split_cash
            )

    def takings(
        self, on: date | None = None, *, retailer: str | None = None, known_at: KnownAt = None
    ) -> Takings:
        """The money posted on a day, by method and clerk."""
        with self._session.moment(known_at) as known:
            return takings(known, on or known.today, retailer)

    def sales(
        self,
        *,
        retailer: str | None = None,
        first_month: str | None = None,
        last_month: str | None = None,
        known_at: KnownAt = None,
    ) -> list[reports.Sales]:
        with self._session.moment(known_at) as known:
            return list(reports.sales(known, _scope(retailer, first_month, last_month)))

    def sales_by_class(
        self,
        *,
        retailer: str | None = None,
        first_month: str | None = None,
        last_month: str | None = None,
        known_at: KnownAt = None,
    ) -> list[volumes.SalesByClass]:
        with self._session.moment(known_at) as known:
            return volumes.by_class(known, _scope(retailer, first_month, last_month))

    def sales_by_table(
        self,
        *,
        retailer: str | None = None,
        first_month: str | None = None,
        last_month: str | None = None,
        known_at: KnownAt = None,
    ) -> list[volumes.SalesByTable]:
        with self._session.moment(known_at) as known:
            return volumes.by_table(known, _scope(retailer, first_month, last_month))

    def subsidy(
        self,
        *,
        retailer: str | None = None,
        first_month: str | None = None,
        last_month: str | None = None,
        known_at: KnownAt = None,
    ) -> list[reports.SubsidyGranted]:
        with self._session.moment(known_at) as known:
            return list(reports.subsidy(known, _scope(retailer, first_month, last_month)))

    def ageing(
        self,
        retailer: str | None = None,
        *,
        on: date | None = None,
        known_at: KnownAt = None,
        after: str = "",
    ) -> Iterator[balances.Ageing]:
        with self._session.moment(known_at, after) as known:
            yield from balances.ageing(known, retailer, on)

    def month_end_ageing(
        self, month: str, retailer: str | None = None
    ) -> Iterator[balances.Ageing]:
        """For a closed month, as known when it was closed."""
        end = last_day(_scope(None, None, month).last_month)
        if end >= self._session.today:
            raise Refused(
                msg(
                    "{month} has not ended. For today's figures, give no month.",
                    code="ageing-month-not-ended",
                    month=month,
                )
            )
        with self._session.moment() as now:
            retailers = [retailer] if retailer else sorted(now.catalog.retailers)
            closed_at = {each: balances.closing_position(now, each, month) for each in retailers}
        for each, position in closed_at.items():
            yield from self.ageing(each, on=end, known_at=position)

    def closed_through(self, *, known_at: KnownAt = None) -> dict[str, str]:
        """The last closed month of each retailer that has one."""
        with self._session.moment(known_at) as known:
            open_from = sorted(known.catalog.open_from.items())
        return {retailer: month_of(day - DAY) for retailer, day in open_from}

    def contracts(
        self,
        retailer: str | None = None,
        *,
        on: date | None = None,
        known_at: KnownAt = None,
        after: str = "",
    ) -> Iterator[balances.ContractInForce]:
        with self._session.moment(known_at, after) as known:
            yield from balances.contracts(known, retailer, on)

    def verify(
        self, *, against: Iterable[PathLike] = (), progress: Progress | None = None
    ) -> Verification:
        """`against` names files that hold heads saved earlier."""
        anchors, database = [chain.read_anchor(path) for path in against], self._session.database
        with recorded_run(database.session, "verify") as run, database.frozen() as connection:
            result = verify(connection, anchors, progress)
            run.summary = {"position": result.position, "head": result.head}
            run.attention = [problem.message for problem in result.problems]
        return result

    def rebuild(self, *, progress: Progress | None = None) -> Rebuilt:
        return rebuild(self._session.database, self._session.origin().today, progress)

    def export_log(self, file: PathLike, *, progress: Progress | None = None) -> chain.Anchor:
        with self._session.database.frozen() as connection:
            return chain.export_log(connection, Path(file), progress)


def _scope(retailer: str | None, first: str | None, last: str | None) -> reports.Scope:
    return parse_given(reports.Scope, retailer=retailer, first_month=first, last_month=last)
