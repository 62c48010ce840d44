"""The consumption tax that an invoice states: once for each rate, on its whole bill."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from msgspec import Struct

from events.extras import ItemLine
from events.invoices import FeeLine, InvoiceIssued, RatedPeriod, TaxLine
from events.tariff.rates import Direction
from projections.catalog import Catalog
from projections.rating.rounding import tax_within


class TaxRule(Struct, frozen=True):
    rate: Decimal
    direction: Direction

    def within(self, gross: int) -> int:
        return tax_within(gross, self.rate, self.direction)


def tax_rule(catalog: Catalog, tariff_version: int, rated: Sequence[RatedPeriod] = ()) -> TaxRule:
    """Rounded as the tariff that gave the rates rounds it, so that a bill states its own tax."""
    tariff = catalog.published_tariffs[rated[-1].inputs.rates_version if rated else tariff_version]
    return TaxRule(tariff.tax.rate, tariff.tax_rounding)


def stated_tax(
    rule: TaxRule,
    charge: int,
    fees: Sequence[FeeLine],
    items: Sequence[ItemLine] = (),
    earlier: Sequence[InvoiceIssued] = (),
) -> list[TaxLine]:
    """On the bill's taxable total, less what its earlier invoices stated."""
    if charge and not (fees or items or earlier):
        return [TaxLine(rate=rule.rate, taxable=charge, tax=rule.within(charge))]
    gas = _added({rule.rate: charge}, [*fees, *(fee for each in earlier for fee in each.fees)])
    taxable = _added(gas, [*items, *(item for each in earlier for item in each.items or ())])
    tax = {rate: tax_within(total, rate, rule.direction) for rate, total in taxable.items()}
    of_items = {r: yen - tax_within(gas.get(r, 0), r, rule.direction) for r, yen in tax.items()}
    for line in (line for invoice in earlier for line in invoice.taxes):
        taxable[line.rate] = taxable.get(line.rate, 0) - line.taxable
        tax[line.rate] = tax.get(line.rate, 0) - line.tax
        of_items[line.rate] = of_items.get(line.rate, 0) - (line.of_items or 0)
    return [
        TaxLine(rate=rate, taxable=total, tax=tax[rate], of_items=of_items[rate] or None)
        for rate, total in taxable.items()
        if total or tax[rate] or of_items[rate]
    ]


def _added(taxable: dict[Decimal, int], lines: Iterable[FeeLine | ItemLine]) -> dict[Decimal, int]:
    taxable = dict(taxable)
    for line in lines:
        if line.tax_rate is not None:
            taxable[line.tax_rate] = taxable.get(line.tax_rate, 0) + line.amount
    return taxable
