"""Which of its retailer's plans would have been cheapest for an account."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from events.errors import Refused
from events.invoices import RatingInputs
from events.messages import msg, placed
from ledger.database.accounts import state_from
from ledger.formatting import tariff_and_plan
from ledger.pricing.again import charge_under
from ledger.pricing.what_if import gas_bills
from ledger.queries.moment import Moment
from projections.account.state import Account
from projections.billing.owed import customer_on
from projections.catalog import Catalog
from projections.contracts.timeline import Timeline
from projections.dates import add_months


@dataclass(frozen=True, slots=True)
class PlanCost:
    tariff: str
    plan: str | None
    charge: int
    difference: int
    is_current: bool
    is_closed: bool
    is_advised: bool
    """By the tariff, for that much gas a year. That need not be the cheapest."""


@dataclass(frozen=True, slots=True)
class PlanComparison:
    """`plans` has the cheapest first. A difference is against what was `billed`."""

    account: str
    first_day: date
    last_day: date
    usage: Decimal
    billed: int
    plans: list[PlanCost]
    left_out: list[str]


def compare_plans(moment: Moment, account_id: str) -> PlanComparison:
    """Over the twelve months up to its last bill, under every plan of its retailer."""
    catalog, account = moment.catalog, state_from(moment.history(account_id))
    bills = sorted(gas_bills(account.invoices), key=lambda bill: bill.rated[0].inputs.end)
    if not bills:
        raise Refused(
            msg(
                "Account {account} has no gas bill to compare.",
                code="no-bill-to-compare",
                account=account.id,
            )
        )
    since = add_months(bills[-1].rated[0].inputs.cycle, -11)
    bills = [bill for bill in bills if bill.rated[0].inputs.cycle >= since]
    periods, billed = [bill.rated[0].inputs for bill in bills], sum(bill.charge for bill in bills)
    usage = sum((inputs.usage for inputs in periods), Decimal(0))
    contract, costs, left_out = Timeline(account, catalog).contracts[-1:], [], []
    for tariff_id in sorted(catalog.tariffs):
        newest = catalog.version_on(tariff_id, moment.today).tariff
        if newest.retailer != account.retailer:
            continue
        is_own = any(each.tariff == tariff_id for each in contract)
        is_closed = not is_own and (newest.contract.closed_from or date.max) <= moment.today
        advised = newest.plan_advised_for(usage) if len(periods) >= 12 else None
        for plan in [each.id for each in newest.plans] or [""]:
            try:
                charge = sum(
                    _under(tariff_id, plan or None, inputs, account, catalog) for inputs in periods
                )
            except Refused as reason:
                left_out.append(placed(tariff_and_plan(tariff_id, plan), reason.message))
                continue
            is_current = is_own and (contract[0].plan or "") == plan
            costs.append(
                PlanCost(
                    tariff_id,
                    plan or None,
                    charge,
                    charge - billed,
                    is_current,
                    is_closed,
                    advised == plan,
                )
            )
    costs.sort(key=lambda cost: (cost.charge, not cost.is_current))
    return PlanComparison(
        account.id, periods[0].start, periods[-1].end, usage, billed, costs, left_out
    )


def _under(
    tariff_id: str, plan: str | None, inputs: RatingInputs, account: Account, catalog: Catalog
) -> int:
    """At the version that priced such periods, or the first where it is newer than that."""
    version = catalog.version_pricing(tariff_id, inputs.start, inputs.end, inputs.start)
    own = None if tariff_id == inputs.tariff else version or catalog.versions(tariff_id)[-1]
    inputs = inputs.model_copy(update={"plan": plan})
    return charge_under(own, inputs, catalog, customer_on(account, inputs.end))
