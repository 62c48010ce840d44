"""An invoice or a quote, step by step."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from rich.text import Text

from ledger.cli.views.terminal import heading, print_table, say
from ledger.explain.rules import Rule
from ledger.explain.steps import Step
from ledger.formatting import yen

if TYPE_CHECKING:
    from ledger.explain.invoice import Explanation
    from ledger.pricing.quotes import Quote


def _rows(steps: Iterable[Step]) -> Iterator[list[object]]:
    for step in steps:
        basis = " ".join(filter(None, [step.clause and f"[{step.clause}]", "*" * step.assumed]))
        working = Text.assemble(step.working, (f"  {basis}" if basis else "", "dim"))
        yield [step.name, Text(step.result, "bold"), working]


def print_steps(steps: Iterable[Step]) -> None:
    print_table(["", ">", ""], _rows(steps), indent=2)


def print_assumptions(rules: list[Rule]) -> None:
    if rules:
        heading("* Rests on industry practice, or on our reading of the tariff")
        rows = [[rule.basis, " ".join(filter(None, [rule.behaviour, rule.note]))] for rule in rules]
        print_table(["", ""], rows, indent=2)


def print_calculation(explanation: "Explanation") -> None:
    invoice = explanation.invoice
    say(
        f"Invoice {invoice.number} ({invoice.kind}), account {invoice.account}, "
        f"issued {invoice.issued_on}: {yen(invoice.total)}",
        "bold",
    )
    for section in explanation.sections:
        heading(section.title)
        print_steps(section.steps)


def print_explanation(explanation: "Explanation") -> None:
    print_calculation(explanation)
    print_assumptions(explanation.assumptions)
    heading("Events")
    rows = [
        [
            str(each.position),
            each.what,
            each.recorded_at,
            f"{each.actor}, {each.source}",
        ]
        for each in explanation.events
    ]
    print_table(["Position>", "What", "Recorded (JST)", "By, from"], rows, indent=2)


def print_quote(quote: "Quote") -> None:
    late = f", or {yen(quote.late_charge)} if paid late" if quote.late_charge else ""
    say(f"{quote.tariff}: {yen(quote.charge)} with tax{late}\n", "bold")
    print_steps(quote.steps)
    print_assumptions(quote.assumptions)
