"""Deciding publications. They only append: the bill run finds the bills that they change."""

from difflib import get_close_matches
from typing import get_args

from events.base import Event
from events.catalog import (
    Collection,
    CollectionSet,
    JournalNamesSet,
    MonthClosed,
    PricesPublished,
    ReadDatesPublished,
    Retailer,
    RetailerRegistered,
    SubsidyPublished,
    TariffPublished,
)
from events.errors import Refused
from events.values import Fuel
from ledger.commands import (
    CloseMonth,
    PublishPrices,
    PublishReadDates,
    PublishSubsidy,
    PublishTariff,
    SetCollection,
    SetJournalNames,
    SetRetailer,
)
from ledger.commands.parsing import parse
from ledger.recording.deciders.reads import check_cycle
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.draft import DraftLedger
from projections.dates import last_day
from projections.money.journal_names import check_names
from projections.rating.fuel import average_of, last_month_of, month_priced_by


def publish_prices(command: PublishPrices, draft: DraftLedger) -> Decision:
    window, given = command.window, _prices_given(command)
    stored = draft.catalog.prices.get(window)
    before = stored.yen_per_tonne if stored else {}
    if before | given == before:
        return DUPLICATE
    if any(before.get(fuel, yen) != yen for fuel, yen in given.items()) and not command.reason:
        published = ", ".join(f"{fuel} {yen:,}" for fuel, yen in before.items())
        raise Refused(
            f"The window {window} is published as {published}. To change it, give a reason."
        )
    warnings = []
    if (ends := last_day(last_month_of(window))) >= draft.today:
        problem = f"The window {window} runs to {ends}, so its prices cannot be known yet."
        if not draft.catalog.rehearsal:
            raise Refused(f"{problem} A window is named by the first of its three months.")
        warnings.append(problem)
    event = PricesPublished(
        on=draft.today,
        window=window,
        yen_per_tonne=before | given,
        imports=dict(command.imports) if command.imports else None,
        reason=command.reason,
    )
    message = (
        f"Published prices for {window}. They apply to periods ending in {month_priced_by(window)}."
    )
    return Decision(message, [event], warnings=warnings)


def _prices_given(command: PublishPrices) -> dict[Fuel, int]:
    given = {fuel: yen for fuel in get_args(Fuel) if (yen := getattr(command, fuel))}
    for fuel, months in (command.imports or {}).items():
        if fuel in given:
            raise Refused(f"Give either the average or the imports for {fuel}, not both.")
        given[fuel] = average_of(months)
        if not 1000 <= given[fuel] < 10_000_000:
            raise Refused(
                f"The {fuel} imports come to ¥{given[fuel]:,} a tonne. Give values in yen: "
                "the trade statistics print them in thousands."
            )
    if not given:
        raise Refused("Give the price of at least one fuel.")
    return given


def publish_subsidy(command: PublishSubsidy, draft: DraftLedger) -> Decision:
    before = draft.catalog.subsidies.get(command.month)
    if before and before.per_m3 == command.per_m3:
        return DUPLICATE
    if before and not command.reason:
        raise Refused(
            f"The subsidy for {command.month} is published as {before.per_m3} yen per m³. "
            "To change it, give a reason."
        )
    event = SubsidyPublished(
        on=draft.today, month=command.month, per_m3=command.per_m3, reason=command.reason
    )
    return Decision(f"Published a subsidy of {event.per_m3} yen per m³ for {event.month}.", [event])


def publish_read_dates(command: PublishReadDates, draft: DraftLedger) -> Decision:
    retailer, route = draft.catalog.retailer(command.retailer).id, command.route
    published = {
        month: day
        for (*whose, month), day in draft.catalog.read_dates.items()
        if whose == [retailer, route]
    }
    new = {month: day for month, day in command.dates.items() if published.get(month) != day}
    if not new:
        return DUPLICATE
    for month, day in new.items():
        check_cycle(month, day, published | new)
    event = ReadDatesPublished(on=draft.today, retailer=retailer, route=route, dates=new)
    return Decision(f"Published {len(new)} read date(s) for route {route}.", [event])


