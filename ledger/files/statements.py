"""A bank's own CSV of an account (入出金明細). Banks differ only in the titles listed here."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import partial
from hashlib import sha256
from typing import Any, NamedTuple

from events.errors import Refused, refusal_of
from events.kana import folded
from events.messages import coded, msg
from ledger.files import cells
from ledger.files.cells import Cell
from ledger.files.columns import Choices, Column
from ledger.files.sheets import Sheet
from ledger.files.tables import Row, Table
from ledger.files.zengin.transfers import BETWEEN_ACCOUNTS, TRANSFER, Deposit

_SHORT_YEAR = re.compile(r"([0-9]{1,2})[-/.年]?([0-9]{2})[-/.月]?([0-9]{2})日?")
_NO_YEAR = re.compile(r"([0-9]{1,2})[/月]([0-9]{1,2})日?")
_SHORT_YEAR_WITHIN_DAYS = 5 * 366
_BEFORE_NAME = re.compile(
    r"^(?:\S{0,4}振込|振替|送金|フリコミ)(?:入金|取消|訂正|組戻し?|[0-9](?![0-9]))?(?:[\s*:]+|$)|^振込(?=[ア-ン])"
)
_DEBITS = re.compile("口座振替|口振|自動払込|自払")
_UNDOING = re.compile("取消|訂正|組戻|不渡")
_COUNT = re.compile(r"明細件数\W*([0-9]+)")


_IS_IN = cells.one_of(
    {
        True: "in 入金 1 入 預入 受入 振替入金 振込入金 現金入金 預り",
        False: "out 出金 2 出 払 支払 支払い 払出 引出 振替支払い 振替支払 振替出金 現金支払い",
    }
)
COLUMNS = (
    Column(
        "on",
        "date 取引日 日付 年月日 勘定日 取扱日付 取扱日 お取引日 お取扱日 取引年月日 取引日付 "
        "取引日時 入出金日 操作日 日にち transaction_date",
        cells.day,
        required=True,
        parts=("年 操作日年 取引日年", "月 操作日月 取引日月", "日 操作日日 取引日日"),
        joined_by="/",
    ),
    Column("value_date", "value_date 起算日 預入払出日", cells.day),
    Column(
        "paid_in",
        "money_in 入金金額 入金額 入金 お預り金額 お預かり金額 預かり金額 預り金額 お預入れ "
        "お預入れ額 お預入れ金額 お預入金額 お預け入れ額 お預け入れ金額 預入金額 預入額 お預り "
        "お預かり 受入金額 ご入金額 deposit deposits credit",
        cells.yen_or_words,
        required=True,
        unless="amount",
        needs_value=False,
    ),
    Column(
        "paid_out",
        "money_out 出金金額 出金額 出金 お支払金額 お支払い金額 支払い金額 支払金額 お引出し "
        "お引出し額 お引出し金額 お引出金額 お引き出し額 お引き出し金額 引出金額 引出額 お支払 "
        "お支払い 払出金額 ご出金額 withdrawal withdrawals debit",
        cells.yen_or_words,
    ),
    Column("amount", "amount 入出金 入出金額 入出金金額 取引金額 お取引金額 金額", cells.yen),
    Column("is_in", "direction 入払区分 入出金区分 受払区分", _IS_IN, beside="amount"),
    Column(
        "balance",
        "balance 残高 差引残高 取引後残高 お取引後残高 現在高 現在貸付高 現在残高 口座残高 "
        "預金残高",
        cells.yen,
    ),
    Column(
        "payer", "payer 振込依頼人名 依頼人名 振込人名 振込人 振込名義 お取引先 取引先", cells.words
    ),
    Column("payer_code", "payer_code 振込依頼人コード 振込依頼人番号 依頼人コード", cells.code),
    Column("detail", "detail 摘要内容 詳細2 入出金先内容", cells.words),
    Column(
        "remark",
        "description 摘要 内容 詳細1 詳細 お取り扱い内容 お取扱内容 お取引内容 取引内容 入出金内容",
        cells.words,
    ),
    Column("kind", "kind 取引区分 お取引区分 取引種別 取引名", cells.words),
    Column(
        "is_undone", "cancelled 明細区分 取消区分", cells.one_of({True: "取消 1", False: "通常 0"})
    ),
    Column("own", "own_account 照会口座 口座番号", cells.words),
)
_HARMLESS = (
    "番号 科目 預金種目 預金種別 口座種別 口座名 金融機関コード 金融機関名 支店コード 支店名 "
    "入払区分 仕向金融機関名 仕向銀行名 仕向支店名 小切手区分 手形小切手区分 手形小切手番号 "
    "未資金化区分 内他店券金額 うち他店券金額 EDI情報 操作時刻時 操作時刻分 操作時刻秒 取引順番号 "
    "入出金明細ID メモ ラベル"
)
# 三菱UFJ's BizSTATION numbers its records as Zengin does, and has no titles.
_OF_NUMBERED_RECORDS: list[Cell] = ["番号", "取引日", "摘要", "摘要内容", "出金", "入金", "残高"]


class Statement:
    def __init__(self, sheets: list[Sheet], name: str, choices: Choices, today: date) -> None:
        self._name, self._today = name, today
        self._lacks_years = False
        columns = [replace(e, read=self._day) if e.read is cells.day else e for e in COLUMNS]
        self.table = Table(sheets, name, columns, choices, _HARMLESS)
        if not self.table.header.fields & {"paid_out", "is_in", "balance", "payer", "remark"}:
            raise Refused(
                msg(
                    "{name} has no payer, balance or money out, so it is no bank statement.",
                    code="not-a-statement",
                    name=name,
                )
            )

    @property
    def notes(self) -> list[str]:
        note = msg(
            "The dates have no year, so each is taken as the latest such day up to {today}.",
            code="statement-without-years",
            today=self._today,
        )
        return [note] * self._lacks_years

    def entries(self) -> Iterator[tuple[int, Deposit | Refused]]:
        """Money in and its undoing, oldest first. Money out only serves to check the balance."""
        moves: dict[str | None, list[_Move]] = defaultdict(list)
        rows = list(self.table)
        self._check_count(len(rows))
        for row in rows:
            try:
                yield from ((row.number, each) for each in row.problems)
                if not row.problems:
                    move = self._move(row)
                    moves[row.values.get("own")].append(move)
            except Refused as refusal:
                yield row.number, refusal
        for listed in moves.values():
            yield from _checked(_oldest_first(listed))

    def _check_count(self, count: int) -> None:
        above = folded(",".join(str(c) for row in self.table.above_header() for c in row))
        if (stated := _COUNT.search(above)) and stated[1].lstrip("0") != str(count).lstrip("0"):
            raise Refused(
                msg(
                    "{name} says that it has {stated} entries, and has {count:,}.",
                    code="statement-count-differs",
                    name=self._name,
                    stated=stated[1][:10],
                    count=count,
                )
            )

    def _move(self, row: Row) -> "_Move":
        given = row.values
        on = min(given["on"], given.get("value_date", date.max))
        change, kind = self._change(given), given.get("kind", "")
        said = f"{kind} {given.get('remark', '')}"
        is_undone = given.get("is_undone", False)
        if is_undone:
            change = -abs(change)
        cancels = change < 0 and (
            is_undone or kind == "19" or _UNDOING.search(said) or _figure(given, "paid_in")
        )
        balance = given.get("balance")
        if change <= 0 and not cancels:
            return _Move(row.number, on, change, balance, None)
        usual = BETWEEN_ACCOUNTS if _DEBITS.match(said.strip()) else TRANSFER
        deposit = Deposit(
            row.number, None, _mark(balance), on, abs(change),
            given.get("payer_code", "").lstrip("0") or None, _payer(given), change < 0,
            int(kind) if re.fullmatch("[0-9]{2}", kind) else usual,
            "口座振替" if usual == BETWEEN_ACCOUNTS else given.get("remark", ""),
        )  # fmt: skip
        return _Move(row.number, on, change, balance, deposit)

    def _change(self, given: dict[str, Any]) -> int:
        fields = self.table.header.fields
        paid_in, paid_out = _figure(given, "paid_in"), _figure(given, "paid_out")
        change, amount = paid_in - paid_out, given.get("amount")
        if amount is not None and "is_in" in fields and amount > 0:
            if "is_in" not in given:
                raise refusal_of(ValueError(msg("it is empty")), "is_in")
            amount = amount if given["is_in"] else -amount
        has_figure = any(
            isinstance(given.get(e), Decimal) for e in ("paid_in", "paid_out", "amount")
        )
        is_carried = re.search("繰越|残高|新規", f"{given.get('remark')}{given.get('kind')}")
        if amount is not None and "paid_in" not in fields:
            change = amount
        is_unclear = (paid_in and paid_out) or (amount is not None and abs(amount) != abs(change))
        if is_unclear or change % 1 or not (has_figure or is_carried) or abs(change) >= 10**12:
            message = msg(
                "it does not give one amount in whole yen, either in or out",
                code="statement-amount-unclear",
            )
            raise Refused(message, "paid_in" if "paid_in" in fields else "amount")
        return int(change)

    def _day(self, cell: Cell) -> date:
        """A bank may leave the year out, or give two digits of the era's or of the Western."""
        plain, today, found = folded(str(cell)), self._today, []
        if short := _SHORT_YEAR.fullmatch(plain):
            year, month, day = map(int, short.groups())
            for first in (2000, 2018):
                with suppress(ValueError):
                    found.append(date(first + year, month, day))
            found = [e for e in found if -31 <= (today - e).days <= _SHORT_YEAR_WITHIN_DAYS]
        elif yearless := _NO_YEAR.fullmatch(plain):
            self._lacks_years = True
            for year in (today.year, today.year - 1):
                with suppress(ValueError):
                    found.append(date(year, *map(int, yearless.groups())))
            found = [each for each in found if each <= today]
        return found[0] if found else cells.day(cell)


