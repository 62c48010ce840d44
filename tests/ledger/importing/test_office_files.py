"""The files of `cases/files`, and others like them, each with its right result."""

from datetime import date

import pytest
from bank_files import transfer, type_01, type_03
from books import CASES, fields
from office import Tags

from ledger import Refused

pytestmark = pytest.mark.slow
FILES = CASES / "files"


def load(books, name, **options):
    kind = name.partition("/")[0]
    return books.load(kind, (FILES / name).read_bytes(), name.partition("/")[2], **options)


def told(outcomes):
    return [(each.line, each.code or each.outcome) for each in outcomes]


def usages(books):
    books.ledger.bill()
    return {
        each.account: each.usage
        for each in books.ledger.bills()
        if str(each.period_end) == "2026-05-10"
    }


def paid(books):
    accounts = (books.ledger.account(f"100{n}") for n in range(1, 6))
    return {a.account: fields(p, "amount method") for a in accounts for p in a.payments}


@pytest.mark.parametrize(
    ("name", "used"),
    [
        ("merged-header.xlsx", {"1001": 100, "1002": 50}),
        ("synonyms.csv", {"1001": 100, "1002": 50}),
        ("unread-meters.csv", {"1001": 100, "1004": 10}),
        ("merged-date.xlsx", {"1001": 100, "1002": 50, "1004": 10}),
        ("compact-era-dates.csv", {"1001": 100, "1002": 50, "1004": 10}),
        ("libreoffice.ods", {"1001": 100, "1002": 50, "1003": 400, "1004": 10, "1005": 25}),
        ("previous-and-usage-disagree.csv", {"1001": 100}),
    ],
)
def test_a_meter_readers_sheet(customers, name, used):
    load(customers, f"reads/{name}", partial=True)
    assert usages(customers) == used
    assert "recorded" not in [e.outcome for e in load(customers, f"reads/{name}", partial=True)]


def test_what_a_sheet_says_twice_must_agree(customers):
    assert told(load(customers, "reads/previous-and-usage-disagree.csv")) == [
        (3, "usage-differs-from-readings"),
        (4, "previous-reading-differs"),
        (5, "previous-reading-differs"),
    ]
    assert told(customers.load("reads", "account,date,reading,usage\n1001,2026/5/10,1300,90")) == [
        (2, "usage-differs-from-readings")
    ]


def test_a_previous_reading_may_be_in_the_file_or_behind_an_exchange_or_a_bill(customers):
    head = "account,date,前回指針,今回指針,使用量\n"
    customers.on("exchange-meter", "2026-04-20", "1002", old_reading=320, new_reading=0)
    rows = "1001,2026/6/10,1300,1390,90\n1001,2026/5/10,1200,1300,100\n1002,2026/5/10,300,30,50\n"
    assert customers.at("2026-06-11").loaded("reads", head + rows) == ["recorded"] * 3
    customers.bill()
    assert customers.loaded("reads", head + rows) == ["duplicate"] * 3
    late = customers.at("2026-07-11").load("reads", head + "1001,2026/7/10,1300,1400,100")
    assert "2026-06-10 was 1390" in late[0].message


def test_unread_meters_are_counted_and_an_estimate_is_no_reading(customers):
    outcomes = load(customers, "reads/unread-meters.csv", dry_run=True)
    assert [e.line for e in outcomes if "row-without-reading" in e.warning_codes] == [3, 4]
    assert "2 rows in all are passed over." in outcomes[0].warnings
    read, estimated, unread = load(customers, "reads/estimated-flag.csv")
    assert "1300" in read.message and "is estimated" in estimated.message
    assert (unread.outcome, unread.warning_codes) == ("duplicate", ("row-without-reading",))
    assert customers.loaded("reads", "account,date,reading,検針区分\n1005,2026/5/10,,推定") == [
        "recorded"
    ]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("reads/second-sheet-skipped.xlsx", "1区, 2区"),
        ("reads/html-named-xls.xls", "is HTML"),
        ("customers/account-type-taken-as-plan.csv", "'種別' could be plan"),
    ],
)
def test_a_file_in_doubt_is_refused_whole(books, name, cause):
    with pytest.raises(Refused, match=cause):
        load(books, name, partial=True)


