"""What accounting programs call the journal's headings (勘定科目) and tax classes (税区分)."""

from collections.abc import Mapping

from events.catalog import Software
from events.errors import Refused
from events.messages import commas, msg

HEADINGS = {
    "cash": "現金",
    "bank": "普通預金",
    "agent": "未収入金",
    "receivables": "売掛金",
    "customer-credit": "前受金",
    "suspense": "仮受金",
    "sales": "売上高",
    "late-charges": "売上高",
    "interest": "雑収入",
    "bad-debts": "貸倒損失",
    "opening-balances": "仮払金",
    "other-items": "雑収入",
    "leases": "売上高",
    "works": "売上高",
    "handling-fees": "雑収入",
    "allowances": "売上値引高",
    "interest-paid": "支払利息",
}
_TAX_CLASSES = ("taxed", "returned", "bad-debt", "recovered", "exempt", "untaxed")
_TAX_NAMES: dict[Software, str] = {
    "yayoi": "課税売上込{rate}|課税売返込{rate}|課税売倒込{rate}|課税売回込{rate}|非課売上|対象外",
    "freee": "課税売上{rate}|課税売返{rate}|課税売倒{rate}|課税売回{rate}|非課売上|対象外",
    "moneyforward": "課税売上 {rate}|課税売上-返還等 {rate}|課税売上-貸倒 {rate}"
    "|課税売上-貸倒回収 {rate}|非課税売上|対象外",
}
_YAYOI_LONGEST = 24


def sub_account_of(heading: str) -> str:
    """The key of its 補助科目."""
    return f"{heading}.sub"


def usual_names(software: Software) -> dict[str, str]:
    subs = dict.fromkeys(map(sub_account_of, HEADINGS), "")
    return HEADINGS | subs | dict(zip(_TAX_CLASSES, _TAX_NAMES[software].split("|"), strict=True))


def check_names(software: Software, names: Mapping[str, str]) -> None:
    usual = usual_names(software)
    for key, name in names.items():
        if key not in usual:
            raise Refused(
                msg(
                    "There is no heading or tax class {key}. Use: {usual}.",
                    code="unknown-heading",
                    key=key,
                    usual=commas([*HEADINGS, sub_account_of("HEADING"), *_TAX_CLASSES]),
                )
            )
        in_shift_jis = name.encode("cp932", "replace")
        if software == "yayoi" and in_shift_jis.decode("cp932") != name:
            raise Refused(
                msg(
                    "弥生 takes only Shift JIS, which cannot write {name}.",
                    code="name-not-shift-jis",
                    name=name,
                )
            )
        if software == "yayoi" and key not in _TAX_CLASSES and len(in_shift_jis) > _YAYOI_LONGEST:
            raise Refused(
                msg(
                    "弥生 takes {yayoi_longest} bytes for a heading, and {name} has more.",
                    code="heading-too-long",
                    yayoi_longest=_YAYOI_LONGEST,
                    name=name,
                )
            )
