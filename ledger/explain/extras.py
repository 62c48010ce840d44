"""Discounts, quantities, items and charges, in words."""

from events import extras
from events.base import Event
from events.collection import MandateEnded, MandateSet
from events.invoices import InvoiceIssued
from events.messages import commas, msg, semicolons, word
from events.tariff.schema import Tariff
from ledger.explain.offers import PAYING
from ledger.explain.steps import Steps
from ledger.formatting import percent, yen
from projections.account.extras_state import TAKEN_BACK


def describe_extra(event: Event) -> str | None:
    match event:
        case extras.DiscountsSet():
            ids = commas(event.discounts) or word("none")
            return msg("Discounts from {day}: {discounts}", day=event.on, discounts=ids)
        case extras.QuantitiesSet():
            given = commas(f"{name} {value:,}" for name, value in event.quantities.items())
            return msg(
                "Contract quantities from {day}: {quantities}",
                day=event.on,
                quantities=given or word("none"),
            )
        case extras.ItemAdded():
            added = msg(
                "Item {id} from {day}: {description}, {amount} a month",
                id=event.id,
                day=event.on,
                description=event.item.description,
                amount=yen(event.item.amount),
            )
            return commas([added, event.payment_method and PAYING[event.payment_method]])
        case extras.ItemEnded():
            return msg("Item {id} ends on {day}", id=event.id, day=event.on)
        case extras.ItemVoided():
            return msg("The last change to item {id} taken back", id=event.id)
        case extras.ChargeAdded():
            return msg(
                "Charge {id}: {description}, {amount}",
                id=event.id,
                description=event.item.description,
                amount=yen(event.item.amount),
            )
        case extras.ChargeVoided():
            return msg("Charge {id} voided", id=event.id)
    return None


def add_items(steps: Steps, invoice: InvoiceIssued) -> None:
    for line in invoice.items or ():
        rate = line.tax_rate
        how = [
            line.description,
            msg("one-off") if line.one_off else msg("monthly, not prorated"),
            msg("with tax of {rate}", rate=percent(rate)) if rate else word(line.tax, "tax"),
        ]
        steps.add(msg("Item その他"), semicolons(how), yen(line.amount))


def bears_on(event: Event, invoice: InvoiceIssued, tariff: Tariff) -> bool:
    """For one that was recorded before the invoice."""
    lines, end = invoice.items or (), invoice.period_end or invoice.on
    inputs = [each.inputs for each in invoice.rated]
    match event:
        case extras.DiscountsSet():
            return event.on <= end and bool(inputs and tariff.discounts)
        case MandateSet() | MandateEnded():
            return bool(inputs) and any(each.payment_method for each in tariff.discounts)
        case extras.QuantitiesSet():
            return event.on <= end and any(each.quantities for each in inputs)
        case extras.ItemAdded() | extras.ItemEnded() | extras.ItemVoided():
            return event.on <= end and any(e.id == event.id and not e.one_off for e in lines)
        case extras.ChargeAdded() | extras.ChargeVoided():
            return any(e.one_off and e.id.removesuffix(TAKEN_BACK) == event.id for e in lines)
    return False
