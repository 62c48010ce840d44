"""Deciding the carry-over of a contract that began before the ledger."""

from events.base import Event
from events.contracts import ContractCarriedOver
from events.errors import Refused
from events.meters import FIRST_METER
from events.payments import CreditCarriedOver
from ledger.commands import CarryOver
from ledger.recording.deciders.applications import tariff_for
from ledger.recording.deciders.payments import next_payment_id
from ledger.recording.deciders.reads import meter_read
from ledger.recording.decision import Decision
from ledger.recording.work import Work
from projections.billing.issuer import Issuer
from projections.dates import DAY, month_of


def carry_over(command: CarryOver, work: Work) -> Decision:
    timeline, read_on = work.timeline(command.account), command.read_on
    account = timeline.account
    if account.changes:
        raise Refused(f"Account {account.id} has a contract already.")
    if not command.start - DAY <= read_on <= work.today:
        raise Refused(
            f"read_on must be from the contract's start to the business date, {work.today}."
        )
    tariff = tariff_for(account, work.catalog, command.tariff, command.plan, read_on + DAY)
    closed_from = tariff.contract.closed_from
    if closed_from and command.start >= closed_from:
        raise Refused(f"{tariff.id} closed on {closed_from}. A contract on it began before that.")
    if command.term_ends and not tariff.contract.term:
        raise Refused(f"{tariff.id} has no term, so term_ends does not apply.")
    if command.term_ends and timeline.calendar.read_date(command.term_ends) <= command.start:
        raise Refused(
            f"A term that ends in {command.term_ends} would end before the contract began."
        )

    meter = command.meter or FIRST_METER
    events: list[Event] = [
        ContractCarriedOver(
            on=command.start, tariff=tariff.id, plan=command.plan, term_ends=command.term_ends
        ),
        meter_read(timeline, "carried", read_on, meter, command.reading, cycle=month_of(read_on)),
    ]
    issuer = Issuer(account, work.catalog, work.today)
    for bill in sorted(command.unpaid, key=lambda bill: bill.period_end):
        version = work.catalog.version_on(tariff.id, bill.period_end)
        dates = [bill.period_start, bill.period_end, bill.early_until, bill.due]
        given = [day for day in dates if day]
        if bill.period_end > read_on or given != sorted(given) or not bill.amount + bill.fees:
            raise Refused(
                f"The unpaid bill of {bill.period_end} needs an amount, a period that ends by "
                f"{read_on}, and deadlines that follow it in order."
            )
        if bill.early_until and not version.tariff.payment.late_charge:
            raise Refused(f"{tariff.id} has no early deadline, so early_until does not apply.")
        stated = bill.model_dump(exclude={"period_end", "amount", "fees"}, exclude_none=True)
        issuer.opening_invoice(version.version, bill.amount, bill.fees, bill.period_end, **stated)
    events += issuer.issued
    if command.credit:
        payment = next_payment_id(account)
        events.append(CreditCarriedOver(on=read_on, payment=payment, amount=command.credit))
    balance = issuer.account.balance - (command.credit or 0)
    return Decision(
        f"Carried over account {account.id} on {tariff.id}. Billing starts on {read_on + DAY}, "
        f"from a balance of ¥{balance:,}.",
        events,
    )
