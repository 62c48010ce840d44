"""Taking back a credit that the customer went by.

While some yen were not asked for, the money that had paid them went to other bills. It now comes
back. What that leaves short is put off: the invoice that asks again asks for it, on its own terms.
"""

from msgspec.structs import replace

from projections.account.debts import in_line, split
from projections.account.recall import was_relied_on
from projections.account.state import Account, Debt, TakenBack
from projections.money.allocation import Allocation, Standing, allocate

Again = list[tuple[TakenBack, Debt]]
"""Yen as they were taken back, and as they are asked for again."""


def with_shortfall_put_off(account: Account, relied: Again, new: Debt) -> Account:
    """`new` has the terms of the invoice that asks again."""
    refunded = [_last_in_line(_put_off(debt, new), new) for each, debt in relied if each.refunded]
    account = replace(account, debts=in_line(account.debts, *refunded))
    credited = [(each, debt) for each, debt in relied if not each.refunded]
    before, after = _allocations(account, credited, new)
    since = min(each.on for each, _ in relied)
    # A customer who was behind in any case gains nothing.
    is_behind = any(each.was_behind for each, _ in relied) and after.is_behind(since)
    short = _shortfalls(before, [] if is_behind else after.standings, credited)
    return _with_put_off(after.account, short, new)


def with_nobody_made_late(account: Account, again: Again, new: Debt) -> Account:
    """For yen that nobody went by the absence of. Other mends may have moved their money."""
    before, after = _allocations(account, again, new)
    today, late_then = new.first_asked_on, _late_then(again)
    late_then |= {each.debt.asked_by[0] for each in before.standings if each.is_late(today)}
    if any(each.was_behind for each, _ in again):
        return _with_put_off(after.account, {}, new)
    made_late = [
        each
        for each in after.standings
        if each.is_late(today) and each.debt.asked_by[0] not in late_then
    ]
    return _with_put_off(after.account, _shortfalls(before, made_late, again), new)


def has_put_off(account: Account, invoice: str) -> bool:
    debts = (*account.debts, *(each.debt for each in account.taken_back))
    return any(each.put_off_by == invoice for each in debts)


def _late_then(again: Again) -> set[str]:
    return {name for each, _ in again for name in each.late_then}


def _allocations(account: Account, again: Again, new: Debt) -> tuple[Allocation, Allocation]:
    """Without some yen and with them.

    A cancelled bill holds on to its money, so that the order of the replacements does not matter.
    """
    today = new.first_asked_on
    awaited = [
        each.debt
        for each in account.taken_back
        if each.awaited and not was_relied_on(each, account, today)
    ]
    before = replace(account, debts=in_line(account.debts, *awaited))
    after = replace(account, debts=in_line(before.debts, *(debt for _, debt in again)))
    return allocate(before, today=today), allocate(after, today=today)


def _with_put_off(account: Account, short: dict[int, int], new: Debt) -> Account:
    """They keep their place in line. Cancelled bills' yen leave it again."""

    def parts(debt: Debt) -> tuple[Debt, ...]:
        if id(debt) not in short:
            return (debt,)
        staying, part = split(debt, short[id(debt)])
        return staying, _put_off(part, new)

    cancelled = {id(each.debt) for each in account.taken_back}
    return replace(
        account,
        debts=tuple(p for debt in account.debts if id(debt) not in cancelled for p in parts(debt)),
        taken_back=tuple(
            replace(each, debt=part)
            for each in account.taken_back
            for part in parts(each.debt)
            if part.amount
        ),
    )


def _shortfalls(before: Allocation, after: list[Standing], again: Again) -> dict[int, int]:
    """By each debt's identity, and no more in all than the yen that came back."""
    was = {id(each.debt): each for each in before.standings}
    credit = sum(debt.amount for _, debt in again)
    found, late_then = {}, _late_then(again)
    # Those that are due first have the first claim.
    for each in sorted(after, key=lambda standing: standing.debt.deadline):
        debt = each.debt
        old = was.get(id(debt)) or Standing(debt, 0, [])
        some = each.unpaid - old.unpaid
        # What would have been paid late in any case keeps its fee.
        if not (debt.asked_by[0] in late_then or old.paid_after(debt.deadline)):
            days = debt.deadline, debt.kept_deadline
            some += max(each.paid_after(day) - old.paid_after(day) for day in days)
        if (some := min(some, credit)) > 0 and not debt.written_off:
            found[id(debt)] = some
            credit -= some
    return found


def _last_in_line(debt: Debt, new: Debt) -> Debt:
    terms = replace(debt.terms, arises_on=max(debt.terms.arises_on, new.terms.arises_on))
    return replace(debt, terms=terms, monthly=debt.monthly and new.monthly)


def _put_off(debt: Debt, new: Debt) -> Debt:
    names = debt.asked_by if debt.invoice == new.invoice else (*debt.asked_by, new.invoice)
    return replace(
        debt,
        invoice=new.invoice,
        asked_by=names,
        named_from=len(names) - 1,
        terms=debt.terms.or_later(new.terms),
        own_terms=None,
        promised=None,
    )
