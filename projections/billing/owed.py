"""What each period should cost, given all that is known now."""

from datetime import date

from events.errors import Refused
from events.invoices import RatedPeriod, RatingInputs
from events.messages import either, msg, word
from events.tariff.schema import Tariff
from events.values import Fuel
from projections.account.state import Account, in_force
from projections.catalog import Catalog, Prices
from projections.dates import month_of
from projections.metering.periods import Period
from projections.rating.charge import price
from projections.rating.fuel import last_month_of, window_for


def rate(
    period: Period,
    account: Account,
    catalog: Catalog,
    issued: RatedPeriod | None = None,
    at_tariff: str | None = None,
) -> RatedPeriod:
    """Raises Refused with the reason to hold the period.

    What was issued stands while its inputs do, so that new code by itself never rebills.
    """
    if period.problem:
        raise Refused(period.problem)
    tariff, inputs = _inputs(period, account, catalog, at_tariff)
    if issued and issued.inputs == inputs:
        return issued
    working = price(tariff, inputs)
    return RatedPeriod(
        inputs=inputs,
        dials=period.dials,
        estimate=period.estimate,
        agreed=period.agreed or None,
        read_versions=period.read_versions,
        table=working.table.name,
        unit_rate=working.unit_rate,
        charge=working.charge,
        tax=working.tax,
    )


def _inputs(
    period: Period, account: Account, catalog: Catalog, at_tariff: str | None
) -> tuple[Tariff, RatingInputs]:
    contract = period.contract
    tariff_id = at_tariff or contract.tariff
    published = catalog.version_pricing(
        tariff_id, period.start, period.end, contract.start, contract.supply_since
    )
    if published is None:
        raise Refused(
            msg(
                "No published version of {tariff} prices this period. Use `tariff publish`.",
                code="no-tariff-version",
                tariff=tariff_id,
            )
        )
    prices = published_prices(published.tariff, period.end, catalog)
    eligible = in_force(account.subsidy_eligible, period.end)
    subsidy = catalog.subsidies.get(month_of(period.end)) if eligible else None
    return published.tariff, RatingInputs(
        tariff=tariff_id,
        tariff_version=published.version,
        plan=None if at_tariff else contract.plan,
        start=period.start,
        end=period.end,
        cycle=period.cycle,
        period_kind=period.kind,
        usage=period.usage,
        meters=period.meters,
        retailer_delay=period.retailer_delay,
        interrupted_days=period.interrupted_days,
        prices=prices.yen_per_tonne if prices else None,
        prices_version=prices.version if prices else None,
        subsidy=subsidy.per_m3 if subsidy else None,
        subsidy_version=subsidy.version if subsidy else None,
    )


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
