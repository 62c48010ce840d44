"""Staff's tables: the columns of each, and the commands that a row gives."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from events.errors import Refused
from events.messages import coded, msg
from ledger.commands import CarryOver, Command, OpenAccount, Pay, PublishPrices, Read, SetMandate
from ledger.commands.parsing import parse
from ledger.files import cells
from ledger.files.tables import Column

Values = dict[str, Any]


class Layout(NamedTuple):
    columns: tuple[Column, ...]
    commands: Callable[[Values], Iterable[Command]]


def _command(model: type[Command], values: Values, **more: object) -> Command:
    return parse(model, {n: v for n, v in values.items() if n in model.model_fields} | more)


def _one(model: type[Command]) -> Callable[[Values], list[Command]]:
    return lambda values: [_command(model, values)]


def _read_day(cell: cells.Cell) -> object:
    plain = cells.code(cell).removesuffix("日")
    return 31 if plain in ("末", "月末") else cells.number(plain)


def _reference(cell: cells.Cell) -> str:
    text = cells.text(cell)
    return cells.code(text) if text.isdigit() else text


_ACCOUNT = Column(
    "account",
    "account お客さま番号 お客様番号 お客さまNo お客様No account_number account_no account_id",
    cells.code,
    required=True,
)
_METHOD = cells.one_of(
    {
        "cash": "cash 現金 窓口",
        "transfer": "transfer 振込 振込み 振り込み 銀行振込",
        "debit": "debit 口座振替 口振 引落 引落し 引き落とし directdebit",
        "store": "store コンビニ コンビニ収納 払込票",
        "card": "card カード クレジットカード クレジット",
    }
)
_ACCOUNT_TYPE = cells.one_of(
    {
        "ordinary": "ordinary 普通 普通預金 1",
        "current": "current 当座 当座預金 2",
        "other": "other その他 9",
    }
)
_MANDATE = (
    Column("bank", "bank 金融機関コード 銀行コード 銀行番号 bank_code", cells.digits(4), True),
    Column("branch", "branch 支店コード 支店番号 店番 branch_code", cells.digits(3), True),
    Column(
        "account_type", "account_type 預金種目 口座種別", _ACCOUNT_TYPE, about="普通, 当座, その他"
    ),
    Column("account_number", "bank_account 口座番号", cells.digits(7), True),
    Column("holder", "holder 口座名義 口座名義人 預金者名", cells.text, True, about="カナ"),
)
_CONTRACT = (
    Column("tariff", "tariff 料金メニュー 約款 料金プラン", cells.code, about="IDまたは名称"),
    Column("plan", "plan 契約種別 種別", cells.code, about="1, 2"),
    Column("start", "start 契約開始日 contract_start start_date", cells.day, about="2026/4/1"),
    Column("term_ends", "term_ends 契約満了月", cells.month, about="2027年3月"),
    Column("read_on", "last_read 前回検針日 read_on", cells.day, about="2026/4/10"),
    Column("reading", "reading 前回指針 last_reading 指針", cells.number),
    Column("previous_usage", "previous_usage 前回使用量", cells.number),
    Column(
        "balance", "balance 残高 未収残高 未収金", cells.yen, is_summed=True, about="前受はマイナス"
    ),
    Column("early_until", "early_until 早収期限", cells.day, about="残高の早収期限"),
    Column("due", "due 支払期限 due_date", cells.day, about="残高の支払期限"),
)


def _customer(values: Values) -> Iterable[Command]:
    own_number = {name: values.get(name, values["account"]) for name in ("customer", "premises")}
    yield _command(OpenAccount, values, **own_number)
    if any(column.field in values for column in _CONTRACT):
        balance, carried = values.get("balance", 0), dict[str, object]()
        if balance % 1:
            raise Refused(
                coded("fractional-balance", msg("{value} is not a whole number", value=balance)),
                "balance",
            )
        if balance > 0 and "read_on" in values:
            deadlines = {name: values.get(name) for name in ("early_until", "due")}
            carried["unpaid"] = [{"period_end": values["read_on"], "amount": balance, **deadlines}]
        elif balance < 0:
            carried["credit"] = -balance
        yield _command(CarryOver, values, **carried)
    if any(column.field in values for column in _MANDATE if column.required):
        yield _command(SetMandate, values)


LAYOUTS = {
    "customers": Layout(
        (
            _ACCOUNT,
            Column("name", "name 氏名 お名前 名前 契約者名 お客さま名 お客様名", cells.text, True),
            Column("kana", "kana フリガナ カナ 氏名カナ", cells.text),
            Column("address", "address 住所 ご使用場所", cells.text),
            Column("read_day", "read_day 定例検針日 検針日", _read_day, True, about="1〜31"),
            Column("route", "route 検針ルート 検針区", cells.code),
            Column(
                "retailer", "retailer 事業者", cells.code, about="事業者が複数あるときだけ、そのID"
            ),
            Column(
                "customer", "customer 顧客ID customer_id", cells.code, about="空欄はお客さま番号"
            ),
            Column(
                "premises", "premises 需要場所ID 需要場所", cells.code, about="空欄はお客さま番号"
            ),
            Column("supply_point", "supply_point 供給地点特定番号", cells.digits(0), about="17桁"),
            *_CONTRACT,
            *(replace(column, required=False) for column in _MANDATE),
        ),
        _customer,
    ),
    "mandates": Layout((_ACCOUNT, *_MANDATE), _one(SetMandate)),
    "reads": Layout(
        (
            _ACCOUNT,
            Column(
                "on", "date 検針日 日付 read_date 検針年月日", cells.day, True, about="2026/5/10"
            ),
            Column("reading", "reading 指針 今回指針 指針値 meter_reading", cells.number, True),
            Column("meter", "meter メーター", cells.code, about="複数あるときだけ"),
            Column("month", "month 検針月", cells.month, about="検針日の月と違うときだけ"),
            Column(
                "rollover_digits", "rollover_digits 桁数", cells.number, about="一周したときだけ"
            ),
            Column("confirmed", "confirmed 確認済 確認済み", cells.flag, about="はい, いいえ"),
        ),
        _one(Read),
    ),
    "payments": Layout(
        (
            _ACCOUNT,
            Column(
                "on",
                "date 入金日 日付 支払日 paid_on payment_date",
                cells.day,
                True,
                about="2026/5/28",
            ),
            Column("amount", "amount 入金額 金額 入金金額 支払額", cells.yen, True, is_summed=True),
            Column(
                "method",
                "method 入金方法 支払方法 方法",
                _METHOD,
                about="現金, 振込, 口座振替, コンビニ, カード",
            ),
            Column("reference", "reference 伝票番号 参照番号 照会番号 ref", _reference),
            Column("invoice", "invoice 請求書番号 請求番号", cells.digits(16), about="16桁"),
        ),
        _one(Pay),
    ),
    "prices": Layout(
        (
            Column(
                "window",
                "window 算定開始月 開始月 対象期間",
                cells.month,
                True,
                about="3か月の最初の月",
            ),
            Column("lng", "lng LNG LNG平均価格", cells.yen, about="円/t"),
            Column("lpg", "lpg LPG LPG平均価格", cells.yen, about="円/t"),
            Column("propane", "propane プロパン", cells.yen, about="円/t"),
            Column("butane", "butane ブタン", cells.yen, about="円/t"),
            Column(
                "reason", "reason 訂正理由 理由", cells.text, about="公表済みの価格を直すときだけ"
            ),
        ),
        _one(PublishPrices),
    ),
}
KINDS = (*LAYOUTS, "bank")
