"""What paying late costs: the late charge (遅収料金) or interest (延滞利息)."""

from collections import Counter
from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from events.invoices import FeeLine
from events.tariff.rates import Interest
from events.tariff.schema import Tariff
from projections.account.state import Account, Debt, Payment
from projections.catalog import Catalog
from projections.contracts.timeline import Timeline
from projections.money.allocation import Allocation, Part, Standing, allocate
from projections.money.deadlines import deadline
from projections.rating.rounding import EXACT, tax_on, tax_within, to_yen


class LatePart(Struct, frozen=True):
    part: Part
    deadline: date
    excuse: Literal["grace", "late_debit"] | None

    @property
    def days(self) -> int:
        return (self.part.payment.on - self.deadline).days


class Fee(Struct, frozen=True):
    """The fee on what one invoice first asked for, wherever those yen are now, and its working."""

    charge: str
    """The number by which fee lines call it."""
    standings: list[Standing]
    tariff_version: int
    tax_rate: Decimal | None
    """The late charge is taxable, and interest is not."""
    late_parts: list[LatePart]
    on_yen: int
    before_waiver: int
    amount: int
    settled_on: date | None

    @property
    def billed(self) -> int:
        return sum(each.debt.fee_invoiced for each in self.standings)

    @property
    def billed_tax_rate(self) -> Decimal | None:
        billed = (each.debt.fee_tax_rate for each in self.standings if each.debt.fee_invoiced)
        return next(billed, self.tax_rate)

    @property
    def is_billed_right(self) -> bool:
        return (self.amount, self.tax_rate) == (self.billed, self.billed_tax_rate)

    @property
    def debt(self) -> Debt:
        """The first of those that are still asked for, on whose invoice the fee is shown."""
        debts = [each.debt for each in self.standings]
        return next((debt for debt in debts if debt.amount), debts[-1])

    def line(self, amount: int) -> FeeLine:
        rate = self.tax_rate if amount > 0 else self.billed_tax_rate
        return FeeLine(invoice=self.charge, amount=amount, tax_rate=rate)


def late_charge(tariff: Tariff, charge: int) -> int | None:
    rule = tariff.payment.late_charge
    if rule is None:
        return None

    def raised(amount: int) -> int:
        return to_yen(EXACT.fma(amount, rule.rate, amount), tariff.rounding.late_charge)

    if tariff.tax.included:
        return raised(charge)
    tax = tariff.tax.rate, tariff.tax_rounding
    net = charge - tax_within(charge, *tax)
    # Added as a difference, because a corrected amount need not be any net amount plus its tax.
    return charge + (raised(net) + tax_on(raised(net), *tax)) - (net + tax_on(net, *tax))


def late_fees(
    allocation: Allocation, catalog: Catalog, rest_paid_on: date | None = None
) -> list[Fee]:
    """For each charge that was paid late or has a fee billed, oldest first.

    A fee is fixed once its yen are settled. Given a day, what is unpaid counts as paid on it.
    """
    charges: dict[str | None, list[Standing]] = {}
    for standing in allocation.standings:
        debt = standing.debt
        paid_on = standing.parts[-1].payment.on if standing.parts else date.min
        if standing.unpaid and rest_paid_on:
            paid_on = max(paid_on, rest_paid_on)
        if debt.kind == "charge" and (debt.fee_invoiced or paid_on > debt.deadline):
            charges[debt.fee_on] = []
    if not charges:
        return []
    for standing in allocation.standings:
        if standing.debt.kind == "charge" and standing.debt.fee_on in charges:
            charges[standing.debt.fee_on].append(standing)
    return [fee_on(each, allocation.account, catalog, rest_paid_on) for each in charges.values()]


def fees_not_invoiced(account: Account, catalog: Catalog, rest_paid_on: date | None = None) -> int:
    """Given a day, the fees accruing up to it count too."""
    fees = late_fees(allocate(account, today=rest_paid_on or date.min), catalog, rest_paid_on)
    return sum(fee.amount - fee.billed for fee in fees)


def fees_by_invoice(
    allocation: Allocation, catalog: Catalog, day: date
) -> tuple[Counter[str], Counter[str]]:
    """Those that are fixed, and what more there would be if the rest were paid on a day."""
    fixed = {fee.charge: fee for fee in late_fees(allocation, catalog)}
    settled, accruing = Counter[str](), Counter[str]()
    for fee in fixed.values():
        settled[fee.debt.invoice] += fee.amount
    for fee in late_fees(allocation, catalog, day):
        if unpaid := next((each for each in fee.standings if each.unpaid), None):
            before = fixed[fee.charge].amount if fee.charge in fixed else 0
            accruing[unpaid.debt.invoice] += fee.amount - before
    return settled, accruing


