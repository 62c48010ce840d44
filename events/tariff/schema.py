"""One version of one tariff, checked so that every usage finds exactly one table."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from events.tariff.contract import ContractRules
from events.tariff.rates import (
    AppliesFrom,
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
    "carry", "corrections", "plans", "conditions", "closed", "arrears", "reapplication",
    "mid_term_switch", "sole_contract", "new_supply", "start", "term", "switch_term", "renewal",
    "cancellation", "notice", "transfer", "retailer_end", "back_billing",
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
            raise ValueError("tables: " + "; ".join(dict.fromkeys(problems)))
        return self


def _naming_problems(tariff: Tariff) -> Iterator[str]:
    plans = [plan.id for plan in tariff.plans]
    names = [table.name for table in tariff.tables]
    seasons = set(tariff.seasons.months) if tariff.seasons else set()
    for what, listed in (("plan", plans), ("table", names)):
        yield from (f"{what} {name} is listed twice" for name in listed if listed.count(name) > 1)
    for plan in tariff.plans:
        serving = [t.name for t in tariff.tables if t.serves(plan.id, None)]
        if plan.low_usage_table not in (None, *serving):
            yield f"plan {plan.id} has no table {plan.low_usage_table} that applies all year"
    for table in tariff.tables:
        if table.plan not in (None, *plans):
            yield f"table {table.name} names plan {table.plan}, which is not in [[plans]]"
        if table.season not in (None, *seasons):
            yield f"table {table.name} names season {table.season}, which is not in [seasons]"
        wanted = {table.season} if table.season else seasons
        if isinstance(table.unit, dict) and (set(table.unit) != wanted or not wanted):
            needs = f"a unit rate for each of: {', '.join(sorted(wanted))}"
            yield f"table {table.name} needs {needs if wanted else 'one unit rate, or [seasons]'}"


def _band_problems(tariff: Tariff) -> Iterator[str]:
    plans: Sequence[Plan | None] = tariff.plans or (None,)
    seasons: Sequence[str | None] = tuple(tariff.seasons.months) if tariff.seasons else (None,)
    for plan in plans:
        for season in seasons:
            tables = [t for t in tariff.tables if t.serves(plan.id if plan else None, season)]
            where = (f" in plan {plan.id}" if plan else "") + (f" in {season}" if season else "")
            if problem := _band_problem(tables, bool(plan and plan.low_usage_table)):
                yield problem + where


def _band_problem(tables: list[Table], low_usage_is_covered: bool) -> str | None:
    if not tables:
        return "gap: no table applies"
    covered: Decimal | None = (low_usage_is_covered and tables[0].over) or Decimal(0)
    for table in tables:
        if covered is None:
            return f"overlap: table {table.name} follows a table that has no up_to"
        over = covered if table.over is None else table.over
        if over > covered:
            return f"gap: no table covers over {covered} up to {over} m³"
        if over < covered:
            return f"overlap: table {table.name} starts at {over} m³, below {covered} m³"
        if table.up_to is not None and table.up_to <= over and (over or table is not tables[0]):
            return f"overlap: table {table.name} ends at {table.up_to} m³, not above {over} m³"
        covered = table.up_to
    return None if covered is None else f"gap: no table covers usage over {covered} m³"
