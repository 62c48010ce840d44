"""Headers and rows, read without a ledger."""

import csv
import io
import zipfile
from datetime import date
from random import Random

import openpyxl
import pytest
from bank_files import debit_result, transfer, type_01
from books import CASES, slow
from openpyxl.styles import Font

from ledger import Refused
from ledger.files import statements
from ledger.files.columns import Choices
from ledger.files.opening import sheets_of
from ledger.files.tables import Table
from ledger.files.zengin import debits, transfers
from ledger.importing.layouts import LAYOUTS

TODAY = date(2026, 5, 29)


def table(kind, content, sheet=None, **columns):
    data, layout = content.encode() if isinstance(content, str) else content, LAYOUTS[kind]
    return Table(
        sheets_of(data, "f"), "f", layout.columns, Choices(sheet, columns), layout.harmless
    )


def read(kind, content, field, **choices):
    rows = table(kind, content, **choices)
    return [row.problems[0].code if row.problems else row.values.get(field) for row in rows]


@pytest.mark.parametrize(
    "header",
    [
        "お客さま番号,検針日,指針,,備考\n,,前回,今回,",
        ",,前回,今回,\nお客さま番号,検針日,指針,指針,備考",
        ",,指針,,\nお客さま番号,検針日,前回,今回,備考",
        "お客さま,検針,前回,今回,備考\n番号,日,指針,指針,\n,,(m3),(m3),",
        "5月分,,,,担当 甲\n顧客コード,検針日,前月指示数,当月指示数,備考",
        "お客さま番号,検針日,前回指針,今回指針,備考\naccount,date,previous_reading,reading,",
    ],
)
def test_headers_of_several_rows(header):
    [row] = table("reads", header + "\n1001,2026/5/10,1200,1300,")
    assert (row.values["previous"], row.values["reading"], row.problems) == (1200, 1300, [])


@pytest.mark.parametrize(
    ("kind", "content", "cause"),
    [
        ("reads", ",,前回\nお客さま番号,検針日,指針\n1,2026/5/10,5", "no column reading"),
        ("reads", "お客さま番号,検針日,指針\n,,前回\n1,2026/5/10,5", "no column reading"),
        ("reads", "お客さま番号,検針日,指針,今回値\n1,2026/5/10,5,6", "'今回値'"),
        ("reads", "お客さま番号,検針日,指針,\n1,2026/5/10,5,6", "not understood.*'D'"),
        ("reads", "番号,検針日,針\n1,2026/5/10,5", "titles are '番号', '検針日', '針'"),
        ("payments", "account,date,金額\n,,(千円)\n1,2026/5/10,5", "no column amount"),
        ("payments", "単位：千円\naccount,date,金額\n1,2026/5/10,5", "must be in yen"),
        ("payments", "account,date,金額,手数料\n1,2026/5/10,500,10", "'手数料'"),
        ("payments", "account,date,金額,取消フラグ\n1,2026/5/10,500,1", "'取消フラグ'"),
        ("payments", "account,date,amount\n1,2026/5/1,5\namount,date,account\n", "another table"),
        ("customers", "account,name,read_day,前受金\n1,甲,10,500", "'前受金'"),
        ("customers", "account,姓,read_day\n1,甲,10", "no column name"),
    ],
)
def test_what_could_change_the_money_is_never_dropped(kind, content, cause):
    with pytest.raises(Refused, match=cause):
        list(table(kind, content))


def test_harmless_and_empty_columns_pass_but_not_what_they_say_against_a_row():
    text = "No,account,date,amount,担当,顧客区分,手数料,備考\n1,7,2026/5/1,500,甲,法人,,\n"
    text += "2,7,2026/5/1,600,甲,法人,,後日返金\n"
    assert read("payments", text, "amount") == [500, "remark-could-matter"]
    assert read("payments", text, "amount", 備考=None) == [500, 600]


def test_the_user_says_what_a_column_holds():
    text = "一覧\nコード,日,額,額\n7,2026/5/1,500,10\n"
    chosen = {"コード": "お客さま番号", "日": "date", "C": "amount", "D": None}
    assert read("payments", text, "amount", **chosen) == [500]
    bare = "7,2026/5/1,500\n8,2026/5/1,600\n"
    assert read("payments", bare, "amount", A="account", B="date", C="amount") == [500, 600]
    for wrong, cause in (({"C": "yen"}, "not one of these"), ({"欄": "method"}, "no column '欄'")):
        with pytest.raises(Refused, match=cause):
            table("payments", text, **chosen | wrong)


def test_a_title_with_two_meanings_has_the_one_that_is_left():
    text = "account,name,read_day,種別{}\n1,甲,10,2{}\n"
    assert read("customers", text.format("", ""), "plan") == ["2"]
    assert read("customers", text.format(",預金種目,口座番号", ",1,1"), "plan") == ["2"]
    bank = text.format(",口座番号", ",1")
    assert read("customers", bank, "account_type", 種別="account_type") == ["current"]


def test_a_separator_at_the_end_and_a_row_of_units_change_nothing():
    text = 'account,date,amount\n-,-,(円)\n7,20260501.0,"12,300",\n'
    assert read("payments", text, "amount") == [12300]


def test_a_row_above_the_header_is_not_lost():
    text = "7,2026/5/1,500\naccount,date,amount\n8,2026/5/1,600"
    assert read("payments", text, "amount") == ["row-above-header", 600]


