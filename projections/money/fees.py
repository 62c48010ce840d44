"""What paying late costs: the late charge (遅収料金) or interest (延滞利息)."""

from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from events.invoices import FeeLine
from events.tariff.rates import Interest
from events.tariff.schema import Tariff
from projections.account.state import Account, Debt, Payment
from projections.catalog import Catalog
from projections.money.allocation import Part, Standing, allocate
from projections.rating.rounding import EXACT, tax_on, tax_within, to_yen


class LatePart(Struct, frozen=True):
    part: Part
    days: int
    excuse: Literal["grace", "late_debit"] | None


class Fee(Struct, frozen=True):
    """A fee and its working. It is only accruing while its charge is not settled."""

    amount: int
    before_waiver: int = 0
    late_parts: tuple[LatePart, ...] = ()


NO_FEE = Fee(0)


def late_charge(tariff: Tariff, charge: int) -> int | None:
    rule = tariff.payment.late_charge
    if rule is None:
        return None

    def raised(amount: int) -> int:
        return to_yen(EXACT.fma(amount, rule.rate, amount), tariff.rounding.late_charge)

    if tariff.tax.included:
        return raised(charge)
    rate = tariff.tax.rate
    net = charge - tax_within(charge, rate)
    # Added as a difference, because a corrected amount need not be any net amount plus its tax.
    return charge + (raised(net) + tax_on(raised(net), rate)) - (net + tax_on(net, rate))


def fee(standing: Standing, catalog: Catalog, rest_paid_on: date | None = None) -> Fee:
    """The fee on a settled charge; on another, what it would be if the rest were paid that day."""
    debt, parts = standing.debt, standing.parts
    deadline = debt.early_until or debt.due
    if debt.kind != "charge" or deadline is None or debt.written_off:
        return NO_FEE
    if standing.unpaid:
        if rest_paid_on is None:
            return NO_FEE
        parts = [*parts, Part(Payment("", rest_paid_on, standing.unpaid), standing.unpaid)]
        parts.sort(key=lambda part: part.payment.on)
    if not parts or parts[-1].payment.on <= deadline:
        return NO_FEE
    tariff = catalog.published_tariffs[debt.tariff_version]
    late = [_late_part(part, deadline, tariff) for part in parts if part.payment.on > deadline]
    bearing = [each for each in late if each.excuse is None]
    if tariff.payment.interest:
        amount = _interest(debt, bearing, tariff.payment.interest, tariff.tax.rate)
    else:
        amount = (late_charge(tariff, debt.amount) or debt.amount) - debt.amount if bearing else 0
    return Fee(0 if debt.fee_waived else amount, amount, tuple(late))


def fees_not_invoiced(account: Account, catalog: Catalog, rest_paid_on: date | None = None) -> int:
    """Given a day, the fees accruing up to it count too."""
    standings = allocate(account).standings
    return sum(fee(s, catalog, rest_paid_on).amount - s.debt.fee_invoiced for s in standings)


def _late_part(part: Part, deadline: date, tariff: Tariff) -> LatePart:
    terms, days = tariff.payment, (part.payment.on - deadline).days
    if part.payment.late_by_retailer and terms.excuse_late_debit:
        return LatePart(part, days, "late_debit")
    if terms.interest and days <= terms.interest.grace_days:
        return LatePart(part, days, "grace")
    return LatePart(part, days, None)


def _interest(debt: Debt, parts: list[LatePart], rule: Interest, tax_rate: Decimal) -> int:
    """Each part bears its share of the charge without tax; the sum is floored once."""
    yen_days = sum(late.part.amount * late.days for late in parts)
    net = debt.amount - tax_within(debt.amount, tax_rate)
    numerator, denominator = rule.daily_rate.as_integer_ratio()
    return yen_days * net * numerator // (debt.amount * denominator)


def fee_line(debt: Debt, amount: int, catalog: Catalog) -> FeeLine:
    """The late charge is taxable, and interest is not."""
    tariff = catalog.published_tariffs[debt.tariff_version]
    tax_rate = tariff.tax.rate if tariff.payment.late_charge else None
    return FeeLine(invoice=debt.invoice, amount=amount, tax_rate=tax_rate)
