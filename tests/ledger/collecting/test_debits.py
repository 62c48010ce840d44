"""Direct debit, and reminders."""

import pytest
from bank_files import COLLECTION, debit_result
from books import TOCHIGI, day, fields

from ledger import Refused

MANDATE = {
    "bank": "0009",
    "branch": "123",
    "account_number": "0012345",
    "holder": "みほんしょうてん",
}
RETAILER = "tochigi-gas"


@pytest.fixture
def debiting(billed):
    billed.do("set-collection", **COLLECTION)
    billed.do("set-mandate", account="1001", **MANDATE)
    yield billed
    billed.bill()


def request(books, on, **options):
    return books.ledger.collection.request_debit(RETAILER, day(on), **options)


def rows(books, on):
    return books.ledger.collection.debit_file(RETAILER, day(on)).decode("cp932").split("\r\n")


def failed(books):
    return [
        fields(e, "unpaid reason needs_new_mandate")
        for e in books.ledger.collection.failed_debits()
    ]


def test_the_request_file_follows_the_layout(debiting, cli, tmp_path):
    line = f"debit request {tmp_path}/d.txt --retailer tochigi-gas --on 2026-05-27"
    assert "would ask for ¥22,432" in cli(f"{line} --dry-run") and not list(tmp_path.iterdir())
    cli(line)
    first = (tmp_path / "d.txt").read_bytes()
    assert first.decode("cp932").split("\r\n") == [
        "1910" "0000000001" + "ﾐﾎﾝｶﾞｽ".ljust(40) + "0527" "0000" + " " * 15 + "001" + " " * 15
        + "1" "0000001" + " " * 17,
        "2" "0009" + " " * 15 + "123" + " " * 19 + "1" "0012345" + "ﾐﾎﾝｼﾖｳﾃﾝ".ljust(30)
        + "0000022432" "1" "00000000000000001001" "0" + " " * 8,
        "8" "000001" "000000022432" + "0" * 36 + " " * 65,
        "9" + " " * 119,
        "",
    ]  # fmt: skip
    debiting.do("set-mandate", account="1001", **MANDATE | {"branch": "999"})
    assert "again" in cli(line) and (tmp_path / "d.txt").read_bytes() == first
    assert "0012345" not in str(debiting.sql("SELECT payload FROM event_log"))
    with pytest.raises(Refused, match="a debit request, not the bank's result"):
        debiting.at("2026-05-28").load("bank", first)


def test_a_long_name_is_not_cut_inside_a_kana(debiting):
    debiting.do("set-mandate", account="1001", **MANDATE | {"holder": "ア" * 29 + "ガ"})
    request(debiting, "2026-05-27")
    assert rows(debiting, "2026-05-27")[1][50:81] == "ｱ" * 29 + " 0"


def test_a_result_pays_once(debiting):
    request(debiting, "2026-05-27")
    result = debit_result("0527", (1001, 22432, "0"))
    assert debiting.loaded("bank", result) == ["refused"]
    debiting.at("2026-05-29")
    assert debiting.loaded("bank", result) + debiting.loaded("bank", result) == [
        "recorded",
        "duplicate",
    ]
    assert debiting.bills("settled_on", "1001") == ["2026-05-27"]
    assert debiting.at("2040-06-01").loaded("bank", result) == ["duplicate"]
    [contradicted] = debiting.load("bank", debit_result("0527", (1001, 22432, "1")))
    assert "has a result for 2026-05-27 already" in contradicted.message


def test_no_invoice_is_in_two_open_requests(debiting):
    assert request(debiting, "2026-06-26").total == 22432
    assert request(debiting, "2026-06-29").accounts == 0
    debiting.at("2026-06-11").read("2026-06-10", 110, "1001")
    debiting.bill()
    assert request(debiting, "2026-06-29").total == 9529  # 8,096 + 143.36 × 10
    debiting.at("2026-06-30").load("bank", debit_result("0629", (1001, 9529, "0")))
    assert debiting.bills("unpaid", "1001") == [22432, 0]
    debiting.ledger.collection.withdraw_debit(RETAILER, day("2026-06-26"), "never sent")
    assert request(debiting, "2026-07-01").total == 22432
    days = [
        fields(e, "requested collected withdrawn awaited")
        for e in debiting.ledger.collection.debits()
    ]
    assert days == [(22432, 0, 0, 22432), (9529, 9529, 0, 0), (0, 0, 1, 0)]


@pytest.mark.parametrize(
    ("code", "reason"), [("1", "insufficient funds"), ("7", "unknown code '7'")]
)
def test_a_failure_stays_owed_and_is_presented_again_at_the_customers_cost(debiting, code, reason):
    request(debiting, "2026-05-27")
    debiting.at("2026-05-28").load("bank", debit_result("0527", (1001, 22432, code)))
    assert (debiting.balance(), failed(debiting)) == (22432, [(22432, reason, False)])
    request(debiting, "2026-06-08")
    assert (rows(debiting, "2026-06-08")[1][90], failed(debiting)) == ("0", [])
    debiting.at("2026-06-09").load("bank", debit_result("0608", (1001, 22432, "0")))
    assert debiting.bills("late_fee", "1001") == [672]  # 3% of 22,432


