"""Which of the yen on an invoice were asked for before, for the same stretch of supply."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from events.invoices import InvoiceIssued, RatingInputs
from projections.account.debts import split
from projections.account.state import Account, TakenBack
from projections.dates import days_from

Stretch = tuple[date, date]


class Recall(Struct, frozen=True):
    asked_again: list[TakenBack]
    left: tuple[TakenBack, ...]
    new_charge: int
    new_fees: dict[str | None, int]
    """By the charge that they are on."""


def stretch_of(invoice: InvoiceIssued) -> Stretch:
    end = invoice.period_end or invoice.on
    return invoice.period_start or end, end


def is_same_supply(one: Stretch, other: Stretch) -> bool:
    """Whether most of one lies in the other. A read that moves by a day mixes no two months."""
    shared = days_from(max(one[0], other[0]), min(one[1], other[1]))
    return 2 * shared > min(days_from(*one), days_from(*other))


def is_awaited(each: TakenBack, stretch: Stretch) -> bool:
    return each.awaited is not None and all(
        is_same_supply(days, stretch) for days in (each.awaited, each.debt.stretch)
    )


def recall(account: Account, invoice: InvoiceIssued) -> Recall:
    charge = max(0, invoice.charge)
    fees: Counter[str | None] = Counter()
    for line in invoice.carried:
        fees[line.invoice] += max(0, line.amount)
    # Under the first rules an extra amount was always new, and its customer was told so.
    is_new = invoice.kind == "correction" and invoice.rules_version == 1
    if is_new or not (account.taken_back and (charge or +fees)):
        return Recall([], account.taken_back, charge, +fees)

    kind = next((e.kind for e in account.invoices if e.number == invoice.bill), invoice.kind)
    stretch, asked_again, left = stretch_of(invoice), [], list(account.taken_back)
    mine = [index for index, each in enumerate(left) if each.of == kind]
    replaced = {i for i in mine if invoice.kind != "correction" and is_awaited(left[i], stretch)}
    mine = [i for i in mine if i in replaced or is_same_supply(left[i].debt.stretch, stretch)]
    reductions = {left[i].by: left[i].debt.stretch for i in reversed(mine) if i not in replaced}
    steps = {by: _steps(by, days, invoice, account.invoices) for by, days in reductions.items()}
    if invoice.kind == "back-billing":
        # A finding that is made anew has only a fee to bring back from one long withdrawn.
        mine = [
            i for i in mine if left[i].late_then or not was_relied_on(left[i], account, invoice.on)
        ]
    restored: dict[str, bool] = {}
    mine.sort(key=lambda i: _turn(left[i], i in replaced, steps.get(left[i].by)))
    for index in mine:
        each, debt = left[index], left[index].debt
        if debt.kind == "fee":
            some = min(debt.amount, fees[debt.fee_on]) if index in replaced or debt.is_item else 0
            fees[debt.fee_on] -= some
        else:
            if index not in replaced and each.by not in restored:
                same = [left[i] for i in mine if left[i].by == each.by]
                restored[each.by] = _undoes(
                    charge, same, steps[each.by], was_relied_on(each, account, invoice.on)
                )
            some = min(debt.amount, charge) if index in replaced or restored[each.by] else 0
            charge -= some
        if some:
            first, rest = split(debt, debt.amount - some)
            asked_again.append(replace(each, debt=first))
            left[index] = replace(each, debt=rest)
    return Recall(asked_again, tuple(each for each in left if each.debt.amount), charge, +fees)


class _Steps(NamedTuple):
    """What a period was priced by: around a reduction, before an extra amount, and with it."""

    then: RatingInputs
    lowering: RatingInputs
    last: RatingInputs
    now: RatingInputs
    was_an_undo: bool
    is_forgone_no_more: bool


def _steps(
    reduction: str, stretch: Stretch, invoice: InvoiceIssued, issued: Sequence[InvoiceIssued]
) -> _Steps | None:
    priced = [e for e in issued if e.one_period and is_same_supply(stretch_of(e), stretch)]
    count = sum(each.number < reduction for each in priced)
    if not (invoice.one_period and 0 < count < len(priced)):
        return None
    inputs = [each.rated[0].inputs for each in (*priced, invoice)]
    then, lowering = inputs[count - 1 : count + 1]
    forgone = [each.forgone or 0 for each in (*priced, invoice)]
    asks_again = forgone[count] > forgone[count - 1] and forgone[-1] < forgone[-2]
    return _Steps(then, lowering, inputs[-2], inputs[-1], lowering in inputs[:count], asks_again)


def _turn(each: TakenBack, is_replaced: bool, steps: _Steps | None) -> tuple[int, int, str]:
    """Cancelled bills' yen, a reduction's that is undone, then the latest reduction's.

    Those cancelled on one day come back as first asked for, and before those of an earlier day.
    """
    if is_replaced:
        return 0, -each.on.toordinal(), each.debt.asked_by[0]
    return 1 if steps and steps.then == steps.now else 2, -int(each.by), each.debt.asked_by[0]


def _undoes(extra: int, lowered: list[TakenBack], steps: _Steps | None, relied_on: bool) -> bool:
    """Whether an extra amount puts right what a reduction got wrong.

    If it has another cause, the reduction was right, and its yen should never have been asked.
    """
    amount = sum(each.debt.amount for each in lowered if each.debt.kind == "charge")
    if not (steps and lowered[0].of == "gas"):
        return extra == amount
    then, lowering, last, now, was_an_undo, is_forgone_no_more = steps
    if is_forgone_no_more:
        return True
    is_settled = relied_on and extra > amount and not lowered[0].debt.fee_waived
    may_be_wrong = not (lowered[0].was_behind or was_an_undo or is_settled)
    goes_past = extra >= amount and may_be_wrong and last.tariff == now.tariff
    if _days_apart(then, lowering):
        return _days_apart(then, now) < min(_days_apart(then, last), _days_apart(lowering, now))
    return not _days_apart(last, now) and any(
        getattr(now, name) == getattr(then, name) or goes_past
        for name in RatingInputs.model_fields
        if getattr(then, name) != getattr(lowering, name)
        and getattr(last, name) != getattr(now, name)
    )


def _days_apart(one: RatingInputs, other: RatingInputs) -> int:
    return abs((one.start - other.start).days) + abs((one.end - other.end).days)


def was_relied_on(each: TakenBack, account: Account, today: date) -> bool:
    """Whether the customer can have acted on not owing these yen: by paying less, or nothing."""
    if has_had_its_day(each, account, today):
        return True
    # The money that had paid them may have been a credit, which has since been taken back.
    if not each.awaited and any((debt.put_off_by or "") > each.by for debt in account.debts):
        return True
    for later in account.invoices:
        if later.number > each.by and later.total > 0:
            is_its_replacement = later.on == each.on and is_same_supply(
                stretch_of(later), each.debt.stretch
            )
            is_first_bill = later.kind == "gas" and not later.replaces
            if is_first_bill or (later.on < today and not is_its_replacement):
                return True
    return False


def has_had_its_day(each: TakenBack, account: Account, today: date) -> bool:
    """Whether money has moved, or was due to, since these yen were taken back."""
    if each.refunded or account.payment_count != each.payment_count:
        return True
    deadlines = [each.terms_on(today).deadline]
    deadlines += [debt.deadline for debt in account.debts if debt.amount]
    return each.on < today and any(each.on <= day <= today for day in deadlines)