def test_the_sheets_left_out_are_named(customers):
    [outcome] = load(customers, "reads/second-sheet-skipped.xlsx", sheet="2区")
    assert outcome.warnings == ("These sheets are not read: 1区.",)
    assert usages(customers) == {"1002": 50}


@pytest.mark.parametrize(
    ("name", "money"),
    [
        ("card-result-with-failures.csv", {"1004": (9529, "card")}),
        ("hidden-and-struck-rows.xlsx", {"1004": (9529, None)}),
        (
            "methods.csv",
            {"1004": (9529, "cash"), "1003": (65440, "transfer"), "1001": (22432, "debit")},
        ),
    ],
)
def test_a_table_of_payments(collecting, name, money):
    load(collecting, f"payments/{name}", partial=True)
    assert paid(collecting) == money


def test_doubtful_payments_are_pointed_out(collecting):
    assert told(load(collecting, "payments/hidden-and-struck-rows.xlsx")) == [
        (3, "row-hidden"),
        (4, "row-struck-out"),
    ]
    [named] = load(collecting, "payments/name-disagrees.csv")
    assert "That name is account 1005's." in named.warnings[-1]
    head = "account,氏名,date,amount,結果\n"
    rows = "1003,(株)見本ホテル 様,2026/5/1,5,OK\n" * 2 + "1005,ﾐﾎﾝｼﾖﾎﾞｳ,,,NG\n"
    first, second, failed = collecting.load("payments", head + rows)
    assert "name-differs" not in first.warning_codes and "rows-equal" in second.warning_codes
    assert failed.warning_codes == ("payment-failed",)
    rows = "".join(f"1003,,2026/5/2,5,{result}\n" for result in ("", "0", "取消"))
    assert [each.column for each in collecting.load("payments", head + rows)] == ["結果"] * 3


@pytest.mark.parametrize(
    ("name", "column", "cause"),
    [
        ("na-balance.xls", "残高", "#N/A is an error"),
        ("era-digits-as-excel-serial.csv", "契約開始日", "could be R4.4.11"),
    ],
)
def test_a_doubtful_cell_of_a_customer(books, name, column, cause):
    [outcome] = load(books.at("2026-05-11"), f"customers/{name}")
    assert outcome.column == column and cause in outcome.message


@pytest.mark.parametrize(
    ("name", "details"),
    [
        ("split-name.csv", {"name": "架空 太郎"}),
        (
            "split-address-and-balance.csv",
            {"address": "見本市架空町2-1 見本荘101", "balance": 12300, "postal_code": "000-0001"},
        ),
        (
            "mailing-and-premises.csv",
            {"address": "見本市架空町9-9", "mailing_address": "見本市架空町2-1"},
        ),
        ("plan-names.csv", {}),
    ],
)
def test_a_list_of_customers(books, name, details):
    assert {each.outcome for each in load(books.at("2026-05-11"), f"customers/{name}")} == {
        "recorded"
    }
    assert details.items() <= books.account("2001").items()
    assert books.contracts("plan", "2001") == [("2",)]


def test_lost_characters_are_pointed_out(books):
    outcomes = load(books.at("2026-05-11"), "customers/gaiji.csv")
    assert [each.line for each in outcomes if "character-lost" in each.warning_codes] == [3, 4, 5]


