"""The parts of a tariff that govern contracts. The defaults restrict nothing."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from events.contracts import RetailerReason
from events.messages import msg
from events.values import Day, Days, Flag, Id, Note, Text, Value, Volume, whole

Months = Annotated[int, whole(1, 120)]


class TermRule(Value):
    """A term ends on the regular read date, this many months after the month counted from."""

    new_months: Months = 12
    switch_months: Months = 12
    switch_counts_from: Literal["change-read", "start"] = "change-read"
    renewal_months: Months = 12


class Restriction(Value):
    years: Annotated[int, whole(1, 10)] = 1
    also_covers: tuple[Text, ...] = ()
    """Other tariffs, by id or by name."""


class Condition(Value):
    """Staff vouch for conditions. One with a `fact` is also checked when that is given."""

    text: Note
    clause: Text | None = None
    fact: Id | None = None
    at_least: Volume | None = None
    at_most: Volume | None = None

    @model_validator(mode="after")
    def _fact_has_a_limit(self) -> Self:
        if (self.fact is None) != (self.at_least is None and self.at_most is None):
            raise ValueError(msg("fact goes together with at_least or at_most"))
        return self


class ContractRules(Value):
    start: Literal["read-after-application", "read-after-acceptance", "acceptance"] = (
        "read-after-application"
    )
    new_supply: Literal["gas-start", "gas-start-if-accepted", "after-read"] = "gas-start"
    term: TermRule | None = None
    reapplication: Restriction | None = None
    decline_mid_term: tuple[Literal["plan", "optional-tariff"], ...] = ()
    decline_arrears: Flag = False
    closed_from: Day | None = None
    conditions: tuple[Condition, ...] = ()
    sole_contract: Flag = False
    switching_notice_days: Days | None = None
    transfer_needs_consent: Flag = False
    retailer_may_end: tuple[RetailerReason, ...] = ()
    back_billing: Flag = False
    continuing: Literal["contract", "supply"] = "contract"
    """What must have begun before a version, for its customer to be a continuing one."""

    @model_validator(mode="after")
    def _term_rules_have_a_term(self) -> Self:
        if self.term is None and (self.reapplication or self.decline_mid_term):
            raise ValueError(msg("reapplication and decline_mid_term need a term"))
        return self
