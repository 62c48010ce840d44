"""Pricing one regular month without recording anything."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal, localcontext

from events.errors import Refused
from events.invoices import RatingInputs
from events.messages import commas, joined, msg, word
from events.tariff.schema import Tariff
from events.values import Day, Fuel, Id, Value, Volume, YenPerTonne
from ledger.commands.catalog import SubsidyRate
from ledger.explain.rating import add_rating
from ledger.explain.rules import Rule
from ledger.explain.steps import Step, Steps
from projections.billing.owed import missing_fuels, published_prices
from projections.catalog import Catalog
from projections.dates import DAY, add_months, day_in, last_day, month_of
from projections.money.fees import late_charge
from projections.rating.charge import price, season_of, unit_rate_parts
from projections.rating.rounding import EXACT


class QuoteRequest(Value):
    end: Day
    usage: Volume
    plan: Id | None = None
    prices: Mapping[Fuel, YenPerTonne] | None = None
    subsidy: SubsidyRate | None = None


@dataclass(frozen=True, slots=True)
class Quote:
    tariff: str
    average_price: int | None
    variation: int | None
    table: str
    unit_rate: Decimal
    charge: int
    tax: int
    late_charge: int | None
    steps: list[Step]
    assumptions: list[Rule]


@dataclass(frozen=True, slots=True)
class UnitRate:
    """Yen per m³ for regular reads in a month, with tax or without as the tariff states them."""

    month: str
    tariff: str
    table: str
    base_rate: Decimal
    adjustment: Decimal
    subsidy: Decimal
    unit_rate: Decimal


def unit_rates(catalog: Catalog, month: str) -> Iterator[UnitRate]:
    """Of each tariff that is in force and has its prices."""
    end, discount = last_day(month), catalog.subsidies.get(month)
    for tariff_id in sorted(catalog.tariffs):
        try:
            tariff = version_for(tariff_id, end, catalog)
            published = published_prices(tariff, end, catalog)
        except Refused:
            continue
        season, prices = season_of(tariff, end.month), published.yen_per_tonne if published else {}
        for table in (each for each in tariff.tables if each.season in (None, season)):
            with localcontext(EXACT):
                base, _, adjusted, off = unit_rate_parts(
                    tariff, table, season, prices, discount.per_m3 if discount else None
                )
                rate = UnitRate(
                    month, tariff_id, table.name, base, adjusted - base, off, adjusted - off
                )
            yield rate


def _month_start(end: date) -> date:
    return day_in(add_months(month_of(end), -1), end.day) + DAY


def quote(tariff: Tariff, request: QuoteRequest, catalog: Catalog | None) -> Quote:
    """With no prices given, the catalog's prices and subsidy apply."""
    end, prices, subsidy = request.end, dict(request.prices or {}), request.subsidy
    if catalog and not prices:
        published = published_prices(tariff, end, catalog)
        prices = published.yen_per_tonne if published else {}
        if subsidy is None and month_of(end) in catalog.subsidies:
            subsidy = catalog.subsidies[month_of(end)].per_m3
    if missing := missing_fuels(tariff, prices):
        fuels = joined(msg("{a} and {b}"), map(word, missing))
        raise Refused(
            msg(
                "{tariff} needs a price for {fuels}.",
                code="quote-needs-price",
                tariff=tariff.id,
                fuels=fuels,
            )
        )
    plans = [plan.id for plan in tariff.plans]
    if request.plan and request.plan not in plans:
        known = commas(plans) or word("none")
        raise Refused(
            msg(
                "{tariff} has no plan {plan}. It has: {known}.",
                code="unknown-plan",
                tariff=tariff.id,
                plan=request.plan,
                known=known,
            )
        )

    quotes = [
        _quote(tariff, request, plan, prices, subsidy)
        for plan in ([request.plan] if request.plan or not plans else plans)
    ]
    if len({(each.table, each.charge) for each in quotes}) > 1:
        raise Refused(
            msg(
                "The charge depends on the plan. Give one of: {plans}.",
                code="quote-needs-plan",
                plans=commas(plans),
            )
        )
    return quotes[0]


def version_for(tariff_id: str, end: date, catalog: Catalog) -> Tariff:
    """In a tariff's first month, the version that a new customer would get."""
    start = _month_start(end)
    published = catalog.version_pricing(tariff_id, start, end, start) or catalog.version_pricing(
        tariff_id, end, end, end
    )
    if published is None:
        first = catalog.versions(tariff_id)[-1].tariff.applies_from.day
        raise Refused(
            msg(
                "{tariff} applies from {first}, so it prices no period ending on {end}.",
                code="before-tariff-applies",
                tariff=tariff_id,
                first=first,
                end=end,
            )
        )
    return published.tariff


def _quote(
    tariff: Tariff,
    request: QuoteRequest,
    plan: str | None,
    prices: dict[Fuel, int],
    subsidy: Decimal | None,
) -> Quote:
    inputs = RatingInputs(
        tariff=tariff.id,
        tariff_version=0,
        plan=plan,
        start=_month_start(request.end),
        end=request.end,
        cycle=month_of(request.end),
        usage=request.usage,
        prices=prices,
        subsidy=subsidy,
    )
    working, steps = price(tariff, inputs), Steps(tariff)
    add_rating(steps, inputs, working)
    fuel = working.adjustment
    return Quote(
        tariff=tariff.id,
        average_price=fuel.average_price if fuel else None,
        variation=fuel.variation if fuel else None,
        table=working.table.name,
        unit_rate=working.unit_rate,
        charge=working.charge,
        tax=working.tax,
        late_charge=late_charge(tariff, working.charge),
        steps=steps.steps,
        assumptions=list(steps.assumptions.values()),
    )
