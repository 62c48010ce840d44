"""Publishing fuel prices."""

from datetime import date

import pytest
from books import TOCHIGI

from ledger import Ledger, Refused, commands


def test_prices_change_only_with_a_reason_but_a_fuel_can_be_added(books):
    books.do("publish-prices", window="2026-01", lng=80000)
    assert books.do("publish-prices", window="2026-01", lng=80000, lpg=70000).outcome == "recorded"
    with pytest.raises(Refused, match="give a reason"):
        books.do("publish-prices", window="2026-01", lng=80001)


def test_prices_can_be_given_as_trade_statistics(books):
    months = [
        {"tonnes": 1000, "yen": 60_000_000},
        {"tonnes": 3000, "yen": 240_000_000},
        {"tonnes": 1000, "yen": 64_174_999},
    ]
    books.do("publish-prices", window="2026-01", imports={"lng": months}, lpg=72830)
    # 364,174,999 ÷ 5,000 = 72,834.9998, which rounds to 72,830.
    quoted = books.ledger.quote(TOCHIGI, end=date(2026, 6, 10), usage=0, plan="2")
    assert quoted.average_price == 73010
    in_thousands = [{"tonnes": 1000, "yen": 60_000}] * 3
    with pytest.raises(Refused, match="in thousands"):
        books.do("publish-prices", window="2026-02", imports={"lng": in_thousands})


def test_prices_for_a_window_that_has_not_ended_get_a_warning_in_a_rehearsal(books):
    assert books.at("2026-03-31").do("publish-prices", window="2026-01", lng=80000).warnings
    assert not books.at("2026-05-01").do("publish-prices", window="2026-02", lng=80000).warnings


def test_a_real_ledger_refuses_them_and_any_rehearsal_date(empty_url):
    with Ledger(empty_url, create=True) as real:
        window = real.today.isoformat()[:7]
        with pytest.raises(Refused, match="cannot be known yet"):
            real.submit(commands.PublishPrices(window=window, lng=80000))
    with Ledger(empty_url, today=date(2030, 1, 1), create=True) as rehearsing:
        for write in (
            rehearsing.bill,
            lambda: rehearsing.add_retailers("tokyo-gas"),
            lambda: rehearsing.record([]),
        ):
            with pytest.raises(Refused, match="is a real one"):
                write()
        assert (list(rehearsing.bills()), rehearsing.bill(dry_run=True).issued) == ([], 0)
