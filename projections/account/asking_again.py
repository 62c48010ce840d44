"""The terms of yen that are asked for again.

They keep their deadline, their place in line, their waiver and their names, so a cancellation with
its replacement comes to the same as a correction. But whoever went by what they were told
meanwhile is not made late for that.
"""

from datetime import date

from msgspec.structs import replace

from events.invoices import InvoiceIssued
from projections.account import first_rules
from projections.account.debts import Debts, in_line, split
from projections.account.recall import Recall, was_relied_on
from projections.account.state import Account, Debt, TakenBack, Terms
from projections.money.allocation import Standing, allocate


def with_asked_again(
    account: Account, invoice: InvoiceIssued, found: Recall, new: Debt
) -> tuple[Debts, Debt]:
    """Also gives the part of the invoice's charge that is new, which is not in line yet."""
    records = found.asked_again
    relied_on = [
        index
        for index, each in enumerate(records)
        if invoice.kind != "opening" and was_relied_on(each, account, invoice.on)
    ]
    if records and (found.new_charge or relied_on):
        new = first_rules.with_time_to_pay(new, invoice)
    again = _with_own_fees([_asked_again(each, invoice, new) for each in records], invoice)
    debts = in_line(account.debts, *again)
    if relied_on:
        since = min(records[index].on for index in relied_on)
        refunded = [_put_off(again[i], new) for i in relied_on if records[i].refunded]
        others = [debt for index, debt in enumerate(again) if index not in relied_on]
        before = replace(account, debts=in_line(account.debts, *others, *refunded))
        relied = [again[index] for index in relied_on if not records[index].refunded]
        more_to_come = any(each.awaited and each.on == invoice.on for each in found.left)
        debts = _with_credit_left_spent(before, relied, since, new, more_to_come)
    charges = [debt for debt in again if debt.kind == "charge"]
    return debts, _beside(replace(new, amount=found.new_charge), charges, invoice)


def _asked_again(each: TakenBack, invoice: InvoiceIssued, new: Debt) -> Debt:
    debt, own = each.debt, each.terms_on(invoice.on)
    was_in_time = each.refunded or each.on <= own.deadline
    if invoice.kind == "opening":
        own = new.terms
    elif invoice.rules_version == 1:
        own = _later(own, first_rules.promised(invoice, own))
    if each.on <= own.due and not was_in_time:
        own = replace(own, due=max(own.due, new.terms.due))
    terms = promised = _later(own, new.terms) if was_in_time else own
    end, is_first_bill = new.stretch[1], invoice.kind == "gas" and not invoice.replaces
    if invoice.usual_deadlines or is_first_bill:
        usual = invoice.usual_deadlines or (invoice.deadline or end, invoice.due or end)
        terms = _no_sooner_than(_later(promised, Terms(end, end, *usual)), end)
    elif debt.own_terms and end > debt.stretch[1]:
        terms = _no_sooner_than(_later(promised, debt.terms), debt.terms.arises_on)
    is_renamed = invoice.rules_version == 1 and debt.kind == "charge"
    return replace(
        debt,
        invoice=new.invoice,
        bill=new.bill,
        asked_by=(*debt.asked_by, new.invoice),
        terms=terms,
        own_terms=None if terms == own else own,
        promised=None if promised == own else promised,
        tariff_version=new.tariff_version,
        fee_on=new.fee_on if is_renamed else debt.fee_on,
    )


def _later(terms: Terms, other: Terms) -> Terms:
    """In the same place in line."""
    return Terms(
        terms.arises_on,
        max(terms.counted_from, other.counted_from),
        max(terms.deadline, other.deadline),
        max(terms.due, other.due),
    )


def _no_sooner_than(terms: Terms, place: date) -> Terms:
    return replace(terms, arises_on=max(terms.arises_on, place))


def _beside(new: Debt, asked_again: list[Debt], invoice: InvoiceIssued) -> Debt:
    """What a replacement adds is waived with the rest, and makes one charge with a shorter bill."""
    if invoice.kind == "correction" or not asked_again:
        return new
    last = asked_again[-1]
    if last.terms.deadline == new.terms.deadline and last.stretch[1] < new.stretch[1]:
        new = replace(new, fee_on=last.fee_on, shares_fee=last.fee_on != new.fee_on)
    is_lesser_part = new.amount <= sum(debt.amount for debt in asked_again)
    return replace(new, fee_waived=is_lesser_part and all(debt.fee_waived for debt in asked_again))


def _with_own_fees(again: list[Debt], invoice: InvoiceIssued) -> list[Debt]:
    """Yen that are billed apart again from those that they made one charge with."""
    here = {debt.fee_on for debt in again if debt.kind == "charge" and not debt.shares_fee}
    return [
        replace(debt, fee_on=debt.asked_by[0], shares_fee=False)
        if debt.shares_fee and invoice.kind == "gas" and debt.fee_on not in here
        else debt
        for debt in again
    ]


def _with_credit_left_spent(
    before: Account, relied: list[Debt], since: date, new: Debt, more_to_come: bool
) -> Debts:
    """While these yen were not asked for, any money that had paid them went to other bills.

    It now comes back. What that leaves short is put off: this invoice asks for it, on its terms.
    A customer who was behind in any case gains nothing.
    """
    after = replace(before, debts=in_line(before.debts, *relied))
    standings = allocate(after).standings
    if any(each.unpaid and each.debt.terms.deadline < since for each in standings):
        return after.debts
    was_short = {id(each.debt): _short(each) for each in allocate(before).standings}
    staying, put_off, credit = [], [], sum(debt.amount for debt in relied)
    for each in standings:
        debt, is_own = each.debt, id(each.debt) not in was_short
        some = _short(each) - was_short.get(id(debt), 0) if debt.terms.deadline >= since else 0
        if more_to_come and is_own and _short(each) == each.unpaid:
            some = debt.amount  # The money may be on a bill that is not replaced yet.
        if (some := min(some, credit)) > 0 and not debt.written_off:
            debt, part = split(debt, some)
            put_off.append(_put_off(part, new))
            credit -= some
        staying += [debt] * bool(debt.amount or not is_own)
    return in_line(tuple(staying), *put_off)


def _short(standing: Standing) -> int:
    late = (part for part in standing.parts if part.payment.on > standing.debt.terms.deadline)
    return standing.unpaid + sum(part.amount for part in late)


def _put_off(debt: Debt, new: Debt) -> Debt:
    names = debt.asked_by if debt.invoice == new.invoice else (*debt.asked_by, new.invoice)
    return replace(
        debt,
        invoice=new.invoice,
        asked_by=names,
        named_from=len(names) - 1,
        terms=_no_sooner_than(_later(debt.terms, new.terms), new.terms.arises_on),
        own_terms=None,
        promised=None,
        monthly=debt.monthly and new.monthly,
    )
