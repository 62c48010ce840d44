"""Money paid in, from type 01 (振込入金通知) and type 03 (入出金取引明細)."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from events.messages import msg
from ledger.files.zengin.fields import read_groups
from ledger.files.zengin.records import Group, Record, check_totals, totals

_IN, _OUT = 1, 2
TRANSFER, BETWEEN_ACCOUNTS, _CORRECTION = 11, 14, 19


class Deposit(NamedTuple):
    line: int
    paid_into: str | None
    reference: str | None
    on: date
    amount: int
    payer_code: str | None
    payer: str
    is_cancellation: bool
    kind: int = TRANSFER
    """取引区分, which only a statement has."""
    remark: str = ""

    @property
    def is_transfer(self) -> bool:
        return self.kind == TRANSFER


def read_deposits(data: bytes, kind: str) -> list[Deposit]:
    read = _notices if kind == "01" else _statement
    return [each for each in read_groups(data, kind, read) if each.amount]


def _paid_into(header: Record, account_number: int) -> str:
    return f"{header.text(22, 4)}-{header.text(41, 3)}-{account_number:07}"


def _paid_on(record: Record, offset: int) -> date:
    """The day booked, or the value date after it in the record if that is earlier."""
    booked = record.day(offset, "勘定日")
    return min(booked, record.day(offset + 6, "起算日")) if record.code(offset + 6, 6) else booked


def _notices(group: Group) -> list[Deposit]:
    paid_into, trailer = (
        _paid_into(group.header, group.header.number(60, 7, "口座番号")),
        group.trailer,
    )
    deposits = []
    for record in group.data:
        if (cancels := record.text(127, 1)) not in ("", "0", "1"):
            raise record.problem(
                msg(
                    "取消区分 is {cancels}, not 0 or 1.",
                    code="zengin-invalid-cancellation-flag",
                    cancels=repr(cancels),
                )
            )
        amount = record.number(19, 10, "金額") or record.optional(128, 12, "金額(2)") or 0
        deposits.append(
            Deposit(
                record.line, paid_into, record.code(1, 6), _paid_on(record, 7), amount,
                record.code(39, 10), record.text(49, 48), cancels == "1",
            )
        )  # fmt: skip
    cancelled = totals([each.amount for each in deposits if each.is_cancellation])
    paid = totals([each.amount for each in deposits if not each.is_cancellation])
    # Banks differ on whether the totals take in the cancellations.
    every = totals([each.amount for each in deposits])
    stated = trailer.number(1, 6, "振込合計件数"), trailer.number(7, 12, "振込合計金額")
    check_totals(trailer, "transfers", stated, paid, every)
    if trailer.text(19, 18):
        stated = trailer.number(19, 6, "取消合計件数"), trailer.number(25, 12, "取消合計金額")
        check_totals(trailer, "cancellations", stated, cancelled)
    return deposits


def _statement(group: Group) -> Iterator[Deposit]:
    header, trailer = group.header, group.trailer
    if (account_type := header.text(62, 1)) not in ("1", "2", "4"):
        raise header.problem(
            msg(
                "預金種目 is {account_type}; only 普通, 当座 and 貯蓄 are read.",
                code="zengin-unread-account-type",
                account_type=repr(account_type),
            )
        )
    paid_into = _paid_into(header, header.number(63, 10, "口座番号"))
    amounts: dict[int, list[int]] = {_IN: [], _OUT: []}
    for record in group.data:
        if (way := record.number(21, 1, "入払区分")) not in amounts:
            raise record.problem(
                msg("入払区分 is {way}, not 1 or 2.", code="zengin-invalid-direction", way=way)
            )
        kind = record.optional(22, 2, "取引区分") or TRANSFER
        amounts[way].append(record.number(24, 12, "取引金額"))
        if way == _IN or kind == _CORRECTION:
            yield Deposit(
                record.line, paid_into, record.code(1, 8), _paid_on(record, 9), amounts[way][-1],
                record.code(71, 10), record.text(81, 48), way == _OUT, kind, record.text(159, 20),
            )  # fmt: skip
    for what, offset, way in (("deposits", 1, _IN), ("withdrawals", 20, _OUT)):
        stated = trailer.number(offset, 6, "件数"), trailer.number(offset + 6, 13, "合計")
        check_totals(trailer, what, stated, totals(amounts[way]))
    if trailer.optional(54, 7, "データ・レコード件数") not in (None, len(group.data)):
        raise trailer.problem(
            msg(
                "the trailer's count is not the {count:,} in the file.",
                code="zengin-count-differs",
                count=len(group.data),
            )
        )