def test_a_later_list_updates_details_and_an_earlier_one_does_not_undo_that(books):
    head = "account,name,read_day,address\n"
    first, later = head + "1,〓田 一郎,10,\n", head + "1,𠮷田 一郎,10,見本市1\n"
    for text, outcome in ((first, "recorded"), (later, "recorded"), (first, "duplicate")):
        assert books.loaded("customers", text) == [outcome]
    assert fields(books.ledger.account("1"), "name address") == ("𠮷田 一郎", "見本市1")
    for other in ("1,別人 花子,10,見本市1", "1,𠮷田 一郎,20,見本市1"):
        assert told(books.load("customers", head + other)) == [(2, "account-exists")]


def test_a_balance_that_was_left_out_is_added_with_a_reason(books):
    head = "account,name,read_day,tariff,plan,start,last_read,reading,未収金額,訂正理由\n"
    row = "1,甲,10,tochigi-ac,2,2025/1/11,2026/4/10,80,"
    books.at("2026-05-11").load("customers", head + row + ",")
    assert "give a reason" in books.load("customers", head + row + "12300,")[0].message
    assert books.loaded("customers", head + row + "12300,残高もれ") == ["recorded"]
    assert books.balance("1") == 12300


def test_a_yucho_account_by_its_symbol_and_number(customers):
    def mandate(account):
        return fields(customers.account(account)["mandate"], "bank branch account_number")

    load(customers, "mandates/yucho-symbol-number.csv")
    assert mandate("1004") == ("9900", "034", "1234567")
    given = {"bank": "9900", "branch": "10340", "account_number": "12345671", "holder": "ア"}
    customers.do("set-mandate", account="1002", **given)
    assert mandate("1002") == mandate("1004")
    head = "お客さま番号,記号,番号,口座名義\n"
    customers.load("mandates", head + "1003,120,4567,ア\n1005,10340,671,イ")
    assert (mandate("1003"), mandate("1005")) == (
        ("9900", "012", "0004567"),
        ("9900", "034", "0000067"),
    )
    assert told(customers.load("mandates", head + "1003,10340,12345678,ア")) == [
        (2, "invalid-yucho-account")
    ]


def test_prices_from_the_customs_statistics_or_for_a_range_of_months(books):
    for name in ("customs-by-item.csv", "window-as-range.csv"):
        assert [each.outcome for each in load(books.at("2026-05-11"), f"prices/{name}")] == [
            "recorded"
        ]
    prices = books.session.catalog().prices
    assert {window: each.yen_per_tonne for window, each in prices.items()} == {
        "2025-12": {"lng": 72830, "lpg": 72830},
        "2026-01": {"lng": 85000, "propane": 80000},
    }
    text = (FILES / "prices/customs-by-item.csv").read_text()
    assert told(books.load("prices", text.replace("435000000", "435000001"))) == [
        (2, "customs-year-differs")
    ]
    butane = text.splitlines()[2].replace("271112020", "271113020")
    books.load("prices", f"{text.strip()}\n{butane}")
    assert books.session.catalog().prices["2026-01"].yen_per_tonne["lpg"] == 80000


STATEMENTS = sorted(
    each.name
    for each in (FILES / "bank").glob("*.csv")
    if not each.name.startswith(("zengin-91", "statement-with"))
)


@pytest.mark.parametrize("name", STATEMENTS)
def test_a_banks_statement(collecting, name):
    assert [each.outcome for each in load(collecting, f"bank/{name}")] == ["recorded"] * 2
    assert [each.outcome for each in load(collecting, f"bank/{name}")] == ["duplicate"] * 2
    waiting = [
        (
            str(each.on),
            each.amount,
            each.suggestions[0].account,
            "name" in each.suggestions[0].clues,
        )
        for each in collecting.ledger.collection.suspense()
    ]
    expected = [("2026-05-20", 65440, "1003", True), ("2026-05-22", 9529, "1004", True)]
    has_code = name in ("zengin-03-as-csv.csv", "mufg-bizstation-20-columns.csv")
    assert waiting == expected[: 2 - has_code]
    assert paid(collecting) == ({"1004": (9529, "transfer")} if has_code else {})


