"""Recording commands in order: all or nothing, or chunk by chunk."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from functools import partial as bind
from itertools import takewhile

from msgspec.structs import replace
from sqlalchemy import Connection, func, select

from events.errors import Refused
from events.messages import msg, sentences
from events.store import locks
from events.store.log import Origin
from events.store.tables import among
from ledger.commands import Command
from ledger.commands.base import AccountCommand, DatedCommand
from ledger.database.connection import Database
from ledger.recording import slips, spool
from ledger.recording.corrections import Corrections
from ledger.recording.deciders import DECIDERS
from ledger.recording.decision import DUPLICATE, Decision, Outcome, refused
from ledger.recording.draft import DraftLedger
from ledger.recording.identity import Repeats, identify
from ledger.recording.spool import Entry, Line, Spool
from ledger.recording.undone import saying_what_was_undone
from projections.catalog import Catalog
from projections.tables.schema import account_state

_SERIAL_LOCK = 0x6761_7302


@dataclass(frozen=True)
class Recorder:
    database: Database
    origin: Origin
    dry_run: bool = False
    by_hand: bool = False
    """A person can mean to repeat an earlier command, where a file's line is only sent again."""
    another: bool = False
    worded_by: Callable[[str], str] | None = None
    """For a file, as a message that can still be translated takes a kilobyte to keep."""
    _undone: set[str] = field(default_factory=set, init=False)
    """Accounts on which these commands have undone something."""
    _corrections: Corrections = field(default_factory=Corrections, init=False)

    def record(self, lines: Iterable[Line], *, partial: bool = False) -> list[Outcome]:
        """Without `partial`, one refusal leaves nothing recorded, and only refusals are listed."""
        most = spool.MOST_PARTIAL if partial else spool.MOST_ALL_OR_NOTHING
        with closing(Spool(self._corrections.noting(lines), most)) as spooled:
            outcomes = list(spooled.unreadable)
            if partial and not self.dry_run:
                for chunk in spooled.chunks():
                    outcomes += self.database.retrying(
                        bind(self._one_chunk, chunk, frozenset(self._undone))
                    )
            else:
                outcomes += self.database.retrying(bind(self._all_chunks, spooled))
        if not partial:
            outcomes = [each for each in outcomes if each.outcome == "refused"] or outcomes
        return sorted(outcomes, key=lambda outcome: outcome.line)

    @contextmanager
    def trial(self, command: Command) -> Iterator[DraftLedger]:
        """The ledger as it would be after a command. Nothing is written."""
        with self.database.transaction() as connection:
            entry = Entry(1, command, identify(command), 1)
            draft, [outcome] = self._decide([entry], connection, self.database.catalog(connection))
            if outcome.outcome == "refused":
                raise Refused(outcome.message, outcome.column)
            yield draft

    def _one_chunk(
        self, chunk: list[Entry], undone: frozenset[str], connection: Connection
    ) -> list[Outcome]:
        self._undone.intersection_update(undone)  # An attempt that was rolled back undid nothing.
        return self._write(chunk, connection, self.database.catalog(connection))[1]

    def _write(
        self, chunk: list[Entry], connection: Connection, catalog: Catalog
    ) -> tuple[Catalog, list[Outcome]]:
        outcomes: list[Outcome] = []
        while rest := chunk[len(outcomes) :]:
            draft, decided = self._decide(rest, connection, catalog)
            draft.flush()
            catalog = draft.catalog
            outcomes += decided
        return catalog, outcomes

    def _all_chunks(self, spooled: Spool, connection: Connection) -> list[Outcome]:
        self._undone.clear()
        # The first chunk takes the log's head. Waiting for an account after that would
        # deadlock with a writer that has the account and waits for the head.
        if spooled.serial:
            lock_serial(connection)
        if spooled.accounts:
            state = account_state.c.account
            locked = select(state).where(among(state, spooled.accounts)).order_by(state)
            connection.execute(
                select(func.count()).select_from(locked.with_for_update().subquery())
            )
        catalog, outcomes = self.database.catalog(connection), []
        for chunk in spooled.chunks():
            catalog, decided = self._write(chunk, connection, catalog)
            outcomes += decided
        if self.dry_run or spooled.unreadable or any(o.outcome == "refused" for o in outcomes):
            connection.rollback()
        return outcomes

    def _decide(
        self, chunk: list[Entry], connection: Connection, catalog: Catalog
    ) -> tuple[DraftLedger, list[Outcome]]:
        """As many of the chunk's first commands as one draft can hold."""
        if spool.is_serial(chunk):
            lock_serial(connection)
        draft = DraftLedger(connection, catalog, self.origin.today, spool.accounts_in(chunk))
        # Only now that the accounts are locked: a racing twin of a command has committed or waits.
        repeats = draft.repeats([entry.identity for entry in chunk])
        draft.receipts.expect(entry.command for entry in chunk)
        draft.others.expect(entry.command for entry in chunk)
        entries = takewhile(lambda _: not draft.is_full, chunk)
        outcomes = [self._outcome(entry, draft, repeats) for entry in entries]
        return draft, saying_what_was_undone(connection, chunk, outcomes)

    def _outcome(self, entry: Entry, draft: DraftLedger, repeats: Repeats) -> Outcome:
        try:
            decision = self._apply(entry, draft, repeats)
        except Refused as refusal:
            return refused(entry.line, refusal)
        if decision.is_repeat or not (decision.events or decision.grounds):
            return Outcome(entry.line, "duplicate", decision.message, (), (), (*decision.warnings,))
        message = decision.message
        if self.worded_by and not decision.grounds:
            message = self.worded_by(message)
        return Outcome(
            entry.line,
            "declined" if decision.grounds else "recorded",
            message,
            tuple(dict.fromkeys(ground.code for ground in decision.grounds)),
            decision.grounds,
            tuple(decision.warnings),
        )

    def _apply(self, entry: Entry, draft: DraftLedger, repeats: Repeats) -> Decision:
        command, identity, times = entry.command, entry.identity, repeats.times(entry.identity)
        if repeats.has_key(identity):
            return DUPLICATE
        account = command.account if isinstance(command, AccountCommand) else None
        may_restate = self.by_hand or (account in self._undone and not command.KNOWN_BY)
        if not command.key and not may_restate and times >= entry.occurrence:
            return DUPLICATE
        if not command.key and self.by_hand and command.KNOWN_BY and times and not self.another:
            raise Refused(
                msg(
                    "An equal one is recorded already, and nothing was added. "
                    "If this really is a second one, give --another.",
                    code="equal-one-recorded",
                ),
                "another",
            )
        if isinstance(command, DatedCommand) and not command.NAMES_AN_ENTRY:
            draft.check_has_come(command.on, "on")

        said_before = times > 0 and not command.KNOWN_BY
        try:
            decision = DECIDERS[type(command)](command, draft)
        except Refused as refusal:
            # Most likely it is refused because it has been done.
            if said_before:
                return Decision(sentences(msg("Recorded before, and not again."), refusal.message))
            raise
        if decision.grounds and said_before:
            return replace(decision, events=()) if self.by_hand else DUPLICATE
        if decision.events:
            before, catalog = slips.accounts_before(account, decision, draft), draft.catalog
            warnings = self._take(entry, decision, draft)
            before = self._corrections.to_compare(entry.line, command, before)
            note, noticed = slips.noticed(before, catalog, draft)
            if note or warnings or noticed:
                decision = replace(
                    decision,
                    message=sentences(decision.message, note) if note else decision.message,
                    warnings=[*decision.warnings, *warnings, *noticed],
                )
            repeats.note(identity)
        return decision

    def _take(self, entry: Entry, decision: Decision, draft: DraftLedger) -> list[str]:
        origin, command = self.origin, entry.command
        if not self.by_hand:
            origin = origin._replace(source=f"{origin.source}:{entry.line}")
        if not isinstance(command, AccountCommand):
            return draft.record(decision.account, decision, origin, entry.identity)
        restating = self.by_hand or command.account in self._undone
        to_follow = bind(self._corrections.after, entry.line, command, draft, restating)
        warnings = draft.record(command.account, decision, origin, entry.identity, to_follow)
        if command.UNDOES:
            self._undone.add(command.account)
        return warnings


def lock_serial(connection: Connection) -> None:
    """Or two applications, or two files with one transfer, could each pass what the other fails."""
    connection.execute(select(func.pg_advisory_xact_lock(locks.key(_SERIAL_LOCK))))
