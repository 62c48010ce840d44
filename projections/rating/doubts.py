"""What a tariff allows, and its author is unlikely to have meant."""

from collections.abc import Iterator
from decimal import Decimal

from events.messages import commas, msg, word
from events.tariff.schema import Tariff
from projections.catalog import Catalog
from projections.dates import DAY
from projections.rating.rounding import to_sen
from projections.rating.sources import tariffs_called


def doubts_about(tariff: Tariff) -> Iterator[str]:
    if tariff.fuel and tariff.fuel.decimals is None:
        longer = (rate for rate in _unit_rates(tariff) if rate != to_sen(rate))
        if rate := next(longer, None):
            yield msg(
                "The unit rate {rate} has more than two decimals, and adjusted rates are cut to "
                "two. Set fuel.decimals to 4 to keep them, or to 2 if that is meant.",
                code="rate-will-be-cut",
                rate=rate,
            )
    if tariff.tax.included and tariff.rounding.tax != "down":
        yield msg(
            "rounding.tax has no effect, as the rates include tax.", code="tax-rounding-unused"
        )


def _unit_rates(tariff: Tariff) -> Iterator[Decimal]:
    for unit in (unit for table in tariff.tables for unit in table.units):
        yield from unit.values() if isinstance(unit, dict) else [unit]


def doubts_beside(tariff: Tariff, catalog: Catalog) -> Iterator[str]:
    """Where the bills that it prices together with another publication would be held."""
    for name in sorted(set(((tariff.seasons and tariff.seasons.priced_by) or {}).values())):
        called = [
            each for each in tariffs_called(name, tariff.retailer, catalog) if each != tariff.id
        ]
        if len(called) != 1:
            yield msg(
                "seasons.priced_by must mean one other tariff of {retailer}, and {name} means "
                "{tariffs}. Until it does, that season's bills are held.",
                code="season-tariff-not-one",
                retailer=tariff.retailer,
                name=name,
                tariffs=commas(called) or word("none"),
            )
    rule = tariff.applies_from
    if rule.split_by_days and tariff.id in catalog.tariffs:
        earlier = catalog.version_on(tariff.id, rule.day - DAY).tariff
        if earlier.applies_from.day < rule.day and earlier.tax != tariff.tax:
            yield msg(
                "The version before states tax in another way, so a period cannot be split between "
                "the two, and its bill is held. Leave out split_by_days.",
                code="split-across-tax",
            )
