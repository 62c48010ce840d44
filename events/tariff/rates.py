"""The parts of a tariff that set amounts and deadlines."""

from datetime import date
from typing import Annotated, Literal, Self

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


class AppliesFrom(Value):
    period_end: Day | None = None
    period_start: Day | None = None
    continuing_after_next_read: Flag = False

    @model_validator(mode="after")
    def _one_date(self) -> Self:
        if (self.period_end is None) == (self.period_start is None):
            raise ValueError(msg("give either period_end or period_start"))
        if self.continuing_after_next_read and self.period_start is None:
            raise ValueError(msg("continuing_after_next_read goes with period_start"))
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


class Seasons(Value):
    by: Literal["cycle", "period_end"]
    months: dict[Id, tuple[Annotated[int, whole(1, 12)], ...]]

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
        return self


class Plan(Value):
    id: Id
    name: Text | None = None
    low_usage_table: Text | None = None
    advised_from_annual_m3: Volume | None = None


class Table(Value):
    name: Text
    plan: Id | None = None
    season: Id | None = None
    over: Volume | None = None
    up_to: Volume | None = None
    basic: Price
    unit: Annotated[
        Annotated[Price, Tag("")] | Annotated[dict[Id, Price], Tag("by season")],
        Discriminator(lambda unit: "by season" if isinstance(unit, dict) else ""),
    ]

    def serves(self, plan: str | None, season: str | None) -> bool:
        return self.plan in (None, plan) and self.season in (None, season)


class LateCharge(Value):
    early_days: Days
    rate: Ratio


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
    def days_without_fee(self) -> int:
        return self.late_charge.early_days if self.late_charge else self.due_days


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
