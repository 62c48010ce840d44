"""Checking the whole ledger, as it stands at one instant."""

from collections.abc import Iterable, Iterator
from typing import Any

from sqlalchemy import Connection, Table, func, select

from events.errors import Refused
from events.invoices import InvoiceIssued
from events.messages import coded, msg, on_lines, semicolons
from events.store import details, guards, log, trail
from ledger.access import record
from ledger.audit import beside, bills
from ledger.audit.chain import Anchor, check_chain, check_trail
from ledger.audit.derivation import Span, derive, next_span, streams_in
from ledger.audit.findings import Verification, report, row_fault
from ledger.audit.states import differs, state_faults
from ledger.database.catalogs import CatalogHistory
from ledger.database.connection import keep_finding
from ledger.progress import Progress
from projections.account.fold import evolve, replay
from projections.account.state import Account
from projections.tables.rows import Row, Rows
from projections.tables.schema import account_state, billing_progress, journal_entry
from scheduler import history

# The chain is this much of the work, in percent.
_CHAIN_SHARE = 15
_LOSS = ("anchor", "traces")


def verify(
    connection: Connection, anchors: Iterable[Anchor], progress: Progress | None
) -> Verification:
    """What it finds is kept, so that a later verify that passes does not clear it."""
    result = check(connection, anchors, progress)
    if not result.ok:
        keep_finding(connection.engine, as_finding(result))
    return result


def as_finding(result: Verification) -> str:
    is_loss = any(problem.check in _LOSS for problem in result.problems)
    found = on_lines(problem.message for problem in result.problems)
    return coded(trail.EVENTS_LOST if is_loss else "verify-found-problem", found)


def check_no_loss(connection: Connection) -> None:
    """Positions and invoice numbers that were given out would be given again."""
    for finding in trail.open_findings(connection):
        if finding.code == trail.EVENTS_LOST:
            raise Refused(
                msg(
                    "Events may have been lost. This waits until finding {id} is acknowledged.",
                    code="waiting-after-loss",
                    id=finding.id,
                )
            )


