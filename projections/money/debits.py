"""What a direct debit (口座振替) may ask for."""

from datetime import date

from events.collection import STOPPED_BY_BILLER, DebitRequested, failure_reason
from events.errors import Refused
from projections.account.state import Account
from projections.money.allocation import allocate


def _requested(account: Account) -> set[str]:
    return {number for request in account.debit.requests for number in request.invoices}


def in_open_requests(account: Account) -> set[str]:
    """The invoices that were requested, and those that have since taken over their yen."""
    asked = _requested(account)
    return asked | {debt.invoice for debt in account.debts if asked.intersection(debt.asked_by)}


def request(account: Account, today: date, debit_on: date) -> DebitRequested | None:
    """For all that is unpaid and not asked for already. Refused where it must be left out."""
    debit, asked = account.debit, _requested(account)
    if debit.mandate is None:
        return None
    unpaid: dict[str, int] = {}
    excused = []
    standings = allocate(account).standings
    spare = sum(yen for each in debit.requests for yen in each.invoices.values()) - sum(
        each.unpaid for each in standings if asked.intersection(each.debt.asked_by)
    )
    for standing in standings:
        debt = standing.debt
        if not debt.invoice or asked.intersection(debt.asked_by):
            continue
        # A fee that was taken back and billed anew is in the request that had it the first time.
        covered = min(standing.unpaid, max(0, spare)) if debt.kind == "fee" else 0
        spare -= covered
        if standing.unpaid == covered:
            continue
        unpaid[debt.invoice] = unpaid.get(debt.invoice, 0) + standing.unpaid - covered
        failures = {debit.failed.get(number) for number in debt.asked_by}
        in_our_hands = debt.kind == "charge" and failures <= {None, STOPPED_BY_BILLER}
        if in_our_hands and debit.since <= debt.terms.deadline < debit_on:
            excused.append(debt.invoice)
    if not unpaid:
        return None
    if debit.needs_new_mandate:
        raise Refused(
            f"Its last debit failed ({failure_reason(debit.failure or '')}). "
            "Set its mandate again, or end it."
        )
    is_new = debit.presented != debit.mandate
    return DebitRequested(
        on=today,
        debit_on=debit_on,
        invoices=unpaid,
        excused=tuple(dict.fromkeys(excused)),
        mandate=debit.mandate,
        novelty=("changed" if debit.presented else "first") if is_new else None,
    )
