"""Double entry (仕訳): the balanced lines that each event posts."""

from typing import Literal

from events.base import Event
from events.invoices import InvoiceIssued
from events.payments import (
    CreditCarriedOver,
    CreditRefunded,
    PaymentAssigned,
    PaymentReceived,
    PaymentReversed,
    PaymentUnassigned,
)

Heading = Literal[
    "receivables",
    "customer-credit",
    "cash",
    "suspense",
    "sales",
    "consumption-tax",
    "late-fees",
    "opening-balances",
]
Line = tuple[Heading, int]
"""A debit is positive and a credit negative."""


def lines(event: Event, balance_before: int) -> list[Line]:
    return [line for line in _postings(event, balance_before) if line[1]]


def _postings(event: Event, balance: int) -> list[Line]:
    match event:
        case InvoiceIssued(kind="opening"):
            return [*_customer(balance, event.total), ("opening-balances", -event.total)]
        case InvoiceIssued():
            total, stated_tax = event.total, sum(line.tax for line in event.taxes)
            sales = event.charge - event.tax
            return [
                *_customer(balance, total),
                ("sales", -sales),
                ("consumption-tax", -stated_tax),
                ("late-fees", sales + stated_tax - total),
            ]
        case PaymentReceived():
            return [("cash", event.amount), ("suspense", -event.amount)]
        case PaymentReversed():
            return [("suspense", event.amount), ("cash", -event.amount)]
        case PaymentAssigned():
            return [("suspense", event.amount), *_customer(balance, -event.amount)]
        case PaymentUnassigned():
            return [*_customer(balance, event.amount), ("suspense", -event.amount)]
        case CreditCarriedOver():
            return [("opening-balances", event.amount), *_customer(balance, -event.amount)]
        case CreditRefunded():
            return [*_customer(balance, event.amount), ("cash", -event.amount)]
    return []


def _customer(balance: int, change: int) -> list[Line]:
    """A balance above zero is a receivable, and one below it the customer's credit."""
    receivable = max(balance + change, 0) - max(balance, 0)
    return [("receivables", receivable), ("customer-credit", change - receivable)]
