"""The fold of the catalog stream: retailers, tariffs, prices, subsidies and read dates."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from functools import reduce

from msgspec import Struct
from msgspec.structs import replace

from events.base import Event
from events.catalog import (
    AdjustmentPublished,
    Collection,
    CollectionSet,
    JournalNamesSet,
    LedgerCreated,
    MonthClosed,
    PricesPublished,
    ReadDatesPublished,
    Retailer,
    RetailerRegistered,
    SubsidyPublished,
    TariffPublished,
)
from events.collection import CollectingBank, CollectingBankEnded, CollectingBankSet
from events.errors import Refused
from events.messages import commas, msg, sentences, word
from events.republications import IncreasesForgone, IncreasesRestored
from events.tariff.schema import Tariff
from events.values import Fuel
from projections.dates import add_months, day_in, last_day
from projections.rating.fuel import month_priced_by


class TariffVersion(Struct, frozen=True):
    version: int
    tariff: Tariff


class Prices(Struct, frozen=True):
    version: int
    yen_per_tonne: dict[Fuel, int]


class PerM3(Struct, frozen=True):
    version: int
    per_m3: Decimal


class Reach(Struct, frozen=True):
    """The period ends whose bills a publication may have changed."""

    version: int
    first: date
    last: date
    retailer: str | None = None

    @property
    def moves_reads(self) -> bool:
        return self.retailer is not None and self.last != date.max


class Republication(Struct, frozen=True):
    """A publication that may change the price of what has been billed."""

    version: int
    on: date
    subject: str
    before: "Catalog"
    after: "Catalog"


class Catalog(Struct, frozen=True):
    version: int = 0
    rehearsal: bool = False
    retailers: dict[str, Retailer] = {}
    collections: dict[str, Collection] = {}
    collecting_banks: dict[str, dict[str, CollectingBank]] = {}
    """By retailer, then by bank. A retailer that has ever had one keeps its entry."""
    journal_names: dict[tuple[str, str], dict[str, str]] = {}
    """By retailer and accounting program."""
    tariffs: dict[str, tuple[TariffVersion, ...]] = {}
    """The versions that stand, newest first."""
    published_tariffs: dict[int, Tariff] = {}
    """Replaced ones too, since issued invoices cite them."""
    retailer_at: dict[int, Retailer] = {}
    """A tariff's retailer, as it was when that version was published."""
    prices: dict[str, Prices] = {}
    subsidies: dict[str, PerM3] = {}
    adjustments: dict[tuple[str, str], PerM3] = {}
    """By tariff and month."""
    read_dates: dict[tuple[str, str, str], date] = {}
    """By retailer, route and month."""
    reaches: tuple[Reach, ...] = ()
    republications: tuple[Republication, ...] = ()
    forgoing: tuple[Republication, ...] = ()
    """Those whose increases are forgone, in the order in which that was decided."""
    open_from: dict[str, date] = {}
    """By retailer, the day after its last closed month."""

    def posting_day(self, retailer: str, on: date) -> date:
        return max(on, self.open_from.get(retailer, on))

    def retailer(self, retailer: str) -> Retailer:
        if retailer not in self.retailers:
            raise Refused(
                msg(
                    "There is no retailer {retailer}. The ledger has: {retailers}. "
                    "Add one with `gas-ledger init --retailer`.",
                    code="unknown-retailer",
                    retailer=retailer,
                    retailers=_listed(self.retailers),
                ),
                "retailer",
            )
        return self.retailers[retailer]

    def named_or_only(self, retailer: str | None) -> str:
        if not retailer and len(self.retailers) != 1:
            raise Refused(
                msg(
                    "Say which retailer: {retailers}.",
                    code="retailer-needed",
                    retailers=_listed(self.retailers),
                ),
                "retailer",
            )
        return self.retailer(retailer or min(self.retailers)).id

    def collection(self, retailer: str) -> Collection:
        return self.collections.get(self.retailer(retailer).id) or Collection()

    def collecting(self, retailer: str) -> dict[str, CollectingBank]:
        return self.collecting_banks.get(self.retailer(retailer).id, {})

    def versions(self, tariff: str) -> tuple[TariffVersion, ...]:
        if tariff not in self.tariffs:
            raise Refused(
                msg(
                    "Tariff {tariff} has not been published. The ledger has: {tariffs}. "
                    "A retailer publishes its own general tariff with `gas-ledger tariff publish`.",
                    code="unknown-tariff",
                    tariff=tariff,
                    tariffs=_listed(self.tariffs),
                ),
                "tariff",
            )
        return self.tariffs[tariff]

    def version_on(self, tariff: str, day: date) -> TariffVersion:
        """The version whose contract rules hold on a day: the oldest, if the day precedes all."""
        versions = self.versions(tariff)
        return next((v for v in versions if v.tariff.applies_from.day <= day), versions[-1])

    def version_pricing(
        self,
        tariff: str,
        start: date,
        end: date,
        contract_start: date,
        supply_since: date | None = None,
    ) -> TariffVersion | None:
        for published in self.versions(tariff):
            if _prices_period(published.tariff, start, end, contract_start, supply_since):
                return published
        return None

    def version_standing(
        self, version: int, start: date, end: date, contract_start: date, supply_since: date
    ) -> int:
        """What has become of the version that priced a period: itself, or a later publication."""
        priced_by = self.published_tariffs[version]
        day = priced_by.applies_from.day
        for published in self.tariffs[priced_by.id]:
            if published.tariff.applies_from.day == day or (
                published.version > version
                and _prices_period(published.tariff, start, end, contract_start, supply_since)
            ):
                return published.version
        return version

    def general_tariff(self, retailer: str, chosen: str | None = None) -> str:
        general = [
            tariff
            for tariff, (newest, *_) in self.tariffs.items()
            if (newest.tariff.retailer, newest.tariff.kind) == (retailer, "general")
            and chosen in (None, tariff)
        ]
        if not general:
            which = sentences(msg("general tariff (一般料金)"), chosen)
            raise Refused(
                msg(
                    "No {which} has been published for {retailer}. "
                    "Publish it with `gas-ledger tariff publish`.",
                    code="no-general-tariff",
                    which=which,
                    retailer=retailer,
                )
            )
        if len(general) > 1:
            raise Refused(
                msg(
                    "{retailer} has several general tariffs. Name one: {general}.",
                    code="several-general-tariffs",
                    retailer=retailer,
                    general=_listed(general),
                )
            )
        return general[0]

    def reaches_since(self, version: int) -> list[Reach]:
        found = []
        for reach in reversed(self.reaches):
            if reach.version <= version:
                break
            found.append(reach)
        return found


