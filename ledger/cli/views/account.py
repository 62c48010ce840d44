"""One account."""

from collections.abc import Iterator

from events.contracts import Ground
from events.messages import commas, msg, on_lines, semicolons, tariff_text, word
from ledger.cli.language import said
from ledger.cli.views.invoices import print_invoices
from ledger.cli.views.terminal import heading, print_table, right, say
from ledger.explain.contracts import milestones
from ledger.explain.people import plate_text
from ledger.formatting import yen
from ledger.queries.accounts import AccountSummary
from ledger.queries.extras import extra_facts

_READINGS_SHOWN = 14


def print_account(account: AccountSummary) -> None:
    name = " ".join(filter(None, [account.name, account.kana and f"({account.kana})"]))
    name = name or msg("(details erased)")
    say(msg("Account {account}: {name}", account=account.account, name=name), "bold")
    print_table(["", ""], (row for row in _facts(account) if row[1]), indent=2)
    if account.notes:
        heading(msg("Notes of calls"))
        notes = ([each.note, each.on, each.by, each.text] for each in account.notes)
        print_table(["", "", "", ""], notes, indent=2)
    heading(msg("Contracts"))
    print_timeline(account)
    if account.readings:
        shown = account.readings[-_READINGS_SHOWN:]
        heading(msg("Readings") if shown == account.readings else msg("Latest readings"))
        rows = [
            [
                each.on,
                each.meter,
                each.reading,
                commas([word(each.kind), msg("corrected") if each.corrected else None]),
            ]
            for each in shown
        ]
        print_table([msg("Date"), msg("Meter"), right(msg("Reading")), msg("Kind")], rows, indent=2)
    heading(msg("Invoices"))
    print_invoices(account.invoices, with_account=False, indent=2)
    for notice in account.notices:
        say(notice, "yellow")
    heading(msg("Payments"))
    rows = [
        [
            each.on,
            each.id,
            yen(each.amount),
            each.method and word(each.method),
            msg("reversed") if each.reversed else each.reference,
        ]
        for each in account.payments
    ]
    print_table(
        [msg("Date"), msg("Id"), right(msg("Amount")), msg("Method"), msg("Note")],
        rows,
        empty=msg("No payments."),
        indent=2,
    )


def _posted(postal_code: str | None, address: str | None) -> str:
    return " ".join(filter(None, [postal_code and f"〒{postal_code}", address]))


def _facts(account: AccountSummary) -> Iterator[tuple[str, object]]:
    yield msg("Retailer"), account.retailer
    yield (
        msg("Customer"),
        msg(
            "{customer}, at premises {premises}",
            customer=account.customer,
            premises=account.premises,
        ),
    )
    yield msg("Address"), _posted(account.postal_code, account.address)
    yield msg("Mailing address"), _posted(account.mailing_postal_code, account.mailing_address)
    yield msg("Phone"), account.phone
    yield msg("Class of use"), account.use_class and word(account.use_class, "use_class")
    for each in account.meters:
        yield msg("Meter"), plate_text(each.serial, each.size, each.expires)
    for shares, title in (("customer", msg("Same customer")), ("premises", msg("Same premises"))):
        yield title, commas(each.account for each in account.related if each.shares == shares)
    yield msg("Supply point"), account.supply_point
    yield msg("Payer code"), account.payer_code
    yield (
        msg("Read day"),
        commas(
            [str(account.read_day), account.route and msg("route {route}", route=account.route)]
        ),
    )
    yield msg("Subsidy"), None if account.subsidy_eligible else msg("not eligible")
    yield (
        msg("Due"),
        None if account.due_days is None else msg("on day {due_days}", due_days=account.due_days),
    )
    yield from extra_facts(account.discounts, account.quantities, account.items)
    balance = account.balance
    yield (
        msg("Balance"),
        yen(balance) if balance >= 0 else msg("{balance} in credit", balance=yen(-balance)),
    )
    yield msg("Fees to invoice"), account.fees_to_invoice and yen(account.fees_to_invoice)
    yield (
        msg("Fees accruing"),
        account.fees_accruing
        and msg(
            "{fees_accruing} on {day}", fees_accruing=yen(account.fees_accruing), day=account.on
        ),
    )
    yield msg("To settle"), account.to_settle not in (0, balance) and yen(account.to_settle)
    if bank := account.mandate:
        yield msg("Direct debit"), f"{bank.bank}-{bank.branch} {bank.account_number} {bank.holder}"
    yield msg("May reapply from"), account.reapply_from
    yield msg("Held"), account.held and account.held.reason


def print_timeline(account: AccountSummary) -> None:
    rows = (
        [each.on, on_lines([each.what, *map(_ground, each.grounds)])]
        for each in milestones(account)
    )
    print_table(["", ""], rows, empty=msg("No contract."), indent=2)


def _ground(ground: Ground) -> str:
    named = " ".join(
        said(each) for each in (word(ground.code), tariff_text(ground.clause or "")) if each
    )
    return "  " + said(
        semicolons(
            [
                named,
                msg("allowed from {lapses_on}", lapses_on=ground.lapses_on)
                if ground.lapses_on
                else None,
            ]
        )
    )
