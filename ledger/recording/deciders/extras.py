"""Deciding an account's discounts, quantities, items and charges. The bill run does the rest."""

from collections.abc import Iterable
from datetime import date

from events.errors import Refused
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
from events.messages import commas, msg, sentences, word
from events.tariff.schema import Tariff
from ledger.commands import (
    AddItem,
    Charge,
    EndItem,
    SetDiscounts,
    SetQuantities,
    VoidCharge,
    VoidItem,
)
from ledger.formatting import yen
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.draft import DraftLedger
from projections.account.extras import priced, running_on, runs_of
from projections.account.state import Account, in_force
from projections.billing.bills import billed_through
from projections.contracts.timeline import Timeline
from projections.dates import DAY
from projections.rating.offers import check_discounts, check_quantities

MOST_ITEMS = 20
MOST_WAITING = 50


def reaching(account_id: str, on: date, draft: DraftLedger) -> Account:
    """With its whole history where a change from that day bears on bills that are closed."""
    account = draft.recent(account_id)
    return draft.whole(account_id) if account.closed and on <= account.closed.through else account


def _with_correction(message: str, account: Account, on: date) -> str:
    is_billed = on <= (billed_through(account) or date.min) and account.invoices
    return sentences(
        message, msg("The next run corrects any bills that this changes.") if is_billed else None
    )


def _tariffs(account: Account, draft: DraftLedger, *, own: bool) -> list[Tariff]:
    """Every version of those that it has had or will have, or else of all its retailer's."""
    ids = {each.tariff for each in account.changes if own and each.tariff}
    return [
        each.tariff
        for name, versions in draft.catalog.tariffs.items()
        for each in versions
        if each.tariff.retailer == account.retailer and (name in ids or not ids)
    ]


def _later(days: Iterable[date], on: date) -> list[str]:
    later = min((day for day in days if day > on), default=None)
    if later is None:
        return []
    return [msg("What was set from {day} still stands.", code="later-setting-stands", day=later)]


def set_discounts(command: SetDiscounts, draft: DraftLedger) -> Decision:
    account, on = reaching(command.account, command.on, draft), command.on
    ids = tuple(sorted(set(command.discounts)))
    if ids == in_force(account.extras.discounts, on):
        return DUPLICATE
    tariffs = _tariffs(account, draft, own=False)
    own = _tariffs(account, draft, own=True)
    # One of another tariff is taken, with a warning: the account may be about to change to it.
    if not set(ids) <= {each.id for tariff in tariffs for each in tariff.discounts}:
        check_discounts(ids, own)
    for name in ids:
        if all(d.payment_method for tariff in tariffs for d in tariff.discounts if d.id == name):
            raise Refused(
                msg(
                    "The discount {discount} follows the payment method, and needs no setting.",
                    code="discount-follows-payment",
                    discount=name,
                ),
                "discounts",
            )
    warnings = _not_offered(ids, Timeline(account, draft.catalog), on)
    message = msg(
        "Discounts of account {account} from {day}: {discounts}.",
        account=account.id,
        day=on,
        discounts=commas(ids) or word("none"),
    )
    return Decision(
        _with_correction(message, account, on),
        [DiscountsSet(on=on, discounts=ids)],
        warnings=[*warnings, *_later((day for day, _ in account.extras.discounts), on)],
    )


def _not_offered(ids: Iterable[str], timeline: Timeline, on: date) -> list[str]:
    contract = next((each for each in timeline.contracts if (each.end or on) >= on), None)
    if contract is None:
        return []
    tariff = timeline.catalog.version_on(contract.tariff, max(on, contract.start)).tariff
    return [
        msg(
            "{tariff} does not offer {discount} on {day}, so it is not given then.",
            code="discount-not-offered",
            tariff=tariff.id,
            discount=name,
            day=on,
        )
        for name in ids
        if all(each.id != name for each in tariff.discounts)
    ]


def set_quantities(command: SetQuantities, draft: DraftLedger) -> Decision:
    account, on = reaching(command.account, command.on, draft), command.on
    before, given = account.extras.quantities_on(on), command.quantities or {}
    after = before | given if given else {}
    if after == before:
        return DUPLICATE
    check_quantities(given.keys() - before.keys(), _tariffs(account, draft, own=False))
    event = QuantitiesSet(on=on, quantities=given, ended=() if given else tuple(before))
    message = msg(
        "Contract quantities of account {account} from {day}: {quantities}.",
        account=account.id,
        day=on,
        quantities=commas(f"{name} {value:,}" for name, value in after.items()) or word("none"),
    )
    days = (day for name in given or before for day, _ in account.extras.quantities.get(name, ()))
    return Decision(_with_correction(message, account, on), [event], warnings=_later(days, on))


def _item(command: AddItem | Charge) -> Item:
    if command.tax_rate is not None and (command.tax != "taxed" or not command.tax_rate):
        raise Refused(
            msg("A tax rate is above 0, and only for what is taxed.", code="tax-rate-not-taxed"),
            "tax_rate",
        )
    return Item(**command.model_dump(include=set(Item.model_fields)))


