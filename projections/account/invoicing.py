"""What an invoice does to the debts: it takes some yen back, or asks for some."""

from datetime import date
from operator import attrgetter

from msgspec.structs import replace

from events.invoices import FeeLine, InvoiceIssued
from projections.account import asking_again, first_rules
from projections.account.debts import Debts, in_line, lowered, refunded_from, with_fee_noted
from projections.account.recall import Stretch, recall, stretch_of
from projections.account.state import Account, Debt, Payment, TakenBack, Terms, inserted
from projections.dates import DAY
from projections.money.allocation import allocate


def with_invoice(account: Account, invoice: InvoiceIssued) -> Account:
    if account.rules_version == 1:
        return replace(
            account, debts=first_rules.with_invoice(account.debts, invoice, _new(invoice))
        )
    if invoice.kind == "repayment":
        return replace(account, debts=_with_repayment(account.debts, invoice))
    if invoice.charge < 0 or invoice.kind == "cancellation":
        account = _with_charge_lowered(account, invoice)
    for line in invoice.carried:
        if line.amount < 0:
            account = _with_fee_lowered(account, line, invoice)
    return _with_asks(account, invoice)


def _new(invoice: InvoiceIssued) -> Debt:
    """Its charge, as if none of it had been asked for before."""
    since = invoice.counted_from or invoice.on
    # A replacement whose days count from its issue is as old as that, like a correction.
    usual = invoice.usual_deadlines
    is_fresh = since == invoice.on and not (usual and usual[0] == invoice.deadline)
    monthly = invoice.kind in ("gas", "opening") and not (invoice.replaces and is_fresh)
    stretch, number = stretch_of(invoice), invoice.number
    arises_on = stretch[1] if monthly else invoice.on
    terms = Terms(arises_on, since, invoice.deadline or date.max, invoice.due or date.max)
    return Debt(
        "charge", invoice.charge, number, invoice.bill, (number,), invoice.on, stretch, terms,
        monthly, invoice.tariff_version, invoice.tariff_version, number,
    )  # fmt: skip


def _with_repayment(debts: Debts, invoice: InvoiceIssued) -> Debts:
    index, owed = next(
        (i, d)
        for i, d in enumerate(debts)
        if (refunded_from(d), d.amount) == (invoice.reference, invoice.charge)
    )
    new = _new(invoice)
    terms = replace(new.terms, arises_on=owed.terms.arises_on)
    asked = replace(new, kind="refund", terms=terms, fee_on=None)
    return in_line((*debts[:index], *debts[index + 1 :]), asked)


def _with_charge_lowered(account: Account, invoice: InvoiceIssued) -> Account:
    """Last asked for first, so that a late fee rests on the lesser of the old and new charge."""
    debts = account.debts
    own = [i for i, debt in enumerate(debts) if debt.kind == "charge" and debt.bill == invoice.bill]
    papers = {each.number for each in account.invoices if each.bill == invoice.bill}
    extras = {e.number for e in account.invoices if e.number in papers and e.kind == "correction"}

    def turn(index: int) -> tuple[bool, int, int, date, int]:
        debt = debts[index]
        anew = _asked_anew_by(debt, papers)
        latest = max([anew, *map(int, extras.intersection(debt.asked_by))])
        return invoice.forgoes not in debt.asked_by, -latest, -anew, debt.terms.deadline, -index

    own.sort(key=turn)
    debts, taken = lowered(debts, own, -invoice.charge)
    if invoice.kind == "cancellation":
        # Other bills' yen that this one had put off go back to those bills.
        debts = tuple(
            replace(debt, invoice=debt.bill) if debt.amount and debt.invoice in papers else debt
            for debt in debts
        )
    return _with_taken_back(account, debts, taken, invoice)


def _asked_anew_by(debt: Debt, papers: set[str]) -> int:
    """Yen that one of their bill's own invoices put off are as young as that."""
    name = debt.asked_by[debt.named_from]
    return int(name if name in papers else debt.asked_by[0])