def test_what_a_workbook_shows_beside_its_values():
    book, file = openpyxl.Workbook(), io.BytesIO()
    sheet = book.active
    for row in (["account", "date", "amount"], *[[7, "2026/5/1", 500]] * 5):
        sheet.append([None, None, *row])
    sheet.merge_cells("E2:E3")
    sheet["E4"].font, sheet.row_dimensions[5].hidden, sheet["E6"] = Font(strike=True), True, "=E2"
    book.create_sheet("続き").append([8, "2026/5/2", 600])
    book.save(file)
    with pytest.raises(Refused, match="also has rows in 続き"):
        table("payments", file.getvalue())
    assert read("payments", file.getvalue(), "amount", sheet="Sheet") == [
        500, "invalid-value", "row-struck-out", "row-hidden", "invalid-value",
    ]  # fmt: skip


def test_a_libreoffice_sheet_cannot_repeat_a_cell_without_end():
    file = io.BytesIO()
    with (
        zipfile.ZipFile(CASES / "files/reads/libreoffice.ods") as good,
        zipfile.ZipFile(file, "w") as bad,
    ):
        row = b"<table:table-row "
        bad.writestr(
            "content.xml",
            good.read("content.xml").replace(row, row + b'table:number-rows-repeated="99999999" '),
        )
    with pytest.raises(Refused, match="spans over"):
        table("reads", file.getvalue())


@pytest.mark.parametrize(
    ("good", "place", "reader", "cause"),
    [
        (debit_result("0527", (1, 500, "0")), 122 + 60, debits.read_results, "Record 2: 振替結果"),
        (type_01(transfer(500, "1001")), 202 + 25, None, "Record 2: "),
    ],
    ids=["debit", "transfer"],
)
def test_a_shifted_record_is_named(good, place, reader, cause):
    with pytest.raises(Refused, match=cause):
        (reader or (lambda d: transfers.read_deposits(d, "01")))(good[:place] + good[place + 1 :])


GOOD = {
    "payments": [
        ["お客さま番号", "入金日", "入金額", "入金方法", "決済結果", "備考"],
        ["1001", "2026/5/20", "22,432", "カード", "OK", ""],
        ["1002", "2026/5/21", "15264", "カード", "NG", "再請求"],
        ["1003", "2026/5/22", "65440", "現金", "OK", "窓口"],
    ],
    "reads": [
        ["お客さま番号", "検針日", "前回指針", "今回指針", "検針区分", "備考"],
        ["1001", "2026/5/10", "1200", "1300", "実測", ""],
        ["1002", "2026/5/11", "300", "350", "推定", "犬"],
        ["1003", "2026/5/12", "5000", "5400", "実測", ""],
    ],
    "bank": [
        ["日付", "摘要", "出金金額", "入金金額", "残高", "メモ"],
        ["2026/5/19", "繰越", "", "", "100000", ""],
        ["2026/5/20", "振込 アイ", "", "65,440", "165440", ""],
        ["2026/5/21", "デンワ", "3000", "", "162440", ""],
        ["2026/5/22", "振込 ウエ", "", "9529", "171969", ""],
    ],
}
TITLES = ["", "欄", "区分", "結果", "金額", "手数料", "指針", "前回", "日付", "種別", "残高"]


def damage(random, rows):
    """One of the things that happen to a table on its way."""
    one, other = (random.randrange(len(rows[0])) for _ in range(2))
    line = random.randrange(1, len(rows))
    match random.choice(["move", "rename", "double", "merge", "cut", "lose", "repeat", "slip"]):
        case "move":
            for row in rows:
                row.insert(other, row.pop(min(one, len(row) - 1)))
        case "rename":
            rows[0][one] = random.choice(TITLES)
        case "double":
            for row in rows:
                row.insert(other, row[min(one, len(row) - 1)])
        case "merge":
            for row in rows:
                row[one : one + 2] = [" ".join(row[one : one + 2])]
        case "cut":
            del rows[line][max(one, 1) :]
        case "lose":
            del rows[line]
        case "repeat":
            rows.insert(line, list(rows[random.choice([0, line])]))
        case "slip" if len(rows[line]) > 1:
            del rows[line][min(one, len(rows[line]) - 1)]


def money(kind, rows):
    """What would be recorded, and whether anything is said against it."""
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    if kind == "bank":
        statement = statements.Statement(
            sheets_of(text.getvalue().encode(), "f"), "f", Choices(), TODAY
        )
        entries = [each for _, each in statement.entries()]
        sound = [each for each in entries if not isinstance(each, Refused)]
        found = [(each.on, each.amount) for each in sound]
        return found, len(sound) < len(entries) or is_cut(statement.table)
    rows, layout, found = table(kind, text.getvalue()), LAYOUTS[kind], []
    for row in rows:
        if not row.problems and not layout.passed_over(row.values):
            [each] = layout.commands(row.values)
            figure = getattr(each, "amount", None) or getattr(each, "reading", None)
            found.append((each.account, each.on, figure))
    return found, is_cut(rows)


def is_cut(rows):
    return any(each.code == "rows-short" for each in rows.notes)


@pytest.mark.parametrize("seed", [0, *slow(*range(1, 20))])
@pytest.mark.parametrize("kind", GOOD)
def test_no_damage_gets_other_money_recorded_in_silence(kind, seed):
    random, (right, _), accepted = Random(seed), money(kind, GOOD[kind]), 0
    assert len(right) == {"payments": 2, "reads": 3, "bank": 2}[kind]
    for _ in range(100):
        rows = [list(row) for row in GOOD[kind]]
        for _ in range(random.choice([1, 1, 2])):
            damage(random, rows)
        try:
            found, is_warned = money(kind, rows)
        except Refused:
            continue
        accepted += 1
        assert is_warned or set(found) <= set(right), rows
    assert accepted > 20
