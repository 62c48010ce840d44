"""A figure that is published for everyone, beside those of the months around it."""

from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from events.errors import Refused
from events.messages import msg, sentences, word
from events.tariff.schema import Tariff
from events.values import Fuel
from ledger.formatting import exact
from projections.catalog import Catalog
from projections.dates import add_months, day_in, last_day

_WARN_FROM, _REFUSE_FROM_TIMES = Decimal("0.3"), 5
_WARN_OF_RATE = Decimal("0.1")


class _Series(NamedTuple):
    by_month: Mapping[str, Decimal]
    least: int
    most: int
    """With `least`, about the range that real ones have had since 2005."""
    falls_often: bool = False


def of_prices(window: str, given: Mapping[Fuel, int], catalog: Catalog) -> list[str]:
    warnings = []
    for fuel, price in given.items():
        published = {
            month: Decimal(prices.yen_per_tonne[fuel])
            for month, prices in catalog.prices.items()
            if fuel in prices.yen_per_tonne
        }
        what = msg("{fuel} at ¥{price:,} a tonne", fuel=word(fuel), price=price)
        warnings += _questioned(what, Decimal(price), window, _Series(published, 30_000, 160_000))
    return warnings


def of_subsidy(month: str, per_m3: Decimal, catalog: Catalog) -> list[str]:
    """Nought only takes a subsidy away. Real ones end by being halved, or cut to a third."""
    published = {month: each.per_m3 for month, each in catalog.subsidies.items() if each.per_m3}
    what = msg("A subsidy of ¥{per_m3} per m³", per_m3=per_m3)
    return _questioned(what, per_m3, month, _Series(published, 1, 30, True)) if per_m3 else []


def of_adjustment(tariff: str, month: str, per_m3: Decimal, catalog: Catalog) -> list[str]:
    """It passes through zero, so how far off it is goes by the unit rate that it moves."""
    tables = catalog.version_on(tariff, last_day(month)).tariff.tables
    units = (unit for table in tables for unit in table.units)
    rates = (e for unit in units for e in (unit.values() if isinstance(unit, dict) else [unit]))
    rate = min(filter(None, rates), default=None)
    known = {m: each.per_m3 for (whose, m), each in catalog.adjustments.items() if whose == tariff}
    adjacent = [each for each in (add_months(month, -1), add_months(month, 1)) if each in known]
    nearest = sorted(known, key=lambda other: abs(day_in(other, 1) - day_in(month, 1)))[:1]
    other = min(adjacent or nearest, key=lambda each: abs(per_m3 - known[each]), default="")
    off = abs(per_m3 - known.get(other, 0))
    if not rate or off < rate * (_WARN_OF_RATE if adjacent else _WARN_FROM):
        return []
    what = msg("An adjustment of ¥{per_m3} per m³", per_m3=per_m3)
    if other:
        beside = _far_from(what, known[other], other)
    else:
        beside = msg("{what} is large beside the unit rate of ¥{rate}.", what=what, rate=rate)
    # An earlier slip must not stand in the way of the right figure.
    return _question(beside, min(off, abs(per_m3)) >= rate)


def _far_from(what: str, usual: Decimal, month: str) -> str:
    return msg(
        "{what} is far from the ¥{usual} of {month}.", what=what, usual=exact(usual), month=month
    )


def of_tariff(tariff: Tariff, catalog: Catalog) -> list[str]:
    """Beside the version that it follows or replaces. A revision can be large, so it only warns."""
    if tariff.id not in catalog.tariffs:
        return []
    before = _rates(catalog.version_on(tariff.id, tariff.applies_from.day).tariff)
    for which, rate in _rates(tariff).items():
        if (usual := before.get(which)) and abs(rate - usual) >= usual * _WARN_FROM:
            return [
                msg(
                    "Table {table} has ¥{rate} where the version before has ¥{usual}. "
                    "Check it against its source.",
                    code="rate-far-from-usual",
                    table=which[0],
                    rate=exact(rate),
                    usual=exact(usual),
                )
            ]
    return []


def _rates(tariff: Tariff) -> dict[tuple[object, ...], Decimal]:
    """By the table's name, and then by whatever else tells one rate from another."""
    rates: dict[tuple[object, ...], Decimal] = {}
    for table in tariff.tables:
        for index, rate in enumerate([table.basic, *table.units, table.per_quantity or {}]):
            by_name = rate if isinstance(rate, dict) else {"": rate}
            which = table.name, table.plan, table.season, index
            rates |= {(*which, name): each for name, each in by_name.items()}
    return rates


def _times_off(one: Decimal, other: Decimal) -> Decimal:
    return max(one, other) / min(one, other)


def _questioned(what: str, value: Decimal, month: str, series: _Series) -> list[str]:
    def within_range(figure: Decimal) -> Decimal:
        return min(max(figure, Decimal(series.least)), Decimal(series.most))

    # An earlier slip must not stand in the way of the right figure.
    known = {
        other: figure
        for other, figure in series.by_month.items()
        if figure == within_range(figure) or value != within_range(value)
    }
    adjacent = [each for each in (add_months(month, -1), add_months(month, 1)) if each in known]
    nearest = sorted(known, key=lambda other: abs(day_in(other, 1) - day_in(month, 1)))[:1]
    # Over a gap, real figures drift by more than 30%.
    compared = [
        (known[other], other, bool(adjacent) or other == month)
        for other in sorted(adjacent or nearest, key=lambda e: _times_off(value, known[e]))[:1]
    ]
    for usual, other, is_near in compared + [(within_range(value), "", True)] * (not adjacent):
        is_refused = _times_off(value, usual) >= _REFUSE_FROM_TIMES
        off = value - usual if series.falls_often else abs(value - usual)
        if not (is_refused or (is_near and off >= usual * _WARN_FROM)):
            continue
        if other:
            beside = _far_from(what, usual, other)
        else:
            beside = msg(
                "{what} is far outside the usual ¥{least:,} to ¥{most:,}.",
                what=what,
                least=series.least,
                most=series.most,
            )
        return _question(beside, is_refused)
    return []


def _question(beside: str, is_refused: bool) -> list[str]:
    if is_refused:
        advice = msg("If it is right, give confirmed.", code="figure-needs-confirming")
        raise Refused(sentences(beside, advice), "confirmed")
    return [sentences(beside, msg("Check it against its source.", code="figure-far-from-usual"))]
