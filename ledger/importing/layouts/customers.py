"""A list of customers, with the contracts, balances and mandates that they bring."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal

from events.errors import Refused
from events.kana import folded
from events.messages import coded, commas, msg
from events.values import shown
from ledger.commands import CarryOver, Command, OpenAccount, SetMeter, SetWalkOrder
from ledger.files import cells
from ledger.files.columns import Column
from ledger.importing.layouts import extras, mandates
from ledger.importing.layouts.base import ACCOUNT, NAME, Layout, Values, command
from projections.dates import DAY


def _read_day(cell: cells.Cell) -> object:
    plain = cells.code(cell).removeprefix("毎月").removesuffix("日")
    return 31 if plain in ("末", "月末") else cells.number(plain)


def _postal_code(cell: cells.Cell) -> str:
    """As a number, it has lost its leading zeros."""
    return cells.digits(7)(cell) if isinstance(cell, Decimal) else cells.code(cell)


def _phone(cell: cells.Cell) -> str:
    text = cells.code(cell)
    return f"0{text}" if text.isdigit() and text[0] != "0" and len(text) in (9, 10) else text


def _size(cell: cells.Cell) -> Decimal:
    return cells.number(cells.code(cell).upper().removeprefix("N").removesuffix("号"))


def _one_of(**meanings: str) -> Callable[[cells.Cell], str]:
    known = {folded(w): name for name, words in meanings.items() for w in (name, *words.split())}

    def read(cell: cells.Cell) -> str:
        if found := known.get(folded(cells.text(cell))):
            return found
        usual = commas(words.split()[0] for words in meanings.values())
        raise ValueError(msg("{value} is none of {usual}", value=shown(cell), usual=usual))

    return read


_HONORIFIC = _one_of(sama="様 さま 殿", onchu="御中")
_USE_CLASS = _one_of(
    household="家庭用 家庭 住宅用",
    commercial="商業用 商業 業務用",
    industrial="工業用 工業 産業用",
    other="その他 その他用 公用 医療用",
)


def _address(field: str, names: str, *more: str, in_template: bool = True) -> Column:
    """It may come in numbered parts, or in those of `more`."""
    numbered = [" ".join(f"{name}{number}" for name in names.split()) for number in (1, 2, 3)]
    parts = (*numbered[:1], *more[:-1], *numbered[1:], *more[-1:])
    return Column(
        field, names, cells.text, parts=parts, needs_every_part=False, in_template=in_template
    )


_CONTRACT = (
    Column("tariff", "tariff 料金メニュー 約款 料金プラン", cells.code, about="IDまたは名称"),
    Column("plan", "plan 契約種別 種別", cells.code, about="1, 第2種"),
    Column(
        "start",
        "start 契約開始日 契約開始年月日 適用開始日 contract_start start_date",
        cells.day,
        about="2026/4/1",
    ),
    Column("term_ends", "term_ends 契約満了月", cells.month, about="2027年3月"),
    Column("read_on", "last_read 前回検針日 最終検針日 read_on", cells.day, about="2026/4/10"),
    Column("reading", "reading 前回指針 前回指示数 最終指針 last_reading 指針", cells.number),
    Column("previous_usage", "previous_usage 前回使用量", cells.number),
    Column(
        "balance",
        "balance 残高 未収残高 未収金 未収金額 未収額 未収金残高 未納額 未納金額 滞納額 売掛残高 "
        "売掛金残高 繰越残高",
        cells.yen,
        is_summed=True,
        about="前受はマイナス",
    ),
    Column("early_until", "early_until 早収期限", cells.day, about="残高の早収期限"),
    Column("due", "due 支払期限 due_date", cells.day, about="残高の支払期限"),
)


_METER = (
    Column(
        "serial",
        "meter_serial メーター番号 メータ番号 メーターNo メータNo 計器番号 製造番号 serial",
        cells.code,
    ),
    Column("size", "meter_size 号数 メーター号数 メータ号数", _size, about="2.5, 6"),
    Column(
        "expires",
        "meter_expires 検満 検満年月 検定満了年月 検定有効期限",
        cells.month,
        about="2034年5月",
    ),
)


def _addresses(values: Values) -> Values:
    """Beside the place of supply, a plain 住所 is where the customer takes post."""
    given = dict(values)
    site, address = given.pop("site", None), given.get("address")
    if site and address and folded(site) != folded(address) and "mailing_address" not in given:
        given["mailing_address"] = address
        if "postal_code" in given:
            given.setdefault("mailing_postal_code", given.pop("postal_code"))
    return given | ({"address": site} if site else {})


def _customer(values: Values) -> Iterator[Command]:
    own_number = {name: values.get(name, values["account"]) for name in ("customer", "premises")}
    yield command(OpenAccount, _addresses(values), **own_number)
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
        yield command(CarryOver, values, **carried)
    if any(column.field in values for column in _METER):
        yield command(SetMeter, values)
    if "walk_order" in values:
        yield command(SetWalkOrder, values)
    if any(each.field in values for each in mandates.COLUMNS if each.field != "account_type"):
        yield mandates.mandate(values)
    if any(values.get(each.field) for each in extras.COLUMNS):
        if "read_on" not in values:
            message = msg(
                "discounts, quantities and items count from the last read, so give that",
                code="extras-without-read",
            )
            raise Refused(message, "read_on")
        yield from extras.commands(values, values["read_on"] + DAY)


LAYOUT = Layout(
    (
        ACCOUNT,
        NAME,
        Column(
            "kana",
            "kana フリガナ カナ 氏名カナ カナ氏名 顧客名カナ お客様名カナ 氏名フリガナ ヨミガナ",
            cells.text,
            parts=("セイ 姓カナ", "メイ 名カナ"),
        ),
        Column("postal_code", "postal_code 郵便番号 zip", _postal_code),
        _address(
            "address",
            "address 住所 ご住所",
            "都道府県",
            "市区町村",
            "町名 町域",
            "番地",
            "建物名 方書",
        ),
        _address(
            "site",
            "supply_address ご使用場所 使用場所 使用場所住所 供給先住所 供給場所 設置場所 "
            "需要場所住所",
            in_template=False,
        ),
        Column("phone", "phone 電話番号 電話 TEL", _phone),
        Column(
            "mailing_postal_code", "mailing_postal_code 送付先郵便番号 請求先郵便番号", _postal_code
        ),
        _address(
            "mailing_address", "mailing_address 送付先住所 送付先 請求先住所 請求書送付先 郵送先"
        ),
        Column("honorific", "honorific 敬称", _HONORIFIC, about="様, 御中"),
        Column(
            "use_class",
            "use_class 用途 用途区分 用途別",
            _USE_CLASS,
            about="家庭用, 商業用, 工業用, その他",
        ),
        Column("read_day", "read_day 定例検針日 検針日 基準検針日", _read_day, True, about="1〜31"),
        Column("route", "route 検針ルート 検針区", cells.code),
        Column("walk_order", "walk_order 検針順 検針順序 検針順路 順路", cells.number),
        *_METER,
        Column("retailer", "retailer 事業者", cells.code, about="事業者が複数あるときだけ、そのID"),
        Column("customer", "customer 顧客ID customer_id", cells.code, about="空欄はお客さま番号"),
        Column("premises", "premises 需要場所ID 需要場所", cells.code, about="空欄はお客さま番号"),
        Column("supply_point", "supply_point 供給地点特定番号", cells.digits(0), about="17桁"),
        *_CONTRACT,
        Column("reason", "reason 訂正理由", cells.text, about="取り込み済みの契約を直すときだけ"),
        *(replace(column, required=False) for column in mandates.COLUMNS),
        *extras.COLUMNS,
    ),
    _customer,
    harmless=mandates.LAYOUT.harmless,
)
