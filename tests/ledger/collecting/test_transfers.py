"""Transfers and store payments: money is never dropped, guessed or counted twice."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from random import Random

import pytest
from bank_files import COLLECTION, barcode, store_file, transfer, type_01, type_03
from books import TOCHIGI, fields, slow

from ledger import Refused

BILL, FIRST = "0000001001000001", "R20260520-0000001"
PAID = transfer(22432, "0000001001")


@pytest.fixture(autouse=True)
def _verified(request):
    books = request.getfixturevalue("billed") if "billed" in request.fixturenames else None
    yield
    if books:
        books.verify()
        books.ledger.audit.rebuild()
        books.verify()
        money = [
            each.amount for each in books.ledger.collection.suspense() if each.kind == "payment"
        ]
        assert books.journal().get("suspense", 0) == -sum(money)


def waiting(books, names="amount payer"):
    return [fields(each, names) for each in books.ledger.collection.suspense()]


def test_a_payer_code_finds_its_account_whatever_its_zeros(billed):
    rows = transfer(400, "0000001001"), transfer(32, "1001", number=2, day="080519")
    assert billed.loaded("bank", type_01(*rows)) == ["recorded"] * 2
    paid = [fields(each, "on amount method") for each in billed.ledger.account("1001").payments]
    assert paid == [("2026-05-19", 32, "transfer"), ("2026-05-20", 400, "transfer")]
    assert "ﾐﾎﾝ" not in str(billed.sql("SELECT * FROM event_log"))


def test_another_retailers_account_is_no_match(billed):
    billed.load("bank", type_01(PAID), retailer="tokyo-gas")
    assert (billed.balance(), waiting(billed, "retailer suggestions")) == (
        22432,
        [("tokyo-gas", [])],
    )
    with pytest.raises(Refused, match="did not get the money"):
        billed.do("assign", receipt=FIRST, account="1001")


def test_a_name_is_only_suggested_until_staff_confirm_it(billed):
    billed.on("change-details", "2026-05-01", "1001", kana="みほんしょうてん")
    name = "ｶ)ﾐﾎﾝｼﾖｳﾃﾝ"
    billed.load("bank", type_01(transfer(22432, name=name)))
    [[suggestion]] = [each.suggestions for each in billed.ledger.collection.suspense()]
    assert (suggestion.account, suggestion.clues, billed.balance()) == (
        "1001",
        ["name", "balance"],
        22432,
    )
    # Assigned after the early deadline, it still counts on the day it was paid.
    billed.at("2026-06-10").do("assign", receipt=FIRST, account="1001")
    assert billed.bills("settled_on late_fee", "1001") == [("2026-05-20", 0)]
    billed.load("bank", type_01(transfer(100, name="ｶ)ﾐﾎﾝ ｼﾖｳﾃﾝ", day="080601")))
    assert (billed.balance(), waiting(billed)) == (-100, [])
    billed.on("forget-payers", "2026-06-10", "1001", reason="mistake")
    billed.load("bank", type_01(transfer(200, name=name, day="080602")))
    assert waiting(billed) == [(200, name)]


def test_a_name_confirmed_for_two_accounts_or_only_once_matches_neither(billed):
    billed.open(TOCHIGI, "1002")
    rows = [transfer(n, name=name, number=n) for n, name in enumerate(["ｱ", "ｱ", "ｲ"], start=1)]
    billed.load("bank", type_01(*rows))
    for number, account, once in ((1, "1001", False), (2, "1002", False), (3, "1001", True)):
        billed.do("assign", receipt=f"R20260520-000000{number}", account=account, once=once)
    billed.load("bank", type_01(transfer(4, name="ｱ", number=4), transfer(5, name="ｲ", number=5)))
    assert waiting(billed) == [(4, "ｱ"), (5, "ｲ")]


def test_a_transfer_counts_once_across_repeats_and_kinds_of_file(billed):
    one, two, three = (transfer(100, "1001", number=n) for n in (1, 2, 3))
    assert billed.loaded("bank", type_01(one, two)) == ["recorded"] * 2
    assert billed.loaded("bank", type_01(two, end="")) == ["duplicate"]
    assert billed.loaded("bank", type_03(one | {"code": ""})) == ["duplicate"]
    assert billed.loaded("bank", type_03(two, three)) == ["duplicate", "recorded"]
    assert billed.loaded("bank", type_01(one, two, three)) == ["duplicate"] * 3
    assert billed.balance() == 22432 - 300


def test_equal_transfers_without_numbers_both_count(billed):
    file = type_01(*[transfer(100, "1001", number=0)] * 2)
    assert (
        billed.loaded("bank", file) + billed.loaded("bank", file)
        == ["recorded"] * 2 + ["duplicate"] * 2
    )


def test_two_clerks_importing_at_once_count_it_once(billed):
    with ThreadPoolExecutor() as pool:
        outcomes = pool.map(
            lambda file: billed.loaded("bank", file), [type_01(PAID), type_03(PAID)] * 2
        )
    assert sorted(outcomes) == [["duplicate"]] * 3 + [["recorded"]]


@pytest.mark.parametrize("count_cancelled", [False, True])
def test_a_cancellation_applies_once_and_a_transfer_sent_again_counts(billed, count_cancelled):
    rows = PAID, PAID | {"cancels": True, "kind": "19"}, PAID | {"number": 2}
    assert (
        billed.loaded("bank", type_01(*rows[:2], count_cancelled=count_cancelled))
        == ["recorded"] * 2
    )
    assert billed.balance() == 22432
    assert billed.loaded("bank", type_01(*rows)) == ["duplicate", "duplicate", "recorded"]
    assert billed.loaded("bank", type_03(*rows)) == ["duplicate"] * 3
    assert (billed.balance(), billed.journal()["cash"]) == (0, 22432)


def test_a_cancellation_follows_money_that_staff_have_moved(billed):
    billed.open(TOCHIGI, "1002")
    billed.load("bank", type_01(PAID))
    billed.do("correct-payment", account="1001", payment=FIRST, to_account="1002", reason="typo")
    billed.at("2026-05-22").load("bank", type_03(transfer(22432, day="080521", cancels=True)))
    assert (billed.balance("1001"), billed.balance("1002"), waiting(billed)) == (22432, 0, [])


def test_a_cancellation_that_could_be_of_either_payment_is_left_to_staff(billed):
    billed.load("bank", type_03(PAID, transfer(22432, name="ﾎｶ", number=2)))
    billed.load("bank", type_03(transfer(22432, name="", number=3, cancels=True)))
    assert (billed.balance(), waiting(billed, "kind")) == (0, [("payment",), ("cancellation",)])
    with pytest.raises(Refused, match="not money"):
        billed.do("assign", receipt="R20260520-0000003", account="1001")
    billed.do("dismiss", receipt="R20260520-0000003", reason="asked the bank")
    assert waiting(billed, "kind") == [("payment",)]


def test_a_cancellation_imported_before_its_payment_still_cancels(billed):
    billed.load("bank", type_01(PAID | {"cancels": True}))
    billed.load("bank", type_01(PAID))
    assert (billed.balance(), waiting(billed)) == (22432, [])


def test_lump_sums_and_withdrawals_are_not_counted_and_other_deposits_wait(billed):
    rows = [
        transfer(90000, name="", kind="14"),
        transfer(80000, name="ｶ)ﾃﾞﾝｻﾝｼｽﾃﾑ"),
        transfer(70000, name="ﾃﾞﾝｷ", out=True),
        transfer(3, name="", kind="18", remark="ﾘｿｸ"),
    ]
    assert billed.loaded("bank", type_03(*rows)) == ["duplicate", "duplicate", "recorded"]
    assert billed.journal()["cash"] == 3
    billed.do("dismiss", receipt=FIRST, reason="interest")
    assert billed.loaded("bank", type_03(*rows)) == ["duplicate"] * 3
    assert "cash" not in billed.journal()


def test_a_transfer_that_staff_may_have_recorded_waits_for_them(billed):
    billed.pay("2026-05-20", 22432, "1001", method="transfer")
    [outcome] = billed.load("bank", type_01(PAID))
    assert "1001-P1" in outcome.warnings[0] and billed.balance() == 0


GOOD = type_01(PAID, transfer(5, number=2))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            GOOD.replace(b"0000022432", b"0000022433"),
            "Record 4: the trailer gives 2 transfers of ¥22,437",
        ),
        (GOOD[:202] + GOOD[404:], "the file has 1 of ¥5"),
        (GOOD[:606], "cut off"),
        (GOOD[:808], "no end record"),
        (GOOD.replace(b"0000022432", b"000022_432"), "Record 2: 金額"),
        (GOOD.replace(b"2000001080520", b"2000001081320"), "not a date"),
        (GOOD.replace("ﾀ".encode("cp932"), b"\xff"), "not text in Shift JIS"),
        (b"1210" + GOOD[4:], r"type 21 \(総合振込"),
        (b"1011" + GOOD[4:], "EBCDIC"),
        ("10100805200805200".encode("cp037"), "EBCDIC"),
        (type_03(PAID).replace(b"000000022432000", b"000000022433000", 1), "trailer gives"),
        (b"account,date,amount\n", "neither a Zengin file"),
        ("error:\r\n認証に失敗".encode("cp932"), "error reply"),
        (
            store_file(("01", "9" * 44, "0900")).decode(errors="replace").replace("N99", "N91"),
            "damaged",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 60 else "",
)
def test_a_damaged_file_is_refused_whole(books, content, cause):
    with pytest.raises(Refused, match=cause):
        books.load("bank", content, partial=True)


def test_a_store_payment_counts_once_and_goes_to_its_invoice(billed):
    billed.do("set-collection", **COLLECTION)
    code = barcode(BILL, 22432)
    assert billed.loaded("bank", store_file(("01", code, "0915"))) == ["recorded"]
    assert (
        billed.loaded("bank", store_file(("01", code, "915"), ("2", code, "915")))
        == ["duplicate"] * 2
    )
    assert billed.bills("settled_on", "1001") == ["2026-05-20"]
    # The slip was paid a second time, and the store took that back.
    twice = store_file(("01", code, "1800"), ("03", code, "1800"))
    assert (
        billed.loaded("bank", twice) + billed.loaded("bank", twice)
        == ["recorded"] * 2 + ["duplicate"] * 2
    )
    assert billed.balance() == 0


def test_store_rows_that_match_nothing_wait_for_staff(billed):
    billed.do("set-collection", **COLLECTION)
    rows = [
        ("12", barcode("0000001001000002", 700), "0"),
        ("01", barcode(BILL, 800, issuer="90000099999"), "0"),
        ("22", barcode(BILL, 900), "0"),
    ]
    assert billed.loaded("bank", store_file(*rows)) == ["recorded"] * 3
    assert waiting(billed, "kind amount") == [
        ("payment", 700),
        ("payment", 800),
        ("correction", 900),
    ]
    assert billed.balance() == 22432


def test_a_store_row_must_agree_with_its_barcode(billed):
    code = barcode(BILL, 22432)
    wrong = code[:-1] + str((int(code[-1]) + 1) % 10)
    file = store_file(("01", wrong, "0"), ("77", code, "0"), ("01", code, "1"))
    outcomes = billed.load("bank", file.replace(b",22432,010", b",22431,010"))
    assert [(each.line, each.column) for each in outcomes] == [
        (2, "バーコード情報"),
        (3, "種別"),
        (4, "金額"),
    ]


def test_a_customer_whose_name_begins_like_a_lump_sum_is_not_passed_over(billed):
    billed.load("bank", type_01(transfer(5, name="ｺｳﾌ ﾘﾖｳｺ"), transfer(6, name="ｺｳﾌﾘ", number=2)))
    assert waiting(billed) == [(5, "ｺｳﾌ ﾘﾖｳｺ")]


def test_a_nameless_correction_does_not_reverse_a_customers_payment_of_that_amount(billed):
    billed.load("bank", type_03(PAID | {"day": "080512"}, PAID | {"number": 2}))
    lump = transfer(22432, name="", kind="14", number=8)
    assert (
        billed.loaded("bank", type_03(lump, lump | {"cancels": True, "kind": "19"}))
        == ["duplicate"] * 2
    )
    billed.load("bank", type_03(transfer(22432, name="", day="080515", cancels=True, number=9)))
    assert (billed.balance(), waiting(billed, "kind")) == (-22432, [("cancellation",)])


def test_pairing_across_kinds_of_file_goes_by_the_payer(billed):
    billed.load("bank", type_01(PAID))
    cash = transfer(22432, name="", kind="10")
    billed.load("bank", type_03(cash, PAID | {"number": 2, "name": "1001 ﾐﾎﾝ"}))
    assert (billed.balance(), waiting(billed)) == (0, [(22432, None)])


def test_a_cancellation_goes_by_its_number_and_waits_where_staff_stepped_in(billed):
    billed.load("bank", type_01(PAID | {"day": "080518"}, PAID | {"number": 2}))
    given = {"account": "1001", "payment": "R20260518-0000001", "reason": "slip"}
    billed.do("correct-payment", paid_on="2026-05-17", **given)
    billed.load("bank", type_01(PAID | {"number": 2, "cancels": True}))
    assert (billed.balance(), waiting(billed)) == (0, [])
    billed.load("bank", type_01(PAID | {"cancels": True}))
    assert waiting(billed, "kind") == [("cancellation",)]


def test_a_store_payment_that_staff_recorded_waits_for_them(billed):
    billed.pay("2026-05-20", 22432, "1001", method="store")
    billed.load("bank", store_file(("01", barcode(BILL, 22432), "0915")))
    assert (billed.balance(), waiting(billed)) == (0, [(22432, None)])


@pytest.mark.parametrize("seed", [0, *slow(1, 2, 3)])
def test_overlapping_files_in_any_order_come_to_what_the_bank_holds(billed, seed):
    """Few payers, days and amounts, so that many transfers look alike."""
    random, rows, held = Random(seed), [], Counter()
    for number in range(1, 25):
        code, name = random.choice([("1001", "ｱ"), ("", "ｲ"), ("", "ｳ")])
        row = transfer(
            random.choice([100, 200]), code, name, f"0805{random.choice([18, 19])}", number
        )
        rows.append(row)
        if random.random() < 0.3:
            rows.append(row | {"cancels": True, "kind": "19"})
        else:
            held[code] += row["amount"]
    files = [
        write(*rows[start : start + 9])
        for write in (type_01, type_03)
        for start in range(0, len(rows), 6)
    ]
    for file in random.sample(files * 2, 2 * len(files)):
        assert "refused" not in billed.loaded("bank", file)
    assert (22432 - billed.balance(), billed.journal()["cash"]) == (held["1001"], held.total())
    assert set(waiting(billed, "kind")) == {("payment",)}