def fee_on(
    standings: list[Standing], account: Account, catalog: Catalog, rest_paid_on: date | None = None
) -> Fee:
    """The standings are all those of one charge."""
    asked = [each for each in standings if each.debt.amount]
    first = (asked or standings)[0].debt
    version = first.tariff_version
    if account.rules_version > 1:
        version = _version_standing(first, account, catalog)
    tariff = catalog.published_tariffs[version]
    # Yen that share a deadline are settled together.
    unsettled = {
        each.debt.deadline
        for each in asked
        if each.debt.written_off or (each.unpaid and not rest_paid_on)
    }
    fixed = [each for each in asked if each.debt.deadline not in unsettled]
    excuses = _Excuses(standings, account, tariff)
    late: list[tuple[Debt, LatePart]] = []
    for standing in fixed:
        last_day = _deadline(standing.debt, version, catalog)
        parts = standing.parts
        if standing.unpaid and rest_paid_on:
            parts = [*parts, Part(Payment("", rest_paid_on, standing.unpaid), standing.unpaid)]
        late += [
            (standing.debt, excuses.judged(part, last_day))
            for part in parts
            if part.payment.on > last_day
        ]

    def worked_out(debts: list[Debt]) -> tuple[int, int]:
        bearing = [(debt, part) for debt, part in late if not part.excuse and debt in debts]
        if rule := tariff.payment.interest:
            charge = sum(each.debt.amount for each in asked)
            return charge, _interest(charge, [part for _, part in bearing], rule, tariff)
        charge = sum(e.amount for e in debts if any(_makes_late(debt, e) for debt, _ in bearing))
        return charge, (late_charge(tariff, charge) or charge) - charge

    on_yen, amount = before_waiver = worked_out([each.debt for each in fixed])
    if any(each.debt.fee_waived for each in fixed):
        _, amount = worked_out([each.debt for each in fixed if not each.debt.fee_waived])
    paid_on = [part.part.payment.on for _, part in late]
    return Fee(
        charge=first.fee_on or "",
        standings=standings,
        tariff_version=version,
        tax_rate=tariff.tax.rate if tariff.payment.late_charge else None,
        late_parts=[part for _, part in late],
        on_yen=on_yen,
        before_waiver=before_waiver[1],
        amount=max(0, amount - sum(each.debt.fee_remitted for each in standings)),
        settled_on=max(paid_on, default=None),
    )


def _version_standing(debt: Debt, account: Account, catalog: Catalog) -> int:
    contract = Timeline(account, catalog).contract_on(debt.stretch[1])
    since = (contract.start, contract.supply_since) if contract else (date.min, date.min)
    return catalog.version_standing(debt.tariff_version, *debt.stretch, *since)


def _makes_late(late: Debt, other: Debt) -> bool:
    """One late yen makes its whole charge late, and what was put off of that charge too."""
    if late.put_off_by not in (None, other.put_off_by):
        return False
    first, then = late.deadline, other.deadline
    return first == then or (first < then and late.asked_by[0] == other.asked_by[0])


def _deadline(debt: Debt, version: int, catalog: Catalog) -> date:
    """The invoice's, or a later one where its tariff was since mended to allow more days."""
    tariffs = catalog.published_tariffs
    then, now = tariffs[debt.dated_by].payment, tariffs[version].payment
    if (
        tariffs[debt.dated_by].id != tariffs[version].id
        or now.days_without_fee <= then.days_without_fee
    ):
        return debt.deadline
    retailer = catalog.retailer_at[version]  # Holidays that change later move no deadline.
    mended = deadline(debt.terms.counted_from, now.days_without_fee, now, retailer)
    return max(debt.deadline, mended)


class _Excuses:
    def __init__(self, standings: list[Standing], account: Account, tariff: Tariff) -> None:
        self._terms = tariff.payment
        names = {name for each in standings for name in each.debt.asked_by}
        parts = [part for each in standings for part in each.parts]
        self._debits = {
            debit: debit.amount + debit.spent + debit.refunded
            - sum(part.amount for part in parts if part.payment is debit)
            for debit in account.payments
            if debit.late_by_retailer
            and account.rules_version > 1
            and (debit.invoice in names or any(part.payment is debit for part in parts))
        }  # fmt: skip
        """Debits that the retailer took late, each with the yen that it had to spare."""

    def judged(self, part: Part, last_day: date) -> LatePart:
        terms = self._terms
        if terms.excuse_late_debit and (part.payment.late_by_retailer or self._stands_in(part)):
            return LatePart(part, last_day, "late_debit")
        if terms.interest and (part.payment.on - last_day).days <= terms.interest.grace_days:
            return LatePart(part, last_day, "grace")
        return LatePart(part, last_day, None)

    def _stands_in(self, part: Part) -> bool:
        """Money of its day, or left over, shares the excuse of the debit that it displaced."""
        for debit, spare in self._debits.items():
            is_displacing = part.payment.on == debit.on or (
                part.left_over and part.payment.on < debit.on
            )
            if is_displacing and part.amount <= spare:
                self._debits[debit] -= part.amount
                return True
        return False


def _interest(charge: int, parts: list[LatePart], rule: Interest, tariff: Tariff) -> int:
    """Each part bears its share of the charge without tax; the sum is floored once."""
    yen_days = sum(late.part.amount * late.days for late in parts)
    net = charge - tax_within(charge, tariff.tax.rate, tariff.tax_rounding)
    numerator, denominator = rule.daily_rate.as_integer_ratio()
    return yen_days and yen_days * net * numerator // (charge * denominator)
