"""What a direct debit (口座振替) may ask for."""

from collections.abc import Iterator
from datetime import date

from events.collection import STOPPED_BY_BILLER, DebitRequested, failure_reason
from events.errors import Refused
from events.messages import msg
from projections.account.direct_debit import through_payer
from projections.account.state import Account, Debt
from projections.money.allocation import allocate


def _requested(account: Account) -> set[str]:
    return {number for request in account.debit.requests for number in request.invoices}


def in_open_requests(account: Account) -> set[str]:
    """The invoices that were requested, and those that have since taken over their yen."""
    asked = _requested(account)
    return asked | {debt.invoice for debt in account.debts if asked.intersection(debt.asked_by)}


def _not_requested(account: Account) -> Iterator[tuple[Debt, int]]:
    """A request holds the yen that it asked for, whichever invoice asks for them now."""
    asked = _requested(account)
    unpaid = [each for each in allocate(account).standings if each.unpaid and each.debt.invoice]
    spare = sum(yen for each in account.debit.requests for yen in each.invoices.values())
    spare -= sum(each.unpaid for each in unpaid if each.debt.invoice in asked)
    moved = [each for each in unpaid if each.debt.invoice not in asked]
    charges = {debt.asked_by[0] for debt in account.debts if asked.intersection(debt.asked_by)}
    held = {}
    # A fee that was taken back and billed anew is in the request that had it the first time.
    for each in sorted(moved, key=lambda standing: standing.debt.asked_by[0] not in charges):
        if each.debt.kind == "fee" or each.debt.asked_by[0] in charges:
            held[id(each)] = min(each.unpaid, max(0, spare))
            spare -= each.unpaid
    for each in moved:
        if yen := each.unpaid - held.get(id(each), 0):
            yield each.debt, yen


def request(
    account: Account, today: date, debit_on: date, payer: Account | None = None
) -> DebitRequested | None:
    """For all that is unpaid and not asked for already. Refused where it must be left out."""
    debit = account.debit
    if debit.mandate is None and payer and payer.debit.mandate:
        debit = through_payer(account, payer)
    if debit.mandate is None:
        return None
    unpaid: dict[str, int] = {}
    excused = []
    for debt, yen in _not_requested(account):
        if debit_on < debt.extended_to:
            continue
        unpaid[debt.invoice] = unpaid.get(debt.invoice, 0) + yen
        failures = {debit.failed.get(number) for number in debt.asked_by}
        in_our_hands = debt.kind == "charge" and failures <= {None, STOPPED_BY_BILLER}
        if in_our_hands and debit.since <= debt.deadline < debit_on:
            excused.append(debt.invoice)
    if not unpaid:
        return None
    if debit.needs_new_mandate:
        raise Refused(
            msg(
                "Its last debit failed ({reason}). Set its mandate again, or end it.",
                code="needs-new-mandate",
                reason=failure_reason(debit.failure or ""),
            )
        )
    is_new = debit.presented != debit.mandate
    return DebitRequested(
        on=today,
        debit_on=debit_on,
        invoices=unpaid,
        excused=tuple(dict.fromkeys(excused)),
        mandate=abs(debit.mandate),
        payer=payer.id if payer and debit.mandate < 0 else None,
        novelty=("changed" if debit.presented else "first") if is_new else None,
    )