class _Move(NamedTuple):
    line: int
    on: date
    change: int
    balance: Decimal | None
    deposit: Deposit | None


def _figure(given: dict[str, Any], field: str) -> Decimal:
    return value if isinstance(value := given.get(field), Decimal) else Decimal(0)


def _payer(given: dict[str, Any]) -> str:
    for field in ("payer", "detail", "paid_out", "paid_in", "remark"):
        if isinstance(said := given.get(field), str) and said != "-":
            return said if field == "payer" else _BEFORE_NAME.sub("", said)
    return ""


def _mark(balance: Decimal | None) -> str | None:
    """The balance tells two equal deposits apart in any download. Customers may see a reference."""
    return None if balance is None else sha256(f"{balance:.0f}".encode()).hexdigest()[:10]


def _breaks(moves: list[_Move]) -> dict[int, tuple[Decimal, Decimal]]:
    """By line, the balance that it gives and the one that follows from the lines before."""
    found, expected = {}, None
    for each in moves:
        if expected is not None:
            expected += each.change
            if each.balance not in (None, expected):
                found[each.line] = each.balance or Decimal(0), expected
        expected = expected if each.balance is None else each.balance
    return found


def _oldest_first(moves: list[_Move]) -> list[_Move]:
    def disorder(order: list[_Move]) -> tuple[int, bool]:
        return len(_breaks(order)), order[0].on > order[-1].on

    return min(moves, moves[::-1], key=disorder)


