"""What each period should cost, given all that is known now."""

from datetime import date

from events.errors import Refused
from events.invoices import RatedPeriod, RatingInputs
from events.messages import msg
from events.tariff.schema import Tariff
from projections.account.state import Account, in_force
from projections.catalog import Catalog
from projections.metering.periods import Period
from projections.rating.charge import price, subsidy_given
from projections.rating.sources import Customer, rate_sources, sourced

_USUAL_CUSTOMER = Customer(payment_method="other")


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
    working = price(tariff, inputs, catalog.published_tariffs)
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
        discount=working.discount or None,
        subsidy=subsidy_given(inputs, working) if inputs.subsidy else None,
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
    since = contract.start, contract.supply_since
    sources = rate_sources(published, catalog, period.start, period.end, period.cycle, since)
    return published.tariff, RatingInputs(
        plan=None if at_tariff else contract.plan,
        start=period.start,
        end=period.end,
        cycle=period.cycle,
        period_kind=period.kind,
        usage=period.usage,
        meters=period.meters,
        retailer_delay=period.retailer_delay,
        interrupted_days=period.interrupted_days,
        **sourced(published, sources, catalog, period.end, customer_on(account, period.end)),
    )


def customer_on(account: Account, period_end: date) -> Customer:
    eligible, extras = in_force(account.subsidy_eligible, period_end), account.own_extras
    if eligible and not (extras or account.direct_debit):
        return _USUAL_CUSTOMER
    return Customer(
        eligible,
        in_force(extras.discounts, period_end) if extras else (),
        (extras.quantities_on(period_end) or None) if extras else None,
        account.direct_debit.method_on(period_end) if account.direct_debit else "other",
    )
