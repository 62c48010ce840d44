"""A period's usage as it was read, and why another was billed."""

from decimal import Decimal

from events.invoices import RatedPeriod
from events.messages import commas, msg
from ledger.explain.rating import add_metering
from ledger.explain.steps import Steps
from ledger.formatting import ROUNDED
from projections.metering.dials import by_error


def add_usage(steps: Steps, rated: RatedPeriod) -> None:
    counted, billed = by_error(rated.dials), f"{rated.inputs.usage:,} m³"
    if not (rated.agreed or any(counted)):
        add_metering(steps, rated)
        return
    as_read = rated.inputs.model_copy(update={"usage": sum(counted.values(), Decimal(0))})
    add_metering(steps, rated.model_copy(update={"inputs": as_read, "estimate": None}))
    if rated.agreed:
        steps.add(msg("Agreed usage 協定使用量"), msg("with the customer: see the events"), billed)
        return
    parts = (f"{m3:,} × {100 - error}%" if error else f"{m3:,}" for error, m3 in counted.items())
    how = [" + ".join(parts), ROUNDED["down"]]
    if rated.estimate:
        how.append(msg("and settled with what was estimated before"))
    steps.add(msg("Meter error 計量誤差"), commas(how), billed)
