"""Writing invoices: their numbers, deadlines and stated tax."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from msgspec import Struct

from events.invoices import FeeLine, InvoiceIssued, InvoiceKind, RatedPeriod, TaxLine
from projections.account.fold import evolve
from projections.account.state import Account, in_force
from projections.billing.bills import Bill
from projections.catalog import Catalog
from projections.money.deadlines import deadline
from projections.money.fees import late_charge
from projections.rating.charge import RULES_VERSION
from projections.rating.rounding import EXACT, tax_within


class Owed(Struct, frozen=True):
    """The whole of what a bill should charge."""

    rated: tuple[RatedPeriod, ...]
    charge: int
    tax: int

    @classmethod
    def for_period(cls, rated: RatedPeriod) -> "Owed":
        return cls((rated,), rated.charge, rated.tax)

    @property
    def tariff_version(self) -> int:
        return self.rated[-1].inputs.tariff_version


class Issuer:
    """Issues invoices to one account, one after another, on one day."""

    def __init__(self, account: Account, catalog: Catalog, today: date) -> None:
        self.account = account
        self.catalog = catalog
        self.today = today
        self.issued: list[InvoiceIssued] = []

    def gas_bill(
        self, rated: RatedPeriod, fees: Sequence[FeeLine], replaces: Sequence[Bill] = ()
    ) -> None:
        owed = Owed.for_period(rated)
        terms = self.catalog.published_tariffs[owed.tariff_version].payment
        since = rated.inputs.end if terms.counted_from == "period-end" else self.today
        if not replaces:
            self._first_invoice("gas", owed, fees, since)
            return
        # Nobody is late for what they had not been asked to pay.
        numbers = tuple(bill.first.number for bill in replaces)
        replaced = sum(e.charge for e in self.issued if set(e.replaces or ()) & set(numbers))
        if replaced + rated.charge > sum(bill.charge for bill in replaces):
            since = self.today
        since = max(since, *(bill.first.counted_from or since for bill in replaces))
        self._first_invoice("gas", owed, fees, since, corrects=numbers[0], replaces=numbers)

    def back_billing(self, owed: Owed, reference: str) -> None:
        self._first_invoice("back-billing", owed, (), self.today, reference=reference)

    def _first_invoice(
        self, kind: InvoiceKind, owed: Owed, fees: Sequence[FeeLine], since: date, **link: Any
    ) -> None:
        self._issue(
            kind,
            owed.tariff_version,
            owed.charge,
            since,
            tax=owed.tax,
            fees=fees,
            taxes=stated_tax(self._rate(owed.tariff_version), owed.charge, fees),
            rated=owed.rated,
            **(_volumes(owed.rated[0]) if kind == "gas" else {}),
            period_start=owed.rated[0].inputs.start,
            period_end=owed.rated[-1].inputs.end,
            **link,
        )

    def fee_invoice(self, line: FeeLine, tariff_version: int) -> None:
        taxes = stated_tax(self._rate(tariff_version), 0, [line])
        self._issue("late-fee", tariff_version, 0, self.today, tax=0, fees=[line], taxes=taxes)

    def correction(self, bill: Bill, owed: Owed | None, fees: Sequence[FeeLine]) -> None:
        """With nothing given as owed, only the fees change."""
        self._amendment("correction", bill, owed or Owed(bill.rated, bill.charge, bill.tax), fees)

    def cancellation(self, bill: Bill) -> None:
        """Takes back the bill's charge, the fees that it carried, and any fee on it."""
        number = bill.first.number
        own = [debt for debt in self.account.debts if debt.bill == number]
        charges = {debt.invoice for debt in own if debt.kind == "charge"}
        fees = [
            FeeLine(invoice=debt.fee_on, amount=-debt.amount, tax_rate=debt.fee_tax_rate)
            for debt in self.account.debts
            if debt.kind == "fee"
            and debt.amount
            and (debt.bill == number or debt.fee_on in charges)
        ]
        self._amendment("cancellation", bill, Owed((), 0, 0), fees)

    def _amendment(
        self, kind: InvoiceKind, bill: Bill, owed: Owed, fees: Sequence[FeeLine]
    ) -> None:
        version = owed.tariff_version if owed.rated else bill.first.tariff_version
        charge = owed.charge - bill.charge
        payable = charge > 0 or any(line.amount > 0 for line in fees)
        # A debt from before the ledger had its tax stated elsewhere.
        stated_charge = 0 if bill.first.kind == "opening" else owed.charge
        self._issue(
            kind,
            version,
            charge,
            self.today if payable else None,
            tax=owed.tax - bill.tax,
            fees=fees,
            taxes=stated_tax(self._rate(version), stated_charge, fees, bill.invoices),
            rated=owed.rated,
            **(_volume_change(bill, owed) if bill.first.kind == "gas" else {}),
            period_start=bill.first.period_start,
            period_end=bill.first.period_end,
            corrects=bill.first.number,
            carried_over=bill.first.carried_over,
        )

    def opening_invoice(
        self, tariff_version: int, charge: int, fees: int, period_end: date, **stated: Any
    ) -> None:
        """A debt from before the ledger. Deadlines that are `stated` replace the tariff's."""
        self._issue(
            "opening",
            tariff_version,
            charge,
            period_end,
            tax=tax_within(charge, self._rate(tariff_version)),
            fees=[FeeLine(amount=fees)] if fees else [],
            period_end=period_end,
            carried_over=True,
            **stated,
        )

    def _issue(
        self, kind: InvoiceKind, tariff_version: int, charge: int, since: date | None, **rest: Any
    ) -> None:
        terms = self._terms(tariff_version, charge, since) if since else {}
        invoice = InvoiceIssued(
            on=self.today,
            number=self.account.invoice_number(self.account.invoice_count + 1),
            kind=kind,
            charge=charge,
            tariff_version=tariff_version,
            rules_version=RULES_VERSION,
            **(terms | rest),
        )
        self.issued.append(invoice)
        self.account = evolve(self.account, invoice)

    def _terms(self, tariff_version: int, charge: int, since: date) -> dict[str, Any]:
        tariff = self.catalog.published_tariffs[tariff_version]
        retailer, payment = self.catalog.retailers[self.account.retailer], tariff.payment
        due_days = in_force(self.account.due_days, since)
        due = deadline(since, payment.due_days if due_days is None else due_days, payment, retailer)
        terms: dict[str, Any] = {"counted_from": since, "due": due}
        if payment.late_charge and charge > 0:
            early_days = payment.late_charge.early_days
            terms["early_until"] = deadline(since, early_days, payment, retailer)
            terms["late_charge"] = late_charge(tariff, charge)
        return terms

    def _rate(self, tariff_version: int) -> Decimal:
        return self.catalog.published_tariffs[tariff_version].tax.rate