def _listed(names: Iterable[str]) -> str:
    return commas(sorted(names)) or word("none")


def _prices_period(
    tariff: Tariff, start: date, end: date, contract_start: date, supply_since: date | None
) -> bool:
    rule, by_supply = tariff.applies_from, tariff.contract.continuing == "supply"
    since = supply_since if by_supply and supply_since else contract_start
    if rule.period_start is None or rule.split_by_days:
        return end >= rule.day
    if rule.continuing_after_next_read and since < rule.period_start:
        return start > rule.period_start
    return start >= rule.period_start


def evolve(catalog: Catalog, event: Event) -> Catalog:
    after = _evolved(catalog, event)
    if subject := _republished(catalog, event):
        then = (replace(each, republications=(), forgoing=()) for each in (catalog, after))
        noted = Republication(after.version, event.on, subject, *then)
        return replace(after, republications=(*catalog.republications, noted))
    return after


def _republished(catalog: Catalog, event: Event) -> str | None:
    match event:
        case TariffPublished(tariff=tariff) if tariff.id in catalog.tariffs:
            return tariff.id
        case PricesPublished(window=window) if window in catalog.prices:
            return window
        case SubsidyPublished(month=month) if month in catalog.subsidies:
            return month
        case AdjustmentPublished() if (event.tariff, event.month) in catalog.adjustments:
            return event.tariff
    return None


