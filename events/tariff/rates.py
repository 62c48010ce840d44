"""The parts of a tariff that set amounts and deadlines."""

from calendar import monthrange
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import Discriminator, Field, Tag, model_validator

from events.messages import msg
from events.values import (
    Day,
    Days,
    Flag,
    Fuel,
    Id,
    Price,
    Ratio,
    Text,
    Value,
    Volume,
    YenPerTonne,
    whole,
)

Direction = Literal["down", "half-up", "up"]


def by_name(figure: object) -> str:
    return "by season" if isinstance(figure, dict) else ""


UnitPrice = Annotated[
    Annotated[Price, Tag("")] | Annotated[dict[Id, Price], Tag("by season")],
    Discriminator(by_name),
]


class AppliesFrom(Value):
    period_end: Day | None = None
    period_start: Day | None = None
    continuing_after_next_read: Flag = False
    split_by_days: Flag = False
    """A period that holds the day is priced by this version from it, and as before up to it."""

    @model_validator(mode="after")
    def _one_date(self) -> Self:
        if (self.period_end is None) == (self.period_start is None):
            raise ValueError(msg("give either period_end or period_start"))
        if self.continuing_after_next_read and self.period_start is None:
            raise ValueError(msg("continuing_after_next_read goes with period_start"))
        if self.continuing_after_next_read and self.split_by_days:
            raise ValueError(msg("give continuing_after_next_read or split_by_days, not both"))
        return self

    @property
    def day(self) -> date:
        day = self.period_end or self.period_start
        assert day is not None
        return day


class Tax(Value):
    rate: Ratio
    included: Flag


class FuelAdjustment(Value):
    base_price: YenPerTonne
    weights: Annotated[dict[Fuel, Price], Field(min_length=1)]
    coefficient: Ratio
    cap: YenPerTonne | None = None
    round_average: Flag = True
    decimals: Annotated[int, whole(0, 6)] | None = None
    """Of the adjusted rate. Left out it is two, and publishing a longer rate warns."""
    cut_before_tax: Flag = False

    @property
    def places(self) -> int:
        return 2 if self.decimals is None else self.decimals


class Seasons(Value):
    by: Literal["cycle", "period_end"]
    months: dict[Id, tuple[Annotated[int, whole(1, 12)], ...]]
    priced_by: dict[Id, Id] | None = None
    """For a season, the tariff whose rates apply. `general` is the retailer's general one."""

    @model_validator(mode="after")
    def _cover_the_year_once(self) -> Self:
        listed = [month for months in self.months.values() for month in months]
        for month in range(1, 13):
            if month not in listed:
                raise ValueError(msg("gap: month {month} is in no season", month=month))
            if listed.count(month) > 1:
                raise ValueError(
                    msg("overlap: month {month} is listed more than once", month=month)
                )
        if unknown := sorted(set(self.priced_by or ()) - set(self.months)):
            raise ValueError(msg("priced_by names {season}, which is no season", season=unknown[0]))
        if not self.own:
            raise ValueError(msg("priced_by must leave a season to this tariff's own tables"))
        return self

    @property
    def own(self) -> list[str]:
        """Those that the tariff's own tables price."""
        return [season for season in self.months if season not in (self.priced_by or ())]


class Plan(Value):
    id: Id
    name: Text | None = None
    low_usage_table: Text | None = None
    advised_from_annual_m3: Volume | None = None


class Block(Value):
    up_to: Volume | None = None
    unit: UnitPrice