def without_fee(debts: Debts, line: FeeLine, bill: str = "") -> tuple[Debts, list[Debt]]:
    """From what `bill` carried first, then from the latest."""
    billed = [i for i, d in enumerate(debts) if d.kind == "fee" and d.fee_on == line.invoice]
    billed.sort(key=lambda index: (debts[index].bill == bill, index), reverse=True)
    debts, taken = lowered(debts, billed, -line.amount)
    return with_fee_noted(debts, line.invoice, line.amount, line.tax_rate), taken


def _with_fee_lowered(account: Account, line: FeeLine, invoice: InvoiceIssued) -> Account:
    debts, taken = without_fee(account.debts, line, invoice.bill)
    if not taken and line.invoice and invoice.items and line not in invoice.fees:
        # A credit was never asked for. It is spent like money, on its own invoice first.
        name = line.invoice.partition(" ")[2]
        credit = Payment(name, invoice.on, -line.amount, invoice.number, is_credit=True)
        return replace(account, payments=inserted(account.payments, credit, attrgetter("on")))
    return _with_taken_back(account, debts, taken, invoice)


def _with_taken_back(
    account: Account, debts: Debts, taken: list[Debt], invoice: InvoiceIssued
) -> Account:
    kind = next(each.kind for each in (*account.invoices, invoice) if each.number == invoice.bill)
    is_replaced = invoice.kind == "cancellation" and kind in ("gas", "opening")
    # As it stood before this run, whose earlier cancellations have freed some money.
    cancelled = [each.debt for each in account.taken_back if each.awaited and each.on == invoice.on]
    line = tuple(replace(d, terms=d.kept_terms) for d in in_line(account.debts, *cancelled))
    allocation = allocate(replace(account, debts=line), today=invoice.on)
    was_behind = allocation.is_behind(invoice.on)
    late = [each.debt for each in allocation.standings if each.is_late(invoice.on)]
    late += [each.debt for each in account.taken_back if each.debt.asked_by[0] in each.late_then]
    late_then = frozenset(debt.asked_by[0] for debt in late)

    def awaited(debt: Debt) -> Stretch | None:
        is_own = is_replaced and debt.bill == invoice.bill
        return _within(debt.stretch, stretch_of(invoice)) if is_own else None

    records = [
        TakenBack(
            debt, invoice.number, invoice.on, account.payment_count, kind, awaited(debt),
            was_behind=was_behind, late_then=late_then,
        )
        for debt in taken
    ]  # fmt: skip
    return replace(account, debts=debts, taken_back=(*account.taken_back, *records))


def _within(days: Stretch, bill: Stretch) -> Stretch:
    start, end = max(days[0], bill[0]), min(days[1], bill[1])
    return (start, end) if start <= end else bill


def _with_asks(account: Account, invoice: InvoiceIssued) -> Account:
    new, is_bill = _new(invoice), invoice.kind in ("gas", "opening")
    if not (account.taken_back or invoice.fees or invoice.items):
        is_debt = invoice.charge > 0 or is_bill
        return replace(account, debts=in_line(account.debts, new)) if is_debt else account

    found = recall(account, invoice)
    left = found.left
    if invoice.kind == "gas":
        left = tuple(_billed_through(each, new.stretch[1]) for each in left)
    account, new = asking_again.with_asked_again(
        replace(account, taken_back=left), invoice, found, new
    )
    debts, left = account.debts, account.taken_back
    if new.amount or (is_bill and not found.asked_again):
        debts = in_line(debts, new)
    for line in invoice.carried:
        if line.amount > 0:
            debts = with_fee_noted(debts, line.invoice, line.amount, line.tax_rate)
            if amount := found.new_fees.pop(line.invoice, 0):
                fee = replace(new, kind="fee", amount=amount, fee_on=line.invoice, shares_fee=False)
                fee = replace(fee, fee_tax_rate=line.tax_rate)
                fees, left = asking_again.in_former_places(fee, left, account, invoice)
                debts = in_line(debts, *fees)
    return replace(account, debts=debts, taken_back=left)


def _billed_through(each: TakenBack, day: date) -> TakenBack:
    if each.awaited is None or each.of != "gas":
        return each
    start, end = max(each.awaited[0], day + DAY), each.awaited[1]
    return replace(each, awaited=(start, end) if start <= end else None)