def test_the_word_for_a_stores_takings_does_not_make_a_store_file(collecting):
    [outcome] = load(collecting, "bank/statement-with-shuno-word.csv")
    assert "¥65,440 on 2026-05-20" in outcome.message


@pytest.mark.parametrize("name", ["zengin-91-as-csv.csv", "zengin-91-outcome-only-in-rows.txt"])
def test_a_debits_result(collecting, name):
    assert "insufficient funds" in load(collecting, f"bank/{name}")[1].message
    assert paid(collecting) == {"1001": (22432, "debit")}


def test_a_fixed_width_store_result_is_the_same_payment_as_in_the_agents_csv(collecting):
    assert told(load(collecting, "bank/store-fixed-120.txt")) == [(2, "recorded")]
    assert collecting.loaded("bank", (CASES.parents[1] / "examples/stores.csv").read_bytes()) == [
        "duplicate"
    ]
    assert paid(collecting) == {"1004": (9529, "store")}
    padded = (FILES / "bank/store-fixed-120.txt").read_bytes().replace(b"\r\n", b"  \n")
    assert collecting.loaded("bank", padded) == ["duplicate"]
    with pytest.raises(Refused, match="cut off"):
        collecting.load("bank", (FILES / "bank/store-fixed-120.txt").read_bytes()[:242])


HEAD = "日付,摘要,入金,出金,残高\n"
ROWS = [
    "2026/5/20,振込 ア,100,,1100\n",
    "2026/5/20,振込 ア,100,,1200\n",
    "2026/5/21,電話,,50,1150\n",
    "2026/5/21,振込 イ,300,,1450\n",
]


@pytest.mark.parametrize("parts", [[(0, 1), (1, 4)], [(1, 4), (0, 2)], [(0, 3), (0, 4)]])
def test_overlapping_downloads_count_each_deposit_once_and_equal_ones_twice(collecting, parts):
    for order, (start, end) in zip((1, -1), parts, strict=True):
        collecting.load("bank", HEAD + "".join(ROWS[start:end][::order]))
    assert sorted(e.amount for e in collecting.ledger.collection.suspense()) == [100, 100, 300]


def test_a_confirmed_name_finds_its_account(collecting):
    collecting.load("bank", HEAD + ROWS[0])
    collecting.do("assign", receipt="R20260520-0000001", account="1005")
    collecting.load("bank", HEAD + ROWS[1])
    assert collecting.balance("1005") == 11680 - 200


def test_the_balance_must_follow_unless_it_is_ignored(collecting):
    for second, code in (
        (ROWS[0], "statement-row-repeated"),
        (ROWS[2], "balance-does-not-follow"),
        (ROWS[1].replace(",100,", ",900,"), "amount-in-doubt"),
    ):
        assert told(collecting.load("bank", HEAD + ROWS[0] + second)) == [(3, code)]
    only_in = HEAD + ROWS[0] + ROWS[3]
    assert collecting.loaded("bank", only_in, columns={"残高": None}) == ["recorded"] * 2


def test_a_statement_takes_back_a_transfer_and_passes_over_lump_sums(collecting):
    rows = "2026/5/20,振込 ア,100,,1100\n2026/5/20,振込取消 ア,,100,1000\n"
    rows += "2026/5/27,口座振替,900,,1900\n"
    assert collecting.loaded("bank", HEAD + rows) == ["recorded", "recorded", "duplicate"]
    assert list(collecting.ledger.collection.suspense()) == []


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("other", ["01", "03", "csv"])
def test_a_statement_is_paired_with_other_kinds_of_file(collecting, other, order):
    rows = [transfer(100, name="ｱ", number=number) for number in (1, 2)]
    plain = "日付,摘要,入金\n" + "2026/5/20,振込 ｱ,100\n" * 2
    files = [
        HEAD + "".join(ROWS),
        {"01": type_01(*rows), "03": type_03(*rows), "csv": plain}[other],
    ]
    for file in files[::order] * 2:
        collecting.load("bank", file)
    assert sorted(e.amount for e in collecting.ledger.collection.suspense()) == [100, 100, 300]


