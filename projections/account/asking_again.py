"""The terms of yen that are asked for again.

They keep their deadline, their place in line, their waiver and their names, so a cancellation with
its replacement comes to the same as a correction. But whoever went by what they were told
meanwhile is not made late for that.
"""

from collections.abc import Iterator, Sequence
from datetime import date

from msgspec.structs import replace

from events.invoices import InvoiceIssued
from projections.account import first_rules
from projections.account.debts import Debts, in_line, split
from projections.account.recall import Recall, stretch_of, was_relied_on
from projections.account.state import Account, Debt, TakenBack, Terms
from projections.money.allocation import Allocation, Standing, allocate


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
    bills = {each.number: each for each in account.invoices}
    meant = _as_meant(records, bills, invoice)
    again = _with_own_fees(
        [_asked_again(each, bills[each.debt.bill], invoice, new) for each in meant], invoice
    )
    is_waived = invoice.kind != "correction" and _adds_to_waived(again, bills, found.new_charge)
    if is_waived:
        again = [replace(each, fee_waived=each.kind == "charge") for each in again]
    account = replace(account, debts=_with_others_taken_over(account, invoice, new))
    debts = in_line(account.debts, *again)
    if relied_on:
        since = min(records[index].on for index in relied_on)
        refunded = [_put_off(again[i], new) for i in relied_on if records[i].refunded]
        others = [debt for index, debt in enumerate(again) if index not in relied_on]
        before = replace(account, debts=in_line(account.debts, *others, *refunded))
        relied = [again[index] for index in relied_on if not records[index].refunded]
        after = allocate(replace(before, debts=in_line(before.debts, *relied)))
        debts = after.account.debts
        # A customer who was behind in any case gains nothing.
        if not (any(records[index].was_behind for index in relied_on) and after.is_behind(since)):
            more_to_come = any(each.awaited and each.on == invoice.on for each in found.left)
            # One who had always paid in time is late for nothing, however long ago it fell due.
            since = since if any(records[index].was_ever_late for index in relied_on) else date.min
            debts = _with_shortfall_put_off(allocate(before), after, since, new, more_to_come)
    charges = [debt for debt in again if debt.kind == "charge"]
    runs_on = all(stretch_of(bills[each.debt.bill])[1] < new.stretch[1] for each in records)
    new = replace(new, amount=found.new_charge, fee_waived=is_waived)
    return debts, new if invoice.kind == "correction" else _beside(new, charges, runs_on)


def _with_others_taken_over(account: Account, invoice: InvoiceIssued, new: Debt) -> Debts:
    """Other bills' yen that a cancelled bill had put off are asked for by its replacement."""
    gone = {each.number for each in account.invoices if each.bill in (invoice.replaces or ())}
    return tuple(
        replace(
            debt,
            invoice=new.invoice,
            asked_by=(*debt.asked_by, new.invoice),
            terms=_later(debt.terms, new.terms)
            if invoice.on <= debt.terms.deadline
            else debt.terms,
        )
        if debt.amount and debt.asked_by[-1] in gone
        else debt
        for debt in account.debts
    )


def _as_meant(
    records: Sequence[TakenBack], bills: dict[str, InvoiceIssued], invoice: InvoiceIssued
) -> Iterator[TakenBack]:
    """Closing bills that should never have been were the start of this month's, all along."""
    name = None
    for each in records:
        debt = each.debt
        if not (invoice.usual_deadlines and _was_closed_early(debt, bills, invoice)):
            yield each
            continue
        start, end = stretch_of(invoice)
        terms = _later(Terms(end, end, *invoice.usual_deadlines), each.terms_on(invoice.on))
        debt = replace(debt, stretch=(start, end), terms=terms, own_terms=None, promised=None)
        if debt.kind == "charge" and debt.fee_on != (name := name or debt.fee_on):
            debt = replace(debt, fee_on=name, shares_fee=True)
        yield replace(each, debt=replace(debt, first_asked_on=invoice.on))


def _was_closed_early(debt: Debt, bills: dict[str, InvoiceIssued], invoice: InvoiceIssued) -> bool:
    now = invoice.one_period
    if not now or now.inputs.period_kind == "closing" or now.inputs.end <= debt.stretch[1]:
        return False
    return any(
        old.one_period.inputs.period_kind == "closing" and stretch_of(old) == debt.stretch
        for name in debt.asked_by
        if (old := bills.get(name)) and old.one_period
    )


