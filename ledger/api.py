"""The Ledger class, through which the command line does everything too."""

import getpass
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Self

from events.catalog import LedgerCreated, Retailer
from events.errors import Refused
from events.store import log
from events.tariff.schema import Tariff
from events.values import Fuel, is_control
from ledger import clock, quoting
from ledger.billing.report import BillRun, HeldAccount
from ledger.billing.run import Biller, Progress
from ledger.commands import Command, PublishTariff
from ledger.commands.base import AccountCommand
from ledger.commands.parsing import parse, parse_command
from ledger.database.connection import Database
from ledger.database.location import describe, locate
from ledger.explain.invoice import Explanation, explain
from ledger.files.jsonl import read_commands
from ledger.files.toml import read_toml
from ledger.queries import worklists
from ledger.queries.accounts import AccountSummary, account_summary
from ledger.queries.invoices import Invoice, all_invoices
from ledger.queries.moment import Moment, moment
from ledger.recording.decision import Outcome
from ledger.recording.recorder import Recorder
from ledger.retailers import retailer_commands
from projections.catalog import Catalog

PathLike = str | os.PathLike[str]
CommandLike = Command | Mapping[str, object]
KnownAt = int | datetime | None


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
        self._rehearsal_date = today or clock.rehearsal_date()
        self._actor = _printable(actor or os.environ.get("GAS_LEDGER_ACTOR") or _login_name())
        self._source = source
        self._database = Database(locate(db), create=create)
        try:
            self._open(create)
        except BaseException:
            self.close()
            raise

    def _open(self, create: bool) -> None:
        with self._database.transaction() as connection:
            if self._database.check_schema(connection, create=create):
                created = LedgerCreated(on=self.today, rehearsal=self._rehearsal_date is not None)
                origin = log.Origin(self._actor, "init", self.today)
                log.append(connection, [log.NewEvent(log.CATALOG, 1, created, origin)])

    def close(self) -> None:
        self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def today(self) -> date:
        """The business date."""
        return self._rehearsal_date or clock.date_in_japan()

    @property
    def is_rehearsal(self) -> bool:
        return self._catalog().rehearsal

    def add_retailers(self, *retailers: PathLike) -> list[Outcome]:
        """Add bundled retailers, by id and with their tariffs, or others from their files."""
        lines = _lines(retailer_commands(retailers, self._catalog()))
        recorder = Recorder(self._database, self._origin("init"), by_hand=True)
        return _unless_refused(recorder.record(lines))

    def publish_tariff(self, file: PathLike, *, reason: str | None = None) -> Outcome:
        tariff = read_toml(Path(file), Tariff)
        command = parse(PublishTariff, {"tariff": tariff, "reason": reason})
        recorder = Recorder(self._database, self._origin(Path(file).name), by_hand=True)
        return _unless_refused(recorder.record([(1, command)]))[0]

    def submit(
        self, command: CommandLike, *, another: bool = False, dry_run: bool = False
    ) -> Outcome:
        """Record one command as a person would. Raises Refused, where `record` would list it."""
        origin = self._origin(writes=not dry_run)
        recorder = Recorder(self._database, origin, dry_run, by_hand=True, another=another)
        return _unless_refused(recorder.record([(1, _command(command))]))[0]

    def record(
        self,
        commands: PathLike | Iterable[CommandLike],
        *,
        partial: bool = False,
        dry_run: bool = False,
    ) -> list[Outcome]:
        """Record a JSON Lines file, or commands, in order.

        If any is refused, nothing is recorded and only the refused are listed, unless `partial`.
        """
        if isinstance(commands, str | os.PathLike):
            source, lines = Path(commands).name, read_commands(Path(commands))
        else:
            source, lines = None, _lines(commands)
        recorder = Recorder(self._database, self._origin(source, writes=not dry_run), dry_run)
        return recorder.record(lines, partial=partial)

    def bill(self, *, dry_run: bool = False, progress: Progress | None = None) -> BillRun:
        """Issue all that is due by the business date."""
        origin = self._origin("bill run", writes=not dry_run)
        return Biller(self._database, origin, dry_run).run(progress)

    def preview(self, publication: CommandLike) -> BillRun:
        """What the next run would issue to the accounts whose bills a publication reaches."""
        command, origin = _command(publication), self._origin(writes=False)
        if isinstance(command, AccountCommand):
            raise Refused(f"{command.DO} is not a publication.")
        before = self._catalog().version
        proposed = Recorder(self._database, origin).catalog_after(command)
        if proposed.version == before:
            return BillRun()
        return Biller(self._database, origin, dry_run=True, proposed=proposed).run()

    def bills(self, account: str | None = None, *, known_at: KnownAt = None) -> Iterator[Invoice]:
        """Invoices, by account and then as issued."""
        with self._moment(known_at) as known:
            yield from all_invoices(known, account)

    def account(
        self, account: str, *, on: date | None = None, known_at: KnownAt = None
    ) -> AccountSummary:
        with self._moment(known_at) as known:
            return account_summary(known, account, on)

    def explain(self, number: str, *, known_at: KnownAt = None) -> Explanation:
        with self._moment(known_at) as known:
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
    ) -> quoting.Quote:
        """Price a regular month. Without `prices`, the published prices and subsidy apply."""
        given = {"end": end, "usage": usage, "plan": plan, "prices": prices, "subsidy": subsidy}
        request, catalog = parse(quoting.QuoteRequest, given), self._catalog()
        if isinstance(tariff, str):
            tariff = quoting.version_for(tariff, request.end, catalog)
        return quoting.quote(tariff, request, catalog)

    def tariffs(self) -> list[Tariff]:
        """Every version that stands, by id and then oldest first."""
        versions = sorted(self._catalog().tariffs.items())
        return [each.tariff for _, newest_first in versions for each in reversed(newest_first)]

    def retailers(self) -> list[Retailer]:
        return [retailer for _, retailer in sorted(self._catalog().retailers.items())]

    def held(self, retailer: str | None = None) -> Iterator[HeldAccount]:
        """The accounts that the last bill run held, and why."""
        with self._moment() as now:
            yield from worklists.held(now, retailer)

    def missing_reads(self, retailer: str | None = None) -> Iterator[worklists.MissingRead]:
        with self._moment() as now:
            yield from worklists.reads_missing(now, retailer)

    def ending_terms(
        self, retailer: str | None = None, *, within_days: int = 60
    ) -> Iterator[worklists.EndingTerm]:
        with self._moment() as now:
            yield from worklists.terms_ending(now, retailer, within_days)

    def restrictions(self, retailer: str | None = None) -> Iterator[worklists.RestrictionInForce]:
        with self._moment() as now:
            yield from worklists.restrictions_in_force(now, retailer)

    def _catalog(self) -> Catalog:
        with self._database.transaction() as connection:
            return self._database.catalog(connection)

    @contextmanager
    def _moment(self, known_at: KnownAt = None) -> Iterator[Moment]:
        with self._database.transaction() as connection:
            yield moment(self._database, connection, self.today, known_at)

    def _origin(self, source: str | None = None, *, writes: bool = True) -> log.Origin:
        if writes and self._rehearsal_date and not self.is_rehearsal:
            raise Refused(
                f"The ledger at {describe(self._database.location)} is a real one, and records "
                "nothing under a rehearsal date. Unset GAS_LEDGER_TODAY."
            )
        return log.Origin(self._actor, _printable(source or self._source), self.today)


def _command(given: CommandLike) -> Command:
    return given if isinstance(given, Command) else parse_command(given)


def _lines(commands: Iterable[CommandLike]) -> Iterator[tuple[int, Command | Refused]]:
    for number, given in enumerate(commands, start=1):
        try:
            yield number, _command(given)
        except Refused as refusal:
            yield number, refusal


def _unless_refused(outcomes: list[Outcome]) -> list[Outcome]:
    if refused := [each.message for each in outcomes if each.outcome == "refused"]:
        raise Refused("\n".join(refused))
    return outcomes


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return f"uid {os.getuid()}"


def _printable(text: str) -> str:
    return "".join("?" if is_control(character) else character for character in text[:200])