def _evolved(catalog: Catalog, event: Event) -> Catalog:
    version = catalog.version + 1
    catalog = replace(catalog, version=version)
    match event:
        case LedgerCreated():
            return replace(catalog, rehearsal=event.rehearsal)
        case RetailerRegistered(retailer=retailer):
            return replace(catalog, retailers=catalog.retailers | {retailer.id: retailer})
        case CollectingBankSet() | CollectingBankEnded():
            banks = dict(catalog.collecting(event.retailer))
            if isinstance(event, CollectingBankSet):
                banks[event.settings.bank] = event.settings
            else:
                del banks[event.bank]
            by_retailer = catalog.collecting_banks | {event.retailer: banks}
            return replace(catalog, collecting_banks=by_retailer)
        case CollectionSet():
            collections = catalog.collections | {event.retailer: event.collection}
            return replace(catalog, collections=collections)
        case JournalNamesSet():
            names = catalog.journal_names | {(event.retailer, event.software): event.names}
            return replace(catalog, journal_names=names)
        case TariffPublished(tariff=tariff):
            then = catalog.retailer_at | {version: catalog.retailers[tariff.retailer]}
            return replace(_with_tariff(catalog, tariff), retailer_at=then)
        case PricesPublished(window=window):
            prices = catalog.prices | {window: Prices(version, event.yen_per_tonne)}
            if window in catalog.prices:
                catalog = _reaching(catalog, month_priced_by(window), month_priced_by(window))
            return replace(catalog, prices=prices)
        case SubsidyPublished(month=month):
            subsidies = catalog.subsidies | {month: PerM3(version, event.per_m3)}
            return replace(_reaching(catalog, month, month), subsidies=subsidies)
        case AdjustmentPublished(tariff=name, month=month):
            adjustments = catalog.adjustments | {(name, month): PerM3(version, event.per_m3)}
            if (name, month) in catalog.adjustments:
                catalog = _reaching(catalog, month, month)
            return replace(catalog, adjustments=adjustments)
        case ReadDatesPublished(retailer=retailer_id, route=route):
            dates = {(retailer_id, route, month): day for month, day in event.dates.items()}
            first, last = add_months(min(event.dates), -1), add_months(max(event.dates), 1)
            catalog = _reaching(catalog, first, last, retailer_id)
            return replace(catalog, read_dates=catalog.read_dates | dates)
        case IncreasesForgone() | IncreasesRestored():
            [it] = (each for each in catalog.republications if each.version == event.publication)
            others = tuple(each for each in catalog.forgoing if each.version != it.version)
            return replace(
                catalog,
                forgoing=(*others, it) if isinstance(event, IncreasesForgone) else others,
                reaches=(*catalog.reaches, replace(it.after.reaches[-1], version=version)),
            )
        case MonthClosed():
            opens = day_in(add_months(event.month, 1), 1)
            return replace(catalog, open_from=catalog.open_from | {event.retailer: opens})
    raise TypeError(f"{type(event).__name__} does not belong in the catalog")


def catalog_of(*tariffs: Tariff) -> Catalog:
    """For choosing among versions where there is no ledger."""
    return reduce(_with_tariff, tariffs, Catalog())


def _reaching(catalog: Catalog, first: str, last: str, retailer: str | None = None) -> Catalog:
    reach = Reach(catalog.version, day_in(first, 1), last_day(last), retailer)
    return replace(catalog, reaches=(*catalog.reaches, reach))


def _with_tariff(catalog: Catalog, tariff: Tariff) -> Catalog:
    """A version with the date of an earlier one replaces it."""
    day = tariff.applies_from.day
    kept = [v for v in catalog.tariffs.get(tariff.id, ()) if v.tariff.applies_from.day != day]
    versions = sorted(
        [*kept, TariffVersion(catalog.version, tariff)],
        key=lambda published: published.tariff.applies_from.day,
        reverse=True,
    )
    # The oldest version also gives the fees on older debts, from before the ledger.
    replaces_oldest = versions[-1].tariff is tariff and tariff.id in catalog.tariffs
    reach = Reach(catalog.version, date.min if replaces_oldest else day, date.max, tariff.retailer)
    return replace(
        catalog,
        tariffs=catalog.tariffs | {tariff.id: tuple(versions)},
        published_tariffs=catalog.published_tariffs | {catalog.version: tariff},
        reaches=(*catalog.reaches, reach),
    )