def check(
    connection: Connection,
    anchors: Iterable[Anchor],
    progress: Progress | None,
    *,
    derived: bool = True,
) -> Verification:
    """Without `derived`, only what a backup holds. A restore makes the rest anew."""
    result, anchors = Verification(), list(anchors)

    def tell(done: int, total: int) -> None:
        history.moved()
        if progress:
            progress(done, total)

    check_chain(
        connection, result, anchors, lambda done, total: tell(done * _CHAIN_SHARE // 100, total)
    )
    if not any(problem.check == "chain" for problem in result.problems):
        total = result.position
        try:
            verifier = _Verifier(connection, result, derived)
            for done in verifier.check_streams():
                tell((total * _CHAIN_SHARE + done * (100 - _CHAIN_SHARE)) // 100, total)
        except log.Unreadable as error:
            report(result, "chain", error.message, error.position)
        else:
            verifier.check_totals()
    check_trail(connection, result, anchors)
    if derived:
        for fault in record.faults(connection):
            report(result, "access", fault)
        for fault in guards.faults(connection):
            report(result, "guards", fault)
    return result


class _Verifier:
    def __init__(self, connection: Connection, result: Verification, derived: bool) -> None:
        self._connection, self._result, self._derived = connection, result, derived
        self._lost, self._has_traces = details.lost(connection), False
        self._catalogs = CatalogHistory()
        self._catalogs.catch_up(connection)
        self._balances = 0
        versions = connection.scalars(select(billing_progress.c.catalog_version)).all()
        self._reviewed = min(versions, default=0)
        if derived and (len(versions) != 1 or self._reviewed > self._catalogs.now.version):
            report(result, "tables", msg("billing_progress must be one row, not ahead of the log."))

    def check_streams(self) -> Iterator[int]:
        """Yields the number of events done so far."""
        after, done = "", 0
        while span := next_span(self._connection, after):
            rows, streams = Rows(), list(streams_in(self._connection, span))
            stored_states = self._stored(account_state, span) if self._derived else []
            states = {row.account: row for row in stored_states}
            for stream in streams:
                done += len(stream)
                if (account := self._check_events(stream, rows)) and self._derived:
                    self._check_state(states.pop(account.id, None), account, stream)
            for stray in states:
                self._report_trace(f"account_state {stray}", msg("the log has no such account"))
            for table, expected in rows.added().items() if self._derived else ():
                self._check_rows(table, span, expected)
            beside.check_columns(self._connection, self._result, span, streams)
            beside.check_details(self._connection, self._result, span, streams, self._lost)
            after = span.through
            yield done

    def _report_trace(self, row: str, fault: str) -> None:
        """Of a row that no event accounts for."""
        report(self._result, "tables", row_fault(row, fault))
        self._has_traces = True

    def _stored(self, table: Table, span: Span) -> list[Any]:
        return list(self._connection.execute(select(table).where(span.of(table))))

    def _check_events(self, stream: list[log.StoredEvent], rows: Rows) -> Account | None:
        for version, stored in enumerate(stream, start=1):
            if stored.version != version:
                message = msg(
                    "Version {version} of {stream} is missing.",
                    version=version,
                    stream=stored.stream,
                )
                report(self._result, "chain", message, stored.position)
                return None
        account, run, stored, by_rules = None, [], stream[0], _ByRules(stream)
        try:
            for stored, account in derive(stream, self._catalogs, rows):
                if isinstance(invoice := stored.event, InvoiceIssued):
                    catalog = self._catalogs.before(stored.position)
                    faults = list(bills.invoice_faults(invoice, account, catalog))
                    run.append(invoice)
                    following = stream[stored.version : stored.version + 1]
                    if not following or following[0].recorded_at != stored.recorded_at:
                        as_ruled = by_rules.through(stored.version, invoice, account)
                        faults += bills.fee_faults(run, as_ruled, catalog)
                        run = []
                    self._result.invoices += 1
                    for fault in faults:
                        message = msg(
                            "Invoice {invoice} (event {position}): {fault}.",
                            invoice=invoice.number,
                            position=stored.position,
                            fault=fault,
                        )
                        report(self._result, "bills", message, stored.position)
        except Exception as error:
            # The chain holds, so whoever wrote this could also write what makes no sense.
            message = msg(
                "{stream} cannot be replayed from event {position}: {error}",
                stream=stored.stream,
                position=stored.position,
                error=repr(error),
            )
            report(self._result, "bills", message, stored.position)
            return None
        return account

    def _check_state(self, row: Any, account: Account, stream: list[log.StoredEvent]) -> None:
        self._result.accounts += 1
        self._balances += account.balance
        self._has_traces |= bool(row and row.version > account.version)
        try:
            catalog, latest = self._catalogs.now, max(each.recorded_on for each in stream)
            faults = (
                list(state_faults(row, account, catalog, self._reviewed, latest))
                if row
                else [msg("it is missing")]
            )
        except Exception as error:
            faults = [msg("it makes no sense ({error})", error=repr(error))]
        for fault in faults:
            report(self._result, "tables", row_fault(f"account_state {account.id}", fault))

    def _check_rows(self, table: Table, span: Span, derived: list[Row]) -> None:
        width = len(table.primary_key)
        expected = {row[:width]: row for row in derived}
        stored = {tuple(row[:width]): tuple(row) for row in self._stored(table, span)}
        if stored == expected:
            return
        for key in sorted(expected.keys() | stored.keys()):
            if key not in stored:
                fault = msg("it is missing")
            elif key not in expected:
                fault, self._has_traces = msg("the log gives no such row"), True
            else:
                columns = zip(table.columns.keys(), stored[key], expected[key], strict=True)
                wrong = [differs(name, a, b) for name, a, b in columns if a != b]
                fault = semicolons(wrong)
            if fault:
                report(
                    self._result,
                    "tables",
                    row_fault(" ".join(map(str, (table.name, *key))), fault),
                )

    def check_totals(self) -> None:
        if not self._derived:
            return
        if self._has_traces:
            message = msg(
                "The tables hold more than the log gives, so events may have been removed from it. "
                "Check it against a saved head or a backup before you rebuild."
            )
            report(self._result, "traces", message)
        entry = journal_entry.c
        posted = self._connection.scalar(select(func.sum(entry.customer)))
        if (posted or 0) != self._balances:
            message = msg(
                "Receivables less credits are ¥{posted:,}, "
                "and the customers' balances add to ¥{balances:,}.",
                posted=posted or 0,
                balances=self._balances,
            )
            report(self._result, "journal", message)


class _ByRules:
    """An account by the rules that an invoice was issued under, folded no further than needed."""

    def __init__(self, stream: list[log.StoredEvent]) -> None:
        self._stream = stream
        self._account: Account | None = None

    def through(self, version: int, invoice: InvoiceIssued, by_present_rules: Account) -> Account:
        if invoice.rules_version == by_present_rules.rules_version:
            return by_present_rules
        first = [self._stream[0].event]
        account = self._account or replay(first, rules_version=invoice.rules_version)
        for stored in self._stream[account.version : version]:
            account = evolve(account, stored.event)
        self._account = account
        return account
