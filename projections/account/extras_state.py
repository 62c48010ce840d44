"""What is known about an account's discounts, quantities, items and charges."""

from datetime import date
from decimal import Decimal

from events.extras import ItemHeading, ItemTax
from events.values import PaymentMethod
from projections.account.records import Record, in_force

TAKEN_BACK = "-void"
"""Ends the id of the charge that takes back a credit which was given."""


class Priced(Record, frozen=True):
    """An `Item`, as a snapshot can hold it."""

    description: str
    amount: int
    tax: ItemTax
    tax_rate: Decimal | None
    heading: ItemHeading


class ItemChange(Record, frozen=True):
    """A monthly item from a period end, or with no item its end."""

    version: int
    id: str
    since: date
    item: Priced | None
    payment_method: PaymentMethod | None


class Waiting(Record, frozen=True):
    """A one-off charge that is to be billed, or to be taken back."""

    id: str
    on: date
    item: Priced
    was_billed: bool = False
    """On a bill since cancelled. `on` is then the middle of the earliest period that had it."""

    @property
    def takes_credit_back(self) -> bool:
        return self.id.endswith(TAKEN_BACK)


class Extras(Record, frozen=True):
    discounts: tuple[tuple[date, tuple[str, ...]], ...] = ((date.min, ()),)
    quantities: dict[str, tuple[tuple[date, Decimal | None], ...]] = {}  # noqa: RUF012
    items: tuple[ItemChange, ...] = ()
    waiting: tuple[Waiting, ...] = ()
    charges: int = 0

    def quantities_on(self, day: date) -> dict[str, Decimal]:
        found = ((name, in_force(each, day)) for name, each in self.quantities.items())
        return {name: value for name, value in found if value is not None}


NO_EXTRAS = Extras()