def test_a_name_cut_short_in_a_statement_is_not_credited_twice(collecting):
    collecting.load("bank", type_01(transfer(100, "1005", "ﾐﾎﾝｼﾖﾎﾞｳ")))
    [outcome] = collecting.load("bank", HEAD + "2026/5/20,振込 ミホンシヨ,100,,1100")
    assert outcome.warning_codes == ("equal-payment-in-other-file",)


def test_each_collecting_bank_has_its_own_file_day_and_result(customers):
    def set_bank(bank, code):
        customers.do(
            "set-collecting-bank", retailer="tochigi-gas", bank=bank, bank_name="ミホン",
            consignor_code=code, consignor_name="ガス", branch="012", account_number="0000002",
        )  # fmt: skip

    def rows(day, bank):
        lines = debits.debit_file("tochigi-gas", day, bank=bank).decode("cp932").splitlines()
        return lines[0][4:14], lines[0][58:77].strip(), [each[107:111] for each in lines[1:-2]]

    debits, day = customers.ledger.collection, date(2026, 5, 27)
    load(customers, "mandates/three-banks.csv")
    customers.do(
        "set-mandate",
        account="1002",
        bank="0184",
        branch="002",
        account_number="7654321",
        holder="ア",
    )
    load(customers, "reads/libreoffice.ods")
    customers.bill()
    set_bank("0184", "0000000002")
    set_bank("9900", "0000000003")
    assert debits.request_debit("tochigi-gas", day).other_banks == {"0184": 2, "9900": 1}
    assert debits.request_debit("tochigi-gas", day, bank="0184").total == 15264 + 65440
    assert rows(day, None) == ("0000000001", "0000", ["1001"])
    assert rows(day, "0184") == ("0000000002", "0184ﾐﾎﾝ", ["1002", "1003"])
    assert debits.withdraw_debit("tochigi-gas", day, "stopped", account="1003", bank="0184") == 1
    [failed] = load(customers.at("2026-05-27"), "bank/zengin-91-second-bank.txt")
    assert "1002 still owes" in failed.message
    # One bank's result does not close the day for another.
    assert debits.request_debit("tochigi-gas", day, bank="9900").total == 9529
    assert [fields(each, "bank failed awaited") for each in debits.debits()] == [
        (None, 0, 22432), ("0184", 15264, 0), ("9900", 0, 9529),
    ]  # fmt: skip
    customers.do("end-collecting-bank", retailer="tochigi-gas", bank="0184")
    assert debits.request_debit("tochigi-gas", date(2026, 5, 28)).total == 15264 + 65440
    with pytest.raises(Refused, match="no collecting bank"):
        debits.request_debit("tochigi-gas", date(2026, 5, 28), bank="0184")
    customers.verify()


def test_a_collecting_banks_file_from_the_command_line_and_the_console(office, cli, tmp_path):
    own = "--consignor-name ガス --branch 012 --account-number 0000002"
    cli(f"set-collection tochigi-gas --bank 0000 --consignor-code 0000000001 {own}")
    cli(f"set-collecting-bank tochigi-gas 9900 --consignor-code 0000000002 {own}")
    cli("set-mandate 1001 --bank 9900 --branch 10340 --account-number 12345671 --holder ア")
    request = f"debit request {tmp_path}/debit.txt --retailer tochigi-gas --on 2026-05-27"
    assert "Request bank 9900's own file for 1 account." in cli(request)
    assert "¥22,432 from 1 account" in cli(f"{request} --bank 9900")
    client = office.console("operator")
    links = (each["href"] for each in Tags(client.get("/files/debits")).of("a"))
    [link] = [each for each in links if each.startswith("/files/debit?")]
    assert client.get(link).content == (tmp_path / "debit.txt").read_bytes()
