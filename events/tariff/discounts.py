"""A discount (割引) that a tariff offers, and that an account can take."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Discriminator, Tag, model_validator

from events.messages import msg
from events.tariff.rates import Direction, by_name
from events.values import MAX_YEN, Id, PaymentMethod, Price, Ratio, Text, Value, whole

_Yen = Annotated[int, whole(0, MAX_YEN)]

# Each is one figure, or one for every season or for every table.
Ratios = Annotated[
    Annotated[Ratio, Tag("")] | Annotated[dict[Text, Ratio], Tag("by season")],
    Discriminator(by_name),
]
Prices = Annotated[
    Annotated[Price, Tag("")] | Annotated[dict[Text, Price], Tag("by season")],
    Discriminator(by_name),
]
Amounts = Annotated[
    Annotated[_Yen, Tag("")] | Annotated[dict[Text, _Yen], Tag("by season")],
    Discriminator(by_name),
]


class Discount(Value):
    id: Id
    name: Text
    rate: Ratios | None = None
    yen: Amounts | None = None
    per_m3: Prices | None = None
    of: Literal["charge", "before-adjustment", "volume"] = "charge"
    cap: Amounts | None = None
    rounding: Direction = "up"
    payment_method: PaymentMethod | None = None
    """Every account that pays this way has it, and no other."""
    clause: Text | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if [self.rate, self.yen, self.per_m3].count(None) != 2:
            raise ValueError(msg("give one of rate, yen and per_m3"))
        if self.rate is None and self.of != "charge":
            raise ValueError(msg("of goes with rate"))
        return self

    def varying(self) -> Iterator[tuple[str, dict[str, Decimal] | dict[str, int]]]:
        """The figures that differ by season or by table."""
        return ((name, value) for name, value in self if isinstance(value, dict))