def _asked_again(each: TakenBack, old: InvoiceIssued, invoice: InvoiceIssued, new: Debt) -> Debt:
    """`old` is the bill that they were last a part of."""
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
        terms = _later(promised, Terms(end, end, *usual))
    if debt.own_terms and end - debt.stretch[1] > abs(stretch_of(old)[1] - end):
        # They are still a part of a longer period's bill, and go by its dates.
        terms = _later(terms, debt.terms)
        terms = _later(terms, new.terms) if each.on <= debt.terms.deadline else terms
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


def _beside(new: Debt, asked_again: list[Debt], runs_on: bool) -> Debt:
    """What a replacement adds makes one charge with a shorter bill, or with that day's extra."""
    if not asked_again:
        return new
    last = asked_again[-1]
    is_one_month = runs_on and new.monthly and last.terms.deadline == new.terms.deadline
    if is_one_month or (not new.monthly and last.terms == new.terms):
        new = replace(new, fee_on=last.fee_on, shares_fee=last.fee_on != new.fee_on)
    return new


def _adds_to_waived(again: list[Debt], bills: dict[str, InvoiceIssued], new_charge: int) -> bool:
    """What replacements add to a waived charge is waived with it, if it is the lesser part."""
    waived, added = 0, new_charge
    for debt in (each for each in again if each.kind == "charge"):
        if debt.fee_waived:
            waived += debt.amount
        elif (first := bills.get(debt.asked_by[0])) and first.kind == "gas" and first.replaces:
            added += debt.amount
        else:
            return False
    return 0 < added <= waived


def _with_own_fees(again: list[Debt], invoice: InvoiceIssued) -> list[Debt]:
    """Yen that are billed apart again from those that they made one charge with."""
    here = {debt.fee_on for debt in again if debt.kind == "charge" and not debt.shares_fee}
    return [
        replace(debt, fee_on=debt.asked_by[0], shares_fee=False)
        if debt.shares_fee and invoice.kind == "gas" and debt.fee_on not in here
        else debt
        for debt in again
    ]


def _with_shortfall_put_off(
    before: Allocation, after: Allocation, since: date, new: Debt, more_to_come: bool
) -> Debts:
    """While some yen were not asked for, the money that had paid them went to other bills.

    It now comes back. What that leaves short is put off: this invoice asks for it, on its terms.
    """
    was_short = {id(each.debt): _short(each) for each in before.standings}
    credit = sum(each.debt.amount for each in after.standings if id(each.debt) not in was_short)
    staying, put_off = {}, []
    # Those that are due first have the first claim.
    for index, each in sorted(enumerate(after.standings), key=lambda e: e[1].debt.terms.deadline):
        debt, is_own = each.debt, id(each.debt) not in was_short
        some = _short(each) - was_short.get(id(debt), 0)
        if debt.terms.deadline < since:
            some = min(some, each.unpaid)  # What was paid late back then keeps its fee.
        if more_to_come and is_own and (_short(each) == each.unpaid or since == date.min):
            # The money may be on a bill that is not replaced yet, so these go in its place.
            some, debt = debt.amount, replace(debt, was_paid_in_time=not each.unpaid)
        if (some := min(some, credit)) > 0 and not debt.written_off:
            debt, part = split(debt, some)
            put_off.append(_put_off(part, new))
            credit -= some
        if debt.amount or not is_own:
            staying[index] = debt
    return in_line(tuple(staying[index] for index in sorted(staying)), *put_off)


def _short(standing: Standing) -> int:
    """By the deadline that it would go back to, if a longer period's bill were cancelled."""
    debt = standing.debt
    deadline = (debt.promised or debt.own_terms or debt.terms).deadline
    return standing.unpaid + sum(e.amount for e in standing.parts if e.payment.on > deadline)


def _put_off(debt: Debt, new: Debt) -> Debt:
    terms = _later(debt.terms, new.terms)
    names = debt.asked_by if debt.invoice == new.invoice else (*debt.asked_by, new.invoice)
    return replace(
        debt,
        invoice=new.invoice,
        asked_by=names,
        named_from=len(names) - 1,
        terms=replace(terms, arises_on=max(terms.arises_on, new.terms.arises_on)),
        own_terms=None,
        promised=None,
        monthly=debt.monthly and new.monthly,
    )
