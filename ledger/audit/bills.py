"""Recomputing an issued invoice from its recorded inputs."""

from collections.abc import Iterable, Iterator

from events.invoices import InvoiceIssued, RatedPeriod
from events.messages import msg
from projections.account.recall import is_same_supply, stretch_of
from projections.account.state import Account
from projections.billing.bills import Bill
from projections.billing.forgone import republished_since
from projections.billing.issuer import Owed
from projections.billing.items import billed_on
from projections.billing.owed import customer_on
from projections.billing.taxes import stated_tax, tax_rule
from projections.catalog import Catalog, TariffVersion
from projections.dates import month_of
from projections.metering.dials import used
from projections.money.allocation import allocate
from projections.money.fees import late_charge, late_fees
from projections.rating.charge import price
from projections.rating.fuel import window_for
from projections.rating.sources import own_terms, sources_of


def invoice_faults(invoice: InvoiceIssued, account: Account, catalog: Catalog) -> Iterator[str]:
    """The account is as it stood after the invoice, and the catalog as it stood then."""
    if invoice.number != account.invoice_number(account.invoice_count):
        yield msg("its number is out of sequence")
    if invoice.kind in ("opening", "repayment"):
        return
    number = invoice.bill
    amends = number != invoice.number
    bill = Bill([e for e in account.invoices if e.bill == number] if amends else [invoice])
    afresh = not amends or bool(invoice.charge and not invoice.forgoes)
    for rated in invoice.rated:
        yield from _rating_faults(rated, catalog, afresh)
    if invoice.rated and invoice.charge and not (invoice.forgoes or bill.cancelled):
        yield from _terms_faults(invoice.rated, account, catalog)
    yield from _item_faults(invoice, bill, account)
    if bill.cancelled:
        owed = (0, 0)
    elif bill.first.kind == "gas":
        if not 0 <= (invoice.forgone or 0) <= _most_forgone(bill, account, catalog):
            yield msg("it leaves out yen that nobody forwent")
        right = Owed.for_period(bill.rated[0]).forgoing(invoice.forgone or 0, catalog)
        owed = (right.charge, right.tax)
    else:
        owed = (bill.charge, bill.tax)
    if (bill.charge, bill.tax) != owed:
        yield msg(
            "it leaves ¥{charge:,} billed where ¥{owed:,} was owed",
            charge=bill.charge,
            owed=owed[0],
        )

    tariff = catalog.published_tariffs[invoice.tariff_version]
    if invoice.late_charge not in (None, late_charge(tariff, invoice.charge)):
        yield msg("its late charge does not follow from its charge")
    taxable = 0 if bill.first.kind == "opening" else bill.charge
    rule, items = tax_rule(catalog, invoice.tariff_version, invoice.rated), invoice.items or ()
    if list(invoice.taxes) != stated_tax(rule, taxable, invoice.fees, items, bill.invoices[:-1]):
        yield msg("its stated tax does not follow from its amounts")


def _terms_faults(
    periods: Iterable[RatedPeriod], account: Account, catalog: Catalog
) -> Iterator[str]:
    for inputs in (each.inputs for each in periods):
        own = TariffVersion(inputs.tariff_version, catalog.published_tariffs[inputs.tariff_version])
        sources, customer = sources_of(own, inputs, catalog), customer_on(account, inputs.end)
        if own_terms(own.tariff, sources, customer) != (inputs.discounts, inputs.quantities):
            yield msg("its discounts or quantities are not those that the account had")


def _item_faults(invoice: InvoiceIssued, bill: Bill, account: Account) -> Iterator[str]:
    """Billing a one-off charge that was never recorded leaves the opposite of it waiting."""
    if not invoice.items or invoice.kind == "cancellation":
        return
    waiting = {each.id for each in account.extras.waiting}
    prices = {(e.id, e.item.description, e.item.amount) for e in account.extras.items if e.item}
    is_known = all(
        any((line.id, line.description) == each[:2] for each in prices)
        for line in billed_on(bill)
        if not line.one_off
    )
    if not is_known or any(line.one_off and line.id in waiting for line in invoice.items):
        yield msg("its items are not those that were recorded")


def _most_forgone(bill: Bill, account: Account, catalog: Catalog) -> int:
    """A correction of a fee alone repeats what its bill last said."""
    stretch = stretch_of(bill.first)
    if republished_since(account, stretch, catalog):
        return bill.rated[0].charge
    own = sum(each.amount for each in account.forgone if is_same_supply(each.stretch, stretch))
    return max([own, *(each.forgone or 0 for each in bill.invoices[-2:-1])])


def _rating_faults(rated: RatedPeriod, catalog: Catalog, afresh: bool) -> Iterator[str]:
    inputs = rated.inputs
    tariffs = catalog.published_tariffs
    working = price(tariffs[inputs.tariff_version], inputs, tariffs)
    recomputed = (
        working.charge,
        working.tax,
        working.table.name,
        working.unit_rate,
        working.discount,
    )
    if recomputed != (rated.charge, rated.tax, rated.table, rated.unit_rate, rated.discount or 0):
        yield msg(
            "it was priced at ¥{charge:,}, and its inputs give ¥{working_charge:,}",
            charge=rated.charge,
            working_charge=working.charge,
        )
    if not (rated.estimate or rated.agreed) and used(rated.dials) != inputs.usage:
        yield msg("its usage does not follow from its readings")
    # A correction of a fee alone repeats the inputs of its bill, which may since be replaced.
    prices = catalog.prices.get(window_for(inputs.end))
    if inputs.prices and afresh and (not prices or prices.yen_per_tonne != inputs.prices):
        yield msg("its prices are not those that were published")
    subsidy = catalog.subsidies.get(month_of(inputs.end))
    if inputs.subsidy and afresh and (not subsidy or subsidy.per_m3 != inputs.subsidy):
        yield msg("its subsidy is not the one that was published")
    for tariff, per_m3 in (inputs.adjustments or {}).items() if afresh else ():
        published = catalog.adjustments.get((tariff, month_of(inputs.end)))
        if not published or published.per_m3 != per_m3:
            yield msg("its adjustment is not the one that was published")


def fee_faults(invoices: list[InvoiceIssued], account: Account, catalog: Catalog) -> Iterator[str]:
    """For the invoices of one run, and the account as that run left it."""
    billed = {line.invoice for invoice in invoices for line in invoice.fees}
    if billed:
        for fee in late_fees(allocate(account, account.last_issued_on), catalog):
            if fee.charge in billed and fee.billed not in (0, fee.amount):
                yield msg(
                    "the fee on {charge} is ¥{amount:,}, not ¥{billed:,}",
                    charge=fee.charge,
                    amount=fee.amount,
                    billed=fee.billed,
                )
