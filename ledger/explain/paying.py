"""Deadlines, payments and late fees, in words."""

from datetime import date, timedelta

from events.invoices import InvoiceIssued
from events.tariff.schema import RuleName, Tariff
from ledger.explain.steps import Steps
from ledger.words import ROUNDED, counted, percent, yen
from projections.account.state import Account, in_force
from projections.money.allocation import Standing
from projections.money.fees import Fee, late_charge
from projections.rating.rounding import tax_within

_COUNTING_RULES: dict[str, list[RuleName]] = {"gas": ["obligation"], "correction": ["corrections"]}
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
    if invoice.due:
        own_days = in_force(account.due_days, since)
        add("Due 支払期限", terms.due_days if own_days is None else own_days, invoice.due, "due")


def _late_charge_working(tariff: Tariff, charge: int) -> str:
    assert tariff.payment.late_charge is not None
    raised = f"× {1 + tariff.payment.late_charge.rate}, {ROUNDED[tariff.rounding.late_charge]}"
    if tariff.tax.included:
        return f"{charge:,} {raised}"
    return f"{charge - tax_within(charge, tariff.tax.rate):,} {raised}, plus tax on that"


def add_payments(steps: Steps, standing: Standing) -> None:
    covers = "the charge" if standing.debt.kind == "charge" else "carried fees"
    for part in standing.parts:
        how = f"{part.payment.id} on {part.payment.on}, to {covers}"
        steps.add("Paid 入金", how, yen(part.amount), "allocation")
    if standing.debt.written_off:
        steps.add("Written off 貸倒れ", f"of {covers}", yen(standing.debt.written_off))
    if standing.unpaid:
        steps.add("Unpaid 未収", f"of {covers}", yen(standing.unpaid))


def add_fee(steps: Steps, standing: Standing, fee: Fee) -> None:
    debt, tariff = standing.debt, steps.tariff
    deadline = debt.early_until or debt.due
    if not fee.late_parts:
        if standing.settled_on and debt.amount:
            steps.add("Late fee", f"settled on {standing.settled_on}, by {deadline}", yen(0))
        return
    for late in fee.late_parts:
        paid = "paid" if late.part.payment.id else "if paid"
        how = f"{yen(late.part.amount)} {paid} on {late.part.payment.on}, after {deadline}"
        rules: list[RuleName] = ["grace"]
        if late.excuse:
            how += f"; no fee, as {_EXCUSES[late.excuse]}"
            rules = [late.excuse]
        steps.add("Late 遅延", how, counted(late.days, "day"), *rules)

    accruing = "" if standing.settled_on else "accruing: "
    bearing = [late for late in fee.late_parts if not late.excuse]
    if not bearing:
        steps.add("Late fee", "no part bears one", yen(0))
    elif interest := tariff.payment.interest:
        tax = tax_within(debt.amount, tariff.tax.rate)
        how, rules = f"({debt.amount:,} − {tax:,}) × ", ["interest"]
        if bearing[0].part.amount == debt.amount:
            how += f"{bearing[0].days} days"
        else:
            shares = " + ".join(f"{late.part.amount:,} × {late.days}" for late in bearing)
            how += f"({shares}) ÷ {debt.amount:,}"
            rules.append("part_payments")
        how += f" × {percent(interest.daily_rate)}, rounded down"
        steps.add("Interest 延滞利息", accruing + how, yen(fee.before_waiver), *rules)
    elif tariff.payment.late_charge:
        late_amount = late_charge(tariff, debt.amount)
        how = f"{_late_charge_working(tariff, debt.amount)} = {late_amount:,}, less {debt.amount:,}"
        steps.add(
            "Late fee 遅収加算額",
            accruing + how,
            yen(fee.before_waiver),
            "late_charge",
            "late_charge_rounding",
        )
    if debt.fee_waived and fee.before_waiver:
        steps.add("Waived 免除", "by staff: see the events", yen(-fee.before_waiver))
