"""Which of an account's invoices go on one paper."""

from collections.abc import Collection, Iterator

from events.invoices import InvoiceIssued
from events.store.log import StoredEvent
from ledger.database.accounts import state_from
from ledger.queries.holders import former_holders

Paper = dict[int, InvoiceIssued]
"""By version in the account's stream."""


def papers(history: list[StoredEvent], versions: Collection[int]) -> list[Paper]:
    """What one run amended or replaced makes one paper for each addressee. All else is alone."""
    found: dict[object, Paper] = {}
    for run in _runs(history):
        wanted = {version: each for version, each in run.items() if version in versions}
        so_far, former = history[: max(run)], {}
        if sum(bool(each.corrects) for each in wanted.values()) > 1:
            former = former_holders(state_from(so_far), (each.event for each in so_far))
        for version, each in wanted.items():
            key = (min(run), former.get(each.number)) if each.corrects else version
            found.setdefault(key, {})[version] = each
    return list(found.values())


def _runs(history: list[StoredEvent]) -> Iterator[Paper]:
    """Invoices that were written at once have nothing between them in the log."""
    run: Paper = {}
    last = history[0]
    for stored in history:
        if isinstance(stored.event, InvoiceIssued):
            if run and (last.position + 1, last.event.on) != (stored.position, stored.event.on):
                yield run
                run = {}
            run[stored.version], last = stored.event, stored
    if run:
        yield run
