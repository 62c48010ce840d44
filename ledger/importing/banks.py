"""The commands of a bank's or a store's file, which is recognised by what it holds."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import date
from typing import cast
from unicodedata import normalize

from sqlalchemy import select

from events import stored_messages
from events.errors import Refused
from events.kana import bare, folded
from events.messages import either, msg, parts_of, placed, sentences
from events.payments import Channel
from ledger.collecting.matching import Matcher
from ledger.collecting.payers import debited_together
from ledger.commands.banks import AnswerDebit, Notify
from ledger.files import statements, stores
from ledger.files.choosing import mentions
from ledger.files.columns import Choices
from ledger.files.sheets import Sheet
from ledger.files.tables import Table
from ledger.files.zengin import debits, fields, records, transfers
from ledger.importing.reading import Reading
from ledger.queries.moment import Moment
from ledger.recording.spool import Line
from projections.tables.schema import debit as debit_table

_USUAL_AGENTS = ("ﾃﾞﾝｻﾝｼｽﾃﾑ",)
_WORDS_FOR_DEBIT = re.compile(normalize("NFKC", "ｺｳｻﾞﾌﾘｶｴ|口座振替|ｺｳﾌﾘ$"))
_UNREQUESTED_WITHIN_DAYS = 60


def read(
    data: bytes,
    opened: Callable[[], list[Sheet]],
    name: str,
    retailer: str,
    choices: Choices,
    now: Moment,
) -> Reading:
    try:
        packed = records.single_bytes(data)
        if stores.is_fixed_width(packed):
            return _stores([stores.fixed_width(packed)], name, retailer, Choices(), now)
        if reading := _zengin(packed, retailer, now):
            return reading
    except Refused as refusal:
        raise Refused(placed(name, refusal.message)) from None
    stores.check_text(data, name)
    sheets = opened()
    try:
        if (from_csv := fields.from_csv(sheets)) and (reading := _zengin(from_csv, retailer, now)):
            return reading
    except Refused as refusal:
        raise Refused(placed(name, refusal.message)) from None
    if mentions(sheets, "バーコード情報") or mentions(sheets, "barcode"):
        return _stores(sheets, name, retailer, choices, now)
    return _statement(sheets, name, retailer, choices, now)


def _zengin(data: bytes, retailer: str, now: Moment) -> Reading | None:
    match records.type_of(data):
        case None:
            return None
        case "91":
            return Reading(lines=list(_results(debits.read_results(data), retailer, now)))
        case kind:
            channel: Channel = "transfer-notice" if kind == "01" else "statement"
            deposits = transfers.read_deposits(data, kind)
            return Reading(lines=_deposits(deposits, channel, retailer, now))


def _statement(
    sheets: list[Sheet], name: str, retailer: str, choices: Choices, now: Moment
) -> Reading:
    try:
        statement = statements.Statement(statements.with_titles(sheets), name, choices, now.today)
    except Refused as refusal:
        if refusal.code not in ("column-missing", "not-a-statement"):
            raise
        unknown = msg(
            "{name} is neither a Zengin file of type 01, 03 or 91, a store's results nor a "
            "bank's statement.",
            code="unknown-bank-file",
            name=name,
        )
        raise Refused(sentences(unknown, *parts_of(refusal.message))) from None
    entries = list(statement.entries())
    faults: list[Line] = [(line, each) for line, each in entries if isinstance(each, Refused)]
    deposits = [each for _, each in entries if not isinstance(each, Refused)]
    lines = [*faults, *_deposits(deposits, "statement", retailer, now)]
    return Reading(statement.table, lines, notes=statement.notes)


def _deposits(
    deposits: list[transfers.Deposit], channel: Channel, retailer: str, now: Moment
) -> list[Line]:
    agents = now.catalog.collection(retailer).agents
    lump_payers = {bare(name) for name in (_USUAL_AGENTS if agents is None else agents)}

    def is_lump_sum(each: transfers.Deposit) -> bool:
        return bare(each.payer) in lump_payers or _is_sum_of_debits(each)

    lumps = {each.amount for each in deposits if is_lump_sum(each)}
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
            is_lump_sum=is_lump_sum(each)
            or (
                each.is_cancellation
                and each.amount in lumps
                and not (each.payer or each.payer_code)
            ),
            note=None if each.is_transfer else stored_messages.NOT_A_TRANSFER(kind=each.kind),
        )
        for each in deposits
    ]
    matched = Matcher(now, retailer).transfers(notices)
    return [(each.line, notice) for each, notice in zip(deposits, matched, strict=True)]


def _is_sum_of_debits(deposit: transfers.Deposit) -> bool:
    """A person's name can begin like one of the short words, so those count only in full."""
    if deposit.payer_code:
        return False
    said = [deposit.payer, *[deposit.remark] * (not deposit.is_transfer)]
    named = any(_WORDS_FOR_DEBIT.match(folded(each)) for each in said)
    return named or (deposit.kind == transfers.BETWEEN_ACCOUNTS and not deposit.payer)


