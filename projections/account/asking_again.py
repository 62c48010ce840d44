"""The terms of yen that are asked for again.

They keep their deadline, their place in line, their waiver and their names, so a cancellation with
its replacement comes to the same as a correction. But whoever went by what they were told
meanwhile is not made late for that.
"""

from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from events.invoices import InvoiceIssued
from projections.account import first_rules
from projections.account.debts import Debts, in_line, split
from projections.account.recall import Recall, has_had_its_day, stretch_of, was_relied_on
from projections.account.shortfall import with_nobody_made_late, with_shortfall_put_off
from projections.account.state import Account, Debt, TakenBack, Terms


def with_asked_again(
    account: Account, invoice: InvoiceIssued, found: Recall, new: Debt
) -> tuple[Account, Debt]:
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
    if invoice.kind == "gas" and invoice.rules_version > 1:
        again = [_apart_from_other_bills(each, account, bills) for each in again]
    is_waived = invoice.kind != "correction" and _adds_to_waived(again, bills, found.new_charge)
    if is_waived:
        again = [replace(each, fee_waived=each.kind == "charge") for each in again]
    account = replace(account, debts=_with_others_taken_over(account, invoice, new))
    pairs = list(zip(records, again, strict=True))
    relied = [pairs[index] for index in relied_on]
    others = [pair for index, pair in enumerate(pairs) if index not in relied_on]
    if others and invoice.kind != "opening" and invoice.rules_version > 1:
        account = with_nobody_made_late(account, others, new)
    else:
        account = replace(account, debts=in_line(account.debts, *(debt for _, debt in others)))
    if relied:
        account = with_shortfall_put_off(account, relied, new)
    charges = [debt for debt in again if debt.kind == "charge"]
    runs_on = all(stretch_of(bills[each.debt.bill])[1] < new.stretch[1] for each in records)
    new = replace(new, amount=found.new_charge, fee_waived=is_waived)
    return account, new if invoice.kind == "correction" else _beside(new, charges, runs_on, bills)


def in_former_places(
    fee: Debt, records: tuple[TakenBack, ...], account: Account, invoice: InvoiceIssued
) -> tuple[list[Debt], tuple[TakenBack, ...]]:
    """A fee that comes back before anyone went by its absence is as old as it was.

    Gives its parts, and what stays taken back.
    """
    parts, left, wanted = [], list(records), fee.amount
    # Only on a correction, as a month's bill may be issued from a snapshot, which has no records.
    comes_back = not fee.is_item and invoice.kind == "correction" and invoice.rules_version > 1
    for index in reversed(range(len(left))) if comes_back else ():
        each, old = left[index], left[index].debt
        is_same = (old.kind, old.fee_on, each.awaited) == ("fee", fee.fee_on, None)
        if wanted and is_same and not has_had_its_day(each, account, invoice.on):
            some = min(wanted, old.amount)
            terms, names = old.terms.or_later(fee.terms), (*old.asked_by, fee.invoice)
            parts.append(
                replace(fee, amount=some, asked_by=names, terms=terms, monthly=old.monthly)
            )
            left[index], wanted = replace(each, debt=split(old, some)[0]), wanted - some
    parts += [replace(fee, amount=wanted)] * bool(wanted)
    return parts, tuple(each for each in left if each.debt.amount)


def _with_others_taken_over(account: Account, invoice: InvoiceIssued, new: Debt) -> Debts:
    """Other bills' yen that a cancelled bill had put off are asked for by its replacement."""
    gone = {each.number for each in account.invoices if each.bill in (invoice.replaces or ())}
    return tuple(
        replace(
            debt,
            invoice=new.invoice,
            asked_by=(*debt.asked_by, new.invoice),
            terms=debt.terms.or_later(new.terms)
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
        terms = Terms(end, end, *invoice.usual_deadlines).or_later(each.terms_on(invoice.on))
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
        own = own.or_later(first_rules.promised(invoice, own))
    if each.on <= own.due and not was_in_time:
        own = replace(own, due=max(own.due, new.terms.due))
    terms = promised = own.or_later(new.terms) if was_in_time else own
    end, is_first_bill = new.stretch[1], invoice.kind == "gas" and not invoice.replaces
    is_same_bill = (end, new.dated_by) == (debt.stretch[1], debt.dated_by)
    if (invoice.usual_deadlines and not is_same_bill) or is_first_bill:
        usual = invoice.usual_deadlines or (invoice.deadline or end, invoice.due or end)
        terms = promised.or_later(Terms(end, end, *usual))
    if debt.own_terms and end - debt.stretch[1] > abs(stretch_of(old)[1] - end):
        # They are still a part of a longer period's bill, and go by its dates.
        terms = terms.or_later(debt.terms)
        terms = terms.or_later(new.terms) if each.on <= debt.terms.deadline else terms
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


def _beside(
    new: Debt, asked_again: list[Debt], runs_on: bool, bills: dict[str, InvoiceIssued]
) -> Debt:
    """What a replacement adds makes one charge with a shorter bill, or with what another added."""
    if not asked_again:
        return new
    last = asked_again[-1]
    is_one_month = runs_on and new.monthly and last.terms.deadline == new.terms.deadline
    first = bills.get(last.asked_by[0])
    if is_one_month or (not new.monthly and last.terms == new.terms and first and first.replaces):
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


def _apart_from_other_bills(debt: Debt, account: Account, bills: dict[str, InvoiceIssued]) -> Debt:
    """What a joined bill added has a fee for each period, once they are billed apart again."""
    first = bills.get(debt.fee_on or "")
    if debt.kind != "charge" or not (first and len(first.replaces or ()) > 1):
        return debt
    debts = (*account.debts, *(each.debt for each in account.taken_back))
    if any(each.kind == "fee" and each.fee_on == debt.fee_on for each in debts):
        return debt
    is_shared = any(each.amount and each.fee_on == debt.fee_on for each in account.debts)
    return replace(debt, fee_on=debt.bill) if is_shared else debt
