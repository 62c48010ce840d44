"""One version of one tariff, checked so that every usage finds exactly one table."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from events.messages import commas, either, msg, placed, semicolons
from events.tariff.contract import ContractRules
from events.tariff.discounts import Discount
from events.tariff.rates import (
    AppliesFrom,
    Direction,
    FuelAdjustment,
    PaymentTerms,
    Plan,
    Proration,
    Rounding,
    Seasons,
    Table,
    Tax,
)
from events.values import Flag, Id, Note, Text, Value

RuleName = Literal[
    "version", "usage", "decimals", "estimate", "cycle", "season", "table", "low_usage_table",
    "window", "average", "variation", "unit_rate", "subsidy", "basic", "proration", "charge",
    "charge_rounding", "tax", "obligation", "early_deadline", "due", "holidays", "late_charge",
    "late_charge_rounding", "interest", "grace", "part_payments", "late_debit", "allocation",
    "late_bills", "carry", "corrections",
    "plans", "conditions", "closed", "arrears", "reapplication",
    "mid_term_switch", "sole_contract", "new_supply", "start", "term", "switch_term", "renewal",
    "cancellation", "notice", "transfer", "retailer_end", "back_billing", "split", "priced_by",
    "blocks", "adjustment", "quantities", "discounts",
]  # fmt: skip
Mark = Literal["practice", "reading"]


class Assumption(Value):
    """Something the text leaves open: industry `practice`, or our `reading` of it."""

    mark: Mark
    note: Note


class Tariff(Value):
    id: Id
    retailer: Id
    name: Text
    kind: Literal["general", "optional"]
    applies_from: AppliesFrom
    basic_per_meter: Flag = False
    tax: Tax
    fuel: FuelAdjustment | None = None
    seasons: Seasons | None = None
    plans: Annotated[tuple[Plan, ...], Field(max_length=50)] = ()
    tables: Annotated[tuple[Table, ...], Field(max_length=200)]
    payment: PaymentTerms
    proration: Proration = Proration.model_construct()
    rounding: Rounding = Rounding.model_construct()
    contract: ContractRules = ContractRules.model_construct()
    clauses: dict[RuleName, Text] = Field(default_factory=dict)
    assumptions: dict[RuleName, Assumption] = Field(default_factory=dict)
    published_adjustment: Flag = False
    """The retailer publishes each month's yen per m³, in place of `fuel` or on top of it."""
    subsidy: Flag = True
    discounts: Annotated[tuple[Discount, ...], Field(max_length=50)] = ()
    product: Text | None = None
    """What bills call the gas (品名), if not 都市ガス."""

    @property
    def tax_rounding(self) -> Direction:
        return "down" if self.tax.included else self.rounding.tax

    @property
    def quantities(self) -> list[str]:
        """The contract quantities that its basic charges go by."""
        return sorted({name for table in self.tables for name in table.per_quantity or ()})

    def plan_advised_for(self, annual_m3: Decimal) -> str | None:
        reached = [
            (plan.advised_from_annual_m3, plan.id)
            for plan in self.plans
            if plan.advised_from_annual_m3 is not None and plan.advised_from_annual_m3 <= annual_m3
        ]
        return max(reached)[1] if reached else None

    @model_validator(mode="after")
    def _one_table_for_every_usage(self) -> Self:
        problems = list(_naming_problems(self)) or list(_band_problems(self))
        if problems:
            raise ValueError(placed("tables", semicolons(dict.fromkeys(problems))))
        if problems := list(_discount_problems(self)):
            raise ValueError(placed("discounts", semicolons(dict.fromkeys(problems))))
        return self


def _discount_problems(tariff: Tariff) -> Iterator[str]:
    ids, seasons = [each.id for each in tariff.discounts], tariff.seasons
    names = [sorted(seasons.months)] if seasons else []
    # Another tariff's tables can be renamed without a word to this one.
    if not (seasons and seasons.priced_by):
        names.append(sorted(table.name for table in tariff.tables))
    for discount in tariff.discounts:
        if ids.count(discount.id) > 1:
            yield msg("discount {discount} is listed twice", discount=discount.id)
        for key, figures in discount.varying():
            if sorted(figures) not in names:
                yield msg(
                    "discount {discount} needs one {key}, or one for each of: {wanted}",
                    discount=discount.id,
                    key=key,
                    wanted=either(map(commas, names)),
                )


