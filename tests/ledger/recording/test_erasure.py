"""Erasing a former customer's details."""

import pytest
from bank_files import transfer, type_01
from books import day

from ledger import Ledger, Refused


def erase(books, today):
    return books.at(today).do("erase-details", account="1001", reason="retention over")


def test_a_former_customer_is_erased_after_the_retention_period(billed, tmp_path, empty_url):
    billed.mandate("1001")
    with pytest.raises(Refused, match="still has a contract"):
        erase(billed, "2040-01-01")
    billed.at("2026-05-20").on("cancel", "2026-05-10", "1001")
    with pytest.raises(Refused, match="not settled"):
        erase(billed, "2040-01-01")
    billed.load("bank", type_01(transfer(22432)))
    billed.do("assign", receipt="R20260520-0000001", account="1001")
    with pytest.raises(Refused, match="kept through 2036-05-20"):
        erase(billed, "2036-05-20")
    assert [each.account for each in billed.at("2036-05-21").ledger.erasable()] == ["1001"]
    erase(billed, "2036-05-21")
    assert billed.sql("SELECT * FROM personal_details") == [] == list(billed.ledger.erasable())
    assert (billed.account("1001")["name"], billed.bills("total", "1001")) == (None, [22432])
    assert (
        billed.ledger.find("見本") == []
        and billed.ledger.documents.invoice("0000001001000001").data
    )
    billed.bill()
    billed.ledger.backup(tmp_path / "b")
    assert Ledger.restore(tmp_path / "b", empty_url).erased_details == 4


def test_an_earlier_holder_is_erased_and_the_present_one_kept(billed):
    billed.do("set-retailer", retailer="tochigi-gas", retention_years=7)
    billed.on("transfer", "2026-05-15", "1001", customer="C2", name="次の人")
    erase(billed, "2033-05-16")
    assert billed.account("1001")["name"] == "次の人"
    assert billed.account("1001", on=day("2026-05-14"))["name"] is None
    billed.verify()
