"""Taking back a credit that the customer went by.

While some yen were not asked for, the money that had paid them went to other bills. It now comes
back. What that leaves short is put off: the invoice that asks again asks for it, on its own terms.
"""

from datetime import date

from msgspec.structs import replace

from projections.account.debts import in_line, split
from projections.account.recall import was_relied_on
from projections.account.state import Account, Debt, TakenBack
from projections.money.allocation import Allocation, Standing, allocate


def with_shortfall_put_off(
    account: Account, others: list[Debt], relied: list[tuple[TakenBack, Debt]], new: Debt
) -> Account:
    """`relied` and `others` are asked for again, and `new` has the terms of the invoice."""
    refunded = [_put_off(debt, new) for each, debt in relied if each.refunded]
    # A cancelled bill holds on to its money, so that the order of the replacements does not matter.
    awaited = [
        each
        for each in account.taken_back
        if each.awaited and not was_relied_on(each, account, new.first_asked_on)
    ]
    before = in_line(account.debts, *others, *refunded, *(each.debt for each in awaited))
    line = in_line(before, *(debt for each, debt in relied if not each.refunded))
    after = allocate(replace(account, debts=line), today=date.max)
    since = min(each.on for each, _ in relied)
    short: dict[int, int] = {}
    # A customer who was behind in any case gains nothing.
    if not (any(each.was_behind for each, _ in relied) and after.is_behind(since)):
        # One who had always paid in time is late for nothing, however long ago it fell due.
        since = since if any(each.was_ever_late for each, _ in relied) else date.min
        short = _shortfalls(allocate(replace(account, debts=before), today=date.max), after, since)

    def parts(debt: Debt) -> tuple[list[Debt], list[Debt]]:
        if id(debt) not in short:
            return [debt], []
        staying, part = split(debt, short[id(debt)])
        return [staying], [_put_off(part, new)]

    cancelled = {id(each.debt) for each in awaited}
    asked = [parts(debt) for debt in line if id(debt) not in cancelled]
    debts = tuple(debt for staying, _ in asked for debt in staying)
    return replace(
        account,
        debts=in_line(debts, *(debt for _, put_off in asked for debt in put_off)),
        taken_back=tuple(
            replace(each, debt=debt)
            for each in account.taken_back
            for some in parts(each.debt)
            for debt in some
            if debt.amount
        ),
    )


def _shortfalls(before: Allocation, after: Allocation, since: date) -> dict[int, int]:
    """By each debt's identity, and no more in all than the yen that came back."""
    was_short = {id(each.debt): _short(each) for each in before.standings}
    credit = sum(each.debt.amount for each in after.standings if id(each.debt) not in was_short)
    found = {}
    # Those that are due first have the first claim.
    for each in sorted(after.standings, key=lambda standing: standing.debt.terms.deadline):
        some = min(credit, _short(each) - was_short.get(id(each.debt), 0))
        if each.debt.terms.deadline < since:
            some = min(some, each.unpaid)  # What was paid late back then keeps its fee.
        if some > 0 and not each.debt.written_off:
            found[id(each.debt)] = some
            credit -= some
    return found


def _short(standing: Standing) -> int:
    """By the deadline that it would go back to, if a longer period's bill were cancelled."""
    debt = standing.debt
    deadline = (debt.promised or debt.own_terms or debt.terms).deadline
    return standing.unpaid + sum(e.amount for e in standing.parts if e.payment.on > deadline)


def _put_off(debt: Debt, new: Debt) -> Debt:
    terms = debt.terms.or_later(new.terms)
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
