"""Lists of what needs attention. Each can be downloaded whole."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from fastapi import APIRouter, Response

from events.messages import msg
from ledger.files.output import Format
from ledger.queries import worklists
from ledger.queries.overview import Worklist
from ledger.web.downloads import download_list
from ledger.web.paging import page_of
from ledger.web.visit import Auditor, Visit, no_such_page

router = APIRouter()


@dataclass(frozen=True)
class ListPage:
    title: str
    columns: str
    empty: str
    rows: str
    """The Ledger's method."""
    key: str = "account"
    worklist: Worklist | None = None

    def whole(self, visit: Visit, after: str = "") -> Iterable[Any]:
        rows: Iterable[Any] = attrgetter(self.rows)(visit.ledger)(after=after)
        return rows

    def shown(self, visit: Visit, after: str = "") -> Iterator[Any]:
        """Where a list takes a pass over every account, only those that the last pass found."""
        if self.worklist is None:
            yield from self.whole(visit, after)
            return
        dashboard = visit.ledger.dashboard
        figures = visit.background.figures(dashboard.viewpoint())
        likely = [a for a in figures.accounts_on[self.worklist] if a > after] if figures else []
        yield from dashboard.still_on(self.worklist, likely)


LISTS = {
    "held": ListPage(msg("Held bills"), "account reason=why", msg("No bill is held."), "held"),
    "missing-reads": ListPage(
        msg("Missing reads"),
        "account due_on kind",
        msg("No read is missing."),
        "missing_reads",
        worklist=worklists.reads_missing,
    ),
    "stopped-meters": ListPage(
        msg("Meters that may have stopped"),
        "account meter idle_since periods> usual_usage>",
        msg("No meter seems to have stopped."),
        "stopped_meters",
        worklist=worklists.meters_stopped,
    ),
    "expiring-meters": ListPage(
        msg("Meters coming due"),
        "account name address phone serial=meter_number size=meter_size> "
        "expires=verification_expires expired in_use",
        msg("No meter is coming due."),
        "expiring_meters",
    ),
    "failed-debits": ListPage(
        msg("Failed debits"),
        "account debit_on unpaid> reason=why needs_new_mandate",
        msg("No failed debit is owed."),
        "collection.failed_debits",
    ),
    "suspense": ListPage(
        msg("In suspense"),
        "receipt on kind amount> payer note suggestions",
        msg("Nothing is in suspense."),
        "collection.suspense",
        key="receipt",
    ),
    "overdue": ListPage(
        msg("Overdue"),
        "account number due days_overdue> unpaid> fee_to_date> reminded_on",
        msg("Nothing is overdue."),
        "overdue",
        worklist=worklists.overdue,
    ),
    "ending-terms": ListPage(
        msg("Terms ending"),
        "account tariff plan term_end renews",
        msg("No term ends within 60 days."),
        "ending_terms",
        worklist=worklists.terms_ending,
    ),
    "restrictions": ListPage(
        msg("Restrictions"),
        "account customer premises tariff left_on reapply_from",
        msg("No restriction is in force."),
        "restrictions",
        worklist=worklists.restrictions_in_force,
    ),
    "erasable": ListPage(
        msg("Erasable details"),
        "account earlier_holders_only",
        msg("Nobody's details may be erased yet."),
        "erasable",
        worklist=worklists.erasable,
    ),
}


@router.get("/lists/{name}")
def listing(visit: Auditor, name: str, after: str = "", file: Format | None = None) -> Response:
    if name not in LISTS:
        raise no_such_page()
    listed = LISTS[name]
    if visit.moment_given:
        return visit.go(f"/lists/{name}", known_at=None, as_of=None)
    if file:
        return download_list(listed.whole(visit), name, file, listed.columns, visit.language)
    now = visit.ledger.dashboard.viewpoint()
    figures = visit.background.figures(now) if listed.worklist else None
    return visit.page(
        "list.html",
        name=name,
        lists=LISTS,
        page=page_of(listed.shown(visit, after), listed.key),
        is_counting=bool(listed.worklist and not figures),
        counted_at=figures.position if figures and figures.position != now.position else None,
    )
