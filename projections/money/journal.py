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
    WriteOffReversed,
    WrittenOff,
)


class Entry(NamedTuple):
    """A line for each heading (勘定科目): a debit is positive, and a credit negative."""

    cash: int = 0
    receivables: int = 0
    suspense: int = 0
    customer_credit: int = 0
    consumption_tax: int = 0
    opening_balances: int = 0
    sales: int = 0
    late_fees: int = 0
    bad_debts: int = 0


def entry(event: Event, balance: int) -> Entry | None:
    """`balance` is the customer's, before the event."""
    match event:
        case InvoiceIssued():
            return _invoice(event, balance)
        case PaymentReceived(amount=yen):
            return Entry(cash=yen, suspense=-yen)
        case PaymentAssigned(amount=yen):
            return _customer(balance, -yen, suspense=yen)
        case PaymentReversed(amount=yen):
            return Entry(cash=-yen, suspense=yen)
        case PaymentUnassigned(amount=yen, cause="carry-over"):
            return _customer(balance, yen, opening_balances=-yen)
        case PaymentUnassigned(amount=yen):
            return _customer(balance, yen, suspense=-yen)
        case CreditCarriedOver(amount=yen):
            return _customer(balance, -yen, opening_balances=yen)
        case CreditRefunded(amount=yen):
            return _customer(balance, yen, cash=-yen)
        case WrittenOff(amount=yen, tax=tax):
            return _customer(balance, -yen, bad_debts=yen - tax, consumption_tax=tax)
        case WriteOffReversed(amount=yen, tax=tax):
            return _customer(balance, yen, bad_debts=tax - yen, consumption_tax=-tax)
    return None


def _invoice(invoice: InvoiceIssued, balance: int) -> Entry:
    total, sales, earlier = invoice.total, invoice.charge - invoice.tax, 0
    if invoice.carried_over:
        sales, earlier = 0, invoice.charge + sum(f.amount for f in invoice.fees if not f.invoice)
    tax = sum(line.tax for line in invoice.taxes)
    fees = total - sales - tax - earlier
    return _customer(
        balance,
        total,
        sales=-sales,
        consumption_tax=-tax,
        late_fees=-fees,
        opening_balances=-earlier,
    )


def _customer(balance: int, change: int, **other_side: int) -> Entry:
    """A balance above zero is a receivable, and one below it the customer's credit."""
    receivable = max(balance + change, 0) - max(balance, 0)
    return Entry(receivables=receivable, customer_credit=change - receivable, **other_side)