def publish_tariff(command: PublishTariff, draft: DraftLedger) -> Decision:
    tariff, catalog = command.tariff, draft.catalog
    versions = [published.tariff for published in catalog.tariffs.get(tariff.id, ())]
    if any(tariff.model_dump() == version.model_dump() for version in versions):
        return DUPLICATE
    if tariff.id == "general":
        raise Refused("The id `general` stands for whichever general tariff a retailer has.")
    if versions and (versions[0].retailer, versions[0].kind) != (tariff.retailer, tariff.kind):
        raise Refused(
            f"{tariff.id} is {versions[0].retailer}'s {versions[0].kind} tariff, "
            "and a new version cannot change that. Use another id."
        )
    events: list[Event] = []
    warnings = []
    if tariff.retailer not in catalog.retailers:
        if close := get_close_matches(tariff.retailer, catalog.retailers, 1, cutoff=0.85):
            raise Refused(
                f"There is no retailer {tariff.retailer}; did you mean {close[0]}? "
                "If not, register it first with `gas-ledger set-retailer`."
            )
        retailer = Retailer(id=tariff.retailer, name=tariff.retailer)
        events.append(RetailerRegistered(on=draft.today, retailer=retailer))
        warnings.append(
            f"{retailer.id} is a new retailer. Give its name, address and registration number "
            "with `gas-ledger set-retailer`."
        )
    day = tariff.applies_from.day
    if any(version.applies_from.day == day for version in versions):
        warnings.append(
            f"It replaces the version of {day}. The next run corrects any bills it changes."
        )
    events.append(TariffPublished(on=draft.today, tariff=tariff, reason=command.reason))
    edge = "ending" if tariff.applies_from.period_end else "starting"
    return Decision(f"Published {tariff.id} for periods {edge} from {day}.", events, (), warnings)


def set_retailer(command: SetRetailer, draft: DraftLedger) -> Decision:
    before = draft.catalog.retailers.get(command.retailer)
    if before is None and command.name is None:
        raise Refused(f"There is no retailer {command.retailer}. To register it, give its name.")
    changes = command.model_dump(exclude={"key", "retailer"}, exclude_none=True)
    retailer = parse(
        Retailer, (before.model_dump() if before else {"id": command.retailer}) | changes
    )
    if before and retailer.model_dump() == before.model_dump():
        return DUPLICATE
    message = f"{'Updated' if before else 'Registered'} {retailer.id} ({retailer.name})."
    return Decision(message, [RetailerRegistered(on=draft.today, retailer=retailer)])


def set_collection(command: SetCollection, draft: DraftLedger) -> Decision:
    before = draft.catalog.collection(command.retailer)
    changes = command.model_dump(exclude={"key", "retailer"}, exclude_none=True)
    if not changes:
        raise Refused("Give at least one setting to change.")
    collection = parse(Collection, before.model_dump() | changes)
    if collection.model_dump() == before.model_dump():
        return DUPLICATE
    event = CollectionSet(on=draft.today, retailer=command.retailer, collection=collection)
    return Decision(f"Set how {command.retailer} is paid.", [event])


def set_journal_names(command: SetJournalNames, draft: DraftLedger) -> Decision:
    retailer, software = draft.catalog.retailer(command.retailer).id, command.software
    check_names(software, command.names)
    before = draft.catalog.journal_names.get((retailer, software), {})
    if (names := before | command.names) == before:
        return DUPLICATE
    event = JournalNamesSet(on=draft.today, retailer=retailer, software=software, names=names)
    return Decision(f"Set {retailer}'s names for {software}.", [event])


def close_month(command: CloseMonth, draft: DraftLedger) -> Decision:
    retailer, end = draft.catalog.retailer(command.retailer).id, last_day(command.month)
    if draft.catalog.posting_day(retailer, end) > end:
        return Decision(f"{retailer}'s books are closed through {command.month} already.")
    if end >= draft.today:
        raise Refused(f"{command.month} runs to {end}, so it cannot be closed on {draft.today}.")
    event = MonthClosed(on=draft.today, retailer=retailer, month=command.month)
    return Decision(f"Closed {retailer}'s books through {command.month}.", [event])
