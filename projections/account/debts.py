"""How invoices become debts, kept in the order in which payments cover them."""

from collections.abc import Iterable
from datetime import date

from msgspec.structs import replace

from events.invoices import InvoiceIssued
from projections.account.state import Debt


def bill_of(invoice: InvoiceIssued) -> str:
    """The number of the bill that an invoice is, or amends. A replacement is a new bill."""
    if invoice.kind in ("correction", "cancellation"):
        assert invoice.corrects is not None
        return invoice.corrects
    return invoice.number


def _oldest_first(debts: Iterable[Debt]) -> tuple[Debt, ...]:
    """By date, a month's bill before others of that day, and a charge before its fees."""
    return tuple(sorted(debts, key=lambda debt: (debt.arises_on, not debt.monthly)))


def with_invoice(before: tuple[Debt, ...], invoice: InvoiceIssued) -> tuple[Debt, ...]:
    debts, bill = list(before), bill_of(invoice)
    monthly = invoice.kind in ("gas", "opening")
    charge = Debt(
        "charge",
        invoice.number,
        bill,
        invoice.period_end if monthly and invoice.period_end else invoice.on,
        invoice.on,
        invoice.charge,
        monthly,
        invoice.tariff_version,
        invoice.early_until,
        invoice.due,
    )
    if invoice.charge > 0 or monthly:
        debts.append(charge)
    elif invoice.charge < 0:
        layers = [i for i, debt in enumerate(debts) if debt.kind == "charge" and debt.bill == bill]
        _reduce(debts, layers, -invoice.charge)

    for line in invoice.fees:
        for index, debt in enumerate(debts):
            if debt.kind == "charge" and debt.invoice == line.invoice:
                debts[index] = replace(debt, fee_invoiced=debt.fee_invoiced + line.amount)
        if line.amount > 0:
            fee = replace(charge, kind="fee", amount=line.amount, early_until=None)
            debts.append(replace(fee, fee_on=line.invoice, fee_tax_rate=line.tax_rate))
        else:
            layers = [i for i, d in enumerate(debts) if (d.kind, d.fee_on) == ("fee", line.invoice)]
            _reduce(debts, sorted(layers, key=lambda i: debts[i].bill == bill), -line.amount)
    return _oldest_first(debts)


def _reduce(debts: list[Debt], layers: list[int], amount: int) -> None:
    """Last layer first, so that a late fee rests on the lesser of the old and new charge."""
    for index in reversed(layers):
        taken = min(amount, debts[index].amount)
        debts[index] = replace(debts[index], amount=debts[index].amount - taken)
        amount -= taken


def with_fee_waived(debts: tuple[Debt, ...], invoice: str) -> tuple[Debt, ...]:
    return tuple(
        replace(debt, fee_waived=True) if (debt.kind, debt.invoice) == ("charge", invoice) else debt
        for debt in debts
    )


def with_refund_owed(debts: tuple[Debt, ...], on: date, amount: int) -> tuple[Debt, ...]:
    """What was refunded out of a payment is owed back once that payment is reversed."""
    return _oldest_first([*debts, Debt("refund", "", "", on, on, amount)]) if amount else debts
