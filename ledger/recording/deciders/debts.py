"""Deciding what to do about arrears: reminders, waivers and write-offs."""

from collections import Counter
from decimal import Decimal
from functools import reduce

from events.base import Event
from events.collection import ReminderSent
from events.errors import Refused
from events.messages import msg, sentences
from events.payments import FeeWaived, WaiverReversed, WriteOffReversed, WrittenOff
from ledger.commands import Remind, ReverseWaiver, ReverseWriteOff, WaiveFee, WriteOff
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.draft import DraftLedger
from projections.account.fold import evolve
from projections.account.waivers import all_debts
from projections.money.allocation import allocate
from projections.money.arrears import to_remind_of
from projections.money.fees import fees_not_invoiced, late_fees
from projections.rating.rounding import tax_within


def remind(command: Remind, draft: DraftLedger) -> Decision:
    account = draft.recent(command.account)
    if account.reminded_on == command.on:
        return Decision(
            msg(
                "Account {account} has a reminder of {day} already.",
                account=account.id,
                day=command.on,
            )
        )
    if command.pay_by < command.on:
        raise Refused(
            msg(
                "A letter of {day} cannot ask for payment before that.",
                code="pay-by-before-letter",
                day=command.on,
            ),
            "pay_by",
        )
    late = to_remind_of(account, draft.catalog, command.on)
    if not late:
        raise Refused(
            msg(
                "Account {account} has nothing overdue that no direct debit asks for.",
                code="nothing-overdue",
                account=account.id,
            )
        )
    unpaid: Counter[str] = Counter()
    for each in late:
        unpaid[each.invoice] += each.unpaid
    fees = sum(each.fee_to_date for each in late)
    event = ReminderSent(on=command.on, pay_by=command.pay_by, invoices=unpaid, fees=fees)
    return Decision(
        msg(
            "Recorded a reminder of ¥{amount:,} to account {account}.",
            amount=event.yen,
            account=account.id,
        ),
        [event],
    )


def waive_fee(command: WaiveFee, draft: DraftLedger) -> Decision:
    account, number = draft.whole(command.account), command.invoice
    charges = [
        debt for debt in all_debts(account) if debt.kind == "charge" and number in debt.asked_by
    ]
    if not charges:
        raise Refused(
            msg(
                "Account {account} has no invoice {invoice} with a charge of its own. "
                "Name the bill that was paid late, not the one that carries the fee.",
                code="no-charge-to-waive",
                account=account.id,
                invoice=number,
            )
        )
    if all(charge.fee_waived for charge in charges):
        return DUPLICATE
    event = FeeWaived(on=command.on, invoice=number, reason=command.reason)
    message = msg("Waived the late fee on invoice {invoice}.", invoice=number)
    fees = late_fees(allocate(evolve(account, event)), draft.catalog)
    named = {charge.fee_on for charge in charges}
    if credit := sum(max(0, fee.billed - fee.amount) for fee in fees if fee.charge in named):
        message = sentences(
            message, msg("The next bill run credits the ¥{credit:,} already billed.", credit=credit)
        )
    return Decision(message, [event])


def reverse_waiver(command: ReverseWaiver, draft: DraftLedger) -> Decision:
    account, number = draft.whole(command.account), command.invoice
    standing: dict[str, FeeWaived] = {}
    for event in draft.events(account.id):
        if isinstance(event, FeeWaived):
            standing[event.invoice] = event
        elif isinstance(event, WaiverReversed):
            standing.pop(event.invoice, None)
    waived = [debt for debt in all_debts(account) if debt.fee_waived and number in debt.asked_by]
    if not waived:
        raise Refused(
            msg(
                "The late fee on invoice {invoice} is not waived.",
                code="not-waived",
                invoice=number,
            ),
            "invoice",
        )
    # A replacement takes a waiver over, and extends it to the little that it adds.
    names = {name for debt in waived for name in debt.asked_by}
    kept = [each for name, each in standing.items() if name != number and number in standing]
    events: list[Event] = [
        WaiverReversed(on=command.on, invoice=name, reason=command.reason) for name in sorted(names)
    ]
    after = reduce(evolve, events, account)
    for waiver in kept:
        if all_debts(again := evolve(after, waiver)) != all_debts(after):
            events, after = [*events, waiver.model_copy(update={"on": command.on})], again
    message = msg("The late fee on invoice {invoice} is no longer waived.", invoice=number)
    fee = fees_not_invoiced(after, draft.catalog) - fees_not_invoiced(account, draft.catalog)
    if fee > 0:
        message = sentences(message, msg("A late fee of ¥{fee:,} will be billed.", fee=fee))
    return Decision(message, events)


def write_off(command: WriteOff, draft: DraftLedger) -> Decision:
    account, number = draft.whole(command.account), command.invoice
    unpaid = [s for s in allocate(account).standings if number in s.debt.asked_by and s.unpaid]
    if not unpaid:
        raise Refused(
            msg(
                "Account {account} has no invoice {invoice} with anything unpaid.",
                code="nothing-unpaid",
                account=account.id,
                invoice=number,
            )
        )
    if command.on < account.last_issued_on:
        raise Refused(
            msg(
                "It cannot be dated before the last invoice, of {last_issued_on}.",
                code="before-last-invoice",
                last_issued_on=account.last_issued_on,
            )
        )
    by_rate: Counter[Decimal | None] = Counter()
    for standing in unpaid:
        debt = standing.debt
        rate = draft.catalog.published_tariffs[debt.tariff_version].tax.rate
        by_rate[rate if debt.kind == "charge" else debt.fee_tax_rate] += standing.unpaid
    tax = sum(tax_within(amount, rate) for rate, amount in by_rate.items() if rate)
    event = WrittenOff(
        on=command.on,
        invoice=number,
        amount=by_rate.total(),
        tax=tax,
        tax_rate=rate,
        untaxed=by_rate[None],
        reason=command.reason,
    )
    return Decision(
        msg("Wrote off ¥{amount:,} of invoice {invoice}.", amount=event.amount, invoice=number),
        [event],
    )


def reverse_write_off(command: ReverseWriteOff, draft: DraftLedger) -> Decision:
    account, number = draft.whole(command.account), command.invoice
    # A replacement takes a write-off over, and either number then names it.
    names = {d.written_off_as for d in account.debts if d.written_off and number in d.asked_by}
    standing: dict[str, list[WrittenOff]] = {}
    for event in draft.events(account.id):
        if isinstance(event, WrittenOff) and event.invoice in names:
            standing.setdefault(event.invoice, []).append(event)
        elif isinstance(event, WriteOffReversed):
            standing.pop(event.invoice, None)
    if not standing:
        raise Refused(
            msg(
                "Account {account} has no invoice {invoice} that is written off.",
                code="not-written-off",
                account=account.id,
                invoice=number,
            )
        )
    if command.on < (last := max(each[-1].on for each in standing.values())):
        raise Refused(
            msg(
                "It was written off on {last}, which is after {day}.",
                code="before-write-off",
                last=last,
                day=command.on,
            )
        )
    reversals = [
        WriteOffReversed(
            on=command.on,
            invoice=name,
            amount=sum(each.amount for each in given_up),
            tax=sum(each.tax for each in given_up),
            tax_rate=given_up[-1].tax_rate,
            untaxed=sum(each.untaxed for each in given_up),
            reason=command.reason,
        )
        for name, given_up in standing.items()
    ]
    amount = sum(each.amount for each in reversals)
    return Decision(
        msg("¥{amount:,} of invoice {invoice} is owed again.", amount=amount, invoice=number),
        reversals,
    )