def _results(results: list[debits.Result], retailer: str, now: Moment) -> Iterator[Line]:
    of_banks = (each.consignor_code for each in now.catalog.collecting(retailer).values())
    own = [code for code in (now.catalog.collection(retailer).consignor_code, *of_banks) if code]
    if other := next((e for e in results if own and f"{e.consignor_code:010}" not in own), None):
        raise Refused(
            msg(
                "It is for consignor {consignor_code:010}, and {retailer} is {own_code}.",
                code="other-consignor",
                consignor_code=other.consignor_code,
                retailer=retailer,
                own_code=either(own),
            )
        )
    days = {each: _debit_day(each, retailer, now) for each in {e.month_and_day for e in results}}
    accounts = Matcher(now, retailer).by_code(each.customer for each in results)
    together = {day: debited_together(now, retailer, day) for day in days.values()}
    for each in results:
        on = days[each.month_and_day]
        if shares := together[on].get(accounts.get(each.customer, "")):
            yield from ((each.line, answer) for answer in _answers(each, on, shares))
        elif account := accounts.get(each.customer):
            yield (
                each.line,
                AnswerDebit(
                    account=account,
                    on=on,
                    amount=each.amount,
                    failure=each.failure,
                ),
            )
        elif each.failure:
            yield (
                each.line,
                Refused(
                    msg(
                        "No account of {retailer} has the customer number {customer}.",
                        code="failed-debit-of-no-account",
                        retailer=retailer,
                        customer=each.customer,
                    )
                ),
            )
        else:
            yield each.line, Notify(
                retailer=retailer, channel="debit", on=on, amount=each.amount,
                payer_code=each.customer, payer=each.holder or None,
                note=stored_messages.NUMBER_UNKNOWN(),
            )  # fmt: skip


def _answers(
    result: debits.Result, on: date, shares: dict[str, int]
) -> Iterator[AnswerDebit | Refused]:
    """A payer's one debit answers the request of each account that it was for."""
    if (total := sum(shares.values())) != result.amount:
        yield Refused(
            msg(
                "The request for {day} asked this payer for ¥{total:,}, not ¥{amount:,}.",
                code="joint-debit-amount-differs",
                day=on,
                total=total,
                amount=result.amount,
            )
        )
        return
    for account, amount in shares.items():
        yield AnswerDebit(account=account, on=on, amount=amount, failure=result.failure)


def _debit_day(month_and_day: tuple[int, int], retailer: str, now: Moment) -> date:
    """A result has no year. It is that of the latest such request, else the latest such day."""
    columns = debit_table.c
    own = select(columns.debit_on).where(columns.retailer == retailer, columns.step == "requested")
    first = now.connection.scalar(own.order_by(columns.debit_on).limit(1))
    days = []
    for year in range(now.today.year + 1, (first or now.today).year - 9, -1):
        with suppress(ValueError):
            days.append(date(year, *month_and_day))
    if asked := now.connection.scalar(
        own.where(columns.debit_on.in_(days)).order_by(columns.debit_on.desc()).limit(1)
    ):
        return cast(date, asked)
    latest = next(day for day in days if day <= now.today)
    if first and (now.today - latest).days > _UNREQUESTED_WITHIN_DAYS:
        raise Refused(
            msg(
                "No debit was requested for {latest}, so its year is in doubt.",
                code="debit-year-in-doubt",
                latest=f"{latest:%m-%d}",
            )
        )
    return latest


def _stores(
    sheets: list[Sheet], name: str, retailer: str, choices: Choices, now: Moment
) -> Reading:
    table = Table(sheets, name, stores.COLUMNS, choices, stores.HARMLESS)
    return Reading(table, list(_store_lines(table, retailer, now)))


def _store_lines(table: Table, retailer: str, now: Moment) -> Iterator[Line]:
    rows, own = list(stores.results(table)), now.catalog.collection(retailer).store_issuer
    paid = [row for _, row in rows if isinstance(row, stores.StoreRow)]
    accounts = Matcher(now, retailer).by_invoice(
        row.invoice for row in paid if own in (None, row.issuer)
    )
    for number, row in rows:
        if isinstance(row, Refused):
            yield number, row
            continue
        account = accounts.get(row.invoice) if own in (None, row.issuer) else None
        note = None if account else stored_messages.BARCODE_UNKNOWN()
        yield number, Notify(
            retailer=retailer, kind=row.kind, channel=row.channel, on=row.on, amount=row.amount,
            reference=row.reference, account=account, invoice=row.invoice, note=note,
        )  # fmt: skip
