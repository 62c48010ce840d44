"""Lists of invoices."""

from collections.abc import Iterable

from rich.text import Text

from ledger.cli.views.terminal import print_table
from ledger.formatting import yen
from ledger.queries.invoices import Invoice


def _standing(invoice: Invoice) -> Text:
    notes = [] if invoice.kind == "gas" else [invoice.kind]
    if invoice.corrects:
        notes = [f"{notes[0] if notes else 'replacement'} of …{invoice.corrects[-3:]}"]
    if invoice.estimated:
        notes.append("estimated")
    if invoice.cancelled:
        notes.append("cancelled")
    elif invoice.written_off:
        notes.append(f"{yen(invoice.written_off)} written off")
    elif invoice.unpaid:
        notes.append(
            "unpaid" if invoice.unpaid == invoice.total else f"{yen(invoice.unpaid)} unpaid"
        )
    elif invoice.settled_on:
        notes.append(f"paid {invoice.settled_on}")
    if invoice.late_fee:
        notes.append(f"fee {yen(invoice.late_fee)}")
    if invoice.accruing_fee:
        notes.append(f"{yen(invoice.accruing_fee)} accruing")
    return Text(", ".join(notes), "yellow" if invoice.accruing_fee or invoice.late_fee else "")


def print_invoices(invoices: Iterable[Invoice], *, with_account: bool, indent: int = 0) -> None:
    first = 0 if with_account else 1
    headers = ["Account", "Invoice", "Period end", "m³>", "Total>", "Pay by", "Standing"]
    rows = (
        [
            invoice.account,
            invoice.number,
            invoice.period_end,
            None if invoice.usage is None else f"{invoice.usage:,}",
            yen(invoice.total),
            invoice.early_until or invoice.due,
            _standing(invoice),
        ][first:]
        for invoice in invoices
    )
    print_table(headers[first:], rows, empty="No invoices.", indent=indent)
