"""Writing invoices: their numbers, deadlines and stated tax."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from events.base import RULES_VERSION
from events.errors import Refused
from events.extras import ItemLine
from events.invoices import FeeLine, InvoiceIssued, InvoiceKind, RatedPeriod
from events.messages import msg
from events.tariff.rates import Allowance
from projections.account.debts import refunded_from
from projections.account.extras_state import Waiting
from projections.account.fold import evolve
from projections.account.recall import recall, was_relied_on
from projections.account.shortfall import has_put_off
from projections.account.state import Account, Debt, in_force
from projections.billing import items
from projections.billing.bills import Bill
from projections.billing.taxes import stated_tax, tax_rule
from projections.catalog import Catalog
from projections.money.deadlines import deadline
from projections.money.fees import late_charge
from projections.rating.rounding import EXACT, tax_within


class Owed(Struct, frozen=True):
    """The whole of what a bill should charge."""

    rated: tuple[RatedPeriod, ...]
    charge: int
    tax: int
    forgone: int = 0
    """Of its price, and so not in `charge`."""
    items: tuple[ItemLine, ...] = ()
    """Only those that it does not have yet, and changes to those that it has."""

    @classmethod
    def for_period(cls, rated: RatedPeriod, items: tuple[ItemLine, ...] = ()) -> "Owed":
        return cls((rated,), rated.charge, rated.tax, 0, items)

    @classmethod
    def as_billed(cls, bill: Bill) -> "Owed":
        rated = () if bill.cancelled else bill.rated
        return cls(rated, bill.charge, bill.tax, bill.invoices[-1].forgone or 0)

    def forgoing(self, yen: int, catalog: Catalog) -> "Owed":
        if not yen:
            return self
        tax = tax_rule(catalog, self.tariff_version, self.rated).within(self.charge - yen)
        return replace(self, charge=self.charge - yen, tax=tax, forgone=self.forgone + yen)

    def with_items(self, more: Sequence[ItemLine]) -> "Owed":
        return replace(self, items=(*self.items, *more)) if more else self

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

    def gas_bill(self, owed: Owed, fees: Sequence[FeeLine], replaces: Sequence[Bill] = ()) -> None:
        [rated] = owed.rated
        terms = self.catalog.published_tariffs[owed.tariff_version].payment
        since = rated.inputs.end if terms.counted_from == "period-end" else self.today
        if not replaces:
            if self._is_too_late(owed.tariff_version, since):
                since = self.today
            self._first_invoice("gas", owed, fees, since)
            return
        numbers = tuple(bill.first.number for bill in replaces)
        link: dict[str, Any] = {"corrects": numbers[0], "replaces": numbers}
        usual = self._terms(owed.tariff_version, 1, since)
        first_deadline = usual.get("early_until", usual["due"])
        is_usual = self.today <= first_deadline and is_next_bill(rated, replaces)
        if is_usual or terms.counted_from == "period-end":
            link["usual_deadlines"] = first_deadline, usual["due"]
        self._first_invoice("gas", owed, fees, since if is_usual else None, **link)

    def _is_too_late(self, tariff_version: int, since: date) -> bool:
        """Whether a bill would be past its first deadline, and is then to have new ones."""
        keeps = self.catalog.retailers[self.account.retailer].late_bills == "keep-deadlines"
        if keeps and since > (self.account.misplaced_until or date.min):
            return False
        usual = self._terms(tariff_version, 1, since)
        return bool(self.today > usual.get("early_until", usual["due"]))

    def back_billing(self, owed: Owed, reference: str) -> None:
        self._first_invoice("back-billing", owed, (), self.today, reference=reference)

    def _first_invoice(
        self,
        kind: InvoiceKind,
        owed: Owed,
        fees: Sequence[FeeLine],
        since: date | None,
        **link: Any,
    ) -> None:
        rule = tax_rule(self.catalog, owed.tariff_version, owed.rated)
        self._issue(
            kind,
            owed.tariff_version,
            owed.charge,
            since,
            tax=owed.tax,
            fees=fees,
            items=owed.items or None,
            taxes=stated_tax(rule, owed.charge, fees, owed.items),
            rated=owed.rated,
            forgone=owed.forgone or None,
            **(_volumes(owed.rated[0]) if kind == "gas" else {}),
            period_start=owed.rated[0].inputs.start,
            period_end=owed.rated[-1].inputs.end,
            **link,
        )

    def fee_invoice(self, line: FeeLine, tariff_version: int) -> None:
        taxes = stated_tax(tax_rule(self.catalog, tariff_version), 0, [line])
        self._issue("late-fee", tariff_version, 0, self.today, tax=0, fees=[line], taxes=taxes)

    def one_offs(self, waiting: Sequence[Waiting], tariff_version: int) -> tuple[ItemLine, ...]:
        rate = self._rate(tariff_version)
        return tuple(items.line_of(each.id, each.item, rate, one_off=True) for each in waiting)

    def charges_invoice(self, waiting: Sequence[Waiting]) -> None:
        version = self._last_tariff_version(
            msg(
                "A charge needs a tariff's due date and tax rate. Use `tariff publish`.",
                code="charge-needs-tariff",
            )
        )
        lines = self.one_offs(waiting, version)
        since = self.today if any(line.amount > 0 for line in lines) else None
        taxes = stated_tax(tax_rule(self.catalog, version), 0, (), lines)
        self._issue("other-charges", version, 0, since, tax=0, items=lines, taxes=taxes)

    def repayment(self, owed: Debt) -> None:
        version = self._last_tariff_version(
            msg(
                "A refund is owed back, and needs a tariff's due date. Use `tariff publish`.",
                code="repayment-needs-tariff",
            )
        )
        payment = refunded_from(owed)
        self._issue("repayment", version, owed.amount, self.today, tax=0, reference=payment)

    def _last_tariff_version(self, if_none: str) -> int:
        """Of the account's last tariff, or of its retailer's first."""
        catalog, account = self.catalog, self.account
        tariffs = [each.tariff for each in reversed(account.changes) if each.tariff]
        tariffs += [
            name
            for name, (v, *_) in catalog.tariffs.items()
            if v.tariff.retailer == account.retailer
        ]
        if not tariffs:
            raise Refused(if_none)
        return catalog.version_on(tariffs[0], self.today).version

    def correction(self, bill: Bill, owed: Owed | None, fees: Sequence[FeeLine]) -> None:
        """With nothing given as owed, only the fees change."""
        self._amendment("correction", bill, owed or Owed.as_billed(bill), fees)

    def forgo(self, bill: Bill, invoice: str, yen: int) -> None:
        owed = Owed.as_billed(bill).forgoing(yen, self.catalog)
        self._amendment("correction", bill, owed, (), forgoes=invoice)

    def cancellation(self, bill: Bill, changes: Sequence[FeeLine] = ()) -> None:
        """Takes back the bill's charge, and the fees and items that it carried."""
        carried = [
            FeeLine(invoice=debt.fee_on, amount=-debt.amount, tax_rate=debt.fee_tax_rate)
            for debt in self.account.debts
            if debt.kind == "fee"
            and debt.amount
            and debt.bill == bill.first.number
            and not debt.is_item
        ]
        nothing = Owed((), 0, 0, items=items.taken_back_with(bill))
        self._amendment("cancellation", bill, nothing, [*carried, *changes])

    def _amendment(
        self, kind: InvoiceKind, bill: Bill, owed: Owed, fees: Sequence[FeeLine], **link: Any
    ) -> None:
        version = owed.tariff_version if owed.rated else bill.first.tariff_version
        charge, rule = owed.charge - bill.charge, tax_rule(self.catalog, version, owed.rated)
        # A debt from before the ledger had its tax stated elsewhere.
        stated_charge = 0 if bill.first.kind == "opening" else owed.charge
        self._issue(
            kind,
            version,
            charge,
            None,
            tax=owed.tax - bill.tax,
            fees=fees,
            items=owed.items or None,
            taxes=stated_tax(rule, stated_charge, fees, owed.items, bill.invoices),
            rated=owed.rated,
            forgone=owed.forgone or None,
            **(_volume_change(bill, owed) if bill.first.kind == "gas" else {}),
            period_start=bill.first.period_start,
            period_end=bill.first.period_end,
            corrects=bill.first.number,
            carried_over=bill.first.carried_over,
            **link,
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
        """Without `since`, the deadlines follow from what the invoice asks for."""
        terms = self._terms(tariff_version, charge, since, kind) if since else {}
        invoice = InvoiceIssued(
            on=self.today,
            number=self.account.invoice_number(
                self.account.invoice_count + 1,
                self.catalog.retailers[self.account.retailer].invoice_series,
            ),
            kind=kind,
            charge=charge,
            tariff_version=tariff_version,
            rules_version=RULES_VERSION,
            **(terms | rest),
        )
        if not since and (earlier := self._counted_from(invoice)):
            invoice = invoice.model_copy(update=self._terms(tariff_version, charge, earlier))
        after = evolve(self.account, invoice)
        if not since and invoice.counted_from != self.today and has_put_off(after, invoice.number):
            invoice = invoice.model_copy(update=self._terms(tariff_version, charge, self.today))
            after = evolve(self.account, invoice)
        self.issued.append(invoice)
        self.account = after

    def _counted_from(self, invoice: InvoiceIssued) -> date | None:
        """Nobody is late for what they had not been asked, or had been told not, to pay."""
        account, today = self.account, self.today
        found = recall(account, invoice)
        again = found.asked_again
        if (
            found.new_charge
            or found.new_fees
            or any(was_relied_on(e, account, today) for e in again)
        ):
            return today
        days = [each.terms_on(today).counted_from for each in again]
        if invoice.kind == "gas":
            days.append(invoice.rated[0].inputs.end)
        return max(days, default=None)

    def _terms(
        self, tariff_version: int, charge: int, since: date, kind: InvoiceKind = "gas"
    ) -> dict[str, Any]:
        tariff = self.catalog.published_tariffs[tariff_version]
        retailer, payment = self.catalog.retailers[self.account.retailer], tariff.payment
        due_days = in_force(self.account.due_days, since)
        time = Allowance(payment.due_days if due_days is None else due_days)
        due = deadline(since, time, payment, retailer)
        terms: dict[str, Any] = {"counted_from": since, "due": due}
        if payment.late_charge and charge > 0 and kind != "repayment":
            early_until = deadline(since, payment.late_charge.early, payment, retailer)
            # An account's own days were checked against the tariff that it had then.
            terms["early_until"], terms["due"] = early_until, max(due, early_until)
            terms["late_charge"] = late_charge(tariff, charge)
        return terms

    def _rate(self, tariff_version: int) -> Decimal:
        return self.catalog.published_tariffs[tariff_version].tax.rate


def is_next_bill(rated: RatedPeriod, replaces: Sequence[Bill]) -> bool:
    """Whether it runs on to a later read than the cancelled bills, and so was to come anyway."""
    new, olds = rated.inputs, [bill.rated[0].inputs for bill in replaces]
    return all(
        old.end < new.end
        and (old.cycle, old.period_kind == "closing") != (new.cycle, new.period_kind == "closing")
        for old in olds
    )


def _volumes(rated: RatedPeriod) -> dict[str, Decimal | int]:
    usage, per_m3 = rated.inputs.usage, rated.inputs.subsidy
    found: dict[str, Decimal | int] = {"usage": usage}
    if per_m3:
        found["subsidy"] = EXACT.multiply(usage, per_m3) if rated.subsidy is None else rated.subsidy
    if rated.discount:
        found["discount"] = rated.discount
    return found


def _volume_change(bill: Bill, owed: Owed) -> dict[str, Decimal]:
    before, after = _volumes(bill.rated[0]), _volumes(owed.rated[0]) if owed.rated else {}
    return {
        name: EXACT.subtract(after.get(name, 0), before.get(name, 0)) for name in before | after
    }
