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
from events.messages import commas, msg, sentences, word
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
from ledger.recording.deciders.republications import forgoing
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.draft import DraftLedger
from ledger.recording.slips import figures
from projections.dates import last_day
from projections.money.journal_names import check_names
from projections.rating.doubts import doubts_about, doubts_beside
from projections.rating.fuel import average_of, last_month_of, month_priced_by


def publish_prices(command: PublishPrices, draft: DraftLedger) -> Decision:
    window, given = command.window, _prices_given(command)
    stored = draft.catalog.prices.get(window)
    before = stored.yen_per_tonne if stored else {}
    if before | given == before:
        return DUPLICATE
    if any(before.get(fuel, yen) != yen for fuel, yen in given.items()) and not command.reason:
        published = commas(
            msg("{fuel} {price:,}", fuel=word(fuel), price=yen) for fuel, yen in before.items()
        )
        raise Refused(
            msg(
                "The window {window} is published as {published}. To change it, give a reason.",
                code="prices-published-already",
                window=window,
                published=published,
            )
        )
    warnings = []
    if (ends := last_day(last_month_of(window))) >= draft.today:
        problem = msg(
            "The window {window} runs to {ends}, so its prices cannot be known yet.",
            code="window-not-ended",
            window=window,
            ends=ends,
        )
        if not draft.catalog.rehearsal:
            raise Refused(
                sentences(problem, msg("A window is named by the first of its three months."))
            )
        warnings.append(problem)
    if not command.confirmed:
        changed = {fuel: yen for fuel, yen in given.items() if before.get(fuel) != yen}
        warnings += figures.of_prices(window, changed, draft.catalog)
    event = PricesPublished(
        on=draft.today,
        window=window,
        yen_per_tonne=before | given,
        imports=dict(command.imports) if command.imports else None,
        reason=command.reason,
    )
    message = msg(
        "Published prices for {window}. They apply to periods ending in {month}.",
        window=window,
        month=month_priced_by(window),
    )
    return Decision(message, forgoing(command, [event], draft), warnings=warnings)


def _prices_given(command: PublishPrices) -> dict[Fuel, int]:
    given = {fuel: yen for fuel in get_args(Fuel) if (yen := getattr(command, fuel))}
    for fuel, months in (command.imports or {}).items():
        if fuel in given:
            raise Refused(
                msg(
                    "Give either the average or the imports for {fuel}, not both.",
                    code="average-and-imports",
                    fuel=word(fuel),
                )
            )
        given[fuel] = average_of(months)
        if not 1000 <= given[fuel] < 10_000_000:
            raise Refused(
                msg(
                    "The {fuel} imports come to ¥{price:,} a tonne. "
                    "Give values in yen: the trade statistics print them in thousands.",
                    code="imports-implausible",
                    fuel=word(fuel),
                    price=given[fuel],
                )
            )
    if not given:
        raise Refused(msg("Give the price of at least one fuel.", code="no-price-given"))
    return given


def publish_subsidy(command: PublishSubsidy, draft: DraftLedger) -> Decision:
    before = draft.catalog.subsidies.get(command.month)
    if before and before.per_m3 == command.per_m3:
        return DUPLICATE
    if before and not command.reason:
        raise Refused(
            msg(
                "The subsidy for {month} is published as {per_m3} yen per m³. "
                "To change it, give a reason.",
                code="subsidy-published-already",
                month=command.month,
                per_m3=before.per_m3,
            )
        )
    warnings = []
    if not command.confirmed:
        warnings = figures.of_subsidy(command.month, command.per_m3, draft.catalog)
    event = SubsidyPublished(
        on=draft.today, month=command.month, per_m3=command.per_m3, reason=command.reason
    )
    return Decision(
        msg(
            "Published a subsidy of {per_m3} yen per m³ for {month}.",
            per_m3=event.per_m3,
            month=event.month,
        ),
        forgoing(command, [event], draft),
        warnings=warnings,
    )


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
    return Decision(
        msg("Published {count} read date(s) for route {route}.", count=len(new), route=route),
        [event],
    )


