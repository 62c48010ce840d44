"""Staff's tables: the columns of each, and the commands that a row gives."""

from ledger.importing.layouts import (
    customers,
    extensions,
    extras,
    mandates,
    payments,
    prices,
    reads,
)

LAYOUTS = {
    "customers": customers.LAYOUT,
    "mandates": mandates.LAYOUT,
    "reads": reads.LAYOUT,
    "payments": payments.LAYOUT,
    "prices": prices.LAYOUT,
    "extras": extras.LAYOUT,
    "extensions": extensions.LAYOUT,
}
KINDS = (*LAYOUTS, "bank")
