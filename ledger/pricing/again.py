"""A billed period, priced again under another tariff version or at other fuel prices."""

from collections.abc import Callable

from msgspec.structs import replace

from events.errors import Refused
from events.invoices import RatingInputs
from events.messages import either, msg, word
from events.values import Fuel
from projections.catalog import Catalog, PerM3, Prices, TariffVersion
from projections.dates import month_of
from projections.rating.charge import price
from projections.rating.fuel import window_for
from projections.rating.sources import (
    Customer,
    Sources,
    missing_fuels,
    rate_sources,
    resourced,
    sources_of,
)

FuelPrices = dict[Fuel, int]


def charge_under(
    own: TariffVersion | None,
    inputs: RatingInputs,
    catalog: Catalog,
    customer: Customer,
    with_prices: Callable[[FuelPrices], FuelPrices] = dict,
) -> int:
    """With no version given, under those that priced it."""
    billed = TariffVersion(inputs.tariff_version, catalog.published_tariffs[inputs.tariff_version])
    sources = before = sources_of(billed, inputs, catalog)
    if own:
        period = inputs.start, inputs.end, inputs.cycle
        sources = rate_sources(own, catalog, *period, (inputs.start, None))
    own, window = own or billed, window_for(inputs.end)
    published = catalog.prices[window].yen_per_tonne if window in catalog.prices else {}
    prices = with_prices(published | (inputs.prices or {}))
    _check_prices(sources, prices, window)
    catalog = replace(catalog, prices={window: Prices(0, prices)})
    # The subsidy stays as it was, unless it was the tariff that kept it off the bill.
    if billed.tariff.subsidy and all(each.tariff.subsidy for _, each in before):
        given = {month_of(inputs.end): PerM3(0, inputs.subsidy)} if inputs.subsidy else {}
        catalog, customer = (
            replace(catalog, subsidies=given),
            customer._replace(subsidy_eligible=True),
        )
    again = resourced(inputs, own, sources, catalog, customer)
    return price(own.tariff, again, catalog.published_tariffs).charge


def _check_prices(sources: Sources, prices: FuelPrices, window: str) -> None:
    for _, source in sources:
        if missing := missing_fuels(source.tariff, prices):
            raise Refused(
                msg(
                    "No {missing} price has been published for {window}.",
                    code="no-price-to-compare",
                    missing=either(map(word, missing)),
                    window=window,
                )
            )
