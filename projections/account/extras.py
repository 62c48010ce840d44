"""The part of the fold that follows an account's discounts, quantities, items and charges."""

from collections.abc import Iterator
from datetime import date
from operator import attrgetter

from msgspec.structs import replace

from events.base import Event
from events.extras import (
    ChargeAdded,
    ChargeVoided,
    DiscountsSet,
    Item,
    ItemAdded,
    ItemEnded,
    ItemVoided,
    QuantitiesSet,
)
from events.invoices import InvoiceIssued
from projections.account.extras_state import (
    NO_EXTRAS,
    TAKEN_BACK,
    Extras,
    ItemChange,
    Priced,
    Waiting,
)
from projections.account.recall import stretch_of
from projections.account.records import with_setting
from projections.account.state import Account
from projections.dates import DAY

EVENTS = (DiscountsSet, QuantitiesSet, ItemAdded, ItemEnded, ItemVoided, ChargeAdded, ChargeVoided)


def evolve(account: Account, event: Event) -> Account:
    return _with(account, _after(account.extras, account.version, event))


def _with(account: Account, extras: Extras) -> Account:
    return replace(account, own_extras=None if extras == NO_EXTRAS else extras)


def _after(extras: Extras, version: int, event: Event) -> Extras:
    match event:
        case DiscountsSet():
            discounts = with_setting(extras.discounts, event.on, event.discounts)
            return replace(extras, discounts=discounts)
        case QuantitiesSet():
            quantities = dict(extras.quantities)
            for name, value in (dict.fromkeys(event.ended) | event.quantities).items():
                before = quantities.get(name, ((date.min, None),))
                quantities[name] = with_setting(before, event.on, value)
            return replace(extras, quantities={n: q for n, q in quantities.items() if len(q) > 1})
        case ItemAdded():
            change = ItemChange(
                version, event.id, event.on, priced(event.item), event.payment_method
            )
            return replace(extras, items=(*extras.items, change))
        case ItemEnded():
            change = ItemChange(version, event.id, event.on + DAY, None, None)
            return replace(extras, items=(*extras.items, change))
        case ItemVoided():
            return replace(
                extras, items=tuple(e for e in extras.items if e.version != event.change)
            )
        case ChargeAdded():
            counted = replace(extras, charges=extras.charges + 1)
            return _waiting(counted, Waiting(event.id, event.on, priced(event.item)))
        case ChargeVoided():
            item = priced(event.item)
            # A credit that was given is spent like money, so taking it back is a new charge.
            is_given = item.amount < 0 and all(each.id != event.id for each in extras.waiting)
            name = event.id + TAKEN_BACK if is_given else event.id
            return _waiting(extras, Waiting(name, event.on, replace(item, amount=-item.amount)))
    raise TypeError(f"{type(event).__name__} is none of an account's extras")


def priced(item: Item) -> Priced:
    return Priced(item.description, item.amount, item.tax, item.tax_rate, item.heading)


def _waiting(extras: Extras, change: Waiting) -> Extras:
    """A change to what waits under an id is always all of it, and so cancels it."""
    others = tuple(each for each in extras.waiting if each.id != change.id)
    return replace(extras, waiting=others if others != extras.waiting else (*others, change))


def with_billed(account: Account, invoice: InvoiceIssued) -> Account:
    """A one-off charge waits no more once it is billed, and again if its bill is cancelled."""
    extras = account.extras
    for line in (each for each in invoice.items or () if each.one_off):
        item = replace(priced(line), amount=-line.amount)
        bills = (e for e in (*account.invoices, invoice) if _has_charge(e, line.id))
        middle = min(start + (end - start) // 2 for start, end in map(stretch_of, bills))
        extras = _waiting(extras, Waiting(line.id, middle, item, True))
    return _with(account, extras)


def _has_charge(invoice: InvoiceIssued, name: str) -> bool:
    return any(line.one_off and line.id == name for line in invoice.items or ())


def runs_of(extras: Extras) -> Iterator[tuple[ItemChange, date | None]]:
    """Each monthly item at each of its prices, with its last day.

    An end also drops the changes that were to follow it. Nothing else drops a later one.
    """
    standing: dict[str, dict[date, ItemChange]] = {}
    for change in extras.items:
        earlier = standing.get(change.id, {})
        kept = {day: each for day, each in earlier.items() if change.item or day < change.since}
        standing[change.id] = kept | {change.since: change}
    for changes in standing.values():
        in_order = sorted(changes.values(), key=attrgetter("since"))
        lasts = [*(each.since - DAY for each in in_order[1:]), None]
        yield from ((e, last) for e, last in zip(in_order, lasts, strict=True) if e.item)


def running_on(extras: Extras, day: date) -> list[ItemChange]:
    return [change for change, last in runs_of(extras) if change.since <= day <= (last or day)]
