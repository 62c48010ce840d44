"""Real bills priced again under a draft tariff or other fuel prices. Nothing is recorded."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby
from typing import Annotated, Self

from pydantic import model_validator

from events.errors import Refused
from events.invoices import InvoiceIssued, RatingInputs
from events.messages import commas, either, msg, word
from events.store import log
from events.store.tables import among, event_log
from events.tariff.schema import Tariff
from events.values import Fuel, Id, Month, Value, YenPerTonne, whole
from ledger.progress import Progress
from ledger.queries.moment import Moment
from projections.billing.bills import Bill, bills_in
from projections.billing.owed import missing_fuels
from projections.catalog import Catalog
from projections.dates import add_months, month_of
from projections.rating.charge import price
from projections.rating.fuel import window_for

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


def charge_under(
    tariff: Tariff, inputs: RatingInputs, catalog: Catalog, scenario: Scenario | None = None
) -> int:
    window = window_for(inputs.end)
    published = catalog.prices[window].yen_per_tonne if window in catalog.prices else {}
    prices = published | (inputs.prices or {})
    if scenario:
        scaled = {
            fuel: yen * (100 + scenario.prices_percent) // 100 for fuel, yen in prices.items()
        }
        prices = scaled | scenario.prices
    if missing := missing_fuels(tariff, prices):
        raise Refused(
            msg(
                "No {missing} price has been published for {window}.",
                code="no-price-to-compare",
                missing=either(map(word, missing)),
                window=window,
            )
        )
    return price(tariff, inputs.model_copy(update={"prices": prices})).charge


def what_if(moment: Moment, scenario: Scenario, progress: Progress | None) -> WhatIf:
    catalog, draft = moment.catalog, scenario.draft
    last = scenario.last_month or month_of(moment.today)
    first = scenario.first_month or add_months(last, -11)
    if first > last:
        raise Refused(msg("The range of months ends before it starts.", code="months-reversed"))
    replaced = scenario.instead_of or (draft and draft.id)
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
    changes, left_out = [], Counter[str]()
    for account, bills in _all_gas_bills(moment, retailer, progress):
        priced = []
        for bill in bills:
            inputs = bill.rated[0].inputs
            if first <= month_of(inputs.end) <= last and replaced in (None, inputs.tariff):
                tariff = draft or catalog.published_tariffs[inputs.tariff_version]
                try:
                    priced.append(
                        (inputs.usage, bill.charge, charge_under(tariff, inputs, catalog, scenario))
                    )
                except Refused as reason:
                    left_out[reason.message] += 1
        if priced:
            usages, befores, afters = zip(*priced, strict=True)
            usage, before, after = sum(usages, Decimal(0)), sum(befores), sum(afters)
            changes.append(
                AccountChange(
                    account,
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
) -> Iterator[tuple[str, list[Bill]]]:
    pages, events = list(moment.account_pages(retailer)), event_log.c
    issued = log.EVENTS.where(
        events.type == InvoiceIssued.__name__, events.position <= moment.position
    )
    for done, page in enumerate(pages, start=1):
        query = issued.where(among(events.stream, map(log.account_stream, page)))
        query = query.order_by(events.stream, events.version).execution_options(yield_per=2000)
        with moment.connection.execute(query) as rows:
            for stream, stored in groupby(log.stored(rows), lambda each: each.stream):
                invoices = (e.event for e in stored if isinstance(e.event, InvoiceIssued))
                yield stream.removeprefix(log.ACCOUNTS), gas_bills(invoices)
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
