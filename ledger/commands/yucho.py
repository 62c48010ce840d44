"""An account at ゆうちょ銀行, whose passbook gives a 記号 and a 番号."""

import re

from events.messages import msg

BANK = "9900"


def for_debits(symbol: str, number: str) -> tuple[str, str]:
    """The branch and the account number that stand for them in a debit (自動払込み).

    They are not those for a transfer from another bank, whose branch ends in 8 or 9.
    """
    number = number.lstrip("0")
    if re.fullmatch("1[0-9]{3}0", symbol) and re.fullmatch("[0-9]{1,7}1", number):
        return symbol[1:4], number[:-1].zfill(7)
    if re.fullmatch("0[0-9]{3}0", symbol) and re.fullmatch("[0-9]{1,6}", number):
        return symbol[1:4], number.zfill(7)
    raise ValueError(
        msg(
            "a ゆうちょ 記号 has 5 digits and ends in 0; if it begins with 1, its 番号 has up to 8 "
            "digits and ends in 1",
            code="invalid-yucho-account",
        )
    )
