"""A ledger that a release stored opens whole in this one."""

import gzip
import json
from contextlib import closing

import pytest
from books import CASES, RELEASED, Books, slow
from released.story import facts, load_tables

from events.registry import EVENT_TYPES
from events.store import log, schema
from ledger import Ledger, Unavailable

STORED = {
    file.name.partition(".")[0]: json.loads(gzip.decompress(file.read_bytes()))
    for file in RELEASED.glob("[0-9]*.json.gz")
}


def as_it_was_stored(revision, url):
    load_tables(STORED[revision]["tables"], revision, url)


def from_its_backup(revision, url):
    Ledger.restore(RELEASED / f"{revision}.backup", url)


@pytest.mark.parametrize("load", [as_it_was_stored, *slow(from_its_backup)])
@pytest.mark.parametrize("revision", STORED)
def test_it_has_the_same_bills_and_head(revision, load, empty_url):
    load(revision, empty_url)
    with closing(Books(empty_url).at(STORED[revision]["today"])) as books:
        run = books.bill()
        assert (run.issued, run.corrected) == (0, 0)
        assert {each.outcome for each in books.record(CASES / "history.jsonl")} == {"duplicate"}
        assert facts(books) == STORED[revision]["facts"]
        for bill in list(books.ledger.bills())[::10]:
            assert books.ledger.explain(bill.number).invoice == bill
        assert len(list(books.ledger.audit.search())) == books.events()


def test_this_format_and_every_kind_of_event_is_kept():
    logs = [stored["tables"]["event_log"].splitlines() for stored in STORED.values()]
    kept = {line.split("\t")[4] for lines in logs for line in lines}
    # Only an upgrade writes this one, which test_upgrade.py sees to.
    assert set(EVENT_TYPES) - kept == {"FeeRemitted"}
    assert schema.REVISION in STORED


def test_an_event_from_a_later_release_is_refused_clearly(billed):
    *_, last = billed.ledger.audit.search()
    with billed.session.database.transaction() as connection:
        [*_, stored] = log.read(connection, ["account/1001"])
        columns, text = log.new_event(
            stored.stream, stored.version + 1, stored.event, log.Origin("", "", last.on)
        )
        newer = tuple("InvoiceSplit" if each == "InvoiceIssued" else each for each in columns)
        log.append(connection, [(newer, text.replace("InvoiceIssued", "InvoiceSplit"))])
    with pytest.raises(Unavailable, match=r"InvoiceSplit.*Upgrade gas-ledger"):
        billed.ledger.account("1001")
