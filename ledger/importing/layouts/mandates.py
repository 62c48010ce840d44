"""A table of the bank accounts that customers have agreed to have debited."""

from events.errors import Refused, refusal_of
from events.messages import msg
from ledger.commands import Command, SetMandate, yucho
from ledger.files import cells
from ledger.files.columns import Column
from ledger.importing.layouts.base import ACCOUNT, NAME_TO_CHECK, Layout, Values, command

_ACCOUNT_TYPE = cells.one_of(
    {
        "ordinary": "ordinary 普通 普通預金 普 総合 通常貯金 1",
        "current": "current 当座 当座預金 当 2",
        "other": "other その他 9",
    }
)
COLUMNS = (
    Column(
        "bank",
        "bank 金融機関コード 金融機関番号 銀行コード 銀行番号 bank_code",
        cells.digits(4),
        True,
        unless="symbol",
    ),
    Column(
        "branch",
        "branch 支店コード 支店番号 店番 店番号 店舗コード branch_code",
        cells.digits(3),
        True,
        unless="symbol",
    ),
    Column(
        "account_type",
        "account_type 預金種目 口座種別 預金種別 預金種類 口座種類 口座種目 種目 科目 種別",
        _ACCOUNT_TYPE,
        about="普通, 当座, その他",
        beside="account_number",
    ),
    Column("account_number", "bank_account 口座番号", cells.digits(7), True, unless="symbol"),
    Column(
        "holder",
        "holder 口座名義 口座名義人 口座名義カナ 口座名義人カナ 名義人 名義 預金者名",
        cells.text,
        True,
        about="カナ",
    ),
    Column(
        "symbol", "yucho_symbol 記号 ゆうちょ記号 通帳記号", cells.digits(5), about="ゆうちょ 5桁"
    ),
    Column(
        "number",
        "yucho_number 番号 ゆうちょ番号 通帳番号",
        cells.digits(0),
        about="ゆうちょ 8桁まで",
        beside="symbol",
    ),
)


def mandate(values: Values) -> Command:
    """ゆうちょ's 記号 and 番号 may have their own columns, or stand in those of other banks."""
    is_in_place = values.get("bank") == yucho.BANK and len(values.get("branch", "")) == 5
    if "symbol" not in values and not is_in_place:
        return command(SetMandate, values)
    field = "symbol" if "symbol" in values else "branch"
    if values.get("bank", yucho.BANK) != yucho.BANK:
        message = msg("only an account at ゆうちょ (9900) has a 記号", code="symbol-of-other-bank")
        raise Refused(message, field)
    number = values.get("number") or values.get("account_number", "")
    try:
        branch, number = yucho.for_debits(values[field], number)
    except ValueError as problem:
        raise refusal_of(problem, field) from None
    return command(SetMandate, values, bank=yucho.BANK, branch=branch, account_number=number)


LAYOUT = Layout(
    (ACCOUNT, *COLUMNS, NAME_TO_CHECK),
    lambda values: [mandate(values)],
    harmless="金融機関名 銀行名 支店名",
)
