"""A short tour of the sample ledger."""

import shlex
import shutil
import sys
from pathlib import Path

from events.messages import msg
from ledger.api import Ledger
from ledger.cli.language import said
from ledger.cli.views.account import print_timeline
from ledger.cli.views.explanation import print_calculation, print_steps
from ledger.cli.views.terminal import heading, print_table, right, say
from ledger.demo.story import CANCELS, SWITCHES
from ledger.formatting import yen
from ledger.queries.invoices import Invoice


def print_tour(ledger: Ledger, folder: Path) -> None:
    invoices = list(ledger.bills())
    gas = [invoice for invoice in invoices if invoice.kind == "gas"]
    first = min(invoice.period_start or ledger.today for invoice in gas)
    accounts = {invoice.account for invoice in invoices}
    heading(
        msg(
            "{invoices} invoices to {accounts} accounts, from {first} to {last}",
            invoices=len(invoices),
            accounts=len(accounts),
            first=first,
            last=ledger.today,
        )
    )
    _print_latest(gas)

    late = [invoice for invoice in gas if invoice.late_fee]
    surcharged = next(invoice for invoice in late if invoice.late_charge)
    with_interest = next(invoice for invoice in late if not invoice.late_charge)
    heading(
        msg("One bill, explained. It was paid late, so it costs 3% more; * marks an assumption.")
    )
    say("")
    print_calculation(ledger.explain(surcharged.number))
    heading(
        msg(
            "The other kind of late fee: interest on {number} ({tariff})",
            number=with_interest.number,
            tariff=with_interest.tariff,
        )
    )
    print_steps(ledger.explain(with_interest.number).sections[-1].steps)

    heading(msg("A switch of plan, on account {switches}", switches=SWITCHES))
    print_timeline(ledger.account(SWITCHES))
    heading(
        msg("A cancellation and a declined reapplication, on account {cancels}", cancels=CANCELS)
    )
    print_timeline(ledger.account(CANCELS))

    heading(msg("Try next"))
    on_path = shutil.which("gas-ledger")
    folder_of_command = shlex.quote(str(Path(sys.executable).parent))
    for line in [
        *([] if on_path else [f"export PATH={folder_of_command}:$PATH"]),
        f"export GAS_LEDGER_DB={shlex.quote(str(folder))} GAS_LEDGER_TODAY={ledger.today}",
        f"gas-ledger account show {surcharged.account}",
        f"gas-ledger explain {with_interest.number}",
        "gas-ledger publish-prices 2027-06 --lng 90000 --reason 'to see the corrections'",
        "gas-ledger bill",
        "unset GAS_LEDGER_DB GAS_LEDGER_TODAY   # " + said(msg("before you start a real ledger")),
    ]:
        say(f"  {line}")


def _print_latest(gas: list[Invoice]) -> None:
    latest: dict[str | None, Invoice] = {}
    for invoice in sorted(gas, key=lambda invoice: invoice.issued_on):
        latest[invoice.tariff] = invoice
    rows = [
        [each.tariff, each.number, f"{each.usage:,}", each.unit_rate, yen(each.total)]
        for each in sorted(latest.values(), key=lambda invoice: invoice.account)
    ]
    print_table(
        [msg("Tariff"), msg("Latest bill"), "m³>", right(msg("Per m³")), right(msg("Total"))],
        rows,
        indent=2,
    )
