"""A cell's value as people and spreadsheets write it. What is in doubt is refused."""

import re
from collections.abc import Callable, Mapping
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import TypeVar
from unicodedata import normalize

from events.kana import folded
from events.messages import msg
from events.values import parse_day, shown

T = TypeVar("T")
Cell = str | Decimal | date
"""Text, or a number or a date that a workbook holds as such."""

_ERAS = {
    "令和": date(2019, 5, 1),
    "平成": date(1989, 1, 8),
    "昭和": date(1926, 12, 25),
}
_ERAS |= {name[0]: start for name, start in _ERAS.items()} | dict(
    zip("RHS", _ERAS.values(), strict=True)
)
_YEAR = rf"(?:(?P<era>{'|'.join(_ERAS)})\.?(?P<of_era>[0-9]{{1,2}}|元)|(?P<year>[0-9]{{4}}))"
_MONTH = re.compile(rf"{_YEAR}[-/.年](?P<month>[0-9]{{1,2}})(?:月[分度]?)?")
_DAY = re.compile(rf"{_YEAR}[-/.年](?P<month>[0-9]{{1,2}})[-/.月](?P<day>[0-9]{{1,2}})日?")
_WEEKDAY_AND_TIME = re.compile(
    r"\s*(\(\w{1,3}\))?([ T]\s*[0-9]{1,2}:[0-9]{2}(:[0-9]{2}(\.[0-9]+)?)?(\s*[AP]M)?"
    r"(?P<zone>\s*(Z|UTC|JST|[-+][0-9:]{2,5}))?)?$"
)
_IN_ENGLISH = ("%d-%b-%Y", "%d%b%Y", "%d%B%Y", "%b%d,%Y", "%B%d,%Y")
# Older systems write an era as its letter, or as 3, 4 or 5, before six digits.
_COMPACT = re.compile(r"([RHS345])([0-9]{2})([0-9]{2})([0-9]{2})")
_ERA_OF_DIGIT = str.maketrans("345", "SHR")
_LIKE_ERA_DIGITS = re.compile(r"([0-9])(0[1-9]|1[0-2])(0[1-9]|[12][0-9]|3[01])")
_EXCEL_DAY_0 = date(1899, 12, 30)
_EXCEL_DAYS = range(36526, 73051)  # The years 2000 to 2099.
_NUMBER = re.compile(
    r"(?P<minus>[-−▲△])?\+?(?:[¥\\]|JPY)?(?P<minus_after>[-−])?"
    r"(?P<digits>(?:[0-9]+|[1-9][0-9]{0,2}(?:,[0-9]{3})+)(?:\.[0-9]+)?)(?:円|JPY|M3|-)?"
)
_SHORTENED = re.compile(r"[0-9](\.[0-9]+)?E\+[0-9]+", re.IGNORECASE)
_NO_VALUE = re.compile(r"#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|#+)|NaN|nan|NULL|N/A")
_EXCEL_KEEPS = 10**15


def _plain(cell: str) -> str:
    return normalize("NFKC", cell).upper().strip()


def of_float(value: float) -> Decimal:
    """Excel works to 15 digits. Any further ones are the noise of binary fractions."""
    return Decimal(f"{Decimal(f'{value:.15g}'):f}")


def _refuse_shortened(cell: Cell) -> None:
    if isinstance(cell, Decimal) and abs(cell) >= _EXCEL_KEEPS:
        cell = f"{cell:.2E}"
    if isinstance(cell, str) and _SHORTENED.fullmatch(cell):
        raise ValueError(
            msg(
                "Excel shortened this to {value}, and digits are lost; "
                "format the column as text and enter it again",
                value=cell,
            )
        )


def text(cell: Cell) -> str:
    if isinstance(cell, date):
        raise ValueError(
            msg("Excel took this for the date {value}; format the column as text", value=cell)
        )
    _refuse_shortened(cell)
    if _NO_VALUE.fullmatch(str(cell)):
        raise ValueError(msg("{value} is an error or a placeholder, not a value", value=cell))
    if "\ufffd" in str(cell):
        raise ValueError(msg("{value} was garbled by an earlier conversion", value=shown(cell)))
    return " ".join(str(cell).splitlines())


def code(cell: Cell) -> str:
    """An id, which is the same at either width."""
    plain = normalize("NFKC", text(cell)).replace("−", "-")
    _refuse_shortened(plain)
    return re.sub(r"^([0-9]+)\.0$", r"\1", plain)


def digits(count: int) -> Callable[[Cell], str]:
    """A code of fixed length, from which a spreadsheet may have dropped the leading zeros."""
    return lambda cell: re.sub("[- ]", "", code(cell)).zfill(count)


def number(cell: Cell) -> Decimal:
    _refuse_shortened(cell)
    if isinstance(cell, Decimal):
        return cell
    found = _NUMBER.fullmatch(re.sub(r"(?<![0-9]) | (?![0-9])", "", _plain(text(cell))))
    if not found:
        raise ValueError(msg("{value} is not a number such as 12300 or 12,300", value=shown(cell)))
    sign = "-" if found["minus"] or found["minus_after"] else ""
    return Decimal(sign + found["digits"].replace(",", ""))


def yen(cell: Cell) -> Decimal:
    value = number(cell)
    if isinstance(cell, str) and value.as_tuple().exponent == -3:
        raise ValueError(
            msg("the point in {value} could mark thousands or decimals", value=shown(cell))
        )
    return value


