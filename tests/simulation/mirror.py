"""A real ledger that is told all that the one in memory is, and must answer the same."""

import csv
import re
from collections import Counter
from dataclasses import replace

from ledger import Refused
from ledger.queries.invoices import invoices_of
from projections.metering.checks import missing_reads
from projections.money.arrears import arrears
from simulation.laws import explanation_adds_up

TABLES = {
    "account": "*",
    "holder": "*",
    "invoice": "*",
    "journal_entry": "*",
    "payer": "*",
    "debit": "*",
    "account_state": "account, version, balance",
}
_HEADINGS = {"売上高": "sales", "LATE": "late-fees", "雑収入": "late-fees", "貸倒損失": "bad-debts"}
_HEADINGS["ITEM"] = "other-items"
_ITEMS = ("other-items", "leases", "works", "handling-fees", "allowances", "interest-paid")


def _as_kept(summary, later):
    """Without what a view of the past lacks: holds, and the names of others erased since."""
    erased = {each.account for each in later.related if each.name is None}
    related = [
        replace(each, name=None, address=None) if each.account in erased else each
        for each in summary.related
    ]
    notices = [re.sub(r"(?<=holder )\S+ \((.+?)\)", r"\1", each) for each in summary.notices]
    return replace(summary, held=None, related=related, notices=notices)


class Mirror:
    def __init__(self, books):
        self.books, self.said, self.runs = books, {}, 0

    def submit(self, today, command, expected):
        try:
            outcome = self.books.at(today).ledger.submit(command, another=True)
            got = outcome.outcome, outcome.message, outcome.warnings
        except Refused as refusal:
            got = "refused", str(refusal), ()
        assert got == (expected.outcome, expected.message, expected.warnings)

    def bill(self, world, issued):
        ledger = self.books.at(world.today).ledger
        run, self.runs = ledger.bill(), self.runs + 1
        assert [(e.number, e.total) for e in run.invoices + run.corrections] == [
            (each.number, each.total)
            for amends in (False, True)
            for invoices in issued.values()
            for each in invoices
            if (each.bill != each.number) == amends
        ]
        held = {name: row.held for name, row in world.memory.rows.items() if row.held}
        assert {each.account: each.reason for each in run.held_accounts} == held
        for name in filter(issued.get, issued):
            self.said[self.books.events()] = ledger.account(name)

    def check_all(self, world):
        books, accounts = self.books.at(world.today), sorted(world.memory.whole.items())
        ledger, known = books.ledger, (world.catalog, world.today)
        invoices = list(ledger.bills())
        assert invoices == [each for _, state in accounts for each in invoices_of(state, *known)]
        assert [(e.account, e.due_on, e.kind) for e in ledger.missing_reads()] == [
            (name, *each)
            for name, _ in accounts
            for each in missing_reads(world.timeline(name), world.today)
        ]
        assert [(e.number, e.unpaid, e.fee_to_date) for e in ledger.overdue()] == [
            (each.invoice, each.unpaid, each.fee_to_date)
            for _, state in accounts
            if state.balance > 0
            for each in arrears(state, *known)
        ]
        for invoice in invoices:
            told = ledger.explain(invoice.number)
            assert told.invoice == invoice
            explanation_adds_up(told)
            ledger.account(invoice.account, on=invoice.period_end or invoice.issued_on)
        for position, summary in self.said.items():
            then = ledger.account(summary.account, known_at=position)
            assert then.name is None or _as_kept(then, then) == _as_kept(summary, then)
        books.verify()
        self._check_journal_files()
        self._check_rebuild()
        return invoices

    def _check_journal_files(self):
        audit = self.books.ledger.audit
        for retailer, month in {(e.retailer, f"{e.posted_on:%Y-%m}") for e in audit.journal()}:
            names = {"late-charges": "LATE"} | dict.fromkeys(_ITEMS, "ITEM")
            self.books.do("set-journal-names", retailer=retailer, software="yayoi", names=names)
            text, filed = audit.journal_file("yayoi", retailer, month).decode("cp932"), Counter()
            for row in csv.reader(text.splitlines()):
                for sign, side in ((1, row), (-1, row[6:])):
                    if side[4] in _HEADINGS:
                        filed[_HEADINGS[side[4]]] += sign * (int(side[8]) - int(side[9]))
                        filed["consumption-tax"] += sign * int(side[9])
            for line in audit.trial_balance(retailer=retailer, first_month=month, last_month=month):
                if line.heading in (*_HEADINGS.values(), "consumption-tax"):
                    assert filed[line.heading] == line.debit - line.credit, (month, line)

    def _check_rebuild(self):
        books = self.books

        def kept():
            tables = [
                books.sql(f"SELECT {columns} FROM {name}") for name, columns in TABLES.items()
            ]
            return [sorted(rows, key=repr) for rows in tables], books.events()

        before = kept()
        books.sql(f"TRUNCATE {', '.join(TABLES)}, billing_progress")
        books.ledger.audit.rebuild()
        assert kept() == before
        books.verify()
        assert sum(line.closing for line in books.ledger.audit.trial_balance()) == 0
