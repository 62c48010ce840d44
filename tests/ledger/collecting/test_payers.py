"""One payer for several premises. 1001 owes ¥22,432, and 1002 ¥10,963 that is due sooner."""

import pytest
from bank_files import COLLECTION, debit_result, transfer, type_01
from books import TOCHIGI, day, fields
from office import Tags, text_of
from papers import missing, pages

from ledger import Refused

WHY = {"reason": "a mistake"}


@pytest.fixture
def landlord(billed):
    billed.start(TOCHIGI, "2026-04-01", "1002", read_day=30, address="見本市1-2 見本荘101")
    billed.read("2026-04-30", 20, "1002")
    billed.ledger.bill()
    billed.do("bill-with", account="1002", payer="1001")
    yield billed
    billed.bill()


def balances(books):
    return books.balance("1001"), books.balance("1002")


def test_one_debit_is_asked_for_and_its_result_settles_each_account(landlord):
    collection, on = landlord.ledger.collection, day("2026-05-27")
    landlord.do("set-collection", **COLLECTION)
    landlord.mandate("1001")
    assert collection.request_debit("tochigi-gas", on).total == 33395
    _, record, trailer, *_ = collection.debit_file("tochigi-gas", on).decode("cp932").split("\r\n")
    assert (record[80:111], trailer[:19]) == (f"00000333951{1001:020}", "8000001000000033395")
    landlord.at("2026-05-28")
    [short] = landlord.load("bank", debit_result("0527", (1001, 22432, "0")))
    assert short.code == "joint-debit-amount-differs"
    result = debit_result("0527", (1001, 33395, "0"))
    assert landlord.loaded("bank", result) == ["recorded"]
    assert landlord.loaded("bank", result) == ["duplicate"]
    assert balances(landlord) == (0, 0)


@pytest.mark.slow
def test_a_failed_debit_fails_for_each_and_an_ended_mandate_ends_for_each(landlord):
    collection = landlord.ledger.collection
    landlord.do("set-collection", **COLLECTION)
    landlord.mandate("1001")
    landlord.pay("2026-05-20", 22432, "1001")
    collection.request_debit("tochigi-gas", day("2026-05-27"))
    landlord.at("2026-05-28").load("bank", debit_result("0527", (1001, 10963, "1")))
    assert [fields(e, "account unpaid") for e in collection.failed_debits()] == [("1002", 10963)]
    assert collection.request_debit("tochigi-gas", day("2026-06-01"), dry_run=True).total == 10963
    landlord.on("end-mandate", "2026-05-28", "1001", **WHY)
    assert collection.request_debit("tochigi-gas", day("2026-06-01")).total == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "amount", "left"),
    [
        ("1001", 33395, (0, 0)),
        ("1001", 15000, (18395, 0)),
        ("1001", 40000, (-6605, 0)),
        ("1002", 15000, (22432, -4037)),
    ],
)
def test_a_payers_transfer_is_spread_and_can_be_put_back(landlord, code, amount, left):
    landlord.load("bank", type_01(transfer(amount, code)))
    assert balances(landlord) == left
    landlord.do("return-to-suspense", receipt="R20260520-0000001", **WHY)
    assert balances(landlord) == (22432, 10963)
    landlord.do("assign", receipt="R20260520-0000001", account=code)
    assert balances(landlord) == left


@pytest.mark.slow
def test_a_transfer_that_staff_recorded_in_parts_is_not_counted_twice(landlord):
    landlord.pay("2026-05-20", 22432, "1001")
    landlord.pay("2026-05-20", 10963, "1002")
    landlord.load("bank", type_01(transfer(33395, "1001")))
    assert balances(landlord) == (0, 0) and len(list(landlord.ledger.collection.suspense())) == 1


@pytest.mark.slow
def test_it_ends_by_its_undo_or_when_either_account_changes_hands(landlord):
    def counted():
        return [each.accounts for each in landlord.ledger.collection.payers()]

    assert landlord.account("1002")["notices"] == ["It is billed with account 1001."]
    with pytest.raises(Refused, match="a payer cannot have a payer"):
        landlord.do("bill-with", account="1001", payer="1002")
    for account in ("1001", "1002"):
        for customer, expected in (("new", []), (f"C{account}", [2])):
            who = {"customer": customer, "name": "見本", "consent": "letter"}
            landlord.on("transfer", "2026-05-20", account, **who)
            assert counted() == expected
    landlord.do("bill-alone", account="1002", **WHY)
    assert counted() == []
    with pytest.raises(Refused, match="pays for no other"):
        landlord.on("pay-together", "2026-05-20", "1001", amount=100)


@pytest.mark.slow
def test_one_statement_and_one_receipt(landlord, office, cli):
    documents, client = landlord.ledger.documents, office.console("operator")
    [paper] = pages(documents.joint_statements())
    assert missing(paper, "合算請求書 33,395円 見本荘101 22,432円 10,963円 2か所") == []
    lines = office.api("auditor").get("/accounts/1001/joint-statement").json()["lines"]
    assert lines == cli("report payer 1001 --json") and len(lines) == 2
    assert "1001 見本商店 2 33,395" in text_of(client.get("/payers"))
    checked = client.send_form("/counter", account="1001", amount="33395")
    assert "Amount due ¥33,395" in text_of(checked)
    client.post("/counter", data=Tags(checked).hidden())
    assert balances(landlord) == (0, 0)
    assert fields(landlord.ledger.audit.takings().by_method[0], "method net") == ("cash", 33395)
    [receipt] = pages(documents.receipt("1002", "R20260520-0000001"))
    # 2,039 + 996 of tax
    assert missing(receipt, "33,395円 うち消費税等（10%）3,035円 お客さま番号1001") == []


@pytest.mark.slow
def test_a_bill_names_the_statement_only_while_its_payer_pays(landlord):
    def next_bill(on, reading):
        landlord.at(on).read(on, reading, "1002")
        [issued] = landlord.bill().invoices
        return pages(landlord.ledger.documents.invoice(issued.number))[0]

    assert "お客さま番号1001の合算請求書" in next_bill("2026-05-30", 40)
    landlord.on("transfer", "2026-05-30", "1001", customer="new", name="見本", consent="letter")
    assert "合算請求書" not in next_bill("2026-06-30", 60)
