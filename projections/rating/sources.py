"""Finding a period's inputs: whose rates price it, what was published, what the customer has."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from events.errors import Refused
from events.invoices import RatesFrom, RatingInputs
from events.messages import commas, either, msg, word
from events.tariff.schema import Tariff
from events.values import Fuel, PaymentMethod
from projections.catalog import Catalog, PerM3, Prices, TariffVersion
from projections.dates import DAY, month_of
from projections.rating.fuel import last_month_of, window_for
from projections.rating.parts import season_of

Sources = list[tuple[date, TariffVersion]]
"""The versions whose rates price a period, each from its day."""


class Customer(NamedTuple):
    """What an account brings to the price of a period."""

    subsidy_eligible: bool = True
    discounts: Sequence[str] = ()
    quantities: dict[str, Decimal] | None = None
    payment_method: PaymentMethod | None = None
    """Where it is not known, a discount that follows it is had only by being named."""


def rate_sources(
    own: TariffVersion,
    catalog: Catalog,
    start: date,
    end: date,
    cycle: str,
    since: tuple[date, date | None],
) -> Sources:
    """`since` is when the contract began, and the supply."""
    if not (own.tariff.applies_from.split_by_days or own.tariff.seasons):
        return [(start, own)]
    found: Sources = []
    last = end
    for first, version in _split(own, catalog, start, end, since):
        sources = [(first, version)]
        if name := _priced_by(version.tariff, cycle, end):
            other = _other(version.tariff, name, catalog, first, last, since)
            sources = _split(other, catalog, first, last, since)
            if any(_priced_by(each.tariff, cycle, end) for _, each in sources):
                raise _no_rates(version.tariff, other.tariff.id)
        for source in sources:
            if found and found[-1][1] == source[1]:
                found.pop()
            found.append(source)
        last = first - DAY
    return found[::-1]


def _split(
    version: TariffVersion,
    catalog: Catalog,
    start: date,
    end: date,
    since: tuple[date, date | None],
) -> Sources:
    """The latest first."""
    rule, name = version.tariff.applies_from, version.tariff.id
    is_split = rule.split_by_days and start < rule.day <= end and name in catalog.tariffs
    if is_split and (earlier := catalog.version_pricing(name, start, rule.day - DAY, *since)):
        return [(rule.day, version), *_split(earlier, catalog, start, rule.day - DAY, since)]
    return [(start, version)]


def _priced_by(tariff: Tariff, cycle: str, end: date) -> str | None:
    others = tariff.seasons and tariff.seasons.priced_by
    return others.get(season_of(tariff, cycle, end.month) or "") if others else None


def tariffs_called(name: str, retailer: str, catalog: Catalog) -> list[str]:
    """Those of a retailer that `priced_by` can mean."""
    return [
        tariff
        for tariff, (newest, *_) in catalog.tariffs.items()
        if newest.tariff.retailer == retailer
        and (newest.tariff.kind == "general" if name == "general" else tariff == name)
    ]


def _other(
    tariff: Tariff,
    name: str,
    catalog: Catalog,
    start: date,
    end: date,
    since: tuple[date, date | None],
) -> TariffVersion:
    called = tariffs_called(name, tariff.retailer, catalog)
    versions = [v for each in called if (v := catalog.version_pricing(each, start, end, *since))]
    if len(versions) > 1:
        raise Refused(
            msg(
                "{tariff} is priced by the general tariff in this season, and there are several: "
                "{general}. Name one in seasons.priced_by, and use `tariff publish`.",
                code="season-tariff-unclear",
                tariff=tariff.id,
                general=commas(sorted(each.tariff.id for each in versions)),
            )
        )
    if not versions:
        raise _no_rates(tariff, name)
    return versions[0]


def _no_rates(tariff: Tariff, other: str) -> Refused:
    return Refused(
        msg(
            "{tariff} is priced by {other} in this season, which has published no rates of its own "
            "for this period. Use `tariff publish`.",
            code="season-tariff-missing",
            tariff=tariff.id,
            other=other,
        )
    )


def sourced(
    own: TariffVersion, sources: Sources, catalog: Catalog, end: date, customer: Customer
) -> dict[str, Any]:
    """Fields of `RatingInputs`. They hold only what counts, so that nothing else rebills."""
    found: dict[str, Any] = {"tariff": own.tariff.id, "tariff_version": own.version}
    month, is_subsidised = month_of(end), customer.subsidy_eligible and own.tariff.subsidy
    adjustments: dict[str, PerM3] = {}
    for _, source in sources:
        tariff = source.tariff
        is_subsidised = is_subsidised and tariff.subsidy
        if prices := published_prices(tariff, end, catalog):
            found["prices"], found["prices_version"] = prices.yen_per_tonne, prices.version
        if tariff.published_adjustment:
            adjustments[tariff.id] = _published_adjustment(tariff, month, catalog)
    if is_subsidised and (subsidy := catalog.subsidies.get(month)):
        found["subsidy"], found["subsidy_version"] = subsidy.per_m3, subsidy.version
    if adjustments:
        found["adjustments"] = {name: each.per_m3 for name, each in adjustments.items()}
        found["adjustment_versions"] = tuple(each.version for each in adjustments.values())
    if len(sources) > 1 or sources[0][1] is not own:
        found["rates_from"] = tuple(RatesFrom(day=d, tariff_version=v.version) for d, v in sources)
    if own.tariff.discounts or customer.quantities:
        found["discounts"], found["quantities"] = own_terms(own.tariff, sources, customer)
    return found


_NOTHING_SOURCED = dict.fromkeys(
    [
        "prices", "prices_version", "subsidy", "subsidy_version", "adjustments",
        "adjustment_versions", "rates_from", "discounts", "quantities",
    ]
)  # fmt: skip


def resourced(
    inputs: RatingInputs, own: TariffVersion, sources: Sources, catalog: Catalog, customer: Customer
) -> RatingInputs:
    """The same period and usage, with all else found anew."""
    found = sourced(own, sources, catalog, inputs.end, customer)
    return inputs.model_copy(update=_NOTHING_SOURCED | found)


def sources_of(own: TariffVersion, inputs: RatingInputs, catalog: Catalog) -> Sources:
    """Those that the inputs name."""
    return [
        (
            each.day,
            TariffVersion(each.tariff_version, catalog.published_tariffs[each.tariff_version]),
        )
        for each in inputs.rates_from or ()
    ] or [(inputs.start, own)]


def own_terms(
    tariff: Tariff, sources: Sources, customer: Customer
) -> tuple[tuple[str, ...] | None, dict[str, Decimal] | None]:
    """The customer's discounts and quantities, as far as these tariffs know them."""
    method = customer.payment_method
    discounts = tuple(
        each.id
        for each in tariff.discounts
        if (
            each.payment_method == method
            if each.payment_method and method
            else each.id in customer.discounts
        )
    )
    if not customer.quantities:
        return discounts or None, None
    names = {name for _, source in sources for name in source.tariff.quantities}
    return discounts or None, {n: q for n, q in customer.quantities.items() if n in names} or None


def _published_adjustment(tariff: Tariff, month: str, catalog: Catalog) -> PerM3:
    if (tariff.id, month) not in catalog.adjustments:
        raise Refused(
            msg(
                "No adjustment of {tariff} has been published for {month}. Use publish-adjustment.",
                code="adjustment-missing",
                tariff=tariff.id,
                month=month,
            )
        )
    return catalog.adjustments[tariff.id, month]


def published_prices(tariff: Tariff, period_end: date, catalog: Catalog) -> Prices | None:
    """None for a tariff that needs none. Never an older window's."""
    if tariff.fuel is None:
        return None
    window = window_for(period_end)
    prices = catalog.prices.get(window)
    if missing := missing_fuels(tariff, prices.yen_per_tonne if prices else {}):
        raise Refused(
            msg(
                "No {missing} price has been published for the window {window} (to {month}). "
                "Use publish-prices.",
                code="prices-missing",
                missing=either(map(word, missing)),
                window=window,
                month=last_month_of(window),
            )
        )
    return prices


def missing_fuels(tariff: Tariff, prices: dict[Fuel, int]) -> list[Fuel]:
    return [fuel for fuel in (tariff.fuel.weights if tariff.fuel else ()) if fuel not in prices]
