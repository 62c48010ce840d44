"""Deciding what to do about arrears: reminders, waivers and write-offs."""

from collections import Counter
from decimal import Decimal

from events.collection import ReminderSent
from events.errors import Refused
from events.payments import FeeWaived, WriteOffReversed, WrittenOff
from ledger.commands import Remind, ReverseWriteOff, WaiveFee, WriteOff
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.work import Work
from projections.money.allocation import allocate
from projections.money.arrears import to_remind_of
from projections.rating.rounding import tax_within


def remind(command: Remind, work: Work) -> Decision:
    account = work.recent(command.account)
    if account.reminded_on == command.on:
        return Decision(f"Account {account.id} has a reminder of {command.on} already.")
    if command.pay_by < command.on:
        raise Refused(f"A letter of {command.on} cannot ask for payment before that.", "pay_by")
    late = to_remind_of(account, work.catalog, command.on)
    if not late:
        raise Refused(f"Account {account.id} has nothing overdue that no direct debit asks for.")
    unpaid: Counter[str] = Counter()
    for each in late:
        unpaid[each.invoice] += each.unpaid
    fees = sum(each.fee_to_date for each in late)
    event = ReminderSent(on=command.on, pay_by=command.pay_by, invoices=unpaid, fees=fees)
    return Decision(f"Recorded a reminder of ¥{event.yen:,} to account {account.id}.", [event])


def waive_fee(command: WaiveFee, work: Work) -> Decision:
    account, number = work.whole(command.account), command.invoice
    charge = next((d for d in account.debts if (d.kind, d.invoice) == ("charge", number)), None)
    if charge is None:
        raise Refused(
            f"Account {account.id} has no invoice {number} with a charge of its own. "
            "Name the bill that was paid late, not the one that carries the fee."
        )
    if charge.fee_waived:
        return DUPLICATE
    message = f"Waived the late fee on invoice {number}."
    if charge.fee_invoiced:
        message += f" The next bill run credits the ¥{charge.fee_invoiced:,} already billed."
    return Decision(message, [FeeWaived(on=command.on, invoice=number, reason=command.reason)])


def write_off(command: WriteOff, work: Work) -> Decision:
    account, number = work.whole(command.account), command.invoice
    unpaid = [s for s in allocate(account).standings if s.debt.invoice == number and s.unpaid]
    if not unpaid:
        raise Refused(f"Account {account.id} has no invoice {number} with anything unpaid.")
    if command.on < account.last_issued_on:
        raise Refused(f"It cannot be dated before the last invoice, of {account.last_issued_on}.")
    by_rate: Counter[Decimal | None] = Counter()
    for standing in unpaid:
        debt = standing.debt
        rate = work.catalog.published_tariffs[debt.tariff_version].tax.rate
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
    return Decision(f"Wrote off ¥{event.amount:,} of invoice {number}.", [event])


def reverse_write_off(command: ReverseWriteOff, work: Work) -> Decision:
    account, number = work.whole(command.account), command.invoice
    standing: list[WrittenOff] = []
    for event in work.events(account.id):
        if isinstance(event, WrittenOff | WriteOffReversed) and event.invoice == number:
            standing = [*standing, event] if isinstance(event, WrittenOff) else []
    if not standing:
        raise Refused(f"Account {account.id} has no invoice {number} that is written off.")
    if command.on < standing[-1].on:
        raise Refused(f"It was written off on {standing[-1].on}, which is after {command.on}.")
    reversal = WriteOffReversed(
        on=command.on,
        invoice=number,
        amount=sum(each.amount for each in standing),
        tax=sum(each.tax for each in standing),
        tax_rate=standing[-1].tax_rate,
        untaxed=sum(each.untaxed for each in standing),
        reason=command.reason,
    )
    return Decision(f"¥{reversal.amount:,} of invoice {number} is owed again.", [reversal])
