"""Invoices as issued, with how each now stands."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from sqlalchemy import select

from events.errors import NotFound
from events.invoices import InvoiceIssued
from events.messages import msg
from events.store.log import StoredEvent
from events.values import shown
from ledger.database.accounts import state_from
from ledger.queries.moment import Moment
from projections.account.state import Account
from projections.catalog import Catalog
from projections.money.allocation import Standing, allocate
from projections.money.fees import fees_by_invoice
from projections.tables.schema import account as account_table
from projections.tables.schema import invoice as invoice_table


@dataclass(frozen=True, slots=True)
class Invoice:
    number: str
    account: str
    kind: str
    corrects: str | None
    issued_on: date
    period_start: date | None
    period_end: date | None
    tariff: str | None
    plan: str | None
    usage: Decimal | None
    estimated: bool
    table: str | None
    unit_rate: Decimal | None
    charge: int
    tax: int
    carried_fees: int
    total: int
    stated_tax: int
    early_until: date | None
    late_charge: int | None
    due: date | None
    issued_late: bool
    cancelled: bool
    unpaid: int
    written_off: int
    settled_on: date | None
    late_fee: int | None
    accruing_fee: int | None
    discount: int = 0
    """Already off `charge`, and with tax or without as the tariff's rates are."""
    items: int = 0
    """Leases, one-off charges and the like, with tax. They are in `total`."""
    extended_to: date | None = None
    forgoes: str | None = None
    """On a credit note of `forgo`, the invoice whose charge is not collected."""


def find_invoice(moment: Moment, number: str) -> tuple[list[StoredEvent], int]:
    """Its account's history, and its version there."""
    invoice, account = invoice_table.c, account_table.c
    query = select(invoice.account, invoice.version).where(
        account.payer_code == number[:10],
        invoice.account == account.account,
        invoice.number == number,
    )
    found = (
        moment.connection.execute(query).first() if number.isascii() and number.isdigit() else None
    )
    history = next(moment.histories([found.account]), []) if found else []
    if found is None or len(history) < found.version:
        raise NotFound(
            msg(
                "There is no invoice {invoice}. `gas-ledger bills` lists them.",
                code="unknown-invoice",
                invoice=shown(number),
            )
        )
    return history, found.version


def all_invoices(moment: Moment, account: str | None, on: date | None) -> Iterator[Invoice]:
    accounts: Iterable[Account] = moment.accounts(None, on)
    if account is not None:
        accounts = [state_from(moment.history(account), on)]
    for each in accounts:
        yield from invoices_of(each, moment.catalog, on or moment.today)


def invoices_of(account: Account, catalog: Catalog, today: date) -> list[Invoice]:
    standings: defaultdict[str, list[Standing]] = defaultdict(list)
    allocation = allocate(account, today=today)
    for standing in allocation.standings:
        standings[standing.debt.invoice].append(standing)
    fixed, accruing = fees_by_invoice(allocation, catalog, today)
    cancelled = {each.corrects for each in account.invoices if each.kind == "cancellation"}
    return [
        _invoice(account.id, each, standings[n], n in cancelled, fixed[n], accruing[n])
        for each in account.invoices
        if (n := each.number)
    ]


def _invoice(
    account: str,
    issued: InvoiceIssued,
    standings: list[Standing],
    cancelled: bool,
    fixed_fee: int,
    accruing_fee: int,
) -> Invoice:
    rated = issued.one_period
    charges = [each for each in standings if each.debt.kind == "charge" and not cancelled]
    # An invoice for fees alone settles with them.
    days = [each.settled_on for each in charges or standings if not cancelled]
    settled_on = max(filter(None, days)) if days and all(days) else None
    extended_to = max((e.debt.extended_to for e in standings if e.debt.amount), default=date.min)
    return Invoice(
        number=issued.number,
        account=account,
        kind=issued.kind,
        corrects=issued.corrects,
        issued_on=issued.on,
        period_start=issued.period_start,
        period_end=issued.period_end,
        tariff=issued.rated[0].inputs.tariff if issued.rated else None,
        plan=rated.inputs.plan if rated else None,
        usage=rated.inputs.usage if rated else None,
        estimated=rated is not None and rated.estimate == "estimated",
        table=rated.table if rated else None,
        unit_rate=rated.unit_rate if rated else None,
        charge=issued.charge,
        tax=issued.tax,
        carried_fees=issued.carried_fees,
        total=issued.total,
        stated_tax=sum(line.tax for line in issued.taxes),
        early_until=issued.early_until,
        late_charge=issued.late_charge,
        due=issued.due,
        issued_late=issued.is_late,
        cancelled=cancelled,
        unpaid=sum(standing.unpaid for standing in standings),
        written_off=sum(standing.debt.written_off for standing in standings),
        settled_on=settled_on,
        late_fee=fixed_fee if charges and (settled_on or fixed_fee) else None,
        accruing_fee=accruing_fee if charges and not settled_on else None,
        discount=issued.discount or 0,
        items=issued.items_total,
        extended_to=extended_to if extended_to > (issued.deadline or date.min) else None,
        forgoes=issued.forgoes,
    )
