"""What other tariffs or prices would have meant."""

from events.messages import commas, msg, word
from ledger.cli import counted
from ledger.cli.views.terminal import heading, print_table, right, say
from ledger.formatting import tariff_and_plan, yen
from ledger.pricing.plans import PlanComparison
from ledger.pricing.what_if import WhatIf

_BAR = 40


def print_what_if(result: WhatIf) -> None:
    say(
        msg(
            "{bills} of {accounts}, read from {first_month} to {last_month}. Nothing is recorded.",
            bills=counted.bills(result.bills),
            accounts=counted.accounts(len(result.accounts)),
            first_month=result.first_month,
            last_month=result.last_month,
        )
    )
    for reason, count in result.left_out.items():
        say(msg("{bills} left out: {reason}", bills=counted.bills(count), reason=reason), "yellow")
    if not result.bills:
        return
    change = msg("{change:+,} yen, {percent:+}%", change=result.change, percent=result.percent or 0)
    heading(
        msg(
            "Gas charges with tax: {before} → {after} ({change})",
            before=yen(result.before),
            after=yen(result.after),
            change=change,
        )
    )
    heading(msg("How it spreads"))
    most = max(band.accounts for band in result.spread)
    bands = (
        [b.band, b.accounts, b.change, "█" * -(-_BAR * b.accounts // most)] for b in result.spread
    )
    print_table(
        [right(msg("Change")), right(msg("Accounts")), right(msg("Yen")), ""], bands, indent=2
    )
    heading(msg("Hit hardest"))
    rows = (
        [each.account, each.usage, each.before, each.after, each.change, each.percent]
        for each in result.hit_hardest
    )
    headers = [
        msg("Account"),
        "m³>",
        right(msg("Before")),
        right(msg("After")),
        right(msg("Change")),
        "%>",
    ]
    print_table(headers, rows, empty=msg("Nobody would pay more."), indent=2)


def print_comparison(found: PlanComparison) -> None:
    say(
        msg(
            "Account {account} used {usage:,} m³ from {first_day} to {last_day}, "
            "and was billed {billed}.",
            account=found.account,
            usage=found.usage,
            first_day=found.first_day,
            last_day=found.last_day,
            billed=yen(found.billed),
        )
    )
    say("")
    rows = (
        [
            tariff_and_plan(each.tariff, each.plan),
            each.charge,
            each.difference,
            commas(
                [msg("cheapest")] * (index == 0)
                + [msg("current")] * each.is_current
                + [word("closed")] * each.is_closed
                + [msg("advised by the tariff")] * each.is_advised
            ),
        ]
        for index, each in enumerate(found.plans)
    )
    print_table([msg("Plan"), right(msg("Charge")), right(msg("Against billed")), ""], rows)
    for reason in found.left_out:
        say(msg("Left out {reason}", reason=reason), "yellow")
    say("")
    say(msg("A plan's own conditions and term still apply to a switch."))
