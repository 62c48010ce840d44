"""How invoices become debts, kept in the order in which payments cover them."""

from datetime import date

from msgspec.structs import replace

from events.invoices import InvoiceIssued
from projections.account.state import Debt, inserted

Debts = tuple[Debt, ...]


def bill_of(invoice: InvoiceIssued) -> str:
    """The number of the bill that an invoice is, or amends. A replacement is a new bill."""
    if invoice.kind in ("correction", "cancellation"):
        assert invoice.corrects is not None
        return invoice.corrects
    return invoice.number


def _age(debt: Debt) -> tuple[date, bool]:
    """Oldest first, and a month's bill before others of that day."""
    return debt.arises_on, not debt.monthly


def with_invoice(debts: Debts, invoice: InvoiceIssued) -> Debts:
    bill, monthly = bill_of(invoice), invoice.kind in ("gas", "opening")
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
    if invoice.replaces:
        old = [debt for debt in debts if debt.bill in invoice.replaces]
        numbers = sorted({number for debt in old for number in (debt.invoice, *debt.replaces)})
        charge = replace(charge, replaces=tuple(numbers), fee_waived=any(d.fee_waived for d in old))
    if invoice.charge > 0 or monthly:
        debts = inserted(debts, charge, _age)
    elif invoice.charge < 0:
        layers = [i for i, debt in enumerate(debts) if debt.kind == "charge" and debt.bill == bill]
        debts = _reduced(debts, layers, -invoice.charge)

    for line in invoice.fees:
        debts = tuple(
            replace(debt, fee_invoiced=debt.fee_invoiced + line.amount)
            if debt.invoice == line.invoice and debt.kind == "charge"
            else debt
            for debt in debts
        )
        if line.amount > 0:
            fee = replace(charge, kind="fee", amount=line.amount, early_until=None)
            debts = inserted(
                debts, replace(fee, fee_on=line.invoice, fee_tax_rate=line.tax_rate), _age
            )
        else:
            layers = [i for i, d in enumerate(debts) if (d.kind, d.fee_on) == ("fee", line.invoice)]
            layers = [i for i in layers if debts[i].bill != bill] + [
                i for i in layers if debts[i].bill == bill
            ]
            debts = _reduced(debts, layers, -line.amount)
    return debts


def _reduced(before: Debts, layers: list[int], amount: int) -> Debts:
    """Last layer first, so that a late fee rests on the lesser of the old and new charge."""
    debts = list(before)
    for index in reversed(layers):
        taken = min(amount, debts[index].amount)
        debts[index] = replace(debts[index], amount=debts[index].amount - taken)
        amount -= taken
    return tuple(debts)


def with_write_off(before: Debts, invoice: str, change: int) -> Debts:
    """From the invoice's last part back, since payments cover it from the first."""
    debts = list(before)
    layers = [index for index, debt in enumerate(debts) if debt.invoice == invoice]
    left = change + sum(debts[index].written_off for index in layers)
    for index in reversed(layers):
        debts[index] = replace(debts[index], written_off=min(left, debts[index].amount))
        left -= debts[index].written_off
    return tuple(debts)


def with_fee_waived(debts: Debts, invoice: str) -> Debts:
    return tuple(
        replace(debt, fee_waived=True) if (debt.kind, debt.invoice) == ("charge", invoice) else debt
        for debt in debts
    )


def with_refund_owed(debts: Debts, on: date, amount: int) -> Debts:
    """What was refunded out of a payment is owed back once that payment is reversed."""
    return inserted(debts, Debt("refund", "", "", on, on, amount), _age) if amount else debts
