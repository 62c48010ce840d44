"""Invoices of rules version 1, under which a replacement was a new debt as a whole."""

from datetime import date

from msgspec.structs import replace

from events.invoices import InvoiceIssued
from projections.account.debts import Debts, in_line, lowered, with_fee_noted
from projections.account.state import Debt, Terms
from projections.money.deadlines import working_day


def with_invoice(debts: Debts, invoice: InvoiceIssued, charge: Debt) -> Debts:
    """The debts as those rules had them, which their fees are verified and explained by."""
    if invoice.replaces:
        old = [debt for debt in debts if debt.bill in invoice.replaces]
        charge = replace(
            charge,
            asked_by=(invoice.number, *sorted({name for debt in old for name in debt.asked_by})),
            terms=replace(charge.terms, arises_on=charge.stretch[1]),
            monthly=True,
            fee_waived=any(debt.fee_waived for debt in old),
        )
    if invoice.charge > 0 or charge.monthly:
        debts = in_line(debts, charge)
    elif invoice.charge < 0:
        own = [i for i, d in enumerate(debts) if d.kind == "charge" and d.bill == charge.bill]
        debts, _ = lowered(debts, reversed(own), -invoice.charge)
    for line in invoice.fees:
        debts = with_fee_noted(debts, line.invoice, line.amount, line.tax_rate)
        if line.amount > 0:
            fee = replace(charge, kind="fee", amount=line.amount, fee_on=line.invoice)
            debts = in_line(debts, replace(fee, fee_tax_rate=line.tax_rate))
        else:
            fees = [i for i, d in enumerate(debts) if d.kind == "fee" and d.fee_on == line.invoice]
            fees.sort(key=lambda index: (debts[index].bill == charge.bill, index), reverse=True)
            debts, _ = lowered(debts, fees, -line.amount)
    return debts


def promised(invoice: InvoiceIssued, terms: Terms) -> Terms:
    """Such a replacement gave its own deadlines to all its yen, and that promise stands."""
    since, deadline, due = invoice.counted_from, invoice.deadline, invoice.due
    return Terms(terms.arises_on, since, deadline, due) if since and deadline and due else terms


def with_time_to_pay(new: Debt, invoice: InvoiceIssued) -> Debt:
    """One could ask for more by a deadline that had passed. Its days then count from its issue."""
    terms, on = new.terms, invoice.on
    if invoice.rules_version > 1 or invoice.kind != "gas" or terms.deadline >= on:
        return new

    def moved(day: date) -> date:
        return working_day(on, (day - terms.counted_from).days, "saturday-sunday", ())

    return replace(new, terms=Terms(on, on, moved(terms.deadline), moved(terms.due)), monthly=False)
