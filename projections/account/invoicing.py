"""What an invoice does to the debts.

It takes some yen back, or asks for some. Yen that were asked for before keep their deadline, their
place in line, their waiver and their names, so a cancellation with its replacement comes to the
same as a correction.
"""

from datetime import date

from msgspec.structs import replace

from events.invoices import FeeLine, InvoiceIssued
from projections.account import first_rules
from projections.account.debts import Debts, in_line, lowered, split, with_fee_noted
from projections.account.recall import recall, stretch_of, was_relied_on
from projections.account.state import Account, Debt, TakenBack, Terms


def with_invoice(account: Account, invoice: InvoiceIssued) -> Account:
    if account.rules_version == 1:
        return replace(
            account, debts=first_rules.with_invoice(account.debts, invoice, _new(invoice))
        )
    if invoice.kind == "repayment":
        return replace(account, debts=_with_repayment(account.debts, invoice))
    if invoice.charge < 0 or invoice.kind == "cancellation":
        account = _with_charge_lowered(account, invoice)
    for line in invoice.fees:
        if line.amount < 0:
            account = with_fee_lowered(account, line, invoice)
    return _with_asks(account, invoice)


def _new(invoice: InvoiceIssued) -> Debt:
    """Its charge, as if none of it had been asked for before."""
    since = invoice.counted_from or invoice.on
    # A replacement that asks for more is as old as its issue, like a correction.
    monthly = invoice.kind in ("gas", "opening") and not (invoice.replaces and since == invoice.on)
    stretch, number = stretch_of(invoice), invoice.number
    arises_on = stretch[1] if monthly else invoice.on
    terms = Terms(arises_on, since, invoice.deadline or date.max, invoice.due or date.max)
    return Debt(
        "charge", invoice.charge, number, invoice.bill, (number,), invoice.on, stretch, terms,
        monthly, invoice.tariff_version, number,
    )  # fmt: skip


def _with_repayment(debts: Debts, invoice: InvoiceIssued) -> Debts:
    index, owed = next(
        (i, d) for i, d in enumerate(debts) if not d.invoice and d.amount == invoice.charge
    )
    new = _new(invoice)
    terms = replace(new.terms, arises_on=owed.terms.arises_on)
    asked = replace(new, kind="refund", terms=terms, fee_on=None)
    return in_line((*debts[:index], *debts[index + 1 :]), asked)


def _with_charge_lowered(account: Account, invoice: InvoiceIssued) -> Account:
    """Last asked for first, so that a late fee rests on the lesser of the old and new charge."""
    debts = account.debts
    own = [i for i, debt in enumerate(debts) if debt.kind == "charge" and debt.bill == invoice.bill]
    own.sort(key=lambda index: (debts[index].asked_by[0], index), reverse=True)
    debts, taken = lowered(debts, own, -invoice.charge)
    if invoice.kind == "cancellation":
        # Other bills' yen that this one had put off go back to those bills.
        gone = {each.number for each in account.invoices if each.bill == invoice.bill}
        debts = tuple(
            replace(debt, invoice=debt.bill) if debt.amount and debt.invoice in gone else debt
            for debt in debts
        )
    return _with_taken_back(replace(account, debts=debts), taken, invoice)


def without_fee(debts: Debts, line: FeeLine, bill: str = "") -> tuple[Debts, list[Debt]]:
    """From what `bill` carried first, then from the latest."""
    billed = [i for i, d in enumerate(debts) if d.kind == "fee" and d.fee_on == line.invoice]
    billed.sort(key=lambda index: (debts[index].bill == bill, index), reverse=True)
    debts, taken = lowered(debts, billed, -line.amount)
    return with_fee_noted(debts, line.invoice, line.amount, line.tax_rate), taken


def with_fee_lowered(account: Account, line: FeeLine, invoice: InvoiceIssued) -> Account:
    debts, taken = without_fee(account.debts, line, invoice.bill)
    return _with_taken_back(replace(account, debts=debts), taken, invoice)


def _with_taken_back(account: Account, taken: list[Debt], invoice: InvoiceIssued) -> Account:
    kind = next(each.kind for each in (*account.invoices, invoice) if each.number == invoice.bill)
    is_replaced = invoice.kind == "cancellation" and kind in ("gas", "opening")
    records = [
        TakenBack(
            debt, invoice.number, invoice.on, account.payment_count, kind,
            awaits_replacement=is_replaced and debt.bill == invoice.bill,
        )
        for debt in taken
    ]  # fmt: skip
    return replace(account, taken_back=(*account.taken_back, *records))


