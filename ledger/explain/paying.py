"""Deadlines, payments and late fees, in words."""

from datetime import date

from events.invoices import InvoiceIssued
from events.messages import commas, msg, placed, plural, semicolons, word
from events.tariff.rates import Allowance, PaymentTerms
from events.tariff.schema import RuleName, Tariff
from ledger.explain.steps import Steps
from ledger.formatting import ROUNDED, days_text, percent, yen
from projections.account.state import Account, in_force
from projections.money.allocation import Standing
from projections.money.fees import Fee, late_charge
from projections.rating.rounding import tax_within

_COUNTING_RULES: dict[str, list[RuleName]] = {"gas": ["obligation"], "correction": ["corrections"]}
_COVERS = {
    "charge": msg("the charge"),
    "fee": msg("carried fees"),
    "refund": msg("the refund owed back"),
}
_EXCUSES = {
    "grace": msg("it is within the days of grace"),
    "late_debit": msg("the retailer took the debit late"),
}


def add_deadlines(steps: Steps, invoice: InvoiceIssued, account: Account) -> None:
    """`account` is as it stood at issue."""
    terms, since = steps.tariff.payment, invoice.counted_from
    if since is None:
        return

    def add(name: str, time: Allowance, day: date, rule: RuleName) -> None:
        nominal, how = (
            time.last_day(since),
            msg("day {days} after {since}", days=time.days, since=since),
        )
        days = (nominal - since).days
        if time.months:
            months = plural("{count:,} month", "{count:,} months", time.months)
            how = msg("{months} after {since}", months=months, since=since)
        rules = [rule, *_COUNTING_RULES.get("correction" if invoice.corrects else invoice.kind, ())]
        if invoice.kind == "gas" and not invoice.corrects and _is_counted_anew(invoice, terms):
            rules[1] = "late_bills"
        if invoice.kind == "opening":
            how, rules = msg("as carried over"), []
        elif day != nominal:
            weekday = word(f"{nominal:%a}")
            how = msg(
                "day {days} after {since} is {weekday} {nominal}, a holiday",
                days=days,
                since=since,
                weekday=weekday,
                nominal=nominal,
            )
            rules.append("holidays")
        steps.add(name, how, day, *rules)

    if terms.late_charge and invoice.early_until and invoice.late_charge is not None:
        add(
            msg("Early until 早収期限"),
            terms.late_charge.early,
            invoice.early_until,
            "early_deadline",
        )
        how = _late_charge_working(steps.tariff, invoice.charge)
        steps.add(
            msg("Late charge 遅収料金"),
            how,
            yen(invoice.late_charge),
            "late_charge",
            "late_charge_rounding",
        )
    if invoice.due == invoice.early_until and invoice.due:
        steps.add(msg("Due 支払期限"), msg("with the early deadline"), invoice.due, "due")
    elif invoice.due:
        own_days = in_force(account.due_days, since)
        add(
            msg("Due 支払期限"),
            Allowance(terms.due_days if own_days is None else own_days),
            invoice.due,
            "due",
        )


def _is_counted_anew(bill: InvoiceIssued, terms: PaymentTerms) -> bool:
    return terms.counted_from == "period-end" and bill.counted_from != bill.period_end


def _late_charge_working(tariff: Tariff, charge: int) -> str:
    assert tariff.payment.late_charge is not None
    factor, rounded = 1 + tariff.payment.late_charge.rate, ROUNDED[tariff.rounding.late_charge]
    if tariff.tax.included:
        return commas([f"{charge:,} × {factor}", rounded])
    net = charge - tax_within(charge, tariff.tax.rate, tariff.tax_rounding)
    return commas([f"{net:,} × {factor}", rounded, msg("plus tax on that")])


