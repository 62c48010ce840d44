"""The rates at which a tariff prices the regular reads of a month."""

from dataclasses import dataclass
from datetime import date, timedelta

from events.invoices import RatingInputs
from events.tariff.schema import Tariff
from ledger.pricing.quick_table import whole_month
from ledger.pricing.quotes import month_start
from projections.catalog import Catalog, TariffVersion
from projections.dates import last_day
from projections.rating.sources import Customer, rate_sources, sourced

_PUBLISHED = ("prices", "subsidy", "adjustments")


@dataclass(frozen=True, slots=True)
class MonthsRates:
    own: Tariff
    rates: Tariff
    """Its own, unless the season or a split period takes those of another."""
    inputs: RatingInputs


def rates_for(tariff_id: str, month: str, catalog: Catalog) -> list[MonthsRates]:
    """Oldest first. Around a revision, more than one version prices a month's reads."""
    found: dict[object, tuple[TariffVersion, TariffVersion]] = {}
    last = last_day(month)
    for end in (last - timedelta(days) for days in range(last.day)):
        # A customer of long standing, and one who has just moved in.
        for start, since in ((month_start(end), date.min), (end, end)):
            if own := catalog.version_pricing(tariff_id, start, end, since):
                for _, source in rate_sources(own, catalog, start, end, month, (since, None)):
                    whose = source if source.tariff.id == tariff_id else own
                    found[whose.tariff.applies_from, source.tariff.applies_from] = whose, source
    months = []
    for own, source in found.values():
        given = sourced(own, [(last, source)], catalog, last, Customer())
        published = {name: given.get(name) for name in _PUBLISHED}
        inputs = whole_month(source.tariff, month, None, **published)
        months.append(MonthsRates(own.tariff, source.tariff, inputs))
    return sorted(months, key=lambda e: (e.own.applies_from.day, e.rates.applies_from.day))
