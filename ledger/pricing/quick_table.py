"""A tariff's bills by usage (早見表), and the jumps in them at the edges of its bands."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from typing import Any

from events.invoices import RatingInputs
from events.messages import commas, msg, placed, tariff_text
from events.tariff.schema import Tariff
from ledger.formatting import exact
from projections.dates import last_day
from projections.rating.charge import Working, price

MOST_COLUMNS = 60
_USAGES = (0, 5, 10, 15, 20, 25, 30, 40, 50, 75, 100, 200, 500, 1000)
_LEAST_USAGE = Decimal("0.000001")


@dataclass(frozen=True, slots=True)
class Column:
    plan: str | None
    season: str | None
    title: str
    charges: list[int]
    """With tax, one for each of the table's usages."""


@dataclass(frozen=True, slots=True)
class Jump:
    """`yen` is with tax or without as the rates are, and below zero where more gas costs less."""

    plan: str | None
    season: str | None
    usage: Decimal
    yen: Decimal
    message: str


@dataclass(frozen=True, slots=True)
class QuickTable:
    usages: list[Decimal]
    columns: list[Column]
    jumps: list[Jump]
    notes: list[str]


def whole_month(tariff: Tariff, month: str, plan: str | None, **published: Any) -> RatingInputs:
    """A period that is never prorated, for one meter, no usage and contract quantities of zero."""
    end = last_day(month)
    return RatingInputs(
        tariff=tariff.id, tariff_version=0, plan=plan, cycle=month, end=end, usage=Decimal(0),
        start=end - timedelta(tariff.proration.regular_up_to_days), retailer_delay=True,
        quantities=dict.fromkeys(tariff.quantities, Decimal(0)), **published,
    )  # fmt: skip


def priced(tariff: Tariff, inputs: RatingInputs, usage: Decimal | int) -> Working:
    return price(tariff, inputs.model_copy(update={"usage": Decimal(usage)}))


def quick_table(tariff: Tariff) -> QuickTable:
    """At the rates as written, so it needs nothing that is published monthly."""
    written = tariff.model_copy(update={"fuel": None, "published_adjustment": False})
    edges = {edge for each in tariff.tables for edge in (each.over, each.up_to) if edge is not None}
    usages = sorted({*map(Decimal, _USAGES), *edges, 2 * max(edges, default=Decimal(0))})
    cases, columns, jumps = list(_cases(written)), [], list[Jump]()
    for title, season, inputs in cases[:MOST_COLUMNS]:
        charges = [priced(written, inputs, usage).charge for usage in usages]
        columns.append(Column(inputs.plan, season, title or msg("Charge with tax"), charges))
        jumps += _jumps(written, inputs, sorted(edges), title)
    return QuickTable(usages, columns, jumps, list(_notes(tariff, len(cases))))


def _cases(tariff: Tariff) -> Iterator[tuple[str, str | None, RatingInputs]]:
    months: dict[str | None, int] = {None: 1}
    if seasons := tariff.seasons:
        months = {each: seasons.months[each][0] for each in seasons.own if seasons.months[each]}
    for plan in tariff.plans or [None]:
        called = (plan.name or msg("plan {plan}", plan=plan.id)) if plan else None
        for season, month in months.items():
            when = f"{tariff.applies_from.day.year}-{month:02}"
            title = commas([called, season and tariff_text(season)])
            yield title, season, whole_month(tariff, when, plan.id if plan else None)


def _jumps(
    tariff: Tariff, inputs: RatingInputs, edges: list[Decimal], title: str
) -> Iterator[Jump]:
    """Rates are written to the sen, so bands that are meant to meet can miss by under a yen."""
    for edge in edges:
        at, over = (priced(tariff, inputs, usage) for usage in (edge, edge + _LEAST_USAGE))
        step = round(over.unrounded - at.unrounded, 2)
        if over.table is at.table or abs(step) < 1:
            continue
        values = {"usage": exact(edge), "yen": exact(abs(step))}
        names = {"table": at.table.name, "next": over.table.name}
        if step > 0:
            said = msg(
                "Just over {usage} m³ the charge jumps up by ¥{yen}, from table {table} to {next}.",
                code="charge-jumps-up",
                **values | names,
            )
        else:
            said = msg(
                "Just over {usage} m³ the charge falls by ¥{yen}, from table {table} to {next}.",
                code="charge-jumps-down",
                **values | names,
            )
        yield Jump(inputs.plan, at.season, edge, step, placed(title, said))


def _notes(tariff: Tariff, cases: int) -> Iterator[str]:
    yield msg("For a whole month and with tax, before any adjustment, subsidy or discount.")
    if tariff.quantities:
        yield msg("The basic charge by contract quantity comes on top.")
    if tariff.seasons and tariff.seasons.priced_by:
        seasons = commas(map(tariff_text, tariff.seasons.priced_by))
        yield msg("Left out, as another tariff prices it: {seasons}.", seasons=seasons)
    if cases > MOST_COLUMNS:
        yield msg(
            "Only the first {most} of {count} plans and seasons are shown and checked.",
            most=MOST_COLUMNS,
            count=cases,
        )
