"""What other tariffs or prices would have meant."""

from ledger.cli.views.terminal import heading, print_table, say
from ledger.formatting import counted, tariff_and_plan, yen
from ledger.pricing.plans import PlanComparison
from ledger.pricing.what_if import WhatIf

_BAR = 40


def print_what_if(result: WhatIf) -> None:
    scope = f"{counted(result.bills, 'bill')} of {counted(len(result.accounts), 'account')}"
    say(f"{scope}, read from {result.first_month} to {result.last_month}. Nothing is recorded.")
    for reason, count in result.left_out.items():
        say(f"{counted(count, 'bill')} left out: {reason}", "yellow")
    if not result.bills:
        return
    change = f"{result.change:+,} yen, {result.percent or 0:+}%"
    heading(f"Gas charges with tax: {yen(result.before)} → {yen(result.after)} ({change})")
    heading("How it spreads")
    most = max(band.accounts for band in result.spread)
    bands = (
        [b.band, b.accounts, b.change, "█" * -(-_BAR * b.accounts // most)] for b in result.spread
    )
    print_table(["Change>", "Accounts>", "Yen>", ""], bands, indent=2)
    heading("Hit hardest")
    rows = (
        [each.account, each.usage, each.before, each.after, each.change, each.percent]
        for each in result.hit_hardest
    )
    headers = ["Account", "m³>", "Before>", "After>", "Change>", "%>"]
    print_table(headers, rows, empty="Nobody would pay more.", indent=2)


def print_comparison(found: PlanComparison) -> None:
    say(
        f"Account {found.account} used {found.usage:,} m³ from {found.first_day} to "
        f"{found.last_day}, and was billed {yen(found.billed)}.\n"
    )
    rows = (
        [
            tariff_and_plan(each.tariff, each.plan),
            each.charge,
            each.difference,
            ", ".join(
                ["cheapest"] * (index == 0)
                + ["current"] * each.is_current
                + ["closed"] * each.is_closed
                + ["advised by the tariff"] * each.is_advised
            ),
        ]
        for index, each in enumerate(found.plans)
    )
    print_table(["Plan", "Charge>", "Against billed>", ""], rows)
    for reason in found.left_out:
        say(f"Left out {reason}", "yellow")
    say("\nA plan's own conditions and term still apply to a switch.")
