"""Pricing one regular month without recording anything."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal, localcontext
from typing import Annotated

from msgspec.structs import replace
from pydantic import Field

from events.errors import Refused
from events.invoices import RatingInputs
from events.messages import aside, code_of, commas, joined, msg, value_in, word
from events.tariff.rates import Table
from events.tariff.schema import Tariff
from events.values import AdjustmentRate, Day, Fuel, Id, Value, Volume, YenPerTonne
from ledger.commands.catalog import SubsidyRate
from ledger.commands.parsing import not_pairs
from ledger.explain.offers import block_text
from ledger.explain.rating import add_rating
from ledger.explain.rules import Rule
from ledger.explain.steps import Step, Steps
from projections.catalog import Catalog, PerM3, Prices, TariffVersion
from projections.dates import DAY, add_months, day_in, last_day, month_of
from projections.money.fees import late_charge
from projections.rating.charge import price
from projections.rating.doubts import doubts_about
from projections.rating.fuel import window_for
from projections.rating.offers import check_discounts, check_quantities, no_adjustment
from projections.rating.parts import Rate, adjustments_of, rates_of, season_in
from projections.rating.rounding import EXACT
from projections.rating.sources import Customer, Sources, missing_fuels, rate_sources, sourced

_ANY_USAGE = Decimal(10**10)


class QuoteRequest(Value):
    end: Day
    usage: Volume
    plan: Id | None = None
    prices: Mapping[Fuel, YenPerTonne] | None = None
    subsidy: SubsidyRate | None = None
    discounts: Annotated[tuple[Id, ...], Field(max_length=50)] = ()
    quantities: Annotated[dict[Id, Volume], Field(max_length=20)] | None = None
    adjustment: AdjustmentRate | None = None


def quantities_in(pairs: Sequence[str]) -> dict[str, str] | None:
    """From NAME=N, as the command line and a query give them."""
    given = dict(each.partition("=")[::2] for each in pairs if "=" in each)
    if len(given) < len(pairs):
        raise not_pairs("quantity")
    return given or None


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
    discount: int
    """Already off `charge`. It is with tax or without, as the rates are."""
    warnings: list[str]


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
    """Of each tariff that is in force and has its prices. Each block has a row of its own."""
    end = last_day(month)
    for tariff_id in sorted(catalog.tariffs):
        try:
            own = TariffVersion(0, version_for(tariff_id, end, catalog))
            sources = rate_sources(own, catalog, end, end, month, (end, None))
            inputs = _inputs(own, sources, catalog, end, Decimal(0), Customer())
        except Refused:
            continue
        for table, rate in rates_by_table(sources[-1][1].tariff, inputs):
            name = aside(table.name, block_text(*rate.block)) if rate.block else table.name
            figures = rate.base, rate.adjusted - rate.base, rate.subsidy, rate.unit_rate
            yield UnitRate(month, tariff_id, name, *figures)


def rates_by_table(tariff: Tariff, inputs: RatingInputs) -> list[tuple[Table, Rate]]:
    """All that apply in the inputs' season, whatever the plan and the usage."""
    season = season_in(tariff, inputs)
    with localcontext(EXACT):
        moved_by = *adjustments_of(tariff, inputs), inputs.subsidy
        return [
            (table, rate)
            for table in tariff.tables
            if table.season in (None, season)
            for rate in rates_of(tariff, table, season, *moved_by, Decimal(0), _ANY_USAGE)
        ]


def month_start(end: date) -> date:
    return day_in(add_months(month_of(end), -1), end.day) + DAY


def _inputs(
    own: TariffVersion,
    sources: Sources,
    catalog: Catalog,
    end: date,
    usage: Decimal,
    customer: Customer,
) -> RatingInputs:
    found = sourced(own, sources, catalog, end, customer)
    return RatingInputs(start=month_start(end), end=end, cycle=month_of(end), usage=usage, **found)


def needs_ledger(tariff: Tariff, request: QuoteRequest) -> bool:
    """Whether its price can rest on something that is published and was not given."""
    return bool(
        (tariff.fuel and not request.prices)
        or (tariff.published_adjustment and request.adjustment is None)
        or (tariff.seasons and tariff.seasons.priced_by)
        or tariff.applies_from.split_by_days
    )


def quote(tariff: Tariff, request: QuoteRequest, catalog: Catalog | None) -> Quote:
    """With no prices given, the catalog's prices and subsidy apply."""
    own, end, start = TariffVersion(0, tariff), request.end, month_start(request.end)
    sources = rate_sources(own, catalog or Catalog(), start, end, month_of(end), (start, None))
    tariffs = [tariff, *(source.tariff for _, source in sources)]
    _check_request(tariffs, request, catalog is not None)
    catalog = _with_given(catalog or Catalog(), request, tariffs)
    customer = Customer(discounts=request.discounts, quantities=request.quantities)
    inputs = _inputs(own, sources, catalog, end, request.usage, customer)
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
        _quote(tariff, inputs.model_copy(update={"plan": plan}), catalog)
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


def _check_request(tariffs: list[Tariff], request: QuoteRequest, has_ledger: bool) -> None:
    """The first tariff is the one quoted, and the rest give its rates."""
    tariff, *sources = tariffs
    for source in sources if request.prices or not has_ledger else ():
        if missing := missing_fuels(source, dict(request.prices or {})):
            raise Refused(
                msg(
                    "{tariff} needs a price for {fuels}.",
                    code="quote-needs-price",
                    tariff=source.id,
                    fuels=joined(msg("{a} and {b}"), map(word, missing)),
                )
            )
    check_discounts(request.discounts, [tariff])
    check_quantities(request.quantities or {}, tariffs)
    if request.adjustment is not None and not any(each.published_adjustment for each in tariffs):
        raise Refused(no_adjustment(tariff.id), "adjustment")
    if request.adjustment is None and not has_ledger and sources[-1].published_adjustment:
        raise Refused(
            msg(
                "{tariff} needs the month's adjustment.",
                code="quote-needs-adjustment",
                tariff=tariff.id,
            ),
            "adjustment",
        )


def _with_given(catalog: Catalog, request: QuoteRequest, tariffs: Iterable[Tariff]) -> Catalog:
    """As if what the request gives had been published."""
    month = month_of(request.end)
    if request.prices:
        prices = {window_for(request.end): Prices(0, dict(request.prices))}
        catalog = replace(catalog, prices=prices, subsidies={})
    if request.subsidy is not None:
        catalog = replace(catalog, subsidies={month: PerM3(0, request.subsidy)})
    if request.adjustment is not None:
        given = {(each.id, month): PerM3(0, request.adjustment) for each in tariffs}
        catalog = replace(catalog, adjustments=given)
    return catalog


def version_for(tariff_id: str, end: date, catalog: Catalog) -> Tariff:
    """In a tariff's first month, the version that a new customer would get."""
    start = month_start(end)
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


def _quote(tariff: Tariff, inputs: RatingInputs, catalog: Catalog) -> Quote:
    try:
        working = price(tariff, inputs, catalog.published_tariffs)
    except Refused as refusal:
        if code_of(refusal.message) != "quantity-missing":
            raise
        names = value_in(refusal.message, "names")
        raise Refused(
            msg(
                "{tariff} needs the contract quantity {names}.",
                code="quote-needs-quantity",
                tariff=tariff.id,
                names=names,
            ),
            "quantities",
        ) from None
    steps, fuel = Steps(tariff), working.parts[-1].fuel
    add_rating(steps, inputs, working)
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
        discount=working.discount,
        warnings=list(doubts_about(tariff)),
    )
