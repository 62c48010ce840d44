"""One account."""

from collections.abc import Iterator

from events.contracts import Ground
from ledger.cli.views.invoices import print_invoices
from ledger.cli.views.terminal import heading, print_table, say
from ledger.explain.contracts import milestones
from ledger.formatting import yen
from ledger.queries.accounts import AccountSummary

_READINGS_SHOWN = 14


def print_account(account: AccountSummary) -> None:
    name = " ".join(filter(None, [account.name, account.kana and f"({account.kana})"]))
    say(f"Account {account.account}: {name or '(details erased)'}", "bold")
    print_table(["", ""], (row for row in _facts(account) if row[1]), indent=2)
    heading("Contracts")
    print_timeline(account)
    if account.readings:
        shown = account.readings[-_READINGS_SHOWN:]
        heading("Readings" if shown == account.readings else "Latest readings")
        rows = [
            [each.on, each.meter, each.reading, each.kind + ", corrected" * each.corrected]
            for each in shown
        ]
        print_table(["Date", "Meter", "Reading>", "Kind"], rows, indent=2)
    heading("Invoices")
    print_invoices(account.invoices, with_account=False, indent=2)
    heading("Payments")
    rows = [
        [
            each.on,
            each.id,
            yen(each.amount),
            each.method,
            "reversed" if each.reversed else each.reference,
        ]
        for each in account.payments
    ]
    print_table(["Date", "Id", "Amount>", "Method", "Note"], rows, empty="No payments.", indent=2)


def _facts(account: AccountSummary) -> Iterator[tuple[str, object]]:
    yield "Retailer", account.retailer
    yield "Customer", f"{account.customer}, at premises {account.premises}"
    yield "Address", account.address
    yield "Supply point", account.supply_point
    yield "Payer code", account.payer_code
    yield "Read day", f"{account.read_day}" + (f", route {account.route}" if account.route else "")
    yield "Subsidy", None if account.subsidy_eligible else "not eligible"
    yield "Due", None if account.due_days is None else f"on day {account.due_days}"
    balance = account.balance
    yield "Balance", yen(balance) if balance >= 0 else f"{yen(-balance)} in credit"
    yield "Fees to invoice", account.fees_to_invoice and yen(account.fees_to_invoice)
    yield "Fees accruing", account.fees_accruing and f"{yen(account.fees_accruing)} on {account.on}"
    yield "To settle", account.to_settle not in (0, balance) and yen(account.to_settle)
    if bank := account.mandate:
        yield "Direct debit", f"{bank.bank}-{bank.branch} {bank.account_number} {bank.holder}"
    yield "May reapply from", account.reapply_from


def print_timeline(account: AccountSummary) -> None:
    rows = (
        [each.on, "\n".join([each.what, *map(_ground, each.grounds)])]
        for each in milestones(account)
    )
    print_table(["", ""], rows, empty="No contract.", indent=2)


def _ground(ground: Ground) -> str:
    clause = f" {ground.clause}" if ground.clause else ""
    lapses = f"; allowed from {ground.lapses_on}" if ground.lapses_on else ""
    return f"  {ground.code}{clause}{lapses}"