def _checked(moves: list[_Move]) -> Iterator[tuple[int, Deposit | Refused]]:
    breaks = _breaks(moves)
    times = Counter((each.on, each.change, each.balance) for each in moves)
    for each in moves:
        if each.line in breaks and times[each.on, each.change, each.balance] > 1:
            message = msg("it repeats another row, balance and all", code="statement-row-repeated")
            yield each.line, Refused(message, "balance")
        elif each.line in breaks:
            message = msg(
                "it is {stated:,}, where the rows before lead to {expected:,}, so a row is "
                "missing, repeated or changed; if the download leaves rows out on purpose, "
                "ignore this column",
                code="balance-does-not-follow",
                stated=breaks[each.line][0],
                expected=breaks[each.line][1],
            )
            said = coded("amount-in-doubt", message) if each.deposit else message
            yield each.line, Refused(said, "balance")
        elif each.deposit:
            yield each.line, each.deposit


def with_titles(sheets: list[Sheet]) -> list[Sheet]:
    """A statement of numbered records gets the titles that it lacks."""
    for sheet in sheets[:2]:
        first = next(sheet.rows(), [])
        if first[:1] == ["1"] and "全明細" in first:
            return [replace(sheet, read=partial(_numbered_records, sheet))]
    return sheets


def _numbered_records(sheet: Sheet) -> Iterator[list[Cell]]:
    rows = list(sheet.rows())
    data = [row for row in rows if row[:1] == ["2"]]
    ends = [row for row in rows if row[:1] == ["9"]]
    counts = [int(str(c)) for row in ends for c in row[1:3] if re.fullmatch("[0-9]{1,9}", str(c))]
    if not ends or sum(counts) != len(data):
        raise Refused(
            msg(
                "{name} is cut off, or its last record does not count its {count:,} entries.",
                code="statement-cut-off",
                name=sheet.name,
                count=len(data),
            )
        )
    yield list(_OF_NUMBERED_RECORDS)
    yield from ([] if row[:1] in (["1"], ["8"], ["9"]) else row for row in rows[1:])
