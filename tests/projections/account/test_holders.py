"""Changing an account's name, or its holder."""

import pytest
from books import TOCHIGI, TOKYO, fields

from ledger import Refused


@pytest.mark.database
def test_a_name_changes_and_the_earlier_one_is_still_known(books):
    books.start(TOCHIGI, "2026-04-15", kana="ミホン", supply_point="0" * 17)
    before = books.events()
    books.on("change-details", "2026-06-01", name="髙﨑見本㈱")
    assert (books.account()["name"], books.account()["kana"]) == ("髙﨑見本㈱", "ミホン")
    assert books.account(known_at=before)["name"] == "見本商店"


def test_a_transfer_at_tokyo_gas_needs_consent(books):
    books.start(TOKYO, "2026-10-15", kana="ミホン", address="見本市1")
    with pytest.raises(Refused, match=r"written consent .*§10"):
        books.on("transfer", "2026-12-01", customer="C2", name="見本食堂")
    books.on("transfer", "2026-12-01", customer="C2", name="見本食堂", consent="letter 17")
    assert fields(books.ledger.account("A"), "customer name kana address") == (
        "C2",
        "見本食堂",
        None,
        "見本市1",
    )
