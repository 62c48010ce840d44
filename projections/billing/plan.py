"""All that should be issued to one account today. Carrying it out leaves nothing more to issue."""

from datetime import date

from msgspec import Struct

from events.errors import Refused
from events.invoices import FeeLine, InvoiceIssued, RatedPeriod
from projections.account.state import Account, Debt
from projections.billing.bills import Bill, bills_in
from projections.billing.closing import close
from projections.billing.differences import Differences, Hold, differences
from projections.billing.issuer import Issuer
from projections.catalog import Catalog
from projections.contracts.timeline import Timeline
from projections.metering.periods import Metering
from projections.money.allocation import Allocation, allocate
from projections.money.fees import fee, fee_line


class HistoryNeeded(Exception):
    """The answer lies in history that the snapshot has dropped. Replay and ask again."""


class Plan(Struct, frozen=True):
    invoices: list[InvoiceIssued]
    account: Account
    """After the invoices, and without what is now closed."""
    held: str | None
    next_work: date | None


def plan(account: Account, catalog: Catalog, today: date) -> Plan:
    if _publication_reaches_closed(account, catalog):
        raise HistoryNeeded
    # A rehearsal's date can move back, which must not undo what has been issued.
    today = max(today, account.last_issued_on)
    timeline = Timeline(account, catalog)
    metering = Metering(timeline)
    found = differences(account, metering, catalog, today)
    no_bill_to_come = not found.hold and _supply_is_over(timeline, metering, today)

    # A changed fee moves money to later charges, and so may change their fees in turn.
    # Working from the oldest lets each bill be corrected once.
    fee_changes: dict[str, int] = {}
    for _ in range(10 * len(account.debts) + 1):
        if account.closed and (found.to_cancel or found.to_correct or fee_changes):
            raise HistoryNeeded
        issuer = Issuer(account, catalog, today)
        _amend(issuer, found, fee_changes)
        allocation = _issue_new(issuer, found, no_bill_to_come)
        if not (wrong := _first_wrong_fee(allocation, catalog)):
            break
        fee_changes[wrong[0]] = fee_changes.get(wrong[0], 0) + wrong[1]
    else:
        raise Refused("The late fees on this account do not settle on one answer.")

    after = issuer.account
    if account.written_off:
        _check_write_offs(account, after)
    if found.all_compared:
        after = close(after, timeline, metering, allocation)
    hold = found.hold
    held = f"{hold.period_start} to {hold.period_end}: {hold.reason}" if hold else None
    return Plan(issuer.issued, after, held, _next_work(account, hold, today))


def _check_write_offs(before: Account, after: Account) -> None:
    """Lowering a debt that was given up would hand the customer a credit for it."""
    amounts = {(d.invoice, d.kind, d.fee_on): d.amount for d in after.debts}
    for debt in before.debts:
        if debt.written_off and amounts[debt.invoice, debt.kind, debt.fee_on] != debt.amount:
            raise Refused(
                f"Invoice {debt.invoice} is written off, and is now to be lowered. "
                "Use reverse-write-off, run billing, and write off what is left."
            )


def _publication_reaches_closed(account: Account, catalog: Catalog) -> bool:
    closed = account.closed
    return closed is not None and any(
        reach.first <= closed.through and reach.retailer in (None, account.retailer)
        for reach in catalog.reaches_since(closed.catalog_version)
    )


def _supply_is_over(timeline: Timeline, metering: Metering, today: date) -> bool:
    last_day = timeline.contracts[-1].end if timeline.contracts else date.min
    return last_day is not None and last_day <= today and metering.next_start is None


def _amend(issuer: Issuer, found: Differences, fee_changes: dict[str, int]) -> None:
    # Latest first, so that a fee is taken back by the very bill that carried it.
    for bill in reversed(found.to_cancel):
        issuer.cancellation(bill)
    if not (found.to_correct or fee_changes):
        return
    for number, bill in bills_in(issuer.account.invoices).items():
        fees = [
            fee_line(debt, fee_changes[debt.invoice], issuer.catalog)
            for debt in issuer.account.debts
            if debt.kind == "charge" and debt.bill == number and fee_changes.get(debt.invoice)
        ]
        if fees or number in found.to_correct:
            issuer.correction(bill, found.to_correct.get(number), fees)


def _issue_new(issuer: Issuer, found: Differences, no_bill_to_come: bool) -> Allocation:
    catalog, today = issuer.catalog, issuer.today
    for rated in found.unbilled:
        fees = [
            line
            for debt, settled_on, line in _fees_to_invoice(allocate(issuer.account, today), catalog)
            if settled_on < rated.inputs.end and _is_carried(debt, catalog)
        ]
        issuer.gas_bill(rated, fees, _replaced_by(rated, found))
    for reference, owed in found.back_billing.items():
        issuer.back_billing(owed, reference)
    # These come last in line, so issuing one changes no other fee.
    allocation, issued = allocate(issuer.account, today), len(issuer.issued)
    for debt, _, line in _fees_to_invoice(allocation, catalog):
        if no_bill_to_come or not _is_carried(debt, catalog):
            issuer.fee_invoice(line, debt.tariff_version)
    return allocation if len(issuer.issued) == issued else allocate(issuer.account, today)


def _is_carried(debt: Debt, catalog: Catalog) -> bool:
    return catalog.published_tariffs[debt.tariff_version].payment.carry_fees


def _replaced_by(rated: RatedPeriod, found: Differences) -> list[Bill]:
    new = rated.inputs
    gas = [(bill, bill.rated[0].inputs) for bill in found.to_cancel if bill.first.kind == "gas"]
    return [bill for bill, old in gas if old.start <= new.end and new.start <= old.end]


def _fees_to_invoice(allocation: Allocation, catalog: Catalog) -> list[tuple[Debt, date, FeeLine]]:
    return [
        (standing.debt, settled_on, fee_line(standing.debt, amount, catalog))
        for standing in allocation.standings
        if not standing.debt.fee_invoiced
        and (settled_on := standing.settled_on)
        and (amount := fee(standing, catalog).amount)
    ]


def _first_wrong_fee(allocation: Allocation, catalog: Catalog) -> tuple[str, int] | None:
    for standing in allocation.standings:
        debt = standing.debt
        if debt.fee_invoiced and (change := fee(standing, catalog).amount - debt.fee_invoiced):
            return debt.invoice, change
    return None


def _next_work(account: Account, hold: Hold | None, today: date) -> date | None:
    """A held account is tried by every run. Facts lie ahead only after a rehearsal goes back."""
    if hold:
        return hold.period_end
    if account.last_fact_on <= today:
        return None
    days = [*(mark.on for mark in account.marks), *(paid.on for paid in account.payments)]
    return min(day for day in days if day > today)


def fees_are_in_order(account: Account, catalog: Catalog) -> bool:
    """Whether payments alone have left a bill run nothing to do."""
    return all(
        fee(standing, catalog).amount == standing.debt.fee_invoiced
        for standing in allocate(account).standings
    )
