"""Staff's tables, as people really save them."""

import csv
import io
from datetime import datetime

import openpyxl
import pytest
from books import TOCHIGI, fields

from ledger import Refused
from ledger.importing.layouts import LAYOUTS

CLEAN = "account,date,amount,method\n1001,2026-05-01,12300,cash\n1001,2026-05-02,500,\n"
JAPANESE = "お客さま番号,入金日,入金額,入金方法\n1001,2026/5/1,12300,現金\n1001,2026/5/2,500,\n"
CUSTOMERS = (
    "お客様番号,氏名,フリガナ,検針日,料金メニュー,契約種別,契約開始日,前回検針日,前回指針,残高,"
    "銀行コード,支店コード,口座番号,口座名義\n"
    '0007,髙橋商店,タカハシ,10日,tochigi-ac,2,R6.4.11,2026/4/10,"1,200","￥5,300",1,2,345,ﾀｶﾊｼ\n'
    "0008,見本花店,,10,tochigi-ac,1,H30.4.11,2026/4/10,0,▲700,,,,\n"
)


def workbook(*sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for index, rows in enumerate(sheets):
        sheet = book.create_sheet(f"S{index}")
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


TYPED = [
    ["5月の入金"],
    [],
    [None, "お客様番号", "入金日", "入金額（円）", "Method"],
    [None, 1001, datetime(2026, 5, 1), 12300.0, "現金"],  # noqa: DTZ001
    [None, "1001", 46144, 500],
    [None, "合計", None, 12800],
]
SAVED = {
    **{
        name: JAPANESE.encode(name)
        for name in ("cp932", "utf-8", "utf-8-sig", "utf-16", "utf-16-le")
    },
    **{f"end {end!r}": CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n")},
    **{f"separator {s!r}": JAPANESE.replace(",", s) for s in ("\t", ";", "|", ", ")},
    "Unicode text": JAPANESE.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "case and order": "Method,AMOUNT,Date, Account \ncash,12300,20260501,1001\n,500,20260502,1001",
    "title, blanks, total": "入金一覧,,\n\n"
    + JAPANESE.replace("現金\n", "現金\n,,,\n")
    + '合計,,"12,800",',
    "worded total": CLEAN + "5月入金合計,2026/5/31,12800,",
    "bare total": CLEAN + ",,12800,\n\x1a",
    "repeated header": CLEAN.replace("cash\n", "cash\naccount,date,amount,method\n"),
    "wide and units": 'お客さま番号,入金日,入金額,方法\n１００１,令和8年5月1日,"12,300円",現金\n'
    '="1001",R8.5.2,￥５００,',
    "yen sign in cp932": JAPANESE.replace("12300", '"\\12,300"').encode("cp932"),
    "workbook": workbook([["メモ"]], TYPED),
}


def payments(books):
    return [fields(each, "on amount method") for each in books.ledger.account("1001").payments]


def test_a_file_gives_the_same_however_it_was_saved(billed, other_books):
    other_books.start(TOCHIGI, "2026-04-11", "1001")
    assert billed.loaded("payments", CLEAN) == ["recorded"] * 2
    assert payments(billed) == [("2026-05-01", 12300, "cash"), ("2026-05-02", 500, None)]
    for form, content in SAVED.items():
        assert other_books.loaded("payments", content, dry_run=True) == ["recorded"] * 2, form
        assert billed.loaded("payments", content) == ["duplicate"] * 2, form
    assert payments(other_books) == []


def test_every_fault_is_reported_by_row_and_column_and_nothing_is_recorded(billed, cli, tmp_path):
    text = (
        "title\nお客さま番号,入金日,入金額\n1001,2026/5/1,100\n1.23E+16,03/04/26,100\n"
        "9,2026/5/1,100\n1001,2027/1/1,100\n1001,2026/5/1,-5\n1001,2026/5/1,12,300\n1001,,1\n"
    )
    before, outcomes = billed.events(), billed.load("payments", text)
    expected = [
        (4, "お客さま番号", "Excel shortened"),
        (4, "入金日", "ambiguous"),
        (5, "お客さま番号", "no account 9"),
        (6, "入金日", "after the business date"),
        (7, "入金額", "outside"),
        (8, None, "needs quotes"),
        (9, "入金日", "empty"),
    ]
    assert [(each.line, each.column) for each in outcomes] == [each[:2] for each in expected]
    assert all(cause in got.message for got, (*_, cause) in zip(outcomes, expected, strict=True))
    assert billed.events() == before
    (tmp_path / "may.csv").write_text(text)
    said = cli(f"import payments {tmp_path}/may.csv --partial", status=1)
    assert "Row 4, column 入金日, refused" in said and "1 recorded, 6 refused" in said
    assert list(billed.ledger.audit.search(kind="payments"))[-1].source == "may.csv:3"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("account,amount\n1,2", r"no column date \(入金日\)"),
        ("account,date,amount,金額\n", "two columns"),
        ('account,date,amount,memo\n1001,2026/5/1,1,"oops\n1001,2026/5/2,2,\n', "not closed"),
        ('account,date,amount,memo\n1001,2026/5/1,1,"oops\n1001 2', "not closed"),
        ("account,date,金額(千円)\n", "no column amount"),
        (b"PK\x03\x04junk", "damaged"),
        (workbook(TYPED, TYPED), "several such sheets: S0, S1"),
        (workbook([*TYPED, *[[]] * 2000, [None] * 16000 + [1]]), "spans over"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_read_says_why(books, content, cause):
    with pytest.raises(Refused, match=cause):
        books.load("payments", content)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("account,date,amount,備考\n1001,2026/5/1,120,300", "needs quotes"),
        ("account,date,amount,reference\n1001,2026/5/1,12,300", "needs quotes"),
        (
            workbook([["account", "date", "amount", "reference"], [1001, 46144, 5, "#N/A"]]),
            "an error",
        ),
        (CLEAN + "total,,13800,", "rows above add to 12,800"),
        ("account,date,amount,method,memo\n1001,2026/5/1,12,300,,", "needs quotes"),
        (
            workbook([["account", "date", "amount"], [12345678901234567, 46144, 5]]),
            "Excel shortened",
        ),
        (
            "お客さま番号,入金日,入金額,伝票番号\n1001,2026/5/1,5,見".encode()[:-1],
            "not text in UTF-8",
        ),
    ],
    ids=["in a remark", "in a reference", "error cell", "total", "comma", "long number", "cut off"],
)
def test_damage_is_named(billed, content, cause):
    [outcome] = billed.load("payments", content)
    assert outcome.outcome == "refused" and cause in outcome.message


def test_overlapping_files_add_only_what_is_new_and_equal_payments_both_count(billed):
    head, row = "account,date,amount,reference\n", "1001,2026/5/1,100,\n"
    assert billed.loaded("payments", head + row * 2) == ["recorded"] * 2
    assert billed.loaded("payments", head + row * 3) == ["duplicate", "duplicate", "recorded"]
    assert billed.loaded("payments", head + "1001,2026/5/1,100,0077") == ["recorded"]
    assert billed.loaded("payments", head + "1001,2026/5/1,100,77") == ["duplicate"]
    assert billed.balance() == 22432 - 400


def test_customers_come_with_their_contracts_balances_and_mandates(books):
    books.at("2026-05-11")
    assert books.loaded("customers", CUSTOMERS.encode("cp932")) == ["recorded"] * 2
    first = books.account("0007")
    assert (first["name"], first["balance"], books.balance("0008")) == ("髙橋商店", 5300, -700)
    assert fields(first["mandate"], "bank branch account_number") == ("0001", "002", "0000345")
    assert books.contracts("plan start", "0008") == [("1", "2018-04-11")]
    # Saved again by Excel, which drops the leading zeros.
    assert books.loaded("customers", CUSTOMERS.replace("\n000", "\n")) == ["duplicate"] * 2
    assert books.loaded("prices", '対象期間,LNG,lpg\n2025年12月,"72,830",72830') == ["recorded"]
    [read] = books.load(
        "reads", "お客さま番号,氏名,検針日,指針,担当\n7,髙橋,2026/5/10,1300.4 m3,甲"
    )
    assert read.warnings == ("These columns are not used: '担当'.",)
    books.bill()
    assert books.bills("total", "0007") == [5300, 8096 + 14336]


def test_a_customer_is_never_recorded_in_part(books):
    outcomes = books.load("customers", CUSTOMERS.replace("ac,1", "ac,3"), partial=True)
    assert [(each.line, each.outcome, each.column) for each in outcomes] == [
        (2, "recorded", None),
        (3, "refused", "契約種別"),
    ]
    assert books.sql("SELECT account FROM account") == [("0007",)]


def test_lost_zeros_are_not_guessed_between_two_accounts(books):
    for account in ("07", "007"):
        books.open(TOCHIGI, account)
    [outcome] = books.load("payments", "account,date,amount\n7,2026/5/1,5")
    assert "007 or 07" in outcome.message


@pytest.mark.parametrize("kind", LAYOUTS)
def test_each_template_is_understood(books, cli, tmp_path, kind):
    for name, option in (("t.xlsx", ""), ("t.csv", "--english")):
        cli(f"template {kind} {tmp_path / name} {option}")
        assert cli(f"import {kind} {tmp_path / name} --json") == []
    sheet = openpyxl.load_workbook(tmp_path / "t.xlsx").active
    assert sheet.column_dimensions["A"].number_format == "@"
    assert len(sheet[1]) == sum(each.in_template for each in LAYOUTS[kind].columns)


def test_a_list_keeps_text_as_text(billed, cli, tmp_path):
    billed.session._actor = "=HYPERLINK(1)"
    billed.pay("2026-05-20", 5300, "1001")
    cli(f"search payments --xlsx {tmp_path}/p.xlsx")
    cli(f"search payments --csv {tmp_path}/p.csv")
    header, row = openpyxl.load_workbook(tmp_path / "p.xlsx").active.rows
    cells = {title.value: cell for title, cell in zip(header, row, strict=True)}
    assert (cells["actor"].value, cells["actor"].data_type) == ("=HYPERLINK(1)", "s")
    assert (cells["account"].value, cells["amount"].value, cells["on"].value.day) == (
        "1001",
        5300,
        20,
    )
    with (tmp_path / "p.csv").open(encoding="utf-8-sig") as file:
        assert next(csv.DictReader(file))["actor"] == "'=HYPERLINK(1)"
    for name in ("retailers", "runs", "overdue", "suspense", "debits", "failed-debits", "held"):
        cli(f"list {name} --xlsx {tmp_path}/{name}.xlsx")
        assert openpyxl.load_workbook(tmp_path / f"{name}.xlsx").active["A1"].value


def test_a_customer_is_not_taken_for_a_total(books):
    text = 'account,name,read_day,備考\n1,甲,10,計2件\n2,TOTAL,10,"a,b\nc, d, e, f"\n合計,2件,,\n'
    assert books.loaded("customers", text) == ["recorded"] * 2


def test_a_customers_row_says_what_may_surprise(books):
    text = (
        "account,name,read_day,tariff,plan,start,last_read,reading,balance,早収期限\n1,髙橋,10\n"
        "2,乙,10,空調契約,2,R6.4.11,2026/4/10,0,500\n3,丙,10,空調契約,2,R6.4.11,2026/4/10,0,500,2026/5/20"
    )
    first, second, third = (each.warnings for each in books.load("customers", text))
    assert "no tariff" in first[0] and "Unless paid by 2026-04-30" in second[0] and third == ()
    assert books.bills("early_until", "3") == ["2026-05-20"]
    assert [each.account for each in books.ledger.find("高橋")] == ["1"]