def words(cell: Cell) -> str:
    """The same however the file was saved. Some banks write a voicing mark apart."""
    said = text(str(cell)).translate({0x309B: 0x3099, 0x309C: 0x309A})
    return " ".join(normalize("NFKC", said).split())


def yen_or_words(cell: Cell) -> Decimal | str:
    """A passbook prints the payer in whichever column of money is empty."""
    try:
        return yen(cell)
    except ValueError:
        if cell == "-" or re.search(r"[^\W\d円]{2}", words(cell)):
            return words(cell)
        raise


def _year(found: re.Match[str]) -> int:
    if not found["era"]:
        return int(found["year"])
    return _ERAS[found["era"]].year - 1 + int(found["of_era"].replace("元", "1"))


@lru_cache(maxsize=4096)
def day(cell: Cell) -> date:
    if isinstance(cell, date):
        return parse_day(cell)
    plain = _plain(str(cell))
    ending = _WEEKDAY_AND_TIME.search(plain) if len(plain) < 60 else None
    if ending and (ending["zone"] or "JST").strip() not in ("JST", "+09:00", "+0900", "+09"):
        raise ValueError(
            msg("{value} is not in Japan's time zone, so its date is in doubt", value=shown(cell))
        )
    plain = plain[: ending.start() if ending else 0].replace(" ", "")
    if re.fullmatch(r"[0-9]{5}(\.[0-9]+)?", plain) and int(plain[:5]) in _EXCEL_DAYS:
        counted = _EXCEL_DAY_0 + timedelta(int(plain[:5]))
        if era := _LIKE_ERA_DIGITS.fullmatch(plain):
            raise ValueError(
                msg(
                    "{value} is ambiguous: it could be {era_date}, or Excel's number for {day}",
                    value=shown(cell),
                    era_date="R{}.{}.{}".format(*map(int, era.groups())),
                    day=counted,
                )
            )
        return counted
    if compact := _COMPACT.fullmatch(plain):
        plain = compact[1].translate(_ERA_OF_DIGIT) + ".".join(compact.groups()[1:])
    if re.fullmatch(r"[0-9]{8}(\.0)?", plain):
        plain = f"{plain[:4]}-{plain[4:6]}-{plain[6:8]}"
    if found := _DAY.fullmatch(plain):
        result = parse_day(f"{_year(found):04}-{found['month']:0>2}-{found['day']:0>2}")
        if found["era"] and result < _ERAS[found["era"]]:
            raise ValueError(msg("{value} is before that era began", value=shown(cell)))
        return result
    return _day_in_english(plain, cell)


def _day_in_english(plain: str, cell: Cell) -> date:
    for form in _IN_ENGLISH:
        try:
            return parse_day(datetime.strptime(plain, form).date())  # noqa: DTZ007
        except ValueError:
            continue
    if re.fullmatch(r"[0-9]{1,2}[-/.年]\w{1,3}[-/.月][0-9]{1,4}日?|[0-9]{6}", plain):
        raise ValueError(
            msg(
                "{value} is ambiguous: write the year first and in full, as 2026-04-01 or R8.4.1",
                value=shown(cell),
            )
        )
    if re.fullmatch(r"[0-9]{1,2}[-/.月]\w{1,3}日?", plain):
        raise ValueError(
            msg("{value} has no year: write it as 2026-04-01 or R8.4.1", value=shown(cell))
        )
    raise ValueError(msg("{value} is not a date such as 2026-04-01 or R8.4.1", value=shown(cell)))


def month(cell: Cell) -> str:
    """A spreadsheet turns a month into its first day."""
    if not isinstance(cell, date):
        plain = re.sub(r"^([0-9]{4})([0-9]{2})$", r"\1-\2", _plain(str(cell)).replace(" ", ""))
        if re.fullmatch(r"[A-Z]{3}-[0-9]{2}|[0-9]{4}\.1", plain):
            raise ValueError(
                msg("Excel made {value} ambiguous: write a month as 2026年1月", value=shown(cell))
            )
        if found := _MONTH.fullmatch(plain):
            return f"{_year(found):04}-{found['month']:0>2}"
    try:
        if (first := day(cell)).day == 1:
            return first.isoformat()[:7]
    except ValueError:
        pass
    raise ValueError(msg("{value} is not a month such as 2026-01 or 2026年1月", value=shown(cell)))


def window(cell: Cell) -> str:
    """The first of three months, alone or with the last."""
    ends = re.split("[~〜]|カラ|から", _plain(cell)) if isinstance(cell, str) else []
    if len(ends) != 2:
        return month(cell)
    first, last = month(ends[0]), ends[1].strip().removesuffix("まで")
    years, index = divmod(int(first[5:]) + 1, 12)
    third = f"{int(first[:4]) + years}-{index + 1:02}"
    if last.lstrip("0") != f"{index + 1}月" and month(last) != third:
        raise ValueError(msg("{value} is not three months", value=shown(cell)))
    return first


def one_of(words: Mapping[T, str]) -> Callable[[Cell], T]:
    """Each value with the words for it, which are told apart by spaces."""
    values = {folded(word): value for value, listed in words.items() for word in listed.split()}

    def read(cell: Cell) -> T:
        if folded(str(cell)) not in values:
            usual = ", ".join("/".join(listed.split()[:2]) for listed in words.values())
            raise ValueError(msg("{value} is not one of: {usual}", value=shown(cell), usual=usual))
        return values[folded(str(cell))]

    return read


flag = one_of({True: "yes はい true y 1 ○ 〇 済 有", False: "no いいえ false n 0 × 無"})
