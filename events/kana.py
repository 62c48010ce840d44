"""Names as banks write them, and as they are compared."""

import re
from unicodedata import normalize

from events.messages import msg

_TO_KATAKANA = {code: code + 0x60 for code in range(ord("ぁ"), ord("ゖ") + 1)}
_PLAIN = str.maketrans("ァィゥェォャュョッヮヵヶー‐−―–—", "アイウエオヤユヨツワカケ------")
_USUAL_KANJI = str.maketrans("髙﨑𠮷邊邉濵濱澤齋齊斉廣", "高崎吉辺辺浜浜沢斎斎斎広")
_TO_HALF_WIDTH = {ord(normalize("NFKC", chr(code))): code for code in range(0xFF66, 0xFFA0)}
_AS_BANKS_SPELL = str.maketrans("ヲヰヱ・", "オイエ.")
_NOT_FOR_BANKS = re.compile(r"[^0-9A-Zｱ-ﾟ ().-]")
_COMPANY_FORMS = re.compile(
    r"(カブシキ|ユウゲン|ゴウドウ|ゴウシ|ゴウメイ)[カガ]イシヤ|^\w{1,3}\)|\(\w{1,3}(\)|$)"
)


def _plain(text: str) -> str:
    return normalize("NFKC", text).upper().translate(_TO_KATAKANA).translate(_PLAIN)


def folded(text: str) -> str:
    """The same for any width, case, kana, size of kana, spacing and old form of a name's kanji."""
    return "".join(_plain(text).split()).translate(_USUAL_KANJI)


def bare(name: str) -> str:
    """Folded, and without digits, punctuation or a company's form such as ｶ)."""
    return re.sub(r"[\W\d]", "", _COMPANY_FORMS.sub("", folded(name).lstrip("0123456789")))


def bank_kana(text: str) -> str:
    """In the half-width characters of a Zengin file."""
    spelt = normalize("NFD", " ".join(_plain(text).split())).translate(_AS_BANKS_SPELL)
    spelt = spelt.translate(_TO_HALF_WIDTH)
    if wrong := _NOT_FOR_BANKS.search(spelt):
        raise ValueError(
            msg(
                "a bank takes only kana, A-Z, digits and ( ) - . here, not {wrong}",
                wrong=repr(wrong[0]),
            )
        )
    return spelt
