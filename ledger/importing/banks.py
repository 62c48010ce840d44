"""The commands of a bank's or a store's file, which is recognised by what it holds."""

from collections.abc import Iterator
from datetime import date

from sqlalchemy import select

from events.errors import Refused
from events.kana import bare
from events.payments import Channel
from ledger.collecting.matching import Matcher
from ledger.commands.banks import AnswerDebit, Notify
from ledger.files import stores
from ledger.files.tables import Table
from ledger.files.zengin import debits, records, transfers
from ledger.queries.moment import Moment
from ledger.recording.spool import Line
from projections.tables.schema import debit as debit_table

_USUAL_AGENTS = ("ﾃﾞﾝｻﾝｼｽﾃﾑ",)
_WORDS_FOR_DEBIT = tuple(map(bare, ("ｺｳｻﾞﾌﾘｶｴ", "ｺｳﾌﾘ", "口座振替")))
_BETWEEN_ACCOUNTS = 14


def zengin_lines(data: bytes, name: str, retailer: str, now: Moment) -> list[Line] | None:
    """None where it is not a Zengin file."""
    try:
        data = records.single_bytes(data)
        match records.type_of(data):
            case None:
                return None
            case "91":
                return list(_results(debits.read_results(data), retailer, now))
            case kind:
                channel: Channel = "transfer-notice" if kind == "01" else "statement"
                return _deposits(transfers.read_deposits(data, kind), channel, retailer, now)
    except Refused as refusal:
        raise Refused(f"{name}: {refusal}") from None


def _deposits(
    deposits: list[transfers.Deposit], channel: Channel, retailer: str, now: Moment
) -> list[Line]:
    agents = now.catalog.collection(retailer).agents
    lump_payers = {bare(name) for name in (_USUAL_AGENTS if agents is None else agents)}
    notices = [
        Notify(
            retailer=retailer,
            kind="cancellation" if each.is_cancellation else "payment",
            channel=channel,
            on=each.on,
            amount=each.amount,
            paid_into=each.paid_into,
            reference=each.reference,
            payer_code=each.payer_code,
            payer=each.payer or None,
            is_lump_sum=bare(each.payer) in lump_payers or _is_sum_of_debits(each),
            note=None if each.is_transfer else f"Not a transfer: 取引区分 {each.kind}.",
        )
        for each in deposits
    ]
    matched = Matcher(now, retailer).transfers(notices)
    return [(each.line, notice) for each, notice in zip(deposits, matched, strict=True)]


def _is_sum_of_debits(deposit: transfers.Deposit) -> bool:
    if deposit.payer_code:
        return False
    named = bare(deposit.payer).startswith(_WORDS_FOR_DEBIT)
    remarked = not deposit.is_transfer and any(w in bare(deposit.remark) for w in _WORDS_FOR_DEBIT)
    return named or remarked or (deposit.kind == _BETWEEN_ACCOUNTS and not deposit.payer)


def _results(results: list[debits.Result], retailer: str, now: Moment) -> Iterator[Line]:
    own_code = now.catalog.collection(retailer).consignor_code
    if other := next((e for e in results if own_code and e.consignor_code != int(own_code)), None):
        raise Refused(
            f"It is for consignor {other.consignor_code:010}, and {retailer} is {own_code}."
        )
    days = {each: _debit_day(each, retailer, now) for each in {e.month_and_day for e in results}}
    accounts = Matcher(now, retailer).by_code(each.customer for each in results)
    for each in results:
        on = days[each.month_and_day]
        if account := accounts.get(each.customer):
            yield (
                each.line,
                AnswerDebit(account=account, on=on, amount=each.amount, failure=each.failure),
            )
        elif each.failure:
            yield (
                each.line,
                Refused(f"No account of {retailer} has the customer number {each.customer}."),
            )
        else:
            yield each.line, Notify(
                retailer=retailer, channel="debit", on=on, amount=each.amount,
                payer_code=each.customer, payer=each.holder or None,
                note="No account has this customer number.",
            )  # fmt: skip


def _debit_day(month_and_day: tuple[int, int], retailer: str, now: Moment) -> date:
    """A result has no year. It is that of the latest such request, else the latest such day."""
    days = []
    for year in range(now.today.year + 1, now.today.year - 9, -1):
        try:
            days.append(date(year, *month_and_day))
        except ValueError:
            continue
    columns = debit_table.c
    for day in days:
        asked = select(columns.account).where(columns.retailer == retailer, columns.debit_on == day)
        if now.connection.scalar(asked.where(columns.step == "requested").limit(1)):
            return day
    return next(day for day in days if day <= now.today)


def store_lines(table: Table, retailer: str, now: Moment) -> Iterator[Line]:
    rows, own = list(stores.results(table)), now.catalog.collection(retailer).store_issuer
    paid = [row for _, row in rows if isinstance(row, stores.StoreRow)]
    accounts = Matcher(now, retailer).by_invoice(row.invoice for row in paid)
    for number, row in rows:
        if isinstance(row, Refused):
            yield number, row
            continue
        account = accounts.get(row.invoice) if own in (None, row.issuer) else None
        yield number, Notify(
            retailer=retailer, kind=row.kind, channel=row.channel, on=row.on, amount=row.amount,
            reference=row.reference, account=account, invoice=row.invoice,
            note=None if account else "The barcode is of no invoice of this retailer.",
        )  # fmt: skip