def _naming_problems(tariff: Tariff) -> Iterator[str]:
    plans = [plan.id for plan in tariff.plans]
    names = [table.name for table in tariff.tables]
    seasons = set(tariff.seasons.months) if tariff.seasons else set()
    own = set(tariff.seasons.own) if tariff.seasons else set()
    yield from (
        msg("plan {plan} is listed twice", plan=plan) for plan in plans if plans.count(plan) > 1
    )
    yield from (
        msg("table {name} is listed twice", name=name) for name in names if names.count(name) > 1
    )
    for plan in tariff.plans:
        serving = [t.name for t in tariff.tables if t.serves(plan.id, None)]
        if plan.low_usage_table not in (None, *serving):
            yield msg(
                "plan {plan} has no table {low_usage_table} that applies all year",
                plan=plan.id,
                low_usage_table=plan.low_usage_table,
            )
    for table in tariff.tables:
        if table.plan not in (None, *plans):
            yield msg(
                "table {name} names plan {plan}, which is not in [[plans]]",
                name=table.name,
                plan=table.plan,
            )
        if table.season not in (None, *seasons):
            yield msg(
                "table {name} names season {season}, which is not in [seasons]",
                name=table.name,
                season=table.season,
            )
        elif table.season not in (None, *own):
            yield msg(
                "table {name} is for {season}, which another tariff prices",
                name=table.name,
                season=table.season,
            )
        wanted, known = ({table.season},) * 2 if table.season else (own, seasons)
        seasonal = [set(unit) for unit in table.units if isinstance(unit, dict)]
        if not all(wanted and wanted <= given <= known for given in seasonal):
            if wanted:
                yield msg(
                    "table {name} needs a unit rate for each of: {wanted}",
                    name=table.name,
                    wanted=commas(sorted(wanted)),
                )
            else:
                yield msg("table {name} needs one unit rate, or [seasons]", name=table.name)


def _band_problems(tariff: Tariff) -> Iterator[str]:
    plans: Sequence[Plan | None] = tariff.plans or (None,)
    seasons: Sequence[str | None] = tariff.seasons.own if tariff.seasons else (None,)
    for plan in plans:
        for season in seasons:
            tables = [t for t in tariff.tables if t.serves(plan.id if plan else None, season)]
            if problem := _band_problem(tables, bool(plan and plan.low_usage_table)):
                problem = (
                    msg("{problem} in plan {plan}", problem=problem, plan=plan.id)
                    if plan
                    else problem
                )
                yield (
                    msg("{problem} in {season}", problem=problem, season=season)
                    if season
                    else problem
                )


def _band_problem(tables: list[Table], low_usage_is_covered: bool) -> str | None:
    if not tables:
        return msg("gap: no table applies")
    covered: Decimal | None = (low_usage_is_covered and tables[0].over) or Decimal(0)
    for table in tables:
        if covered is None:
            return msg("overlap: table {name} follows a table that has no up_to", name=table.name)
        over = covered if table.over is None else table.over
        if over > covered:
            return msg(
                "gap: no table covers over {covered} up to {over} m³", covered=covered, over=over
            )
        if over < covered:
            return msg(
                "overlap: table {name} starts at {over} m³, below {covered} m³",
                name=table.name,
                over=over,
                covered=covered,
            )
        if table.up_to is not None and table.up_to <= over and (over or table is not tables[0]):
            return msg(
                "overlap: table {name} ends at {up_to} m³, not above {over} m³",
                name=table.name,
                up_to=table.up_to,
                over=over,
            )
        covered = table.up_to
    return (
        None
        if covered is None
        else msg("gap: no table covers usage over {covered} m³", covered=covered)
    )
