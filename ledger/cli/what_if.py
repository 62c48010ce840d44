"""Commands that price real history in other ways."""

from pathlib import Path
from typing import Any, get_args

import click

from events.errors import Refused
from events.messages import msg
from events.values import Fuel
from ledger.cli import common, options
from ledger.cli.rows import print_rows


@click.command(
    "what-if",
    cls=common.Command,
    examples=[
        "what-if --tariff draft.toml",
        "what-if --prices-percent 20 --from 2026-04 --to 2027-03 --xlsx customers.xlsx",
        "what-if --lng 120000 --retailer tochigi-gas",
    ],
    params=[
        click.Option([f"--{fuel}"], metavar="YEN", help="Per tonne, in every month.")
        for fuel in get_args(Fuel)
    ],
)
@click.option(
    "--tariff", "draft", type=options.FILE, help="A draft, whatever date it applies from."
)
@click.option("--instead-of", metavar="ID", help="The tariff it replaces, if not that of its id.")
@click.option("--prices-percent", metavar="N", help="Every fuel price this much higher, or lower.")
@click.option("--from", "first_month", metavar="MONTH", help="Default: 11 months before the last.")
@click.option("--to", "last_month", metavar="MONTH", help="Default: this month.")
@options.retailer
@options.export
def what_if(draft: Path | None, **given: Any) -> None:
    """Price real bills again under a draft tariff or other fuel prices. Nothing is recorded.

    It shows the change in revenue, its spread and who is hit hardest. A file has every account.
    """
    prices = {fuel: yen for fuel in get_args(Fuel) if (yen := given.pop(fuel)) is not None}
    ledger = common.open_ledger()
    try:
        with common.progress_bar(msg("Pricing")) as progress:
            result = ledger.what_if(progress=progress, draft=draft, prices=prices, **given)
    except Refused as refusal:
        raise Refused(common.with_options(refusal, ["instead_of", "prices_percent"])) from None
    if not common.wants_json():
        from ledger.cli.views.what_if import print_what_if

        print_what_if(result)
    if "export" in click.get_current_context().meta:
        print_rows(result.accounts, "account before after change")
    elif common.wants_json():
        common.print_json(result)


@click.command("compare-plans", cls=common.Command, examples=["compare-plans 1001"])
@click.argument("account")
def compare_plans(account: str) -> None:
    """Show which of its retailer's plans would have been cheapest for an account's last year."""
    comparison = common.open_ledger().compare_plans(account)
    if common.wants_json():
        common.print_json(comparison)
    else:
        from ledger.cli.views.what_if import print_comparison

        print_comparison(comparison)
