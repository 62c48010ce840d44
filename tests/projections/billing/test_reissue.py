"""An invoice in the wrong name."""

import pytest
from books import AT_BASE, TOCHIGI

from ledger import Refused


@pytest.fixture
def reissue(books):
    books.prices(AT_BASE[TOCHIGI])
    books.start(TOCHIGI, "2026-04-11")
    books.read("2026-05-10", 100)
    books.bill("2026-05-11")
    books.at("2026-05-20")
    given = {"invoice": books.bills("number")[0], "reason": "misspelt"}
    return lambda on="2026-05-20", **other: books.on("reissue", on, **given | other)


def test_it_carries_the_corrected_name_and_changes_no_amount(books, reissue):
    books.on("change-details", "2026-05-20", name="見本食堂")
    outcome = reissue()
    assert outcome.message.endswith("to 見本食堂.") and not outcome.warnings
    assert reissue().outcome == "duplicate"
    books.bill()
    assert (books.bills("total"), books.balance("A")) == ([22432], 22432)


def test_it_goes_to_whoever_had_the_bill(books, reissue):
    books.on("transfer", "2026-05-15", customer="next", name="見本食堂", consent="letter")
    outcome = reissue()
    assert outcome.message.endswith("to 見本商店.")
    assert outcome.warning_codes == ("reissued-unchanged",)


def test_it_needs_an_invoice_that_had_been_issued(reissue):
    with pytest.raises(Refused, match="before the invoice, of 2026-05-11"):
        reissue("2026-05-10")
    with pytest.raises(Refused, match="has no invoice"):
        reissue(invoice="0" * 16)


def test_a_transfer_that_is_recorded_late_gives_it_to_the_new_holder(books, reissue):
    books.on("transfer", "2026-05-11", customer="next", name="見本食堂", consent="letter")
    assert reissue().message.endswith("to 見本食堂.")
