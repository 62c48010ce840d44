"""The charge for one period. A bill's lines show the very working that this returns."""

from collections.abc import Mapping, Sequence
from decimal import Decimal, localcontext
from types import MappingProxyType

from msgspec import Struct

from events.errors import Refused
from events.invoices import RatingInputs
from events.messages import msg
from events.tariff.rates import Table
from events.tariff.schema import Tariff
from projections.rating.discounts import Discounted, discounted
from projections.rating.parts import Part, Share, part_of, season_in
from projections.rating.rounding import EXACT, tax_on, tax_within, to_yen


class Working(Struct, frozen=True):
    season: str | None
    parts: list[Part]
    """One, unless a revision splits the period by days."""
    unrounded: Decimal
    undiscounted: int
    discounts: Sequence[Discounted]
    discount: int
    charge: int
    tax: int

    @property
    def table(self) -> Table:
        return self.parts[-1].table

    @property
    def unit_rate(self) -> Decimal:
        """That of the last cubic metre."""
        return self.parts[-1].rates[-1].unit_rate


def price(
    tariff: Tariff, inputs: RatingInputs, published: Mapping[int, Tariff] = MappingProxyType({})
) -> Working:
    """`published` has the other tariff versions that the inputs name."""
    with localcontext(EXACT):
        if inputs.rates_from:
            parts, season = _parts(tariff, inputs, published), season_in(tariff, inputs)
        else:
            parts = [part_of(tariff, inputs)]
            season = parts[0].season
        rates = parts[-1].tariff
        unrounded = parts[0].amount
        for part in parts[1:]:
            unrounded += part.amount
        undiscounted = to_yen(unrounded, rates.rounding.charge)
        off = discounted(tariff, inputs, season, parts, undiscounted) if inputs.discounts else ()
    discount = sum(each.yen for each in off) if off else 0
    charge = undiscounted - discount
    if rates.tax.included:
        tax = tax_within(charge, rates.tax.rate)
    else:
        tax = tax_on(charge, rates.tax.rate, rates.rounding.tax)
        charge += tax
    return Working(season, parts, unrounded, undiscounted, off, discount, charge, tax)


def _parts(tariff: Tariff, inputs: RatingInputs, published: Mapping[int, Tariff]) -> list[Part]:
    sources = inputs.rates_from or ()
    edges = [(each.day - inputs.start).days for each in sources]
    edges.append((inputs.end - inputs.start).days + 1)
    parts = []
    for index, source in enumerate(sources):
        is_own = source.tariff_version == inputs.tariff_version
        rates = tariff if is_own else published[source.tariff_version]
        share = Share(edges[index], edges[index + 1], edges[-1]) if len(sources) > 1 else None
        parts.append(part_of(rates, inputs, share))
    # A discount is in the terms of its own tariff, and parts can be added only in like terms.
    like = tariff if inputs.discounts else parts[-1].tariff
    for part in parts:
        if (part.tariff.tax.rate, part.tariff.tax.included) != (tariff.tax.rate, like.tax.included):
            raise Refused(
                msg(
                    "{tariff} takes rates from {other} of {day}, which states tax in another way. "
                    "Use `tariff publish`.",
                    code="tax-stated-differently",
                    tariff=tariff.id,
                    other=part.tariff.id,
                    day=part.tariff.applies_from.day,
                )
            )
    return parts


def subsidy_given(inputs: RatingInputs, working: Working) -> Decimal | None:
    """In yen with tax, where that is not the whole usage at the published rate."""
    rates = [(part.tariff.tax, rate) for part in working.parts for rate in part.rates]
    if not (inputs.subsidy and any(rate.is_floored for _, rate in rates)):
        return None
    with localcontext(EXACT):
        given = Decimal(0)
        for tax, rate in rates:
            some = rate.subsidy if tax.included else rate.subsidy * (1 + tax.rate)
            given += rate.usage * (some if rate.is_floored else inputs.subsidy)
    return given
