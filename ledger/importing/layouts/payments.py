"""A table of payments, or a card company's results."""

from events.errors import Refused
from events.messages import msg
from ledger.commands import Command, Pay
from ledger.files import cells
from ledger.files.columns import Column
from ledger.importing.layouts.base import ACCOUNT, NAME_TO_CHECK, Layout, Values, command

_METHOD = cells.one_of(
    {
        "cash": "cash 現金 窓口 集金 訪問集金 窓口入金 窓口払い 持参 来社 店頭",
        "transfer": "transfer 振込 振込み 振り込み 銀行振込 振込入金 郵便振替 郵便振込 郵振 "
        "banktransfer",
        "debit": "debit 口座振替 口振 引落 引落し 引き落とし 自動振替 自振 口座引落 口座引落し "
        "口座引き落とし 自動引落 自動引落し 自動引き落とし 自動払込 自動払込み directdebit",
        "store": "store コンビニ コンビニ収納 コンビニ払い 払込票 CVS",
        "card": "card カード クレジットカード クレジット クレカ カード払い カード決済 creditcard",
    }
)
# Codes such as 0 and 1 mean the opposite at different companies, so none is listed.
_RESULT = cells.one_of(
    {
        "paid": "OK 成功 正常 正常終了 完了 済 済み 確定 承認 承認済 決済済 決済済み 決済完了 "
        "決済成功 売上 売上済 売上確定 入金済 入金済み 収納済 収納済み 振替済 振替済み 支払済 "
        "支払済み ○ 〇 paid success succeeded captured approved completed",
        "failed": "NG 失敗 エラー 否認 不承認 拒否 不能 不可 決済失敗 決済不能 決済エラー 与信NG "
        "与信エラー オーソリNG 振替不能 限度額超過 限度額オーバー 残高不足 資金不足 有効期限切れ "
        "期限切れ 無効カード カード無効 未入金 未決済 未収 未納 保留 処理中 × "
        "failed failure declined error unpaid pending",
        "undone": "取消 返金 取消済 返金済 取り消し キャンセル 返品 チャージバック "
        "cancelled canceled refunded void",
    }
)


def _reference(cell: cells.Cell) -> str:
    text = cells.text(cell)
    return cells.code(text) if text.isdigit() else text


def _failed(values: Values) -> str | None:
    if values.get("result") != "failed":
        return None
    return msg(
        "The payment of account {account} did not go through.",
        code="payment-failed",
        account=values["account"],
    )


def _payment(values: Values) -> list[Command]:
    if values.get("result") == "undone":
        message = msg(
            "it takes a payment back; use reverse-payment if that was recorded, and delete the row",
            code="row-undoes-payment",
        )
        raise Refused(message, "result")
    return [command(Pay, values)]


LAYOUT = Layout(
    (
        ACCOUNT,
        Column(
            "on",
            "date 入金日 日付 年月日 支払日 入金年月日 入金日付 収納日 収納年月日 支払年月日 "
            "領収日 決済日 決済日時 振込日 集金日 paid_on payment_date",
            cells.day,
            True,
            about="2026/5/28",
            parts=("年 入金年", "月 入金月", "日"),
            joined_by="/",
        ),
        Column(
            "amount",
            "amount 入金額 金額 入金金額 支払額 支払金額 収納額 収納金額 領収額 領収金額 決済額 "
            "決済金額 振込額 振込金額 集金額 amount_paid payment_amount",
            cells.yen,
            True,
            is_summed=True,
        ),
        Column(
            "method",
            "method 入金方法 支払方法 方法 支払い方法 お支払方法 お支払い方法 収納方法 決済方法 "
            "入金区分 入金種別 収納区分 payment_method",
            _METHOD,
            about="現金, 振込, 口座振替, コンビニ, カード",
        ),
        Column("reference", "reference 伝票番号 参照番号 照会番号 ref", _reference),
        Column("invoice", "invoice 請求書番号 請求番号", cells.digits(16), about="16桁"),
        Column(
            "result",
            "result 決済結果 結果 処理結果 振替結果 収納結果 売上結果 ステータス 決済ステータス "
            "状態 決済状態 決済状況 入金状況 status",
            _RESULT,
            needs_value=True,
            in_template=False,
        ),
        NAME_TO_CHECK,
    ),
    _payment,
    _failed,
    harmless="口座番号 口座名義 入金口座 振込先口座 有効期限",
)
