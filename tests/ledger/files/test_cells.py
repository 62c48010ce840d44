"""Dates, numbers and names, as people write them."""

from contextlib import suppress
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from events.kana import bank_kana, bare, folded
from ledger.files import cells

WIDE = str.maketrans({chr(code): chr(code + 0xFEE0) for code in range(0x21, 0x7F)})


@pytest.mark.parametrize(
    "text",
    [
        "2026/4/1",
        "20260401",
        "2026年4月1日",
        "令和8年4月1日",
        "R8.4.1",
        "r08/04/01",
        "令8.4.1",
        "㋿8年4月1日",
        "2026-04-01",
        "２０２６／４／１",
        "2026.4.1",
        "2026/4/1 0:00",
        "2026-04-01T09:30:00+09:00",
        "2026年4月1日(水)",
        "46113",
        "2026年 4月 1日",
        "1-Apr-2026",
        "April 1, 2026",
    ],
)
def test_the_first_of_april(text):
    assert cells.day(text) == date(2026, 4, 1)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *(
            (text, "ambiguous")
            for text in ("03/04/26", "3/4/2026", "26.4.1", "080401", "8年4月1日")
        ),
        *((text, "no year") for text in ("4/1", "4月1日", "1-Apr")),
        ("2026/2/30", "not a day in the calendar"),
        ("R1.4.30", "before that era"),
        ("2026-03-31T20:00:00Z", "time zone"),
        ("1001", "not a date"),
        ("#####", "not a date"),
    ],
)
def test_a_doubtful_date_is_refused_with_its_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        cells.day(text)


@given(st.dates(date(2019, 5, 1), date(2099, 12, 31)), st.booleans())
def test_every_day_is_read_back_in_every_form(day, wide):
    year, month, number, era = day.year, day.month, day.day, day.year - 2018
    for text in (
        f"{year}/{month}/{number}",
        f"{day:%Y%m%d}",
        f"{year}年{month}月{number}日",
        f"令和{'元' if era == 1 else era}年{month}月{number}日",
        f"R{era}.{month}.{number}",
        f"R{era:02}{day:%m%d}",
        f"5{era:02}{day:%m%d}",
    ):
        assert cells.day(text.translate(WIDE) if wide else text) == day
    serial = str(day.toordinal() - date(1900, 3, 1).toordinal() + 61)
    if 1 <= int(serial[1:3]) <= 12 and 1 <= int(serial[3:]) <= 31:
        with pytest.raises(ValueError, match=f"could be R{serial[0]}"):
            cells.day(serial)
    else:
        assert cells.day(serial.translate(WIDE) if wide else serial) == day


@given(st.text("0123456789/.-年月日RH令和元 :T(),円¥E+", max_size=16) | st.text(max_size=30))
def test_any_text_is_read_or_refused_and_never_crashes(text):
    for read, kind in ((cells.day, date), (cells.month, str), (cells.yen, Decimal)):
        with suppress(ValueError):
            assert isinstance(read(text), kind)


@given(st.integers(0, 10**12))
def test_every_amount_is_read_back_in_every_form(yen):
    for text in (f"{yen}", f"{yen:,}円", f"¥{yen:,}", f"￥ {yen}", f"\\{yen:,}-", f"{yen:,}.00"):
        assert cells.yen(text) == cells.yen(text.translate(WIDE).replace("＼", "\\")) == yen
    assert cells.yen(f"▲{yen:,}") == -yen


@pytest.mark.parametrize(
    "text", ["12,30", "1,2300", "12.000", "12 300", "1_2", "1.23E+4", "1万", "NaN"]
)
def test_a_doubtful_amount_is_refused(text):
    with pytest.raises(ValueError):
        cells.yen(text)


@pytest.mark.parametrize(
    "cell", ["2026-01", "2026/1", "202601", "2026年1月分", "R8.1", "2026/1/1", date(2026, 1, 1)]
)
def test_january(cell):
    assert cells.month(cell) == "2026-01"


@pytest.mark.parametrize("cell", ["Jan-26", Decimal("2026.1"), "2026/1/15"])
def test_a_doubtful_month_is_refused(cell):
    with pytest.raises(ValueError):
        cells.month(cell)


def test_names_for_a_bank():
    assert bank_kana("カ）きゃっつ　ガーデン・ｐｒｏ") == "ｶ)ｷﾔﾂﾂ ｶﾞ-ﾃﾞﾝ.PRO"
    with pytest.raises(ValueError, match="見"):
        bank_kana("見本")
    assert folded("ﾐﾎﾝ ｼﾖｳﾃﾝ") == folded("みほんしょうてん")
    assert bare("1001 ｶ)ﾐﾎﾝｶﾞｽ") == bare("ミホンガス（カ") == bare("カブシキガイシャ ミホンガス")
