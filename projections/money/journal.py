"""Double entry (仕訳): the balanced entry that each event posts."""

from typing import NamedTuple

from events.base import Event
from events.invoices import InvoiceIssued
from events.payments import (
    CreditCarriedOver,
    CreditRefunded,
    PaymentAssigned,
    PaymentReceived,
    PaymentReversed,
    PaymentUnassigned,
    RefundReversed,
    WriteOffReversed,
    WrittenOff,
)


class Entry(NamedTuple):
    """A line for each heading (勘定科目): a debit is positive, and a credit negative.

    Whether `customer` is a receivable or a credit depends on the account's balance on the day,
    which a backdated payment can change. So reports split it, and entries never need mending.
    """

    cash: int = 0
    customer: int = 0
    suspense: int = 0
    consumption_tax: int = 0
    opening_balances: int = 0
    sales: int = 0
    late_fees: int = 0
    bad_debts: int = 0
    other_items: int = 0


def entry(event: Event) -> Entry | None:
    match event:
        case InvoiceIssued() if event.kind != "repayment":
            return _invoice(event)
        case PaymentReceived(amount=yen):
            return Entry(cash=yen, suspense=-yen)
        case PaymentAssigned(amount=yen):
            return Entry(suspense=yen, customer=-yen)
        case PaymentReversed(amount=yen):
            return Entry(suspense=yen, cash=-yen)
        case PaymentUnassigned(amount=yen, cause="carry-over"):
            return Entry(customer=yen, opening_balances=-yen)
        case PaymentUnassigned(amount=yen):
            return Entry(customer=yen, suspense=-yen)
        case CreditCarriedOver(amount=yen):
            return Entry(opening_balances=yen, customer=-yen)
        case CreditRefunded(amount=yen):
            return Entry(customer=yen, cash=-yen)
        case RefundReversed(amount=yen):
            return Entry(cash=yen, customer=-yen)
        case WrittenOff(amount=yen, tax=tax):
            return Entry(bad_debts=yen - tax, consumption_tax=tax, customer=-yen)
        case WriteOffReversed(amount=yen, tax=tax):
            return Entry(customer=yen, bad_debts=tax - yen, consumption_tax=-tax)
    return None


def _invoice(invoice: InvoiceIssued) -> Entry:
    total, sales, earlier = invoice.total, invoice.charge - invoice.tax, 0
    if invoice.carried_over:
        sales, earlier = 0, invoice.charge + sum(f.amount for f in invoice.fees if not f.invoice)
    tax = sum([line.tax for line in invoice.taxes])
    items = invoice.items_total - sum([line.of_items or 0 for line in invoice.taxes])
    fees = total - sales - tax - earlier - items
    return Entry(
        customer=total,
        sales=-sales,
        consumption_tax=-tax,
        late_fees=-fees,
        opening_balances=-earlier,
        other_items=-items,
    )