def add_item(command: AddItem, draft: DraftLedger) -> Decision:
    account, on = reaching(command.account, command.on, draft), command.on
    item, runs = _item(command), list(runs_of(account.extras))
    before = next(
        (each for each in running_on(account.extras, on) if each.id == command.item), None
    )
    if before and (before.item, before.payment_method) == (priced(item), command.payment_method):
        return DUPLICATE
    if len({each.id for each, last in runs if (last or on) >= on} | {command.item}) > MOST_ITEMS:
        raise Refused(
            msg(
                "An account can have {most} monthly items. Use end-item first.",
                code="too-many-items",
                most=MOST_ITEMS,
            )
        )
    warnings = _later((each.since for each in account.extras.items if each.id == command.item), on)
    if before and before.item:
        warnings.append(
            msg(
                "From then it replaces {description}, {amount} a month.",
                code="item-replaced",
                description=before.item.description,
                amount=yen(before.item.amount),
            )
        )
    if all((each.end or on) < on for each in Timeline(account, draft.catalog).contracts):
        warnings.append(
            msg(
                "Account {account} has no supply from then, and an item goes only on a gas bill.",
                code="item-without-supply",
                account=account.id,
            )
        )
    message = msg(
        "Added {description}, {amount} a month, to account {account} from {day}.",
        description=item.description,
        amount=yen(item.amount),
        account=account.id,
        day=on,
    )
    event = ItemAdded(on=on, id=command.item, item=item, payment_method=command.payment_method)
    return Decision(_with_correction(message, account, on), [event], warnings=warnings)


def _check_has_item(account: Account, item: str) -> None:
    known = dict.fromkeys(each.id for each in account.extras.items)
    if item not in known:
        raise Refused(
            msg(
                "Account {account} has no item {item}. It has: {known}.",
                code="unknown-item",
                account=account.id,
                item=item,
                known=commas(known) or word("none"),
            ),
            "item",
        )


def end_item(command: EndItem, draft: DraftLedger) -> Decision:
    account, on = reaching(command.account, command.on, draft), command.on
    _check_has_item(account, command.item)
    lasts = [last or date.max for each, last in runs_of(account.extras) if each.id == command.item]
    if max(lasts, default=on) == on:
        return DUPLICATE
    if max(lasts) < on:
        raise Refused(
            msg(
                "{item} ended on {day}. To end it later, use void-item first.",
                code="item-ended-already",
                item=command.item,
                day=max(lasts),
            ),
            "on",
        )
    message = msg(
        "{item} of account {account} ends on {day}.", item=command.item, account=account.id, day=on
    )
    return Decision(
        _with_correction(message, account, on + DAY), [ItemEnded(on=on, id=command.item)]
    )


def void_item(command: VoidItem, draft: DraftLedger) -> Decision:
    account = draft.whole(command.account)
    _check_has_item(account, command.item)
    change = next(each for each in reversed(account.extras.items) if each.id == command.item)
    message = (
        msg("Took back {item} from {day}.", item=change.id, day=change.since)
        if change.item
        else msg("{item} no longer ends on {day}.", item=change.id, day=change.since - DAY)
    )
    # Dated as the mistake was, so that no past day shows it.
    on = change.since if change.item else change.since - DAY
    event = ItemVoided(on=on, id=change.id, change=change.version, reason=command.reason)
    return Decision(_with_correction(message, account, change.since), [event])


def charge(command: Charge, draft: DraftLedger) -> Decision:
    account, item = draft.recent(command.account), _item(command)
    if len(account.extras.waiting) >= MOST_WAITING:
        raise Refused(
            msg(
                "Account {account} has {most} charges waiting, which is all that a bill takes.",
                code="too-many-charges",
                account=account.id,
                most=MOST_WAITING,
            )
        )
    event = ChargeAdded(on=command.on, id=f"{account.id}-C{account.extras.charges + 1}", item=item)
    message = msg(
        "Recorded {description}, {amount}, as {id}. It goes on the next bill, "
        "or on an invoice of its own if none is to come.",
        description=item.description,
        amount=yen(item.amount),
        id=event.id,
    )
    return Decision(message, [event])


def void_charge(command: VoidCharge, draft: DraftLedger) -> Decision:
    account, events = draft.whole(command.account), draft.events(command.account)
    voided = {each.id for each in events if isinstance(each, ChargeVoided)}
    if command.charge in voided:
        return DUPLICATE
    standing = {e.id: e for e in events if isinstance(e, ChargeAdded) and e.id not in voided}
    added = standing.get(command.charge or next(reversed(standing), ""))
    if added is None:
        raise Refused(
            msg(
                "Account {account} has no such charge. It has: {known}.",
                code="unknown-charge",
                account=account.id,
                known=commas([*standing][-10:]) or word("none"),
            ),
            "charge",
        )
    message = msg(
        "Voided {description}, {amount}.",
        description=added.item.description,
        amount=yen(added.item.amount),
    )
    if all(each.id != added.id for each in account.extras.waiting):
        follows = (
            msg("The next bill run credits it.")
            if added.item.amount > 0
            else msg("The next bill run asks for it back.")
        )
        message = sentences(message, follows)
    on = max(draft.today, added.on, account.last_issued_on)
    return Decision(
        message, [ChargeVoided(on=on, id=added.id, item=added.item, reason=command.reason)]
    )
