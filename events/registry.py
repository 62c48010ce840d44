"""Events to stored text and back."""

from events import (
    accounts,
    catalog,
    collection,
    contracts,
    extensions,
    extras,
    invoices,
    meters,
    payers,
    payments,
    republications,
    stops,
)
from events.base import Event
from events.errors import Unavailable
from events.messages import msg

EVENT_TYPES: dict[str, type[Event]] = {
    name: model
    for module in (
        accounts,
        catalog,
        collection,
        contracts,
        extensions,
        extras,
        invoices,
        meters,
        payers,
        payments,
        republications,
        stops,
    )
    for name, model in vars(module).items()
    if isinstance(model, type)
    and issubclass(model, Event)
    and model not in (Event, payments.OfPayment)
    and name[0] != "_"
}


def encode(event: Event) -> str:
    return event.__pydantic_serializer__.to_json(event, exclude_none=True).decode()


def decode(type_name: str, payload_version: int, payload: str) -> Event:
    model = EVENT_TYPES.get(type_name)
    if model is None or payload_version != model.PAYLOAD_VERSION:
        raise Unavailable(
            msg(
                "It is a {type_name} of version {payload_version}, "
                "which this program does not know. Upgrade gas-ledger.",
                code="event-of-later-version",
                type_name=type_name,
                payload_version=payload_version,
            )
        )
    event: Event = model.__pydantic_validator__.validate_json(payload)
    return event
