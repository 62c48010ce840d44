"""Today: the figures, the runs, and the one list of what needs doing."""

from fastapi import APIRouter, Response

from ledger.language.catalogue import translate
from ledger.language.labels import label
from ledger.web.charts import bar_chart
from ledger.web.console import lists
from ledger.web.console.actions import just_recorded
from ledger.web.paging import page_of
from ledger.web.visit import Auditor, Operator

router = APIRouter()
_SHOWN = 5
_WORK = ("held", "missing-reads", "failed-debits", "suspense")


@router.get("/")
def today(visit: Auditor) -> Response:
    dashboard = visit.ledger.dashboard
    at = dashboard.viewpoint(visit.known_at)
    figures, is_past = visit.background.figures(at), at.is_past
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
    return visit.page(
        "today.html",
        figures=figures,
        is_stale=bool(figures and figures.position != at.position),
        charts=charts,
        status=None if is_past else visit.ledger.status(),
        is_billing=visit.background.is_running("bill"),
        lists=listed,
        windows=windows,
        recorded=just_recorded(visit),
        work={name: page_of(each.shown(visit), each.key, _SHOWN) for name, each in listed.items()},
    )


@router.get("/bill")
def next_run(visit: Auditor) -> Response:
    if visit.moment_given:
        return visit.go("/bill", known_at=None, as_of=None)
    return visit.page("next_run.html", run=visit.ledger.bill(dry_run=True))


@router.post("/bill")
def bill(visit: Operator) -> Response:
    visit.background.run("bill", lambda pause: visit.ledger.bill(progress=pause))
    return visit.go("/")
