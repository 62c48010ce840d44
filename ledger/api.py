"""The Ledger class: the one way in, for programs, the command line and the web alike."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from copy import copy
from dataclasses import replace
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Self

from sqlalchemy import select

from events.catalog import Retailer
from events.errors import Refused
from events.tariff.schema import Tariff
from events.values import Fuel
from ledger.billing import effects, preview, run
from ledger.billing.report import BillRun
from ledger.commands import Command, PublishTariff
from ledger.commands.parsing import parse, parse_command, parse_given
from ledger.database.connection import Database
from ledger.database.location import locate
from ledger.database.upgrade import Upgrade, last_upgrade
from ledger.explain.invoice import Explanation, explain
from ledger.files.jsonl import read_commands
from ledger.files.toml import read_toml
from ledger.pricing import quotes
from ledger.progress import Progress
from ledger.queries import directory, expiring, routes, worklists
from ledger.queries.accounts import AccountSummary, account_summary
from ledger.queries.invoices import Invoice, all_invoices
from ledger.recording.decision import Outcome, unless_refused
from ledger.recording.recorder import Recorder
from ledger.retailers import retailer_commands
from ledger.session import KnownAt as KnownAt
from ledger.session import PathLike, Session
from scheduler import history

if TYPE_CHECKING:
    from ledger.access.control import Access
    from ledger.audit.chain import Anchor
    from ledger.audit.findings import Verification
    from ledger.audit.questions import Audit
    from ledger.collecting.collection import Collecting
    from ledger.operations.control import Operations
    from ledger.operations.dashboard import Dashboard
    from ledger.operations.status import Status
    from ledger.pricing.plans import PlanComparison
    from ledger.pricing.what_if import WhatIf
    from ledger.printing.documents import Documents
    from scheduler.service import Scheduler

CommandLike = Command | Mapping[str, object]


class Ledger:
    """A ledger in PostgreSQL. Close it, or use it in a `with` block. Threads may share one.

    `db` is a postgresql:// URL or the folder of an embedded server, `today` a business date
    for a rehearsal, and `actor` the name recorded on events. They default to GAS_LEDGER_DB,
    GAS_LEDGER_TODAY and GAS_LEDGER_ACTOR. `source` names the program on events that come from
    no file. With `create`, the ledger is created if it does not exist.
    """

    def __init__(
        self,
        db: PathLike | None = None,
        *,
        today: date | None = None,
        actor: str | None = None,
        source: str = "python",
        create: bool = False,
    ) -> None:
        self._session = Session(db, today, actor, source, create)

    def acting_as(self, actor: str, source: str) -> Self:
        """This ledger, with other names on its events. Closing either closes both."""
        other = copy(self)
        other._session = self._session.acting_as(actor, source)
        return other

    @property
    def _database(self) -> Database:
        return self._session.database

    def close(self) -> None:
        self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def today(self) -> date:
        """The business date."""
        return self._session.today

    @property
    def is_rehearsal(self) -> bool:
        return self._session.catalog().rehearsal

    def check_connection(self) -> None:
        """Raises Unavailable if the database does not answer."""
        with self._database.transaction() as connection:
            connection.execute(select(1))

    def add_retailers(self, *retailers: PathLike) -> list[Outcome]:
        """Add bundled retailers, by id and with their tariffs, or others from their files."""
        lines = _lines(retailer_commands(retailers, self._session.catalog()))
        recorder = Recorder(self._database, self._session.origin("init"), by_hand=True)
        return unless_refused(recorder.record(lines))

    def publish_tariff(
        self, file: PathLike, *, reason: str | None = None, forgo_increases: bool = False
    ) -> Outcome:
        tariff = read_toml(Path(file), Tariff)
        command = parse(
            PublishTariff, {"tariff": tariff, "reason": reason, "forgo_increases": forgo_increases}
        )
        recorder = Recorder(self._database, self._session.origin(Path(file).name), by_hand=True)
        return unless_refused(recorder.record([(1, command)]))[0]

    def submit(
        self, command: CommandLike, *, another: bool = False, dry_run: bool = False
    ) -> Outcome:
        """Record one command as a person would. Raises Refused, where `record` would list it.

        The outcome of a dry run has the command's `effects` in yen.
        """
        checked, origin = _command(command), self._session.origin(writes=not dry_run)
        recorder = Recorder(self._database, origin, dry_run, by_hand=True, another=another)
        outcome = unless_refused(recorder.record([(1, checked)]))[0]
        if dry_run and outcome.outcome == "recorded":
            return replace(outcome, effects=effects.of_command(self._session, recorder, checked))
        return outcome

    def record(
        self,
        commands: PathLike | Iterable[CommandLike],
        *,
        partial: bool = False,
        dry_run: bool = False,
        worded_by: Callable[[str], str] = str,
    ) -> list[Outcome]:
        """Record a JSON Lines file, or commands, in order.

        If any is refused, nothing is recorded and only the refused are listed, unless `partial`.
        `worded_by` makes the text of a recorded line's message, which by default is its English.
        """
        if isinstance(commands, str | os.PathLike):
            source, lines = Path(commands).name, read_commands(Path(commands))
        else:
            source, lines = None, _lines(commands)
        origin = self._session.origin(source, writes=not dry_run)
        recorder = Recorder(self._database, origin, dry_run, worded_by=worded_by)
        return recorder.record(lines, partial=partial)

    def import_file(
        self,
        kind: str,
        file: PathLike,
        *,
        retailer: str | None = None,
        sheet: str | None = None,
        partial: bool = False,
        dry_run: bool = False,
        worded_by: Callable[[str], str] = str,
        columns: Mapping[str, str | None] | None = None,
        mapping: str | None = None,
        save_mapping: str | None = None,
    ) -> list[Outcome]:
        """Like `record`, from customers, mandates, reads, payments, prices or a bank's file.

        `columns` gives, by a column's title or letter, the name of what it holds, or None to
        ignore it. `save_mapping` keeps that for later files with the same titles, and `mapping`
        names one that was kept.
        """
        from ledger.importing.run import import_file

        return import_file(
            self._session, kind, Path(file), retailer=retailer, sheet=sheet, columns=columns,
            mapping=mapping, save_mapping=save_mapping, partial=partial, dry_run=dry_run,
            worded_by=worded_by,
        )  # fmt: skip

    def mappings(self) -> dict[str, str]:
        """The names of the saved column mappings, each with its kind of import."""
        from ledger.importing import mappings

        return {each.name: each.kind for each in mappings.saved(self._session)}

    def forget_mapping(self, name: str) -> None:
        from ledger.importing import mappings

        mappings.forget(self._session, name)

    def bill(
        self, *, workers: int = 1, dry_run: bool = False, progress: Progress | None = None
    ) -> BillRun:
        """Issue all that is due by the business date."""
        if dry_run:
            return run.dry_run(self._database, self._session.origin(writes=False), progress)
        return run.recorded_bill_run(self._session, workers, progress)

    def bill_account(self, account: str) -> BillRun:
        """Issue what is due on one account, such as its last bill."""
        return run.bill_account(self._session, account)

    def preview(self, command: CommandLike, *, another: bool = False) -> preview.Preview:
        """Who a command would affect, and by how much. Nothing is recorded."""
        checked, origin = _command(command), self._session.origin(writes=False)
        recorder = Recorder(self._database, origin, by_hand=True, another=another)
        with recorder.trial(checked) as draft:
            if draft.changed():
                return preview.of_accounts(draft)
        return preview.of_publication(self._database, origin, draft, checked)

    def bills(
        self,
        account: str | None = None,
        *,
        on: date | None = None,
        known_at: KnownAt = None,
        after: str = "",
    ) -> Iterator[Invoice]:
        """Invoices, by account and then as issued. A list goes on `after` an account."""
        with self._session.moment(known_at, after) as known:
            yield from all_invoices(known, account, on)

    def account(
        self, account: str, *, on: date | None = None, known_at: KnownAt = None
    ) -> AccountSummary:
        with self._session.moment(known_at) as known:
            found = account_summary(known, account, on)
            related = directory.related_to(known, account, found.customer, found.premises)
            return replace(found, related=related)

    def explain(self, number: str, *, known_at: KnownAt = None) -> Explanation:
        with self._session.moment(known_at) as known:
            return explain(known, number)

    def quote(
        self,
        tariff: str | Tariff,
        *,
        end: date,
        usage: Decimal | int,
        plan: str | None = None,
        prices: Mapping[Fuel, int] | None = None,
        subsidy: Decimal | int | None = None,
        discounts: Sequence[str] = (),
        quantities: Mapping[str, Decimal | int] | None = None,
        adjustment: Decimal | int | None = None,
    ) -> quotes.Quote:
        """Price a regular month. Without `prices`, the published prices and subsidy apply."""
        given = {"end": end, "usage": usage, "plan": plan, "prices": prices, "subsidy": subsidy}
        own = {"discounts": discounts, "quantities": quantities, "adjustment": adjustment}
        request, catalog = parse(quotes.QuoteRequest, given | own), self._session.catalog()
        if isinstance(tariff, str):
            tariff = quotes.version_for(tariff, request.end, catalog)
        return quotes.quote(tariff, request, catalog)

    def tariffs(self) -> list[Tariff]:
        """Every version that stands, by id and then oldest first."""
        versions = sorted(self._session.catalog().tariffs.items())
        return [each.tariff for _, newest_first in versions for each in reversed(newest_first)]

    def retailers(self) -> list[Retailer]:
        return [retailer for _, retailer in sorted(self._session.catalog().retailers.items())]

    def retailer(self, retailer: str | None = None) -> Retailer:
        """The one with this id, or else the ledger's only one."""
        catalog = self._session.catalog()
        return catalog.retailer(catalog.named_or_only(retailer))

    def held(
        self, retailer: str | None = None, *, after: str = ""
    ) -> Iterator[worklists.HeldAccount]:
        """The accounts that the last bill run held, and why."""
        with self._session.moment(after=after) as now:
            yield from worklists.held(now, retailer)

    def missing_reads(
        self, retailer: str | None = None, *, after: str = ""
    ) -> Iterator[worklists.MissingRead]:
        with self._session.moment(after=after) as now:
            yield from worklists.reads_missing(now, now.everyone(retailer))

    def stopped_meters(
        self, retailer: str | None = None, *, after: str = ""
    ) -> Iterator[worklists.StoppedMeter]:
        """Meters that have counted nothing for months, where they used to."""
        with self._session.moment(after=after) as now:
            yield from worklists.meters_stopped(now, now.everyone(retailer))

    def expiring_meters(
        self,
        retailer: str | None = None,
        *,
        within_months: int = expiring.WITHIN_MONTHS,
        after: str = "",
    ) -> Iterator[expiring.ExpiringMeter]:
        """Meters whose verification has expired (検満), or soon will."""
        with self._session.moment(after=after) as now:
            yield from expiring.expiring(now, retailer, within_months)

    def route_sheet(
        self,
        route: str | None = None,
        *,
        read_day: int | None = None,
        retailer: str | None = None,
        month: str | None = None,
        account: str | None = None,
        after: str = "",
        limit: int = routes.MOST_ACCOUNTS,
    ) -> routes.RouteSheet:
        """A route's meters in walking order, or those of a read day that have no route."""
        wanted = parse_given(
            routes.Wanted, route=route, read_day=read_day, retailer=retailer, month=month,
            account=account, limit=limit,
        )  # fmt: skip
        with self._session.moment(after=after) as now:
            return routes.sheet(now, wanted)

    def routes(self, retailer: str | None = None) -> list[routes.Route]:
        with self._session.moment() as now:
            return routes.routes(now, retailer)

    def ending_terms(
        self,
        retailer: str | None = None,
        *,
        within_days: int = worklists.ENDING_WITHIN_DAYS,
        after: str = "",
    ) -> Iterator[worklists.EndingTerm]:
        with self._session.moment(after=after) as now:
            yield from worklists.terms_ending(now, now.everyone(retailer), within_days)

    def restrictions(
        self, retailer: str | None = None, *, after: str = ""
    ) -> Iterator[worklists.RestrictionInForce]:
        with self._session.moment(after=after) as now:
            yield from worklists.restrictions_in_force(now, now.everyone(retailer))

    def overdue(
        self, retailer: str | None = None, *, after: str = ""
    ) -> Iterator[worklists.OverdueInvoice]:
        with self._session.moment(after=after) as now:
            yield from worklists.overdue(now, now.owing(retailer))

    def erasable(
        self, retailer: str | None = None, *, after: str = ""
    ) -> Iterator[worklists.Erasable]:
        with self._session.moment(after=after) as now:
            yield from worklists.erasable(now, now.everyone(retailer))

    def find(
        self, text: str = "", *, limit: int = 50, after: str = "", known_at: KnownAt = None
    ) -> list[directory.Listing]:
        """Accounts, by number, payer code, phone or meter number, or part of a name or address."""
        with self._session.moment(known_at, after) as known:
            return directory.find(known, text, limit)

    def account_numbered(self, number: str) -> str | None:
        """The account with this very number, or else with this payer code."""
        with self._session.moment() as now:
            return directory.numbered(now, number)

    def what_if(
        self,
        *,
        progress: Progress | None = None,
        draft: PathLike | Tariff | None = None,
        instead_of: str | None = None,
        prices: Mapping[Fuel, int] | None = None,
        prices_percent: int | None = None,
        retailer: str | None = None,
        first_month: str | None = None,
        last_month: str | None = None,
    ) -> "WhatIf":
        """Real bills priced again, under a draft tariff or other fuel prices.

        `draft` stands in for the tariff `instead_of`, by default that of its own id. `prices` are
        yen per tonne. The months, such as "2026-04", default to the last twelve.
        """
        from ledger.pricing.what_if import Scenario, what_if

        tariff = read_toml(Path(draft), Tariff) if isinstance(draft, str | os.PathLike) else draft
        scenario = parse_given(
            Scenario, draft=tariff, instead_of=instead_of, prices=prices,
            prices_percent=prices_percent, retailer=retailer, first_month=first_month,
            last_month=last_month,
        )  # fmt: skip
        with self._session.moment() as now:
            return what_if(now, scenario, progress)

    def compare_plans(self, account: str) -> "PlanComparison":
        from ledger.pricing.plans import compare_plans

        with self._session.moment() as now:
            return compare_plans(now, account)

    def backup(
        self,
        file: PathLike,
        *,
        progress: Progress | None = None,
        key: PathLike | None = None,
        salvage: bool = False,
    ) -> "Anchor":
        """Of one instant, while others go on recording. Gives the head that it holds.

        `key` is the file of a key to encrypt with. With `salvage`, it need not verify.
        """
        from ledger.backup import writing
        from ledger.backup.file import BackupFile

        write = writing.salvage if salvage else writing.backup
        return write(self._database, BackupFile.at(file, key), progress)

    @staticmethod
    def restore(
        file: PathLike,
        db: PathLike | None = None,
        *,
        progress: Progress | None = None,
        key: PathLike | None = None,
        salvage: bool = False,
    ) -> "Verification":
        """Into a new folder or an empty database. What does not verify is not restored.

        With `salvage` it is, as far as it can be, and the result lists all that is in doubt.
        """
        from ledger.backup.file import BackupFile
        from ledger.backup.restoring import restore

        backup = BackupFile.at(file, key)
        backup.header()
        with closing(Database(locate(db), create=True)) as database:
            return restore(database, backup, progress, salvage=salvage)

    def last_upgrade(self) -> Upgrade:
        """Opening a ledger of an earlier format upgrades it. This is what that found."""
        with self._database.transaction() as connection:
            return last_upgrade(connection)

    def status(self) -> "Status":
        from ledger.operations.status import status

        return status(self._session)

    def runs(self, job: str | None = None, *, limit: int = 20) -> list[history.Run]:
        with self._database.transaction() as connection:
            return history.runs(connection, job, limit)

    def scheduler(
        self,
        *,
        bill_at: str | None,
        checks_at: str | None,
        verify_at: str | None,
        workers: int,
        against: Sequence[str],
        poll_seconds: int,
        backup_to: PathLike | None = None,
        backup_at: str | None = "04:00",
        prove_at: str | None = "sun 05:00",
        keep: int = 14,
        key: PathLike | None = None,
        alarm_command: str | None = None,
        worded_by: Callable[[str], str] = str,
    ) -> "Scheduler":
        """With the options of `schedule`, and not yet running. A time of None is off."""
        from ledger.backup.generations import Generations
        from ledger.operations.jobs import Backups, jobs
        from ledger.operations.notifying import Watch
        from scheduler.service import Scheduler

        backups, database = None, self._database
        if backup_to:
            generations = Generations(Path(backup_to), max(keep, 1), Path(key) if key else None)
            backups = Backups(generations, backup_at, prove_at)
        timed = jobs(self._session, bill_at, checks_at, verify_at, workers, against, backups)
        look = Watch(self._session, alarm_command, worded_by).look
        return Scheduler(database.session, timed, poll_seconds, look, database.patience.stopping)

    @property
    def operations(self) -> "Operations":
        from ledger.operations.control import Operations

        return Operations(self._session)

    @property
    def access(self) -> "Access":
        from ledger.access.control import Access

        return Access(self._database, self._session.actor)

    @property
    def dashboard(self) -> "Dashboard":
        from ledger.operations.dashboard import Dashboard

        return Dashboard(self._session)

    @property
    def audit(self) -> "Audit":
        from ledger.audit.questions import Audit

        return Audit(self._session)

    @property
    def collection(self) -> "Collecting":
        from ledger.collecting.collection import Collecting

        return Collecting(self._session)

    @property
    def documents(self) -> "Documents":
        from ledger.printing.documents import Documents

        return Documents(self._session)


def _command(given: CommandLike) -> Command:
    return given if isinstance(given, Command) else parse_command(given)


def _lines(commands: Iterable[CommandLike]) -> Iterator[tuple[int, Command | Refused]]:
    for number, given in enumerate(commands, start=1):
        try:
            yield number, _command(given)
        except Refused as refusal:
            yield number, refusal
