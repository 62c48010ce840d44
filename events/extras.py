"""What an account has besides its gas: discounts, contract quantities, items and charges."""

from decimal import Decimal
from typing import Literal

from events.base import Event
from events.values import PaymentMethod, Value

ItemTax = Literal["taxed", "exempt", "untaxed"]
ItemHeading = Literal[
    "other-items", "leases", "works", "handling-fees", "allowances", "interest-paid"
]


class Item(Value):
    """Something on a bill that is not gas. Its amount includes any tax."""

    description: str
    amount: int
    tax: ItemTax = "taxed"
    tax_rate: Decimal | None = None
    """Until it is billed, None leaves it to the bill's tariff."""
    heading: ItemHeading = "other-items"


class ItemLine(Item):
    """An item on an invoice, or a change to one."""

    id: str
    one_off: bool = False

    @property
    def name(self) -> str:
        """What its yen are known by among the debts. No invoice number has a space."""
        return f"{'charge' if self.one_off else 'item'} {self.id}"


class DiscountsSet(Event):
    """All that the account takes, for periods that end from `on`."""

    discounts: tuple[str, ...]


class QuantitiesSet(Event):
    """For periods that end from `on`. Those that it does not name stay."""

    quantities: dict[str, Decimal]
    ended: tuple[str, ...] = ()


class ItemAdded(Event):
    """A monthly item, for periods that end from `on`. It replaces one of its id from then."""

    id: str
    item: Item
    payment_method: PaymentMethod | None = None
    """It is billed only while the account pays this way."""

    @property
    def yen(self) -> int:
        return self.item.amount


class ItemEnded(Event):
    """It is on no bill whose period ends after `on`."""

    id: str


class ItemVoided(Event):
    """The `ItemAdded` or `ItemEnded` at stream version `change` was a mistake."""

    id: str
    change: int
    reason: str


class ChargeAdded(Event):
    """A one-off charge, or a credit if it is negative."""

    id: str
    item: Item

    @property
    def yen(self) -> int:
        return self.item.amount


class ChargeVoided(Event):
    id: str
    item: Item
    reason: str

    @property
    def yen(self) -> int:
        return self.item.amount
