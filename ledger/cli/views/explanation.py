"""An invoice or a quote, step by step."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from rich.text import Text

from events.messages import commas, msg, sentences, word
from ledger.cli.language import said
from ledger.cli.views.terminal import heading, print_table, right, say
from ledger.explain.rules import Rule
from ledger.explain.steps import Step
from ledger.formatting import yen

if TYPE_CHECKING:
    from ledger.explain.invoice import Explanation
    from ledger.pricing.quotes import Quote


def _rows(steps: Iterable[Step]) -> Iterator[list[object]]:
    for step in steps:
        basis = " ".join(
            filter(None, [step.clause and f"[{said(step.clause)}]", "*" * step.assumed])
        )
        working = Text.assemble(said(step.working), (f"  {basis}" if basis else "", "dim"))
        yield [step.name, Text(said(step.result), "bold"), working]


def print_steps(steps: Iterable[Step]) -> None:
    print_table(["", ">", ""], _rows(steps), indent=2)


def print_assumptions(rules: list[Rule]) -> None:
    if rules:
        heading(msg("* Rests on industry practice, or on our reading of the tariff"))
        rows = [[word(rule.basis, "basis"), sentences(rule.behaviour, rule.note)] for rule in rules]
        print_table(["", ""], rows, indent=2)


def print_calculation(explanation: "Explanation") -> None:
    invoice = explanation.invoice
    say(
        msg(
            "Invoice {number} ({kind}), account {account}, issued {issued_on}: {total}",
            number=invoice.number,
            kind=word(invoice.kind, "invoice"),
            account=invoice.account,
            issued_on=invoice.issued_on,
            total=yen(invoice.total),
        ),
        "bold",
    )
    for section in explanation.sections:
        heading(section.title)
        print_steps(section.steps)


def print_explanation(explanation: "Explanation") -> None:
    print_calculation(explanation)
    print_assumptions(explanation.assumptions)
    heading(msg("Events"))
    rows = [
        [
            str(each.position),
            each.what,
            each.recorded_at,
            f"{each.actor}, {each.source}",
        ]
        for each in explanation.events
    ]
    print_table(
        [right(msg("Position")), msg("What"), msg("Recorded (JST)"), msg("By, from")],
        rows,
        indent=2,
    )


def print_quote(quote: "Quote") -> None:
    late = (
        msg("or {late_charge} if paid late", late_charge=yen(quote.late_charge))
        if quote.late_charge
        else None
    )
    say(
        commas(
            [
                msg("{tariff}: {charge} with tax", tariff=quote.tariff, charge=yen(quote.charge)),
                late,
            ]
        ),
        "bold",
    )
    for warning in quote.warnings:
        say(warning, "yellow")
    say("")
    print_steps(quote.steps)
    print_assumptions(quote.assumptions)
