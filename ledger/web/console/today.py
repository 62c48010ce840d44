"""Today: the figures, the runs, and the one list of what needs doing."""

from fastapi import APIRouter, Response

from ledger.language.catalogue import translate
from ledger.language.labels import label
from ledger.queries import worklists
from ledger.web.charts import bar_chart
from ledger.web.console import lists, month, start
from ledger.web.console.actions import just_recorded
from ledger.web.paging import page_of
from ledger.web.visit import Auditor, Operator

router = APIRouter()
router.include_router(month.router)
router.include_router(start.router)
_SHOWN = 5
_WORK = ("held", "missing-reads", "failed-debits", "suspense")


@router.get("/")
def today(visit: Auditor) -> Response:
    dashboard = visit.ledger.dashboard
    at = dashboard.viewpoint(visit.known_at)
    is_past, ran = at.is_past, visit.ledger.runs("bill", limit=1)
    run = ran[0] if ran and not is_past else None
    if run and run.finished_at:
        visit.background.note_run(run.id, at)
    figures = visit.background.figures(at)
    windows = [] if is_past else dashboard.missing_price_windows()
    charts = {}
    if figures:
        months, ages = figures.months, figures.overdue_by_age
        charts["months"] = bar_chart(
            [each.month[2:] for each in months],
            [m.billed for m in months],
            [m.collected for m in months],
        )
        age_labels = [translate(label(age), visit.language) for age in ages]
        charts["ages"] = bar_chart(age_labels, list(ages.values()), width=380)
    listed = {} if is_past else {name: lists.LISTS[name] for name in _WORK}
    work = {name: page_of(each.shown(visit), each.key, _SHOWN) for name, each in listed.items()}
    return visit.page(
        "today.html",
        run=run,
        is_before_run=bool(figures and not is_past and visit.background.is_before_run(figures)),
        start=start.context(visit) if start.is_new(visit) else None,
        who=dashboard.who(getattr(row, "account", None) for e in work.values() for row in e.items),
        figures=figures,
        is_stale=bool(figures and figures.position != at.position),
        charts=charts,
        status=None if is_past else visit.ledger.status(),
        is_billing=visit.background.is_running("bill"),
        lists=listed,
        windows=windows,
        recorded=just_recorded(visit),
        work=work,
    )


@router.get("/bill")
def next_run(visit: Auditor) -> Response:
    if visit.moment_given:
        return visit.go("/bill", known_at=None, as_of=None)
    figures = visit.background.figures(visit.ledger.dashboard.viewpoint())
    unread = len(figures.accounts_on[worklists.reads_missing]) if figures else 0
    return visit.page("next_run.html", run=visit.ledger.bill(dry_run=True), unread=unread)


@router.post("/bill")
def bill(visit: Operator) -> Response:
    visit.background.run("bill", lambda pause: visit.ledger.bill(progress=pause))
    return visit.go("/", billed=1)