def add_payments(steps: Steps, standing: Standing) -> None:
    debt = standing.debt
    covers = msg("other items") if debt.is_item else _COVERS[debt.kind]
    if debt.amount and debt.asked_by[0] != debt.invoice:
        how = msg(
            "first asked for on invoice {asked_by}; to be paid by {deadline}",
            asked_by=debt.asked_by[0],
            deadline=debt.deadline,
        )
        steps.add(msg("Asked again 再請求"), how, yen(debt.amount), "corrections")
    if debt.amount and debt.extended_to > debt.terms.deadline:
        how = msg("by staff, from {deadline}: see the events", deadline=debt.terms.deadline)
        steps.add(msg("Extended 期限延長"), how, debt.extended_to)
    for part in standing.parts:
        how = msg(
            "{payment} on {day}, to {covers}",
            payment=part.payment.id,
            day=part.payment.on,
            covers=covers,
        )
        name = msg("Credited 値引き充当") if part.payment.is_credit else msg("Paid 入金")
        if part.payment.is_credit:
            how = msg("{credit}, to {covers}", credit=part.payment.id, covers=covers)
        steps.add(name, how, yen(part.amount), "allocation")
    if standing.debt.written_off:
        steps.add(
            msg("Written off 貸倒れ"),
            msg("of {covers}", covers=covers),
            yen(standing.debt.written_off),
        )
    if standing.unpaid:
        steps.add(msg("Unpaid 未収"), msg("of {covers}", covers=covers), yen(standing.unpaid))


def add_fee(steps: Steps, fee: Fee) -> None:
    """Its amounts add up to the fee."""
    tariff, asked = steps.tariff, [each for each in fee.standings if each.debt.amount]
    if not fee.late_parts:
        if asked and all(days := [each.settled_on for each in asked]):
            deadline = max(each.debt.deadline for each in asked)
            steps.add(
                msg("Late fee"),
                msg(
                    "settled on {day}, by {deadline}",
                    day=max(filter(None, days)),
                    deadline=deadline,
                ),
                yen(0),
            )
        return
    for late in fee.late_parts:
        amount, day = yen(late.part.amount), late.part.payment.on
        if late.part.payment.id:
            how = msg(
                "{amount} paid on {day}, after {deadline}",
                amount=amount,
                day=day,
                deadline=late.deadline,
            )
        else:
            how = msg(
                "{amount} if paid on {day}, after {deadline}",
                amount=amount,
                day=day,
                deadline=late.deadline,
            )
        rules: list[RuleName] = ["grace"]
        if late.excuse:
            how = semicolons([how, msg("no fee, as {excuse}", excuse=_EXCUSES[late.excuse])])
            rules = [late.excuse]
        steps.add(msg("Late 遅延"), how, days_text(late.days), *rules)

    accruing = None if all(late.part.payment.id for late in fee.late_parts) else msg("accruing")
    bearing = [late for late in fee.late_parts if not late.excuse]
    if not bearing:
        steps.add(msg("Late fee"), msg("no part bears one"), yen(0))
    elif interest := tariff.payment.interest:
        tax = tax_within(fee.on_yen, tariff.tax.rate, tariff.tax_rounding)
        rules = ["interest"]
        if bearing[0].part.amount == fee.on_yen:
            time: str = msg("{days} days", days=bearing[0].days)
        else:
            shares = " + ".join(f"{late.part.amount:,} × {late.days}" for late in bearing)
            time = f"({shares}) ÷ {fee.on_yen:,}"
            rules.append("part_payments")
        how = msg(
            "({on_yen:,} − {tax:,}) × {time} × {daily_rate}, rounded down",
            on_yen=fee.on_yen,
            tax=tax,
            time=time,
            daily_rate=percent(interest.daily_rate),
        )
        steps.add(msg("Interest 延滞利息"), placed(accruing, how), yen(fee.before_waiver), *rules)
    elif tariff.payment.late_charge:
        late_amount = late_charge(tariff, fee.on_yen)
        how = msg(
            "{working} = {late_charge:,}, less {charge:,}",
            working=_late_charge_working(tariff, fee.on_yen),
            late_charge=late_amount,
            charge=fee.on_yen,
        )
        steps.add(
            msg("Late fee 遅収加算額"),
            placed(accruing, how),
            yen(fee.before_waiver),
            "late_charge",
            "late_charge_rounding",
        )
    given_up = fee.before_waiver - fee.amount
    if given_up and any(each.debt.fee_waived for each in asked):
        steps.add(msg("Waived 免除"), msg("by staff: see the events"), yen(-given_up))
    elif given_up:
        steps.add(
            msg("Waived 免除"),
            msg("by the upgrade, as the earlier rules gave less"),
            yen(-given_up),
        )