def test_a_debit_that_the_retailer_took_late_bears_no_fee(debiting):
    request(debiting, "2026-06-08")
    debiting.at("2026-06-09").load("bank", debit_result("0608", (1001, 22432, "0")))
    assert debiting.bills("settled_on late_fee", "1001") == [("2026-06-08", 0)]


def test_a_closed_bank_account_is_left_out_until_the_mandate_is_renewed(debiting):
    request(debiting, "2026-05-27")
    debiting.at("2026-05-28").load("bank", debit_result("0527", (1001, 22432, "2")))
    again = request(debiting, "2026-06-08")
    assert (again.accounts, [each.account for each in again.left_out]) == (0, ["1001"])
    debiting.do("set-mandate", account="1001", **MANDATE | {"account_number": "7654321"})
    request(debiting, "2026-06-08")
    assert rows(debiting, "2026-06-08")[1][90] == "2"


def test_a_new_holder_does_not_inherit_the_mandate(debiting):
    debiting.on("transfer", "2026-05-15", "1001", customer="C2", name="見本食堂")
    assert request(debiting, "2026-05-27").accounts == 0


def test_a_result_must_agree_with_the_request_and_its_own_trailer(debiting):
    request(debiting, "2026-05-27")
    [outcome] = debiting.at("2026-05-28").load("bank", debit_result("0527", (1001, 22000, "0")))
    assert "¥22,432, not ¥22,000" in outcome.message
    good = debit_result("0527", (1001, 22432, "1"))
    with pytest.raises(Refused, match="trailer gives 0 collected"):
        debiting.load("bank", good.replace(b"10011 ", b"10010 "))
    with pytest.raises(Refused, match="consignor 0000000002"):
        debiting.load("bank", good.replace(b"19100000000001", b"19100000000002"))


def test_a_result_with_no_request_takes_the_latest_such_day(books):
    books.at("2027-01-05").open(TOCHIGI, "42")
    books.load("bank", debit_result("1231", (42, 2000, "0"), (84, 4000, "0")))
    assert [fields(each, "on amount") for each in books.ledger.account("42").payments] == [
        ("2026-12-31", 2000)
    ]
    assert [each.amount for each in books.ledger.collection.suspense()] == [4000]


@pytest.mark.parametrize(
    ("on", "cause"), [("2026-05-23", "closed"), ("2026-05-19", "within 90 days")]
)
def test_a_debit_needs_a_banking_day_to_come(debiting, on, cause):
    with pytest.raises(Refused, match=cause):
        request(debiting, on)


def test_reminders_go_to_the_overdue_and_not_twice(billed):
    def send(today):
        return billed.at(today).ledger.collection.send_reminders(day("2026-07-31"))

    assert [send(on) for on in ("2026-06-29", "2026-06-30", "2026-07-13")] == [[], ["1001"], []]
    [overdue] = billed.ledger.overdue()
    assert fields(overdue, "unpaid fee_to_date reminded_on") == (22432, 672, "2026-06-30")
    assert send("2026-07-14") == ["1001"]
    billed.verify()


def test_no_reminder_goes_for_what_a_debit_asks_for(debiting):
    request(debiting, "2026-07-06")
    assert debiting.at("2026-07-01").ledger.collection.send_reminders(day("2026-07-31")) == []


def test_a_debit_that_staff_recorded_is_not_paid_twice(debiting):
    request(debiting, "2026-05-27")
    debiting.at("2026-05-28").pay("2026-05-27", 22432, "1001", method="debit")
    debiting.load("bank", debit_result("0527", (1001, 22432, "0")))
    assert (debiting.balance(), debiting.ledger.collection.debits()[0].awaited) == (0, 0)


def test_collecting_what_was_paid_meanwhile_is_pointed_out(debiting):
    request(debiting, "2026-05-27")
    debiting.pay("2026-05-20", 22000, "1001")
    [outcome] = debiting.at("2026-05-28").load("bank", debit_result("0527", (1001, 22432, "0")))
    assert outcome.warnings == ("That is ¥22,000 more than it still owed.",)


def test_a_result_for_a_day_never_requested_is_not_put_in_last_year(debiting):
    request(debiting, "2026-06-05")
    with pytest.raises(Refused, match="year is in doubt"):
        debiting.load("bank", debit_result("0608", (1001, 22432, "0")))


def test_a_debit_that_the_retailer_stopped_bears_no_fee_when_it_comes_late(debiting):
    request(debiting, "2026-05-27")
    debiting.at("2026-05-28").load("bank", debit_result("0527", (1001, 22432, "8")))
    request(debiting, "2026-06-08")
    debiting.at("2026-06-09").load("bank", debit_result("0608", (1001, 22432, "0")))
    assert debiting.bills("late_fee", "1001") == [0]


def test_a_bill_that_waited_for_a_new_mandate_bears_its_fee(debiting):
    request(debiting, "2026-05-27")
    debiting.at("2026-06-11").load("bank", debit_result("0527", (1001, 22432, "3")))
    debiting.read("2026-06-10", 110, "1001")
    debiting.bill()
    debiting.at("2026-08-03").do("set-mandate", account="1001", **MANDATE)
    request(debiting, "2026-08-03")
    debiting.load("bank", debit_result("0803", (1001, 22432 + 9529, "0")))
    assert debiting.bills("late_fee", "1001") == [672, 285]
