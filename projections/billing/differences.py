"""Comparing each period's charge with what was issued for it."""

from datetime import date

from msgspec import Struct

from events.errors import Refused
from events.invoices import RatedPeriod
from events.messages import msg, placed
from projections.account.state import Account, Finding
from projections.billing import forgone
from projections.billing.bills import Bill, bills_in
from projections.billing.issuer import Owed
from projections.billing.items import Lines, monthly_changes
from projections.billing.owed import rate
from projections.billing.taxes import tax_rule
from projections.catalog import Catalog
from projections.metering.checks import unusual
from projections.metering.periods import Metering, Period


class Hold(Struct, frozen=True):
    period_start: date
    period_end: date
    reason: str


class Differences(Struct):
    bills: dict[str, Bill]
    unbilled: list[Owed] = []
    to_cancel: list[Bill] = []
    to_correct: dict[str, Owed] = {}
    back_billing: dict[str, Owed] = {}
    """By the finding's reference."""
    hold: Hold | None = None
    all_compared: bool = True
    """False while a hold keeps an issued bill from being checked."""


def differences(account: Account, metering: Metering, catalog: Catalog, today: date) -> Differences:
    """Stops at the first period that must be held: bills go out in order or not at all."""
    found = Differences(bills_in(account.invoices))
    # Another tariff has other deadlines and fees, so it makes another bill, as other dates do.
    live = {
        (bill.first.period_start, bill.first.period_end, bill.rated[0].inputs.tariff): bill
        for bill in found.bills.values()
        if bill.is_live_gas
    }
    rated: list[tuple[Period, RatedPeriod]] = []
    bills: list[Bill | None] = []
    for index, period in enumerate(metering.periods):
        if period.end > today:
            break
        key = (period.start, period.end, period.contract.tariff)
        bill = live.get(key)
        issued = bill.rated[0] if bill else None
        try:
            now = rate(period, account, catalog, issued)
            if issued is None or issued.inputs.usage != period.usage:
                _check_usage(account, metering, index, catalog)
        except Refused as reason:
            found.hold = Hold(period.start, period.end, reason.message)
            break
        rated.append((period, now))
        bills.append(live.pop(key, None))

    increases = forgone.increases(account, (period for period, _ in rated), catalog)
    given_up = forgone.of_periods([*increases, *account.forgone], [now for _, now in rated])
    for (period, now), bill in zip(rated, bills, strict=True):
        items: Lines = ()
        # Not only while it has some: a voided item leaves no trace but on its bills.
        if account.extras.items or (bill and any(each.items for each in bill.invoices)):
            tax_rate = catalog.published_tariffs[now.inputs.tariff_version].tax.rate
            items = monthly_changes(account, metering.calendar, period, tax_rate, bill)
        owed = Owed.for_period(now, items).forgoing(given_up[period.end], catalog)
        if bill is None:
            found.unbilled.append(owed)
        elif items or (owed.charge, owed.tax) != (bill.charge, bill.tax):
            found.to_correct[bill.first.number] = owed

    if found.hold is None:
        found.to_cancel = list(live.values())
        for finding in account.findings:
            covered = [each for each in rated if _covers(finding, each[0], catalog)]
            rated = [each for each in rated if not _covers(finding, each[0], catalog)]
            _compare_back_billing(found, finding, covered, account, catalog)
        if found.bills:
            _cancel_withdrawn_back_billing(found, account)
    elif live or account.findings:
        found.all_compared = False
        # A bill is cancelled only together with its replacements, and live bills never overlap.
        first_unchecked = min((start for start, *_ in live if start), default=date.max)
        found.unbilled = [e for e in found.unbilled if e.rated[0].inputs.end < first_unchecked]
    return found


def _check_usage(account: Account, metering: Metering, index: int, catalog: Catalog) -> None:
    period, retailer = metering.periods[index], catalog.retailers[account.retailer]
    if (
        period.usage <= retailer.unusual_margin_m3
        or period.end in account.confirmed
        or period.agreed
    ):
        return
    earlier = [*metering.earlier_usages, *(each.as_usage for each in metering.periods[:index])]
    peak = unusual(period.as_usage, earlier, retailer)
    if peak is not None:
        raise Refused(
            msg(
                "Unusual usage: {usage} m³, where the highest recent month had {peak:.0f} m³. "
                "Use confirm-read or correct-read.",
                code="unusual-usage",
                usage=period.usage,
                peak=peak,
            )
        )


def _reference(finding: Finding) -> str:
    return f"finding {finding.version}"


def _covers(finding: Finding, period: Period, catalog: Catalog) -> bool:
    """The contract's last period counts whole, on whichever day its read is taken."""
    if period.end <= finding.since or finding.through < period.start:
        return False
    return catalog.version_on(period.contract.tariff, finding.found_on).tariff.contract.back_billing


def _compare_back_billing(
    found: Differences,
    finding: Finding,
    rated: list[tuple[Period, RatedPeriod]],
    account: Account,
    catalog: Catalog,
) -> None:
    """The total at the general tariff less the total charged, and never a refund."""
    reference = _reference(finding)
    bill = next((b for b in _back_billed(found) if b.first.reference == reference), None)
    issued = {each.inputs.end: each for each in bill.rated} if bill else {}
    general, charged = [], 0
    for period, own in rated:
        try:
            general.append(
                rate(period, account, catalog, issued.get(period.end), finding.general_tariff)
            )
        except Refused as reason:
            found.hold = Hold(period.start, period.end, placed(msg("Back-billing"), reason.message))
            found.all_compared = False
            return
        charged += own.charge
    charge = max(0, sum(each.charge for each in general) - charged)
    given_up = forgone.of_back_billing(account.forgone, reference, charge)
    if charge - given_up == (bill.charge if bill else 0):
        return
    tax = (
        tax_rule(catalog, general[-1].inputs.tariff_version, general).within(charge)
        if general
        else 0
    )
    owed = Owed(tuple(general), charge, tax).forgoing(given_up, catalog)
    if bill:
        found.to_correct[bill.first.number] = owed
    else:
        found.back_billing[reference] = owed


def _back_billed(found: Differences) -> list[Bill]:
    return [b for b in found.bills.values() if b.first.kind == "back-billing" and not b.cancelled]


def _cancel_withdrawn_back_billing(found: Differences, account: Account) -> None:
    standing = {_reference(finding) for finding in account.findings}
    found.to_cancel += [b for b in _back_billed(found) if b.first.reference not in standing]
