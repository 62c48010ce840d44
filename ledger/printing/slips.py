"""How a bill is to be paid: by debit, by transfer, or at a store with its barcode."""

import re
from collections.abc import Collection, Iterable, Iterator
from datetime import date

from events.invoices import InvoiceIssued
from ledger.files import stores
from ledger.printing.page import AsIssued, Pair, Slip, day, how_to_transfer, yen
from projections.account.paid_by import payer_named
from projections.dates import DAY, add_months, day_in, month_of
from projections.money.allocation import Standing
from projections.money.deadlines import working_day
from projections.money.debits import in_open_requests

_DAYS_TO_DEBIT = 7


def other_arrears(
    issued: AsIssued, standings: Iterable[Standing], own: Collection[str], to_pay: int
) -> Iterator[Pair]:
    """What is unpaid beside the invoices of this page, since a debit takes it all at once."""
    asked = {*own, *in_open_requests(issued.account)}
    unpaid = sum(each.unpaid for each in standings if each.debt.invoice not in asked)
    if unpaid and not issued.to_former_holder:
        yield "このほかの未納額", yen(unpaid)
        if issued.account.debit.mandate:
            yield "口座振替の予定額（未納額を含む）", yen(unpaid + to_pay)


def how_to_pay(
    issued: AsIssued, invoice: InvoiceIssued, to_pay: int
) -> tuple[list[str], Slip | None]:
    if issued.account.debit.mandate and issued.account.balance > 0 and not issued.to_former_holder:
        on = issued.debit_on or _usual_debit_day(issued)
        when = f"（振替予定日　{day(on)}）" if on else ""
        return [f"ご指定の口座から振替いたします。{when}"], None
    if to_pay and (payer := payer_named(issued.account)) and not issued.to_former_holder:
        return [f"お客さま番号 {payer} の合算請求書で、まとめてお支払いいただきます。"], None
    if not to_pay:
        return ["今回のお支払いは不要です。"], None
    settings, lines = issued.catalog.collection(issued.account.retailer), how_to_transfer(issued)
    if not (settings.store_issuer and invoice.due):
        return lines, None
    if to_pay > stores.MOST_YEN:
        return [
            *lines,
            f"{yen(stores.MOST_YEN)}を超えるため、コンビニではお支払いいただけません。",
        ], None
    before_tax = to_pay - sum(line.tax for line in invoice.taxes) * to_pay // max(1, invoice.total)
    needs_stamp = before_tax >= (settings.stamp_from_yen or stores.USUAL_STAMP_FROM_YEN)
    due = issued.extended(invoice.number, invoice.due)
    # A store refuses a slip past its date, and a late charge is collected on a later bill.
    digits = stores.barcode(settings.store_issuer, invoice.number, due, needs_stamp, to_pay)
    rows = [
        ("請求書番号", invoice.number),
        ("お支払額", yen(to_pay)),
        ("お取扱期限", day(due)),
    ]
    written = (
        f"({digits[:2]}){digits[2:8]}-{digits[8:30]} "
        f"{digits[30:36]}-{digits[36]}-{digits[37:43]}-{digits[43]}"
    )
    return lines, Slip(rows, written, _bars(digits))


def _usual_debit_day(issued: AsIssued) -> date | None:
    """The first that leaves time for the post and the bank, or the bank's next working day."""
    if not (usual := issued.catalog.collection(issued.account.retailer).debit_day):
        return None
    soonest = issued.stored.event.on + _DAYS_TO_DEBIT * DAY
    days = (day_in(add_months(month_of(soonest), ahead), usual) for ahead in (0, 1))
    return working_day(next(e for e in days if e >= soonest) - DAY, 1, "saturday-sunday", ())


def last_debit(issued: AsIssued) -> Iterator[str]:
    if issued.last_debit:
        on, amount = issued.last_debit
        yield f"前回の口座振替領収のお知らせ　{day(on)}に{yen(amount)}を領収いたしました。"


def _bars(digits: str) -> list[tuple[int, int]]:
    import zxingcpp

    symbol = zxingcpp.create_barcode(f"(91){digits[2:]}", zxingcpp.BarcodeFormat.Code128, gs1=True)
    image = zxingcpp.write_barcode_to_image(symbol, scale=1, add_quiet_zones=False)
    modules = bytes(memoryview(image))[: image.shape[1]]  # type: ignore[arg-type]
    return [(bar.start(), len(bar[0])) for bar in re.finditer(b"\0+", modules)]
