"""Real bills priced again under a draft tariff or other fuel prices. Nothing is recorded."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import Annotated, Self

from msgspec.structs import replace
from pydantic import model_validator

from events.accounts import AccountOpened, AccountTransferred, SubsidyEligibilityChanged
from events.collection import MandateEnded, MandateSet
from events.errors import Refused
from events.extras import DiscountsSet, QuantitiesSet
from events.invoices import InvoiceIssued, RatingInputs
from events.messages import commas, msg
from events.store import log
from events.store.tables import among, event_log
from events.tariff.rates import AppliesFrom
from events.tariff.schema import Tariff
from events.values import FIRST_YEAR, Fuel, Id, Month, Value, YenPerTonne, whole
from ledger.pricing.again import charge_under
from ledger.progress import Progress
from ledger.queries.moment import Moment
from projections.account.fold import replay
from projections.account.state import Account
from projections.billing.bills import Bill, bills_in
from projections.billing.owed import customer_on
from projections.catalog import Catalog, TariffVersion
from projections.dates import add_months, month_of

# All that a price depends on. Leaving out the rest spares a replay of each account's money.
_READ = (
    InvoiceIssued, AccountOpened, AccountTransferred, SubsidyEligibilityChanged, MandateSet,
    MandateEnded, DiscountsSet, QuantitiesSet,
)  # fmt: skip
_HARDEST_HIT = 20
_EDGES = (2, 5, 10, 20)
_RISES = ("0…+2%", "+2…+5%", "+5…+10%", "+10…+20%", "≥ +20%")
_BANDS = ("≤ −20%", "−20…−10%", "−10…−5%", "−5…−2%", "−2…0%", "±0", *_RISES)


class Scenario(Value):
    """`draft` stands in for every version of `instead_of`, by default the tariff of its own id."""

    draft: Tariff | None = None
    instead_of: Id | None = None
    prices: dict[Fuel, YenPerTonne] = {}  # noqa: RUF012
    prices_percent: Annotated[int, whole(-99, 900)] = 0
    retailer: Id | None = None
    first_month: Month | None = None
    last_month: Month | None = None

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not (self.draft or self.prices or self.prices_percent):
            raise ValueError(msg("give a draft tariff, or other fuel prices"))
        if self.prices and self.prices_percent:
            raise ValueError(msg("give prices or a percentage, not both"))
        if self.instead_of and not self.draft:
            raise ValueError(msg("instead_of goes with a draft tariff"))
        return self

    def with_prices(self, prices: dict[Fuel, int]) -> dict[Fuel, int]:
        scaled = {fuel: yen * (100 + self.prices_percent) // 100 for fuel, yen in prices.items()}
        return scaled | self.prices


@dataclass(frozen=True, slots=True)
class AccountChange:
    account: str
    bills: int
    usage: Decimal
    before: int
    after: int
    change: int
    percent: Decimal | None


@dataclass(frozen=True, slots=True)
class Band:
    band: str
    accounts: int
    change: int


@dataclass(frozen=True, slots=True)
class WhatIf:
    """Gas charges with tax. `accounts` has the largest rise first, and `left_out` counts bills."""

    first_month: str
    last_month: str
    bills: int
    before: int
    after: int
    change: int
    percent: Decimal | None
    spread: list[Band]
    accounts: list[AccountChange]
    left_out: dict[str, int]

    @property
    def hit_hardest(self) -> list[AccountChange]:
        return [each for each in self.accounts[:_HARDEST_HIT] if each.change > 0]


def _percent(before: int, after: int) -> Decimal | None:
    return round(Decimal(100 * (after - before)) / before, 1) if before else None


def gas_bills(invoices: Iterable[InvoiceIssued]) -> list[Bill]:
    return [b for b in bills_in(invoices).values() if b.is_live_gas]


def _with_draft(catalog: Catalog, draft: Tariff, replaced: str) -> Catalog:
    """As the only version of the tariff that it replaces, whose rates others may take."""
    old = catalog.versions(replaced)[0].tariff
    always = AppliesFrom(period_end=date(FIRST_YEAR, 1, 1))
    same = {"id": old.id, "retailer": old.retailer, "kind": old.kind, "applies_from": always}
    version = TariffVersion(0, draft.model_copy(update=same))
    return replace(
        catalog,
        tariffs=catalog.tariffs | {replaced: (version,)},
        published_tariffs=catalog.published_tariffs | {version.version: version.tariff},
    )


def _in_scenario(
    inputs: RatingInputs,
    account: Account,
    catalog: Catalog,
    scenario: Scenario,
    replaced: str | None,
) -> int | None:
    """None for a bill that owes nothing to the tariff that is replaced."""
    tariffs, own = catalog.published_tariffs, None
    if replaced == inputs.tariff:
        own = catalog.versions(inputs.tariff)[0]
    elif any(tariffs[each.tariff_version].id == replaced for each in inputs.rates_from or ()):
        own = TariffVersion(inputs.tariff_version, tariffs[inputs.tariff_version])
    elif replaced:
        return None
    return charge_under(
        own, inputs, catalog, customer_on(account, inputs.end), scenario.with_prices
    )


def what_if(moment: Moment, scenario: Scenario, progress: Progress | None) -> WhatIf:
    catalog, draft = moment.catalog, scenario.draft
    last = scenario.last_month or month_of(moment.today)
    first = scenario.first_month or add_months(last, -11)
    if first > last:
        raise Refused(msg("The range of months ends before it starts.", code="months-reversed"))
    replaced = scenario.instead_of or (draft.id if draft else None)
    if replaced and replaced not in catalog.tariffs:
        raise Refused(
            msg(
                "There is no tariff {replaced}. "
                "Say with instead_of which one the draft replaces: {tariffs}.",
                code="unknown-tariff-to-replace",
                replaced=replaced,
                tariffs=commas(sorted(catalog.tariffs)),
            )
        )
    retailer = catalog.versions(replaced)[0].tariff.retailer if replaced else scenario.retailer
    if draft and replaced:
        catalog = _with_draft(catalog, draft, replaced)
    changes, left_out = [], Counter[str]()
    for account, bills in _all_gas_bills(moment, retailer, progress):
        priced = []
        for bill in bills:
            inputs = bill.rated[0].inputs
            if not first <= month_of(inputs.end) <= last:
                continue
            try:
                if (
                    charge := _in_scenario(inputs, account, catalog, scenario, replaced)
                ) is not None:
                    priced.append((inputs.usage, bill.charge, charge))
            except Refused as reason:
                left_out[reason.message] += 1
        if priced:
            usages, befores, afters = zip(*priced, strict=True)
            usage, before, after = sum(usages, Decimal(0)), sum(befores), sum(afters)
            changes.append(
                AccountChange(
                    account.id,
                    len(priced),
                    usage,
                    before,
                    after,
                    after - before,
                    _percent(before, after),
                )
            )
    before, after = sum(each.before for each in changes), sum(each.after for each in changes)
    return WhatIf(
        first, last, sum(each.bills for each in changes), before, after, after - before,
        _percent(before, after), _spread(changes), sorted(changes, key=lambda each: -each.change),
        dict(left_out),
    )  # fmt: skip


def _all_gas_bills(
    moment: Moment, retailer: str | None, progress: Progress | None
) -> Iterator[tuple[Account, list[Bill]]]:
    pages, events = list(moment.account_pages(retailer)), event_log.c
    issued = log.EVENTS.where(
        events.type.in_([each.__name__ for each in _READ]), events.position <= moment.position
    )
    for done, page in enumerate(pages, start=1):
        query = issued.where(among(events.stream, map(log.account_stream, page)))
        query = query.order_by(events.stream, events.version).execution_options(yield_per=2000)
        with moment.connection.execute(query) as rows:
            for _, stored in groupby(log.stored(rows), lambda each: each.stream):
                found = [each.event for each in stored]
                terms = replay(each for each in found if not isinstance(each, InvoiceIssued))
                yield terms, gas_bills(each for each in found if isinstance(each, InvoiceIssued))
        if progress:
            progress(done, len(pages))


def _spread(changes: list[AccountChange]) -> list[Band]:
    accounts, sums = Counter[int](), Counter[int]()
    for each in changes:
        steps = 1 + bisect_right(_EDGES, 100 * abs(each.change) // max(1, each.before))
        index = len(_RISES) + steps * ((each.change > 0) - (each.change < 0))
        accounts[index] += 1
        sums[index] += each.change
    return [Band(band, accounts[index], sums[index]) for index, band in enumerate(_BANDS)]
