"""A tariff's tables, as rows for people to read."""

from collections.abc import Iterator
from decimal import Decimal

from events.messages import commas, msg, tariff_text
from events.tariff.rates import Table
from events.tariff.schema import Tariff
from ledger.explain.offers import block_text, figures_text


def rate_rows(tariff: Tariff) -> list[list[str]]:
    """Each has the table, what it applies to, the basic charge and the rate per m³."""
    return [row for table in tariff.tables for row in _rates(table)]


def _applies_to(table: Table) -> str:
    parts = [
        table.plan and msg("plan {plan}", plan=table.plan),
        table.season and tariff_text(table.season),
        table.over and msg("over {over} m³", over=table.over),
        table.up_to is not None and msg("up to {up_to} m³", up_to=table.up_to),
    ]
    return commas(part for part in parts if isinstance(part, str)) or msg("the rest")


def _rates(table: Table) -> Iterator[list[str]]:
    first = "" if table.blocks else figures_text(table.unit)
    yield [table.name, _applies_to(table), f"{table.basic:,}", first]
    for name, rate in (table.per_quantity or {}).items():
        yield ["", msg("for each unit of {name}", name=name), f"+{rate:,}", ""]
    over = Decimal(0)
    for block in table.blocks or ():
        yield ["", block_text(over, block.up_to), "", figures_text(block.unit)]
        over = block.up_to or over
