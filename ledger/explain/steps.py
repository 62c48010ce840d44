"""A step of a calculation, tied to the rule behind it."""

from dataclasses import dataclass

from events.messages import commas
from events.tariff.schema import RuleName, Tariff
from ledger.explain.rules import Rule, rules_of


@dataclass(frozen=True, slots=True)
class Step:
    name: str
    working: str
    result: str
    clause: str | None = None
    assumed: bool = False


class Steps:
    """Gathers steps under one tariff, and the assumptions that they rest on."""

    def __init__(self, tariff: Tariff) -> None:
        self.tariff = tariff
        self.steps: list[Step] = []
        self.assumptions: dict[str, Rule] = {}
        self._rules = rules_of(tariff)

    def add(
        self,
        name: str,
        working: str,
        result: object,
        *rule_names: RuleName,
        of: Tariff | None = None,
        clause: str | None = None,
    ) -> None:
        """`of` is for a step that follows another tariff, or another version."""
        known = self._rules if of is None or of is self.tariff else self._rules | rules_of(of)
        rules = [known[each] for each in rule_names if each in known]
        assumed = {rule.name: rule for rule in rules if rule.basis != "stated"}
        self.assumptions |= assumed
        clause = commas(dict.fromkeys([clause, *(rule.clause for rule in rules)]))
        shown = result if isinstance(result, str) else str(result)
        self.steps.append(Step(name, working, shown, clause or None, bool(assumed)))
