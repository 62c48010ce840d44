"""Deadlines, payments and late fees, in words."""

from datetime import date, timedelta

from events.invoices import InvoiceIssued
from events.tariff.schema import RuleName, Tariff
from ledger.explain.steps import Steps
from ledger.formatting import ROUNDED, counted, percent, yen
from projections.account.state import Account, in_force
from projections.money.allocation import Standing
from projections.money.fees import Fee, late_charge
from projections.rating.rounding import tax_within

_COUNTING_RULES: dict[str, list[RuleName]] = {"gas": ["obligation"], "correction": ["corrections"]}
_COVERS = {"charge": "the charge", "fee": "carried fees", "refund": "the refund owed back"}
_EXCUSES = {
    "grace": "it is within the days of grace",
    "late_debit": "the retailer took the debit late",
}


def add_deadlines(steps: Steps, invoice: InvoiceIssued, account: Account) -> None:
    """`account` is as it stood at issue."""
    terms, since = steps.tariff.payment, invoice.counted_from
    if since is None:
        return

    def add(name: str, days: int, day: date, rule: RuleName) -> None:
        nominal, how = since + timedelta(days), f"day {days} after {since}"
        rules = [rule, *_COUNTING_RULES.get("correction" if invoice.corrects else invoice.kind, ())]
        if invoice.kind == "opening":
            how, rules = "as carried over", []
        elif day != nominal:
            how += f" is {nominal:%a} {nominal}, a holiday"
            rules.append("holidays")
        steps.add(name, how, day, *rules)

    if terms.late_charge and invoice.early_until and invoice.late_charge is not None:
        add(
            "Early until 早収期限",
            terms.late_charge.early_days,
            invoice.early_until,
            "early_deadline",
        )
        how = _late_charge_working(steps.tariff, invoice.charge)
        steps.add(
            "Late charge 遅収料金",
            how,
            yen(invoice.late_charge),
            "late_charge",
            "late_charge_rounding",
        )
    if invoice.due == invoice.early_until and invoice.due:
        steps.add("Due 支払期限", "with the early deadline", invoice.due, "due")
    elif invoice.due:
        own_days = in_force(account.due_days, since)
        add("Due 支払期限", terms.due_days if own_days is None else own_days, invoice.due, "due")


def _late_charge_working(tariff: Tariff, charge: int) -> str:
    assert tariff.payment.late_charge is not None
    raised = f"× {1 + tariff.payment.late_charge.rate}, {ROUNDED[tariff.rounding.late_charge]}"
    if tariff.tax.included:
        return f"{charge:,} {raised}"
    return f"{charge - tax_within(charge, tariff.tax.rate):,} {raised}, plus tax on that"


def add_payments(steps: Steps, standing: Standing) -> None:
    debt, covers = standing.debt, _COVERS[standing.debt.kind]
    if debt.amount and debt.asked_by[0] != debt.invoice:
        how = f"first asked for on invoice {debt.asked_by[0]}; to be paid by {debt.terms.deadline}"
        steps.add("Asked again 再請求", how, yen(debt.amount), "corrections")
    for part in standing.parts:
        how = f"{part.payment.id} on {part.payment.on}, to {covers}"
        steps.add("Paid 入金", how, yen(part.amount), "allocation")
    if standing.debt.written_off:
        steps.add("Written off 貸倒れ", f"of {covers}", yen(standing.debt.written_off))
    if standing.unpaid:
        steps.add("Unpaid 未収", f"of {covers}", yen(standing.unpaid))


def add_fee(steps: Steps, fee: Fee) -> None:
    """Its amounts add up to the fee."""
    tariff, asked = steps.tariff, [each for each in fee.standings if each.debt.amount]
    if not fee.late_parts:
        if asked and all(days := [each.settled_on for each in asked]):
            deadline = max(each.debt.terms.deadline for each in asked)
            steps.add("Late fee", f"settled on {max(filter(None, days))}, by {deadline}", yen(0))
        return
    for late in fee.late_parts:
        paid = "paid" if late.part.payment.id else "if paid"
        how = f"{yen(late.part.amount)} {paid} on {late.part.payment.on}, after {late.deadline}"
        rules: list[RuleName] = ["grace"]
        if late.excuse:
            how += f"; no fee, as {_EXCUSES[late.excuse]}"
            rules = [late.excuse]
        steps.add("Late 遅延", how, counted(late.days, "day"), *rules)

    accruing = "" if all(late.part.payment.id for late in fee.late_parts) else "accruing: "
    bearing = [late for late in fee.late_parts if not late.excuse]
    if not bearing:
        steps.add("Late fee", "no part bears one", yen(0))
    elif interest := tariff.payment.interest:
        tax = tax_within(fee.on_yen, tariff.tax.rate)
        how, rules = f"({fee.on_yen:,} − {tax:,}) × ", ["interest"]
        if bearing[0].part.amount == fee.on_yen:
            how += f"{bearing[0].days} days"
        else:
            shares = " + ".join(f"{late.part.amount:,} × {late.days}" for late in bearing)
            how += f"({shares}) ÷ {fee.on_yen:,}"
            rules.append("part_payments")
        how += f" × {percent(interest.daily_rate)}, rounded down"
        steps.add("Interest 延滞利息", accruing + how, yen(fee.before_waiver), *rules)
    elif tariff.payment.late_charge:
        late_amount = late_charge(tariff, fee.on_yen)
        how = f"{_late_charge_working(tariff, fee.on_yen)} = {late_amount:,}, less {fee.on_yen:,}"
        steps.add(
            "Late fee 遅収加算額",
            accruing + how,
            yen(fee.before_waiver),
            "late_charge",
            "late_charge_rounding",
        )
    given_up = fee.before_waiver - fee.amount
    if given_up and any(each.debt.fee_waived for each in asked):
        steps.add("Waived 免除", "by staff: see the events", yen(-given_up))
    elif given_up:
        steps.add("Waived 免除", "by the upgrade, as the earlier rules gave less", yen(-given_up))