class Table(Value):
    name: Text
    plan: Id | None = None
    season: Id | None = None
    over: Volume | None = None
    up_to: Volume | None = None
    basic: Price
    unit: UnitPrice
    """With `blocks` it is left out, and is then the first block's."""
    blocks: Annotated[tuple[Block, ...], Field(min_length=1, max_length=50)] | None = None
    per_quantity: Annotated[dict[Id, Price], Field(max_length=20)] | None = None
    """Yen a month on the basic charge, for each unit of a contract quantity."""

    @model_validator(mode="before")
    @classmethod
    def _unit_of_first_block(cls, given: Any) -> Any:
        """Programs that read a tariff were promised a `unit`."""
        match given:
            case {"blocks": [Block(unit=unit), *_] | [{"unit": unit}, *_]}:
                return {"unit": unit, **given}
        return given

    @model_validator(mode="after")
    def _blocks_cover_any_usage(self) -> Self:
        if not self.blocks:
            return self
        if self.unit != self.blocks[0].unit:
            raise ValueError(msg("give unit or blocks, not both"))
        *limits, last = [block.up_to for block in self.blocks]
        if last is not None:
            raise ValueError(msg("gap: no block covers usage over {covered} m³", covered=last))
        if any((high or 0) <= (low or 0) for low, high in pairwise([Decimal(0), *limits])):
            raise ValueError(msg("each block but the last needs an up_to above the one before"))
        return self

    @property
    def units(self) -> list[Decimal | dict[str, Decimal]]:
        return [block.unit for block in self.blocks] if self.blocks else [self.unit]

    def serves(self, plan: str | None, season: str | None) -> bool:
        return self.plan in (None, plan) and self.season in (None, season)


class Allowance(NamedTuple):
    """Time to pay. With `months`, the days are only for telling which of two is the longer."""

    days: int
    months: int = 0

    def last_day(self, counted_from: date) -> date:
        """Day 1 is the next day, and months end as the Civil Code has it (民法143条)."""
        if not self.months:
            return counted_from + timedelta(self.days)
        first = counted_from + timedelta(1)
        year, month = divmod(first.year * 12 + first.month - 1 + self.months, 12)
        length = monthrange(year, month + 1)[1]
        return date(year, month + 1, 1) + timedelta(min(first.day - 1, length) - 1)


class LateCharge(Value):
    early_days: Days
    """With `early_months` it is left out, and is then 30 for each."""
    rate: Ratio
    early_months: Annotated[int, whole(1, 12)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _days_of_months(cls, given: Any) -> Any:
        """Programs that read a tariff were promised `early_days`."""
        match given:
            case {"early_months": months} if months is not None:
                count = str(months)
                is_count = count.isascii() and count.isdigit() and len(count) < 3
                return {"early_days": 30 * min(12, int(count)) if is_count else 0, **given}
        return given

    @model_validator(mode="after")
    def _days_or_months(self) -> Self:
        if self.early_months and self.early_days != 30 * self.early_months:
            raise ValueError(msg("give early_days or early_months, not both"))
        return self

    @property
    def early(self) -> Allowance:
        return Allowance(self.early_days, self.early_months or 0)


class Interest(Value):
    daily_rate: Ratio
    grace_days: Days = 0


class PaymentTerms(Value):
    due_days: Days
    late_charge: LateCharge | None = None
    interest: Interest | None = None
    counted_from: Literal["period-end", "issue"] = "period-end"
    move_off_holidays: Flag = True
    excuse_late_debit: Flag = True
    carry_fees: Flag = True

    @model_validator(mode="after")
    def _one_kind_of_fee(self) -> Self:
        if self.late_charge and self.interest:
            raise ValueError(msg("give late_charge or interest, not both"))
        if self.late_charge and self.late_charge.early_days > self.due_days:
            raise ValueError(msg("late_charge.early_days is after due_days"))
        return self

    @property
    def days_without_fee(self) -> Allowance:
        return self.late_charge.early if self.late_charge else Allowance(self.due_days)


class Proration(Value):
    regular_up_to_days: Days = 24
    opening_closing_up_to_days: Days = 29
    long_from_days: Days = 36
    month_days: Annotated[int, whole(28, 31)] = 30

    @model_validator(mode="after")
    def _short_before_long(self) -> Self:
        if max(self.regular_up_to_days, self.opening_closing_up_to_days) >= self.long_from_days:
            raise ValueError(msg("overlap: long_from_days must be above both short limits"))
        return self


class Rounding(Value):
    charge: Direction = "down"
    late_charge: Direction = "down"
    subsidy: Direction = "up"
    tax: Direction = "down"
    """Where it is added to the rates."""
