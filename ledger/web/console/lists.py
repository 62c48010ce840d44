"""Lists of what needs attention. Each can be downloaded whole."""

from collections.abc import Iterator
from contextlib import closing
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
_MOST_COUNTED = 500
Only = set[str] | None
"""The accounts that a filter leaves."""


@dataclass(frozen=True)
class ListPage:
    title: str
    columns: str
    empty: str
    rows: str
    """The Ledger's method."""
    key: str = "account"
    worklist: Worklist | None = None

    def whole(self, visit: Visit, after: str = "", only: Only = None) -> Iterator[Any]:
        rows = attrgetter(self.rows)(visit.ledger)(after=after)
        with closing(rows):
            yield from (each for each in rows if only is None or each.account in only)

    def shown(self, visit: Visit, after: str = "", only: Only = None) -> Iterator[Any]:
        """Where a list takes a pass over every account, only those that the last pass found."""
        if self.worklist is None:
            yield from self.whole(visit, after, only)
            return
        likely = [each for each in self._likely(visit, only) if each > after]
        yield from visit.ledger.dashboard.still_on(self.worklist, likely)

    def _likely(self, visit: Visit, only: Only) -> list[str]:
        figures = visit.background.figures(visit.ledger.dashboard.viewpoint())
        found = figures.accounts_on[self.worklist] if figures and self.worklist else []
        return [each for each in found if only is None or each in only]

    def count(self, visit: Visit, only: Only) -> tuple[int, bool]:
        """Its accounts or notices, and whether there are more than were counted."""
        if self.worklist:
            return len(self._likely(visit, only)), False
        page = page_of(self.whole(visit, only=only), self.key, _MOST_COUNTED)
        return len(set(map(attrgetter(self.key), page.items))), bool(page.next)


LISTS = {
    "held": ListPage(
        msg("Held bills"), "account customer_name reason=why", msg("No bill is held."), "held"
    ),
    "missing-reads": ListPage(
        msg("Missing reads"),
        "account customer_name due_on kind",
        msg("No read is missing."),
        "missing_reads",
        worklist=worklists.reads_missing,
    ),
    "stopped-meters": ListPage(
        msg("Meters that may have stopped"),
        "account customer_name meter idle_since periods> usual_usage>",
        msg("No meter seems to have stopped."),
        "stopped_meters",
        worklist=worklists.meters_stopped,
    ),
    "expiring-meters": ListPage(
        msg("Meters coming due"),
        "account name=customer_name address phone serial=meter_number size=meter_size> "
        "expires=verification_expires expired in_use",
        msg("No meter is coming due."),
        "expiring_meters",
    ),
    "failed-debits": ListPage(
        msg("Failed debits"),
        "account customer_name debit_on unpaid> reason=why needs_new_mandate",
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
        "account customer_name number due days_overdue> unpaid> fee_to_date> reminded_on",
        msg("Nothing is overdue."),
        "overdue",
        worklist=worklists.overdue,
    ),
    "ending-terms": ListPage(
        msg("Terms ending"),
        "account customer_name tariff plan term_end renews",
        msg("No term ends within 60 days."),
        "ending_terms",
        worklist=worklists.terms_ending,
    ),
    "restrictions": ListPage(
        msg("Restrictions"),
        "account customer_name tariff left_on reapply_from",
        msg("No restriction is in force."),
        "restrictions",
        worklist=worklists.restrictions_in_force,
    ),
    "erasable": ListPage(
        msg("Erasable details"),
        "account customer_name earlier_holders_only",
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
    text, route = visit.text("q"), visit.text("route")
    is_filtered = listed.key == "account" and (text or route)
    only = visit.ledger.dashboard.matching(text, route) if is_filtered else None
    if file:
        return download_list(listed.whole(visit, only=only), name, file, listed.columns, visit)
    now = visit.ledger.dashboard.viewpoint()
    figures = visit.background.figures(now) if listed.worklist else None
    return visit.page(
        "list.html",
        name=name,
        lists=LISTS,
        page=(page := page_of(listed.shown(visit, after, only), listed.key)),
        count=listed.count(visit, only) if page.next or after else None,
        routes=sorted({each.route for each in visit.ledger.routes() if each.route}),
        is_counting=bool(listed.worklist and not figures),
        counted_at=figures.position if figures and figures.position != now.position else None,
    )
