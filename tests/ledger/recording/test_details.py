"""A customer's details, and what is kept out of the log."""

import pytest

from events.accounts import Details
from ledger import Refused
from ledger.commands import OpenAccount
from ledger.commands.parsing import parse

WHO = {"retailer": "tochigi-gas", "name": "見本 太郎", "read_day": 10, "address": "見本市万町1-2"}


@pytest.mark.parametrize("typed", ["3280016", "〒328-0016", "３２８ー００１６", "328 0016"])
def test_a_postal_code_is_spelt_one_way(typed):
    assert Details(name="見本", postal_code=typed).postal_code == "328-0016"


@pytest.mark.parametrize("wrong", [{"postal_code": "328-001"}, {"phone": "不明"}])
def test_what_is_no_postal_code_or_phone_number_is_refused(wrong):
    with pytest.raises(Refused) as refusal:
        parse(OpenAccount, {"account": "1", **WHO, **wrong})
    assert [refusal.value.field] == list(wrong)


def test_post_goes_to_the_mailing_address_with_the_right_honorific():
    site = {"postal_code": "3280016", "address": "見本市"}
    assert Details(name="見本", **site).post_to == ("328-0016", "見本市")
    assert Details(name="見本", mailing_address="例町", **site).post_to == (None, "例町")
    assert Details(name="見本 太郎").addressee == "見本 太郎 様"
    assert Details(name="㈱見本").addressee == "㈱見本 御中"
    assert Details(name="見本食堂", honorific="onchu").addressee == "見本食堂 御中"


def test_details_change_and_clear_and_no_name_reaches_the_log(books):
    for wrong in ({"customer": "見本太郎"}, {"customer": "見本"}, {"premises": "万町１-２"}):
        line = {"do": "open-account", "account": "7", **WHO, **wrong}
        assert books.ledger.submit(line, dry_run=True).warning_codes == ("personal-detail-as-id",)
    books.do("open-account", account="7", phone="0282-00-0000", use_class="household", **WHO)
    mailing = {"mailing_address": "例町3", "mailing_postal_code": "1000001"}
    books.on("change-details", "2026-05-01", "7", **mailing)
    assert books.account("7")["mailing_postal_code"] == "100-0001"
    books.on("change-details", "2026-05-02", "7", clear=["mailing_address"])
    found = books.ledger.account("7")
    assert (found.mailing_postal_code, found.phone) == (None, "0282-00-0000")
    assert (found.customer, found.premises) == ("C-7", "P-7")
    logged = str(books.sql("SELECT payload FROM event_log WHERE stream = 'account/7'"))
    assert not [
        each for each in ("見本", "例町", "0282-", "100-0001", "household") if each in logged
    ]
    assert '"changed":["mailing_postal_code","mailing_address"]' in logged