def stated_tax(
    rate: Decimal, charge: int, fees: Sequence[FeeLine], earlier: Sequence[InvoiceIssued] = ()
) -> list[TaxLine]:
    """Once per rate on the bill's taxable total, less what its earlier invoices stated."""
    if charge and not fees and not earlier:
        return [TaxLine(rate=rate, taxable=charge, tax=tax_within(charge, rate))]
    taxable = {rate: charge}
    for fee in [*fees, *(fee for invoice in earlier for fee in invoice.fees)]:
        if fee.tax_rate is not None:
            taxable[fee.tax_rate] = taxable.get(fee.tax_rate, 0) + fee.amount
    tax = {rate: tax_within(total, rate) for rate, total in taxable.items()}
    for line in (line for invoice in earlier for line in invoice.taxes):
        taxable[line.rate] = taxable.get(line.rate, 0) - line.taxable
        tax[line.rate] = tax.get(line.rate, 0) - line.tax
    return [
        TaxLine(rate=rate, taxable=total, tax=tax[rate])
        for rate, total in taxable.items()
        if total or tax[rate]
    ]


def _volumes(rated: RatedPeriod) -> dict[str, Decimal]:
    usage, per_m3 = rated.inputs.usage, rated.inputs.subsidy
    return (
        {"usage": usage, "subsidy": EXACT.multiply(usage, per_m3)} if per_m3 else {"usage": usage}
    )


def _volume_change(bill: Bill, owed: Owed) -> dict[str, Decimal]:
    before, after = _volumes(bill.rated[0]), _volumes(owed.rated[0]) if owed.rated else {}
    return {
        name: EXACT.subtract(after.get(name, 0), before.get(name, 0)) for name in before | after
    }
