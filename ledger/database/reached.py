"""The accounts whose issued bills a publication may change."""

from collections.abc import Collection
from datetime import date

from sqlalchemy import ColumnElement, Connection, and_, false, func, or_, select, true

from projections.catalog import Reach
from projections.tables.schema import account_state, invoice

_state = account_state.c


def reached_by(connection: Connection, reaches: Collection[Reach]) -> ColumnElement[bool] | None:
    """Accounts with a bill that these publications may have changed. None if there is none."""
    spans = [
        and_(
            # Only a tariff reaches without end, and its late fees apply to opening invoices too.
            or_(invoice.c.live, invoice.c.kind == "opening")
            if last == date.max
            else invoice.c.live,
            invoice.c.period_end.between(first, last),
            invoice.c.retailer == retailer if retailer else true(),
        )
        for first, last, retailer in {(each.first, each.last, each.retailer) for each in reaches}
    ]
    first_end = select(func.min(invoice.c.period_end))
    spans = [span for span in spans if connection.scalar(first_end.where(span))]
    bills = select(invoice.c.account).where(or_(false(), *spans))
    reached: list[ColumnElement[bool]] = (
        [bills.where(invoice.c.account == _state.account).exists()] if spans else []
    )
    if any(each.moves_reads for each in reaches):
        reached.append(_state.changing)
    return or_(*reached) if reached else None