def _with_asks(account: Account, invoice: InvoiceIssued) -> Account:
    new = _new(invoice)
    if not (account.taken_back or invoice.fees):
        is_debt = invoice.charge > 0 or invoice.kind in ("gas", "opening")
        return replace(account, debts=in_line(account.debts, new)) if is_debt else account

    found = recall(account, invoice)
    relied_on = [e for e in found.asked_again if was_relied_on(e, account, invoice.on)]
    if found.asked_again and (found.new_charge or relied_on):
        new = first_rules.with_time_to_pay(new, invoice)
    again = [_asked_again(each, invoice, new, each in relied_on) for each in found.asked_again]
    charges = [debt for debt in again if debt.kind == "charge"]
    debts = in_line(account.debts, *again)
    if relied_on and invoice.kind != "opening":
        debts = _with_credit_put_off(debts, relied_on, new, account)

    if found.new_charge or (invoice.kind in ("gas", "opening") and not charges):
        is_waived = bool(charges) and invoice.kind != "correction"
        is_waived = is_waived and all(debt.fee_waived for debt in charges)
        debts = in_line(debts, replace(new, amount=found.new_charge, fee_waived=is_waived))
    for line in invoice.fees:
        if line.amount > 0:
            debts = with_fee_noted(debts, line.invoice, line.amount, line.tax_rate)
            if amount := found.new_fees.pop(line.invoice, 0):
                fee = replace(new, kind="fee", amount=amount, fee_on=line.invoice)
                debts = in_line(debts, replace(fee, fee_tax_rate=line.tax_rate))
    left = found.left
    if invoice.kind == "gas":
        left = tuple(
            replace(each, awaits_replacement=False)
            if each.debt.stretch[1] <= new.stretch[1] and each.of == "gas"
            else each
            for each in left
        )
    return replace(account, debts=debts, taken_back=left)


def _asked_again(each: TakenBack, invoice: InvoiceIssued, new: Debt, was_relied_on: bool) -> Debt:
    debt = each.debt
    own, monthly = debt.own_terms or debt.terms, debt.monthly
    if invoice.kind == "opening":
        own = new.terms
    elif each.refunded or each.on <= own.deadline:
        # Nobody is late who goes by the invoice that stands.
        own = _later(own, new.terms)
        if was_relied_on:
            own, monthly = replace(own, arises_on=max(own.arises_on, new.terms.arises_on)), False
    elif each.on <= own.due:
        own = replace(own, due=max(own.due, new.terms.due))
    fee_on = debt.fee_on
    if invoice.rules_version == 1:
        own = _later(own, first_rules.promised(invoice, own))
        fee_on = invoice.number if debt.kind == "charge" else fee_on
    terms = own if invoice.kind != "correction" else _later(debt.terms, own)
    if invoice.usual_deadlines:
        end = new.stretch[1]
        usual = Terms(end, end, *invoice.usual_deadlines)
        terms = replace(_later(own, usual), arises_on=max(own.arises_on, end))
    return replace(
        debt,
        invoice=new.invoice,
        bill=new.bill,
        asked_by=(*debt.asked_by, new.invoice),
        terms=terms,
        own_terms=None if terms == own else own,
        monthly=monthly,
        tariff_version=new.tariff_version,
        fee_on=fee_on,
    )


def _later(terms: Terms, other: Terms) -> Terms:
    """In the same place in line."""
    return Terms(
        terms.arises_on,
        max(terms.counted_from, other.counted_from),
        max(terms.deadline, other.deadline),
        max(terms.due, other.due),
    )


def _with_credit_put_off(
    before: Debts, relied_on: list[TakenBack], new: Debt, account: Account
) -> Debts:
    """Yen that were past their deadline when taken back were paid, as a rule, and left a credit.

    They get their money back now. So as many yen of the bills that the credit went to are asked
    for by this invoice instead, on its terms.
    """
    since = min(each.on for each in relied_on)
    credit = sum(
        each.debt.amount
        for each in relied_on
        if not each.refunded and (each.debt.own_terms or each.debt.terms).deadline < each.on
    )
    past = sum(debt.amount - debt.written_off for debt in before if debt.terms.deadline < since)
    credit -= max(0, past - sum(payment.amount for payment in account.payments))
    debts, put_off = list(before), []
    for index, debt in enumerate(before):
        is_open = debt.terms.deadline >= since and debt.invoice != new.invoice
        if credit > 0 and is_open and debt.kind == "charge" and not debt.written_off:
            named = sum(each.amount for each in account.payments if each.invoice in debt.asked_by)
            if (some := min(credit, debt.amount - named)) > 0:
                debts[index], part = split(debt, some)
                terms = replace(_later(debt.terms, new.terms), arises_on=new.terms.arises_on)
                names = (*debt.asked_by, new.invoice)
                part = replace(part, terms=terms, own_terms=None, monthly=False)
                put_off.append(replace(part, invoice=new.invoice, asked_by=names))
                credit -= some
    return in_line(tuple(debts), *put_off)
