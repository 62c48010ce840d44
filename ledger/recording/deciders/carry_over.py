"""Deciding the carry-over of a contract that began before the ledger."""

from events.base import Event
from events.contracts import ChangeWithdrawn, ContractCarriedOver
from events.errors import Refused
from events.messages import msg
from events.meters import FIRST_METER, ReadVoided
from events.payments import CreditCarriedOver, PaymentUnassigned
from ledger.commands import CarryOver
from ledger.recording.deciders.applications import tariff_for, with_events
from ledger.recording.deciders.payments import next_payment_id
from ledger.recording.deciders.reads import cycle_for, meter_read
from ledger.recording.decision import Decision
from ledger.recording.draft import DraftLedger
from projections.billing.bills import bills_in
from projections.billing.issuer import Issuer
from projections.contracts.timeline import Timeline
from projections.dates import DAY


def carry_over(command: CarryOver, draft: DraftLedger) -> Decision:
    timeline, read_on = draft.timeline(command.account), command.read_on
    account = timeline.account
    undone = _undo_earlier(command, timeline, draft)
    timeline = with_events(timeline, *undone)
    account = timeline.account
    if not command.start - DAY <= read_on <= draft.today:
        raise Refused(
            msg(
                "read_on must be from the contract's start to the business date, {today}.",
                code="read-on-out-of-range",
                today=draft.today,
            ),
            "read_on",
        )
    tariff = tariff_for(account, draft.catalog, command.tariff, command.plan, read_on + DAY)
    closed_from = tariff.contract.closed_from
    if closed_from and command.start >= closed_from:
        raise Refused(
            msg(
                "{tariff} closed on {closed_from}. A contract on it began before that.",
                code="start-after-tariff-closed",
                tariff=tariff.id,
                closed_from=closed_from,
            )
        )
    if command.term_ends and not tariff.contract.term:
        raise Refused(
            msg(
                "{tariff} has no term, so term_ends does not apply.",
                code="term-ends-without-term",
                tariff=tariff.id,
            )
        )
    if command.term_ends and timeline.calendar.read_date(command.term_ends) <= command.start:
        raise Refused(
            msg(
                "A term that ends in {term_ends} would end before the contract began.",
                code="term-ends-before-start",
                term_ends=command.term_ends,
            )
        )

    meter = command.meter or FIRST_METER
    events: list[Event] = [
        *undone,
        ContractCarriedOver(
            on=command.start, tariff=tariff.id, plan=command.plan, term_ends=command.term_ends
        ),
        meter_read(
            timeline,
            "carried",
            read_on,
            meter,
            command.reading,
            cycle=cycle_for(timeline, read_on, command.month),
            previous_usage=command.previous_usage,
        ),
    ]
    issuer = Issuer(account, draft.catalog, draft.today)
    unpaid = sorted(command.unpaid, key=lambda bill: bill.period_end)
    for bill in unpaid:
        version = draft.catalog.version_on(tariff.id, bill.period_end)
        dates = [bill.period_start, bill.period_end, bill.early_until, bill.due]
        given = [day for day in dates if day]
        if bill.period_end > read_on or given != sorted(given) or not bill.amount + bill.fees:
            raise Refused(
                msg(
                    "The unpaid bill of {period_end} needs an amount, "
                    "a period that ends by {read_on}, and deadlines that follow it in order.",
                    code="invalid-unpaid-bill",
                    period_end=bill.period_end,
                    read_on=read_on,
                )
            )
        if bill.early_until and not version.tariff.payment.late_charge:
            raise Refused(
                msg(
                    "{tariff} has no early deadline, so early_until does not apply.",
                    code="no-early-deadline",
                    tariff=tariff.id,
                )
            )
        stated = bill.model_dump(exclude={"period_end", "amount", "fees"}, exclude_none=True)
        issuer.opening_invoice(version.version, bill.amount, bill.fees, bill.period_end, **stated)
    events += issuer.issued
    warnings = [
        msg(
            "Unless paid by {early_until}, the unpaid bill of {period_end} bears a late fee. "
            "If that is wrong, give early_until.",
            code="early-deadline-assumed",
            early_until=each.early_until,
            period_end=each.period_end,
        )
        for each, given_as in zip(issuer.issued, unpaid, strict=True)
        if each.early_until and not given_as.early_until
    ]
    if command.credit:
        payment = next_payment_id(account)
        events.append(CreditCarriedOver(on=read_on, payment=payment, amount=command.credit))
    balance = issuer.account.balance - (command.credit or 0)
    return Decision(
        msg(
            "Carried over account {account} on {tariff}. "
            "Billing starts on {day}, from a balance of ¥{balance:,}.",
            account=account.id,
            tariff=tariff.id,
            day=read_on + DAY,
            balance=balance,
        ),
        events,
        warnings=warnings,
    )


def _undo_earlier(command: CarryOver, timeline: Timeline, draft: DraftLedger) -> list[Event]:
    account, reason = timeline.account, command.reason
    if not account.changes:
        return []
    first = timeline.changes[0][1]
    if first.origin != "carried":
        raise Refused(
            msg(
                "Account {account} has a contract already.", code="has-contract", account=account.id
            )
        )
    if not reason:
        raise Refused(
            msg(
                "Account {account} is carried over already. To replace that, give a reason.",
                code="carried-over-already",
                account=account.id,
            )
        )
    if len(timeline.changes) > 1 and (day := timeline.changes[1][0]) <= command.start:
        raise Refused(
            msg(
                "The contract changed on {day}, so it began before that.",
                code="start-after-change",
                day=day,
            )
        )
    if account.written_off:
        raise Refused(msg("Reverse the account's write-offs first.", code="write-offs-stand"))
    # Dated as what they undo, so that no day sees both the old and the new.
    events: list[Event] = [
        ChangeWithdrawn(on=timeline.changes[0][0], change=first.version, reason=reason)
    ]
    events += [
        ReadVoided(on=m.on, read=m.version, reason=reason)
        for m in account.meter_entries
        if m.kind == "carried"
    ]
    standing = {payment.id for payment in account.payments}
    events += [
        PaymentUnassigned(
            on=e.on, payment=e.payment, amount=e.amount, cause="carry-over", reason=reason
        )
        for e in draft.events(account.id)
        if isinstance(e, CreditCarriedOver) and e.payment in standing
    ]
    issuer = Issuer(account, draft.catalog, draft.today)
    for bill in bills_in(account.invoices).values():
        if bill.first.kind == "opening" and not bill.cancelled:
            issuer.cancellation(bill)
    return [*events, *issuer.issued]
