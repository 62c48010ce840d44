"""The invoices that make up an account's differences, and the late fees that go on them."""

from collections import Counter
from datetime import date
from operator import attrgetter

from msgspec.structs import replace

from events.invoices import FeeLine, RatedPeriod
from projections.account.invoicing import without_fee
from projections.account.recall import is_awaited, is_same_supply, stretch_of
from projections.account.state import Account, Debt
from projections.billing import items
from projections.billing.bills import Bill, bills_in
from projections.billing.closing import HistoryNeeded
from projections.billing.differences import Differences
from projections.billing.issuer import Issuer, Owed, is_next_bill
from projections.catalog import Catalog
from projections.money.allocation import Allocation, allocate
from projections.money.fees import Fee, late_fees

FeesDue = dict[str | None, tuple[Fee, int]]
"""By charge, each fee that is billed wrongly, with the yen that should stand billed."""


def issue(
    account: Account, catalog: Catalog, today: date, found: Differences, no_bill_to_come: bool
) -> tuple[Issuer, Allocation]:
    """Fees are judged once every charge is in place, never while a bill awaits its replacement."""
    issuer = _issue_charges(Issuer(account, catalog, today), found, {}, no_bill_to_come)
    allocation = allocate(issuer.account, today)
    if not (fees := late_fees(allocation, catalog)) and all(d.invoice for d in account.debts):
        return issuer, allocation
    if due := _fees_due(issuer, fees):
        if account.closed:
            raise HistoryNeeded
        # Again, so that a fee's change goes on the same paper as its charge's.
        issuer = _issue_charges(Issuer(account, catalog, today), found, due, no_bill_to_come)
    _correct_fees(issuer)
    _issue_the_rest(issuer, no_bill_to_come)
    return issuer, allocate(issuer.account, today)


def _fees_now(issuer: Issuer, account: Account | None = None) -> list[Fee]:
    return late_fees(allocate(account or issuer.account, issuer.today), issuer.catalog)


def _fees_due(issuer: Issuer, fees: list[Fee]) -> FeesDue:
    """A fee that is taken back frees money for later charges, so theirs are judged after it.

    One that rises is last in line for payment, and changes no other.
    """
    account, due = issuer.account, FeesDue()
    while fee := next((each for each in fees if _to_take_back(each)), None):
        due[fee.charge] = fee, fee.billed - _to_take_back(fee)
        debts, _ = without_fee(account.debts, fee.line(-_to_take_back(fee)))
        account = replace(account, debts=debts)
        fees = _fees_now(issuer, account)
    return due | {fee.charge: (fee, fee.amount) for fee in fees if 0 < fee.billed < fee.amount}


def _to_take_back(fee: Fee) -> int:
    return fee.billed if fee.tax_rate != fee.billed_tax_rate else max(0, fee.billed - fee.amount)


def _issue_charges(
    issuer: Issuer, found: Differences, due: FeesDue, no_bill_to_come: bool
) -> Issuer:
    changes = _changes_by_bill(issuer.account, found, due) if due else {}
    for bill in reversed(found.to_cancel):
        issuer.cancellation(bill, changes.pop(bill.first.number, ()))
    # By period, so that their order in line does not hang on which bills were once replaced.
    for number, bill in sorted(found.bills.items(), key=lambda each: stretch_of(each[1].first)[1]):
        now = found.to_correct.get(number)
        if issuer.account.extras.waiting and (voided := items.voided_on(bill, issuer.account)):
            now = (now or Owed.as_billed(bill)).with_items(voided)
        if now or number in changes:
            issuer.correction(bill, now, changes.get(number, ()))
    cancelled = _awaiting_replacement(found) if found.bills else []
    # These only seem late for as long as a bill that some money names is not replaced.
    not_yet = {name for name, (_, amount) in due.items() if cancelled and not amount}
    for owed in found.unbilled:
        [rated] = owed.rated
        replaces = [bill for bill in cancelled if _is_replaced_by(bill, rated)]
        fees = _carried_again(issuer.account, rated, due) if replaces else []
        if is_next := is_next_bill(rated, replaces):
            fees += _to_carry(issuer, rated, {line.invoice for line in fees} | not_yet)
        if issuer.account.extras.waiting:
            is_last = owed is found.unbilled[-1]
            waiting = items.waiting_for(
                issuer.account, rated.inputs.end, is_next=is_next, is_last=is_last
            )
            owed = owed.with_items(issuer.one_offs(waiting, owed.tariff_version))
        issuer.gas_bill(owed, fees, replaces)
    for reference, owed in found.back_billing.items():
        issuer.back_billing(owed, reference)
    left = issuer.account.extras.waiting
    if left and (alone := [e for e in left if no_bill_to_come or e.takes_credit_back]):
        issuer.charges_invoice(alone)
    return issuer


def _changes_by_bill(
    account: Account, found: Differences, due: FeesDue
) -> dict[str, list[FeeLine]]:
    """Each goes with the bill that it is a fee on. A cancellation takes back its own share."""
    cancelled = {bill.first.number for bill in found.to_cancel}
    changes: dict[str, list[FeeLine]] = {}
    for name, (fee, amount) in due.items():
        debts = [debt for debt in account.debts if debt.fee_on == name]
        charges = sorted((d for d in debts if d.kind == "charge"), key=lambda d: not d.amount)
        billed = [debt for debt in debts if debt.kind == "fee"]
        staying = sum(debt.amount for debt in billed if debt.bill not in cancelled)
        extra = amount - sum(debt.amount for debt in billed)
        if amount < staying:
            changes.setdefault(charges[0].bill, []).append(fee.line(amount - staying))
        elif staying and extra > 0 and charges[0].amount and charges[0].bill not in cancelled:
            changes.setdefault(charges[0].bill, []).append(fee.line(extra))
    return changes


