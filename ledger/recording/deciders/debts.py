"""Deciding to forgo what is owed: waivers and write-offs."""

from collections import Counter
from decimal import Decimal

from events.errors import Refused
from events.payments import FeeWaived, WriteOffReversed, WrittenOff
from ledger.commands import ReverseWriteOff, WaiveFee, WriteOff
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.work import Work
from projections.money.allocation import allocate
from projections.rating.rounding import tax_within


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
        on=command.on, invoice=number, amount=by_rate.total(), tax=tax, reason=command.reason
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
        reason=command.reason,
    )
    return Decision(f"¥{reversal.amount:,} of invoice {number} is owed again.", [reversal])