def publish_tariff(command: PublishTariff, draft: DraftLedger) -> Decision:
    tariff, catalog = command.tariff, draft.catalog
    versions = [published.tariff for published in catalog.tariffs.get(tariff.id, ())]
    if any(tariff.model_dump() == version.model_dump() for version in versions):
        return DUPLICATE
    if tariff.id == "general":
        raise Refused(
            msg(
                "The id `general` stands for whichever general tariff a retailer has.",
                code="tariff-id-reserved",
            )
        )
    if versions and (versions[0].retailer, versions[0].kind) != (tariff.retailer, tariff.kind):
        raise Refused(
            msg(
                "{tariff} is {retailer}'s {kind} tariff, and a new version cannot change that. "
                "Use another id.",
                code="tariff-id-taken",
                tariff=tariff.id,
                retailer=versions[0].retailer,
                kind=word(versions[0].kind),
            )
        )
    events: list[Event] = []
    warnings = []
    if tariff.retailer not in catalog.retailers:
        if close := get_close_matches(tariff.retailer, catalog.retailers, 1, cutoff=0.85):
            raise Refused(
                msg(
                    "There is no retailer {retailer}; did you mean {close}? "
                    "If not, register it first with `gas-ledger set-retailer`.",
                    code="retailer-misspelt",
                    retailer=tariff.retailer,
                    close=close[0],
                )
            )
        retailer = Retailer(id=tariff.retailer, name=tariff.retailer)
        events.append(RetailerRegistered(on=draft.today, retailer=retailer))
        warnings.append(
            msg(
                "{retailer} is a new retailer. "
                "Give its name, address and registration number with `gas-ledger set-retailer`.",
                code="retailer-is-new",
                retailer=retailer.id,
            )
        )
    warnings += figures.of_tariff(tariff, catalog)
    warnings += [*doubts_about(tariff), *doubts_beside(tariff, catalog)]
    day = tariff.applies_from.day
    if any(version.applies_from.day == day for version in versions):
        warnings.append(
            msg(
                "It replaces the version of {day}. The next run corrects any bills it changes.",
                code="version-replaced",
                day=day,
            )
        )
    events.append(TariffPublished(on=draft.today, tariff=tariff, reason=command.reason))
    if tariff.applies_from.period_end:
        message = msg(
            "Published {tariff} for periods ending from {day}.", tariff=tariff.id, day=day
        )
    else:
        message = msg(
            "Published {tariff} for periods starting from {day}.", tariff=tariff.id, day=day
        )
    return Decision(message, forgoing(command, events, draft), (), warnings)


def set_retailer(command: SetRetailer, draft: DraftLedger) -> Decision:
    before = draft.catalog.retailers.get(command.retailer)
    if before is None and command.name is None:
        raise Refused(
            msg(
                "There is no retailer {retailer}. To register it, give its name.",
                code="retailer-needs-name",
                retailer=command.retailer,
            )
        )
    changes = command.model_dump(exclude={"key", "retailer"}, exclude_none=True)
    retailer = parse(
        Retailer, (before.model_dump() if before else {"id": command.retailer}) | changes
    )
    if before and retailer.model_dump() == before.model_dump():
        return DUPLICATE
    which = f"{retailer.id} ({retailer.name})"
    message = (
        msg("Updated {retailer}.", retailer=which)
        if before
        else msg("Registered {retailer}.", retailer=which)
    )
    return Decision(message, [RetailerRegistered(on=draft.today, retailer=retailer)])


def set_collection(command: SetCollection, draft: DraftLedger) -> Decision:
    before = draft.catalog.collection(command.retailer)
    changes = command.model_dump(exclude={"key", "retailer"}, exclude_none=True)
    if not changes:
        raise Refused(msg("Give at least one setting to change.", code="no-setting-given"))
    collection = parse(Collection, before.model_dump() | changes)
    if collection.model_dump() == before.model_dump():
        return DUPLICATE
    event = CollectionSet(on=draft.today, retailer=command.retailer, collection=collection)
    return Decision(msg("Set how {retailer} is paid.", retailer=command.retailer), [event])


def set_journal_names(command: SetJournalNames, draft: DraftLedger) -> Decision:
    retailer, software = draft.catalog.retailer(command.retailer).id, command.software
    check_names(software, command.names)
    before = draft.catalog.journal_names.get((retailer, software), {})
    if (names := before | command.names) == before:
        return DUPLICATE
    event = JournalNamesSet(on=draft.today, retailer=retailer, software=software, names=names)
    return Decision(
        msg("Set {retailer}'s names for {software}.", retailer=retailer, software=word(software)),
        [event],
    )


def close_month(command: CloseMonth, draft: DraftLedger) -> Decision:
    retailer, end = draft.catalog.retailer(command.retailer).id, last_day(command.month)
    if draft.catalog.posting_day(retailer, end) > end:
        return Decision(
            msg(
                "{retailer}'s books are closed through {month} already.",
                retailer=retailer,
                month=command.month,
            )
        )
    if end >= draft.today:
        raise Refused(
            msg(
                "{month} runs to {end}, so it cannot be closed on {today}.",
                code="month-not-ended",
                month=command.month,
                end=end,
                today=draft.today,
            )
        )
    event = MonthClosed(on=draft.today, retailer=retailer, month=command.month)
    return Decision(
        msg("Closed {retailer}'s books through {month}.", retailer=retailer, month=command.month),
        [event],
    )