def _awaiting_replacement(found: Differences) -> list[Bill]:
    """Gas bills that are cancelled, now or by an earlier run, and not wholly billed again."""
    gas, earlier = [bill for bill in found.bills.values() if bill.first.kind == "gas"], []
    for bill in filter(attrgetter("cancelled"), gas):
        cancelled_by = next(each.number for each in bill.invoices if each.kind == "cancellation")
        since = [stretch_of(each.first)[1] for each in gas if each.first.number > cancelled_by]
        earlier += [bill] * (max(since, default=date.min) < stretch_of(bill.first)[1])
    return [bill for bill in found.to_cancel if bill.first.kind == "gas"] + earlier


def _is_replaced_by(bill: Bill, rated: RatedPeriod) -> bool:
    (start, end), new = stretch_of(bill.first), rated.inputs
    if bill.cancelled:
        return is_same_supply((start, end), (new.start, new.end))
    return start <= new.end and new.start <= end


def _carried_again(account: Account, rated: RatedPeriod, due: FeesDue) -> list[FeeLine]:
    """The fees that the cancelled bills carried, as far as they are still owed."""
    stretch, carried, rates = (rated.inputs.start, rated.inputs.end), Counter[str | None](), {}
    for each in account.taken_back:
        debt = each.debt
        if (
            (debt.kind, each.of) == ("fee", "gas")
            and not debt.is_item
            and is_awaited(each, stretch)
        ):
            carried[debt.fee_on] += debt.amount
            rates[debt.fee_on] = debt.fee_tax_rate
    for name in carried.keys() & due.keys():
        billed = sum(d.amount for d in account.debts if d.kind == "fee" and d.fee_on == name)
        carried[name] = min(carried[name], due[name][1] - billed)
    return [FeeLine(invoice=n, amount=yen, tax_rate=rates[n]) for n, yen in (+carried).items()]


def _is_carried(fee: Fee, catalog: Catalog) -> bool:
    return catalog.published_tariffs[fee.tariff_version].payment.carry_fees


def _to_carry(issuer: Issuer, rated: RatedPeriod, but: set[str | None]) -> list[FeeLine]:
    return [
        fee.line(fee.amount)
        for fee in _fees_now(issuer)
        if fee.amount and not fee.billed and fee.charge not in but
        and fee.settled_on and fee.settled_on < rated.inputs.end
        and _is_carried(fee, issuer.catalog)
    ]  # fmt: skip


def _correct_fees(issuer: Issuer) -> None:
    """Those on bills of this very run, such as a fee that comes back with its charge."""
    due = _fees_due(issuer, _fees_now(issuer))
    billed = {fee.charge: fee.billed for fee in _fees_now(issuer)} if due else {}
    for fee, amount in due.values():
        _correct_fee(issuer, fee, amount - billed[fee.charge])
    mended = {invoice.bill for invoice in issuer.issued if invoice.corrects and invoice.charge > 0}
    lowerings = {each.number for each in issuer.account.invoices if each.charge < 0}
    taken_back = {
        each.debt.fee_on
        for each in issuer.account.taken_back
        if each.debt.kind == "fee" and each.by in lowerings
    }

    def is_to_correct(fee: Fee) -> bool:
        if fee.billed:
            return fee.billed != fee.amount
        is_asked_again = any(len(each.debt.asked_by) > 1 for each in fee.standings)
        return fee.charge in taken_back and fee.debt.bill in mended and is_asked_again

    # Oldest first and once each: one that comes back to its place takes money from later charges.
    done: set[str] = set()
    while mended or due:
        left = [fee for fee in _fees_now(issuer) if fee.charge not in done and is_to_correct(fee)]
        if not left:
            break
        done.add(left[0].charge)
        _correct_fee(issuer, left[0], left[0].amount - left[0].billed)


def _correct_fee(issuer: Issuer, fee: Fee, change: int) -> None:
    if change:
        bill = bills_in(issuer.account.invoices)[fee.debt.bill]
        issuer.correction(bill, None, [fee.line(change)])


def _issue_the_rest(issuer: Issuer, no_bill_to_come: bool) -> None:
    """What has no bill to go on. These come last in line, so issuing one changes no fee."""
    for fee in _fees_now(issuer):
        has_no_bill = no_bill_to_come or not _is_carried(fee, issuer.catalog)
        if fee.amount and not fee.billed and has_no_bill:
            issuer.fee_invoice(fee.line(fee.amount), fee.tariff_version)
    while owed := _not_asked_for(issuer):
        issuer.repayment(owed)


def _not_asked_for(issuer: Issuer) -> Debt | None:
    if all(debt.invoice for debt in issuer.account.debts):
        return None
    standings = allocate(issuer.account, issuer.today).standings
    return next((each.debt for each in standings if each.unpaid and not each.debt.invoice), None)
