"""Checking the whole ledger, as it stands at one instant."""

from collections.abc import Iterable, Iterator
from typing import Any

from sqlalchemy import Connection, Table, func, select

from events.invoices import InvoiceIssued
from events.messages import msg, semicolons
from events.store import log
from events.store.details import Place, SealedDetails, erased_by
from events.store.tables import personal_details
from ledger.audit import bills
from ledger.audit.chain import Anchor, check_chain
from ledger.audit.derivation import Span, derive, next_span, streams_in
from ledger.audit.findings import Verification, report
from ledger.audit.states import differs, state_faults
from ledger.database.catalogs import CatalogHistory
from ledger.progress import Progress
from projections.account.fold import evolve, replay
from projections.account.state import Account
from projections.tables.rows import Row, Rows
from projections.tables.schema import account_state, billing_progress, journal_entry

# The chain is this much of the work, in percent.
_CHAIN_SHARE = 15


def verify(
    connection: Connection, anchors: Iterable[Anchor], progress: Progress | None
) -> Verification:
    result, tell = Verification(), progress or (lambda done, total: None)
    check_chain(
        connection, result, anchors, lambda done, total: tell(done * _CHAIN_SHARE // 100, total)
    )
    if any(problem.check == "chain" for problem in result.problems):
        return result
    total = result.position
    try:
        verifier = _Verifier(connection, result)
        for done in verifier.check_streams():
            tell((total * _CHAIN_SHARE + done * (100 - _CHAIN_SHARE)) // 100, total)
    except log.Unreadable as error:
        report(result, "chain", error.message, error.position)
    else:
        verifier.check_totals()
    return result


def _row_fault(row: str, fault: str) -> str:
    return msg("{row}: {fault}.", row=row, fault=fault)


class _Verifier:
    def __init__(self, connection: Connection, result: Verification) -> None:
        self._connection, self._result = connection, result
        self._catalogs = CatalogHistory()
        self._catalogs.catch_up(connection)
        self._balances = 0
        versions = connection.scalars(select(billing_progress.c.catalog_version)).all()
        self._reviewed = min(versions, default=0)
        if len(versions) != 1 or self._reviewed > self._catalogs.now.version:
            report(result, "tables", msg("billing_progress must be one row, not ahead of the log."))

    def check_streams(self) -> Iterator[int]:
        """Yields the number of events done so far."""
        after, done = "", 0
        while span := next_span(self._connection, after):
            rows, digests = Rows(), dict[Place, str | None]()
            states = {row.account: row for row in self._stored(account_state, span)}
            for stream in streams_in(self._connection, span):
                done += len(stream)
                digests |= _digests(stream)
                if account := self._check_events(stream, rows):
                    self._check_state(states.pop(account.id, None), account, stream)
            for stray in states:
                report(
                    self._result,
                    "tables",
                    _row_fault(f"account_state {stray}", msg("the log has no such account")),
                )
            for table, expected in rows.added().items():
                self._check_rows(table, span, expected)
            self._check_details(span, digests)
            after = span.through
            yield done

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
            report(self._result, "tables", _row_fault(f"account_state {account.id}", fault))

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
                fault = msg("the log gives no such row")
            else:
                columns = zip(table.columns.keys(), stored[key], expected[key], strict=True)
                wrong = [differs(name, a, b) for name, a, b in columns if a != b]
                fault = semicolons(wrong)
            if fault:
                report(
                    self._result,
                    "tables",
                    _row_fault(" ".join(map(str, (table.name, *key))), fault),
                )

    def _check_details(self, span: Span, digests: dict[Place, str | None]) -> None:
        """Details may be erased by an event, but neither changed nor lost."""
        kept = {(row.stream, row.version): row for row in self._stored(personal_details, span)}
        self._result.erased_details += sum(digest is None for digest in digests.values())
        for place in sorted(kept.keys() | digests.keys()):
            if row := kept.get(place):
                sealed = SealedDetails(row.salt, row.details)
                is_right = (sealed.digest, sealed.words) == (digests.get(place), row.words)
                fault = None if is_right else msg("not what the event recorded")
            else:
                fault = digests[place] and msg("missing, and no event erased it")
            if fault:
                report(
                    self._result,
                    "details",
                    _row_fault(f"personal_details {place[0]} {place[1]}", fault),
                )

    def check_totals(self) -> None:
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


def _digests(stream: list[log.StoredEvent]) -> dict[Place, str | None]:
    """Of the details that a stream's events gave. None where they have been erased."""
    erased = max(erased_by(stored.event, stored.version) for stored in stream)
    return {
        (stored.stream, stored.version): None if stored.version <= erased else digest
        for stored in stream
        if (digest := vars(stored.event).get("details_digest"))
    }
