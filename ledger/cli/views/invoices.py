"""Lists of invoices."""

from collections.abc import Iterable

from rich.text import Text

from events.messages import commas, msg, word
from ledger.cli.language import said
from ledger.cli.views.terminal import print_table, right
from ledger.formatting import yen
from ledger.queries.invoices import Invoice


def _standing(invoice: Invoice) -> Text:
    notes = [] if invoice.kind == "gas" else [word(invoice.kind, "invoice")]
    if invoice.corrects:
        kind = notes[0] if notes else msg("replacement")
        notes = [msg("{kind} of …{invoice}", kind=kind, invoice=invoice.corrects[-3:])]
    if invoice.estimated:
        notes.append(word("estimated"))
    if invoice.extended_to:
        notes.append(msg("extended"))
    if invoice.cancelled:
        notes.append(msg("cancelled"))
    elif invoice.written_off:
        notes.append(msg("{written_off} written off", written_off=yen(invoice.written_off)))
    elif invoice.unpaid:
        notes.append(
            msg("unpaid")
            if invoice.unpaid == invoice.total
            else msg("{unpaid} unpaid", unpaid=yen(invoice.unpaid))
        )
    elif invoice.settled_on:
        notes.append(msg("paid {settled_on}", settled_on=invoice.settled_on))
    if invoice.late_fee:
        notes.append(msg("fee {late_fee}", late_fee=yen(invoice.late_fee)))
    if invoice.accruing_fee:
        notes.append(msg("{accruing_fee} accruing", accruing_fee=yen(invoice.accruing_fee)))
    return Text(said(commas(notes)), "yellow" if invoice.accruing_fee or invoice.late_fee else "")


def print_invoices(invoices: Iterable[Invoice], *, with_account: bool, indent: int = 0) -> None:
    first = 0 if with_account else 1
    headers = [
        msg("Account"),
        msg("Invoice"),
        msg("Period end"),
        "m³>",
        right(msg("Total")),
        msg("Pay by"),
        msg("Standing"),
    ]
    rows = (
        [
            invoice.account,
            invoice.number,
            invoice.period_end,
            None if invoice.usage is None else f"{invoice.usage:,}",
            yen(invoice.total),
            invoice.extended_to or invoice.early_until or invoice.due,
            _standing(invoice),
        ][first:]
        for invoice in invoices
    )
    print_table(headers[first:], rows, empty=msg("No invoices."), indent=indent)
